// The SPI module with a baud rate generator and words of up to 32 bits: dsPIC33C and later PIC24F (DS70005399D 16).
import { deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import { raiseAsCausesArise } from '../../chip/arising-causes.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Device } from '../../devices/device.js';
import { Mode, type SpiBuffers, type SpiVariant } from './variant.js';

/** Beside the bits of SPIxSTATL. */
const WATERMARK = 0x10000;

/** Its registers, if the device has this kind. */
export function findWideSpi(device: Device, unit: number): string[] | undefined {
  const needs = {
    [`SPI${unit}CON1L`]: ['SPIEN', 'MSTEN', 'MODE16', 'MODE32'],
    [`SPI${unit}STATL`]: ['SPIRBF', 'SPITBF', 'SPIROV'],
    [`SPI${unit}BUFL`]: [],
    [`SPI${unit}BUFH`]: [],
    [`SPI${unit}BRGL`]: [],
  };
  if (!deviceHas({ device }, needs)) return undefined;
  return [
    ...Object.keys(needs),
    ...['CON1H', 'CON2L', 'STATH', 'IMSKL', 'IMSKH', 'URDTL', 'URDTH'].map((name) => `SPI${unit}${name}`),
  ];
}

export function wideSpi(chip: MachineChip, unit: number, buffers: SpiBuffers): SpiVariant {
  const [control, status, low, high, divider] = ['CON1L', 'STATL', 'BUFL', 'BUFH', 'BRGL'].map((name) =>
    chip.register(`SPI${unit}${name}`),
  );
  const [controlHigh, length, counts, enables, watermarks, fillerLow, fillerHigh] = [
    'CON1H',
    'CON2L',
    'STATH',
    'IMSKL',
    'IMSKH',
    'URDTL',
    'URDTH',
  ].map((name) => chip.findRegister(`SPI${unit}${name}`));
  const { SPIEN, SPISIDL, DISSDO, MODE32, MODE16, SMP, CKE, SSEN, CKP, MSTEN, DISSCK, MCLKEN, ENHBUF } =
    optionalFields(control);
  const { AUDEN, SPISGNEXT, IGNROV, IGNTUR, URDTEN, FRMEN, FRMPOL, MSSEN } = optionalFields(controlHigh);
  const { WLENGTH } = optionalFields(length);
  const { SPIBUSY, SPITUR, SRMT, SPIROV, SPIRBE, SPITBE, SPITBF, SPIRBF } = optionalFields(status);
  const { RXELM, TXELM } = optionalFields(counts);
  const { RXWIEN, RXMSK, TXWIEN, TXMSK } = optionalFields(watermarks);
  const bufferBytes = chip.device.family === 'dsPIC33C' ? 4 : 32;

  const modeBits = (): number => (MODE32.value ? 32 : MODE16.value ? 16 : 8);
  const bits = (): number => (WLENGTH.value ? WLENGTH.value + 1 : modeBits());
  const depth = (): number => (ENHBUF.value ? (bufferBytes * 8) / modeBits() : 1);
  /** SPIxIMSKL has an enable at the place of each status bit. */
  const signals = (): number => status.value & (enables?.value ?? 0);
  const [receiving, transmitting] = [maskOf(SPIROV, SPIRBF, SPIRBE), maskOf(SPITUR, SPITBF, SPITBE)];
  const [receiveLine, transmitLine, generalLine] = ['RX', 'TX', ''].map((name) =>
    chip.findInterrupt(`SPI${unit}${name}`, `SPI${unit}${name || 'G'}`),
  );
  const isAboveWatermark = (): boolean => RXWIEN.value === 1 && RXMSK.value <= RXELM.value;
  const isAtWatermark = (): boolean => TXWIEN.value === 1 && TXMSK.value === TXELM.value;
  // On a real chip, an empty buffer asks once and not again until it has been filled (docs/accuracy.md).
  const interrupts = [
    raiseAsCausesArise(
      chip,
      receiveLine,
      () => SPIEN.value && (signals() & receiving) | (isAboveWatermark() ? WATERMARK : 0),
    ),
    raiseAsCausesArise(
      chip,
      transmitLine,
      () => SPIEN.value && (signals() & transmitting) | (isAtWatermark() ? WATERMARK : 0),
    ),
    raiseAsCausesArise(chip, generalLine, () => SPIEN.value && signals() & (SPIBUSY.mask | SRMT.mask)),
  ];
  let hasEnabled = false;
  const isOverflowed = (): boolean => SPIROV.value === 1 && IGNROV.value === 0;

  const shown = maskOf(SPIBUSY, SRMT, SPIRBE, SPITBE, SPITBF, SPIRBF);

  status.readOnly(shown | SPITUR.mask).clearOnly(SPIROV.mask);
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
    controls: [control, controlHigh, status, enables, watermarks].filter(
      (register) => register !== undefined,
    ),
    awaited: [
      { line: receiveLine, bits: [[status, shown]] },
      { line: transmitLine, bits: counts ? [[counts, 0xffff]] : [] },
      { line: generalLine, bits: [] },
    ],
    enable: 'SPIEN',
    isMaster: () => MSTEN.value === 1,
    mode: () => CKP.value * Mode.IdlesHigh + CKE.value * Mode.DataFirst,
    samplesLate: () => SMP.value === 1,
    drivesClock: () => DISSCK.value === 0,
    drivesData: () => DISSDO.value === 0,
    selectLevel: () => (MSSEN.value === 0 ? undefined : FRMPOL.value ? 1 : 0),
    usesSelect: () => SSEN.value === 1,
    holdsWord: () => SSEN.value === 1 && ENHBUF.value === 0,
    filler: (_, lastReceived) =>
      URDTEN.value ? (fillerHigh?.value ?? 0) * 0x10000 + (fillerLow?.value ?? 0) : lastReceived,
    isOn: () => SPIEN.value === 1,
    isUnclocked: () => isUnclocked(chip, SPISIDL),
    mayShift: () => MSTEN.value === 1 && !isOverflowed(),
    isOverflowed,
    depth,

    format() {
      if (AUDEN.value === 1) return 'an audio mode (AUDEN)';
      if (FRMEN.value === 1) return 'framed mode (FRMEN)';
      const ticks = MCLKEN.value && MSTEN.value ? chip.clock.ticksIn('REFCLK') : 1;
      if (ticks === undefined) return 'a reference clock (MCLKEN) that is off, or of unknown frequency';
      return { bits: bits(), bitTicks: 2 * ticks * ((divider.value & 0x1fff) + 1) };
    },

    notify(event) {
      if (event === 'word-lost') SPIROV.value = 1;
      // The data sheet lets this stop the module, but the vendor's driver for a slave reads without writing.
      if (event === 'underrun') SPITUR.value = 1;
      if (event === 'word-written' && IGNTUR.value === 1) SPITUR.value = 0;
      if (event === 'word-received' && isAboveWatermark()) receiveLine?.raise();
    },

    publish() {
      const { transmitBuffer, outgoing, receiveBuffer, loaded, isClocked } = buffers.state;
      if (receiveBuffer.length > 0) {
        const spare = SPISGNEXT.value ? 32 - bits() : 0;
        const word = (receiveBuffer[0] << spare) >> spare;
        low.value = word;
        high.value = word >> 16;
      }
      const [toSend, toRead, room] = [transmitBuffer.length, receiveBuffer.length, depth()];
      const isBusy = outgoing !== undefined || isClocked;
      const isOn = SPIEN.value === 1;
      status.value =
        (status.value & ~(isOn ? shown : shown | SPIROV.mask | SPITUR.mask)) |
        (isBusy ? SPIBUSY.mask : isOn && loaded === undefined && toSend === 0 ? SRMT.mask : 0) |
        (toSend === 0 ? SPITBE.mask : toSend < room ? 0 : SPITBF.mask) |
        (toRead === 0 ? SPIRBE.mask : toRead < room ? 0 : SPIRBF.mask);
      TXELM.value = ENHBUF.value && toSend;
      RXELM.value = ENHBUF.value && toRead;
      // Most drivers poll, and never enable a cause.
      hasEnabled ||= ((enables?.value ?? 0) | (watermarks?.value ?? 0)) !== 0;
      if (hasEnabled) for (const update of interrupts) update();
    },
  };
}
