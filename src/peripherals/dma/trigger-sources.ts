// What the codes of DMAINTn.CHSEL stand for. Unlike IRQSEL, they are not the numbers of the interrupts.
import { findVector } from '../../chip/machine-chip.js';
import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import type { Device } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';
import { findSfr } from '../../devices/sfr-lookup.js';

/** From each code on, the interrupts in order. `-` is a code that is known to select nothing. */
type Table = Readonly<Record<number, string>>;

const numbered = (name: string, first: number, last: number): string =>
  Array.from({ length: last - first + 1 }, (_, index) => name + (first + index)).join(' ');

/** DS70005399D table 10-1. The modules that only larger parts have are taken to fill its gaps in order. */
const DSPIC33C: Table = {
  0x00: 'INT0 CCP1 SPI1RX SPI1TX U1RX U1TX ECCSBE NVM INT1 SI2C1 MI2C1 INT2 CCP2 INT3 U2RX U2TX',
  0x10: 'SPI2RX SPI2TX CCP3 SI2C2 MI2C2 CCP4 CCP5 CCP6 CRC PEVTA - PEVTB',
  0x1c: `${numbered('PWM', 1, 8)} PEVTC SENT1 SENT2 ADC ${numbered('ADCAN', 0, 23)}`,
  0x40: `${numbered('ADFLTR', 0, 3)} CLC1P CLC2P SPI1 SPI2`,
  0x57: 'PEVTD PEVTE PEVTF',
  0x60: 'CLC3P CLC4P SPI3RX SPI3TX',
  0x68: 'U3RX U3TX',
};

/** The codes that the PIC24F parts with six bits of CHSEL share. */
const SIX_BITS: Table = {
  0x00: '-',
  0x03: 'U4TX U4RX U4Err U3TX U3RX U3Err CTMU LVD CRC U2Err U1Err RTCC DMA5 INT4 INT3',
  0x14: 'DMA4 PMP',
  0x17: 'OC6 OC5 IC6 IC5 IC4 IC3 DMA3',
  0x20: 'U2TX U2RX INT2 T5 T4 OC4 OC3 DMA2',
  0x29: 'INT1 CN Comp',
  0x2e: 'DMA1 ADC1 U1TX U1RX',
  0x34: 'T3 T2 OC2 IC2 DMA0 T1 OC1 IC1 INT0',
};

const GA310: Table = {
  ...SIX_BITS,
  0x01: 'JTAG LCD',
  0x12: 'MI2C2 SI2C2',
  0x16: 'OC7',
  0x1e: 'SPI2 SPI2Err',
  0x28: 'IC7',
  0x2c: 'MI2C1 SI2C1',
  0x32: 'SPI1 SPI1Err',
};

const GA204: Table = {
  ...SIX_BITS,
  0x01: 'SPI3 SI2C1',
  0x12: 'SPI2RX MI2C2',
  0x16: 'SPI1RX',
  0x1e: 'SPI2TX SPI2',
  0x32: 'SPI1TX SPI1',
  0x3f: 'CRYPTO',
};

const GA705: Table = { 0x00: '-', 0x27: 'SPI1TX', 0x44: 'U1TX U1RX', 0x63: 'T1' };

function tableOf(device: Device): Table {
  const has = (name: string): boolean => findSfr(device, name) !== undefined;
  if (device.family === 'dsPIC33C') return DSPIC33C;
  if (findSfr(device, 'DMAINT0')!.fields.CHSEL[1] === 7) return GA705;
  if (has('SPI1BUFL')) return GA204;
  return has('AD1CON5') ? GA310 : SIX_BITS;
}

/** By code, the number of the interrupt request; undefined for a code that selects nothing. Unknown codes are missing. */
export const triggerSourcesOf = perDevice((device): ReadonlyMap<number, number | undefined> => {
  const sources = new Map<number, number | undefined>();
  for (const [first, names] of Object.entries(tableOf(device))) {
    names.split(' ').forEach((name, index) => {
      const entry = findVector(device, name);
      if (entry !== undefined || name === '-')
        sources.set(Number(first) + index, entry && entry.vector - FIRST_INTERRUPT_VECTOR);
    });
  }
  return sources;
});
