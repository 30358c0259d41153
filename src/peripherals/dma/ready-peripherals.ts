// The peripherals that the DMA of the dsPIC33F, PIC24H, dsPIC33E and PIC24E is wired to.
import type { Device } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';
import { findSfr } from '../../devices/sfr-lookup.js';

const DATA_REGISTERS =
  /^(IC\d+BUF|OC\d+RS?|SPI\dBUF|U\d[RT]XREG|C\d[RT]XD|[RT]XBUF0|ADC\dBUF0|PMDIN1|DAC1[LR]DAT)$/;

/** The values of IRQSEL in DS70182B table 22-1 and DS70215B table 38-1. */
const REQUESTS = [0, 1, 2, 5, 6, 7, 8, 10, 11, 12, 13, 21, 30, 31, 33, 34, 45, 55, 60, 70, 71, 78, 79];
/** What DS70348C table 22-1 and DS70591E table 8-1 add. */
const LATER_REQUESTS = [25, 26, 27, 28, 37, 38, 82, 83, 88, 89, 91, 123];

export interface ReadyPeripherals {
  hasRequest(irq: number): boolean;
  hasRegister(address: number): boolean;
}

export const readyPeripheralsOf = perDevice((device: Device): ReadyPeripherals => {
  const has = (name: string): boolean => findSfr(device, name) !== undefined;
  // No table is at hand for the dsPIC33EP GS parts, whose ADC and SPI are of a later kind.
  if (has('ADCON1L')) return { hasRequest: () => true, hasRegister: (address) => address < device.ram[0] };
  const isEarly = has('DMACS0') && has('DMA7CON');
  const requests = new Set(isEarly ? REQUESTS : [...REQUESTS, ...LATER_REQUESTS]);
  const registers = new Set(
    device.sfrs.filter(({ name }) => DATA_REGISTERS.test(name)).map(({ address }) => address),
  );
  return { hasRequest: (irq) => requests.has(irq), hasRegister: (address) => registers.has(address & ~1) };
});
