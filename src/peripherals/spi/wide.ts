// The SPI module with a baud rate generator and words of up to 32 bits: dsPIC33C and later PIC24F (DS70005399D 16).
import {
  deviceHas,
  isUnclocked,
  maskOf,
  optionalFields,
  persistentInterrupt,
} from '../../chip/register-helpers.js';
import type { Chip, Field } from '../../chip/chip.js';
import type { SpiBuffers, SpiVariant } from './variant.js';

export function hasWideSpi(chip: Chip, unit: number): boolean {
  return deviceHas(chip, {
    [`SPI${unit}CON1L`]: ['SPIEN', 'MSTEN', 'MODE16', 'MODE32'],
    [`SPI${unit}STATL`]: ['SPIRBF', 'SPITBF', 'SPIROV'],
    [`SPI${unit}BUFL`]: [],
    [`SPI${unit}BUFH`]: [],
    [`SPI${unit}BRGL`]: [],
  });
}

export function wideSpi(chip: Chip, unit: number, buffers: SpiBuffers): SpiVariant {
  const [control, status, low, high, divider] = ['CON1L', 'STATL', 'BUFL', 'BUFH', 'BRGL'].map((name) =>
    chip.register(`SPI${unit}${name}`),
  );
  const [controlHigh, length, counts, enables, watermarks] = [
    'CON1H',
    'CON2L',
    'STATH',
    'IMSKL',
    'IMSKH',
  ].map((name) => chip.findRegister(`SPI${unit}${name}`));
  const { SPIEN, SPISIDL, MODE32, MODE16, MSTEN, MCLKEN, ENHBUF } = optionalFields(control);
  const { AUDEN, SPISGNEXT, IGNROV, FRMEN } = optionalFields(controlHigh);
  const { WLENGTH } = optionalFields(length);
  const { SPIBUSY, SPITUR, SRMT, SPIROV, SPIRBE, SPITBE, SPITBF, SPIRBF } = optionalFields(status);
  const { RXELM, TXELM } = optionalFields(counts);
  const { RXWIEN, RXMSK, TXWIEN, TXMSK } = optionalFields(watermarks);
  const bufferBytes = chip.device.family === 'dsPIC33C' ? 4 : 32;

  const modeBits = (): number => (MODE32.value ? 32 : MODE16.value ? 16 : 8);
  const bits = (): number => (WLENGTH.value ? WLENGTH.value + 1 : modeBits());
  const depth = (): number => (ENHBUF.value ? (bufferBytes * 8) / modeBits() : 1);
  /** SPIxIMSKL has an enable at the place of each status bit. */
  const signals = (...fields: Field[]): boolean =>
    (status.value & (enables?.value ?? 0) & maskOf(...fields)) !== 0;
  const interrupt = (name: string, isCaused: () => boolean): (() => void) =>
    persistentInterrupt(chip, `SPI${unit}${name}`, () => SPIEN.value === 1 && isCaused());
  const interrupts = [
    interrupt(
      'RX',
      () => signals(SPIROV, SPIRBF, SPIRBE) || (RXWIEN.value === 1 && RXMSK.value <= RXELM.value),
    ),
    interrupt('TX', () => signals(SPITBF, SPITBE) || (TXWIEN.value === 1 && TXMSK.value === TXELM.value)),
    interrupt('', () => signals(SPIBUSY, SRMT)),
  ];

  status
    .resetsTo(maskOf(SPIRBE, SPITBE))
    .readOnly(maskOf(SPIBUSY, SPITUR, SRMT, SPIRBE, SPITBE, SPITBF, SPIRBF))
    .clearOnly(SPIROV.mask);
  counts?.readOnly(0xffff);
  // A word of more than 16 bits is complete with the access to its upper half.
  const lowerHalf = chip.state(() => 0);
  low
    .readOnly(0xffff)
    .beforeWrite((value, _, mask) => {
      if (bits() > 16) lowerHalf.value = value;
      else if (mask & 0xff) buffers.write(value & mask);
    })
    .afterRead((mask) => bits() <= 16 && mask & 0xff && buffers.discardReceived());
  high
    .readOnly(0xffff)
    .beforeWrite((value) => bits() > 16 && buffers.write(value * 0x10000 + lowerHalf.value))
    .afterRead(() => bits() > 16 && buffers.discardReceived());

  return {
    controls: [control, status, enables, watermarks].filter((register) => register !== undefined),
    isOn: () => SPIEN.value === 1,
    isUnclocked: () => isUnclocked(chip, SPISIDL),
    mayShift: () => MSTEN.value === 1 && (SPIROV.value === 0 || IGNROV.value === 1),
    refusesWords: () => false,
    depth,

    format() {
      if (AUDEN.value === 1) return 'an audio mode (AUDEN)';
      if (FRMEN.value === 1) return 'framed mode (FRMEN)';
      if (MCLKEN.value === 1) return 'the reference clock (MCLKEN)';
      return { bits: bits(), bitTicks: 2 * ((divider.value & 0x1fff) + 1) };
    },

    notify(event) {
      if (event === 'word-lost') SPIROV.value = 1;
    },

    publish() {
      const { transmitBuffer, outgoing, receiveBuffer } = buffers.state;
      if (receiveBuffer.length > 0) {
        const spare = SPISGNEXT.value ? 32 - bits() : 0;
        const word = (receiveBuffer[0] << spare) >> spare;
        low.value = word;
        high.value = word >> 16;
      }
      if (SPIEN.value === 0) SPIROV.value = 0;
      SPIBUSY.value = Number(outgoing !== undefined);
      SRMT.value = SPIEN.value && Number(outgoing === undefined && transmitBuffer.length === 0);
      SPITBE.value = Number(transmitBuffer.length === 0);
      SPITBF.value = Number(transmitBuffer.length >= depth());
      SPIRBE.value = Number(receiveBuffer.length === 0);
      SPIRBF.value = Number(receiveBuffer.length >= depth());
      TXELM.value = ENHBUF.value && transmitBuffer.length;
      RXELM.value = ENHBUF.value && receiveBuffer.length;
      for (const update of interrupts) update();
    },
  };
}
