// The SPI module with two prescalers, and its enhanced buffer where it has one (DS70005185A).
import { deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import type { Chip } from '../../chip/chip.js';
import type { Device } from '../../devices/device.js';
import { Mode, type SpiBuffers, type SpiEvent, type SpiVariant } from './variant.js';

const ENHANCED_DEPTH = 8;
/** By PPRE. */
const PRIMARY_PRESCALES = [64, 16, 4, 1];

/** By SISEL: the event that interrupts, given how many words then wait to be sent and to be read. */
const ENHANCED_INTERRUPTS: readonly (readonly [SpiEvent, (toSend: number, toRead: number) => boolean])[] = [
  ['word-read', (_, toRead) => toRead === 0],
  ['word-received', () => true],
  ['word-received', (_, toRead) => toRead >= (ENHANCED_DEPTH * 3) / 4],
  ['word-received', (_, toRead) => toRead === ENHANCED_DEPTH],
  ['word-loaded', () => true],
  ['all-sent', () => true],
  ['word-loaded', (toSend) => toSend === 0],
  ['word-written', (toSend) => toSend === ENHANCED_DEPTH],
];

/** Its registers, if the device has this kind. */
export function findClassicSpi(device: Device, unit: number): string[] | undefined {
  const fields = ['MSTEN', 'PPRE', 'SPRE', 'MODE16'];
  const isThere =
    deviceHas(
      { device },
      { [`SPI${unit}STAT`]: ['SPIEN', 'SPIRBF', 'SPITBF', 'SPIROV'], [`SPI${unit}BUF`]: [] },
    ) && ['CON1', 'CON'].some((name) => deviceHas({ device }, { [`SPI${unit}${name}`]: fields }));
  return isThere ? ['STAT', 'CON1', 'CON', 'CON2', 'BUF'].map((name) => `SPI${unit}${name}`) : undefined;
}

export function classicSpi(chip: Chip, unit: number, buffers: SpiBuffers): SpiVariant {
  const status = chip.register(`SPI${unit}STAT`);
  const control = chip.register(`SPI${unit}CON1`, `SPI${unit}CON`);
  const framing = chip.findRegister(`SPI${unit}CON2`);
  const buffer = chip.register(`SPI${unit}BUF`);
  const { SPIEN, SPISIDL, SPIBEC, SRMPT, SPIROV, SRXMPT, SISEL, SPITBF, SPIRBF } = optionalFields(status);
  const { DISSCK, DISSDO, MODE16, SMP, CKE, SSEN, CKP, MSTEN, SPRE, PPRE } = optionalFields(control);
  const { FRMEN, SPIBEN } = optionalFields(framing ?? control);
  const line = chip.findInterrupt(`SPI${unit}`);
  const errorLine = chip.findInterrupt(`SPI${unit}Err`, `SPI${unit}E`) ?? line;
  const depth = (): number => (SPIBEN.value ? ENHANCED_DEPTH : 1);

  function isChosen(event: SpiEvent): boolean {
    const { transmitBuffer, receiveBuffer } = buffers.state;
    const [cause, holds] = ENHANCED_INTERRUPTS[SISEL.value];
    return event === cause && holds(transmitBuffer.length, receiveBuffer.length);
  }

  const shown = maskOf(SPIBEC, SRMPT, SRXMPT, SPITBF, SPIRBF);

  status.readOnly(shown).clearOnly(SPIROV.mask);
  // A change of the word's length resets the module (3.1).
  control.afterWrite((value, previous) => MODE16.of(value ^ previous) && buffers.reset());
  buffer
    .readOnly(0xffff)
    .beforeWrite((value, _, mask) => mask & 0xff && buffers.write(value & mask))
    .afterRead((mask) => mask & 0xff && buffers.discardReceived());

  return {
    controls: framing ? [status, control, framing] : [status, control],
    awaited: [{ line, bits: [[status, shown]] }],
    enable: 'SPIEN',
    isMaster: () => MSTEN.value === 1,
    mode: () => CKP.value * Mode.IdlesHigh + CKE.value * Mode.DataFirst,
    samplesLate: () => SMP.value === 1,
    drivesClock: () => DISSCK.value === 0,
    drivesData: () => DISSDO.value === 0,
    selectLevel: () => undefined,
    usesSelect: () => SSEN.value === 1,
    holdsWord: () => SSEN.value === 1 && SPIBEN.value === 0,
    filler: (lastWritten) => lastWritten,
    isOn: () => SPIEN.value === 1,
    isUnclocked: () => isUnclocked(chip, SPISIDL),
    mayShift: () => MSTEN.value === 1,
    isOverflowed: () => SPIROV.value === 1,
    depth,

    format() {
      if (FRMEN.value === 1) return 'framed mode (FRMEN)';
      return { bits: MODE16.value ? 16 : 8, bitTicks: PRIMARY_PRESCALES[PPRE.value] * (8 - SPRE.value) };
    },

    notify(event) {
      // With the standard buffer, each word received interrupts.
      if (SPIBEN.value ? isChosen(event) : event === 'word-received') line?.raise();
      if (event === 'word-lost' && SPIROV.value === 0) {
        SPIROV.value = 1;
        errorLine?.raise();
        if (SPIBEN.value === 1 && errorLine !== line) line?.raise();
      }
    },

    publish() {
      const { transmitBuffer, outgoing, receiveBuffer, loaded, isClocked } = buffers.state;
      if (receiveBuffer.length > 0) buffer.value = receiveBuffer[0];
      const room = depth();
      const full =
        (transmitBuffer.length < room ? 0 : SPITBF.mask) | (receiveBuffer.length < room ? 0 : SPIRBF.mask);
      status.value = (status.value & ~shown) | full;
      if (room === 1) return;
      SPIBEC.value = (MSTEN.value ? transmitBuffer : receiveBuffer).length;
      SRMPT.value = Number(outgoing === undefined && loaded === undefined && !isClocked);
      SRXMPT.value = Number(receiveBuffer.length === 0);
    },
  };
}
