// What the registers of the sample-and-convert ADC say, in each family's spelling.
import { findSfr } from '../../devices/sfr-lookup.js';
import { deviceHas, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { Chip, Field, Register } from '../../chip/chip.js';
import { formatted } from './inputs.js';

const RC_SECONDS = 250e-9;
const RC_SECONDS_30F_12_BIT = 1500e-9;

/** `event` is any hardware event that has no model; a number is the timer whose period match it is. */
type Trigger = 'manual' | 'automatic' | 'event' | number;

interface SequentialRegisters {
  readonly control: Register;
  readonly sequence: Register;
  /** By position in the result buffer. */
  readonly buffers: readonly Register[];
  /** The one register that takes every result while DMA is to fetch them, or else undefined. */
  dmaBuffer(): Register | undefined;
  bits(): number;
  /** Ticks of the peripheral clock. */
  sampleTicks(): number;
  conversionTicks(): number;
  hasOwnClock(): boolean;
  trigger(): Trigger;
  /** The input at this place in the scan, which starts again at its end. Undefined if none is selected. */
  scannedChannel(position: number): number | undefined;
  /** What a sample-and-hold amplifier, 0 to 3, is connected to; or the name of a setting that is not modelled. */
  input(amplifier: number, usesMuxB: boolean): number | string;
  /** What that is measured against, if not ground. */
  negativeInput(amplifier: number, usesMuxB: boolean): number | undefined;
  /** A code as firmware reads it. */
  format(code: number): number;
}

function resultBuffers(chip: Chip, prefix: string): Register[] {
  const radix = findSfr(chip.device, `${prefix}A`) === undefined ? 10 : 16;
  const buffers: Register[] = [];
  for (let buffer; (buffer = chip.findRegister(prefix + buffers.length.toString(radix)));)
    buffers.push(buffer);
  return buffers;
}

/** The dsPIC30F has one converter, with no number in its names. */
export function sequentialRegisters(chip: Chip, unit: number): SequentialRegisters | undefined {
  const is30F = chip.device.family === 'dsPIC30F';
  const number = is30F && unit === 1 ? '' : unit;
  const needs = {
    [`AD${number}CON1`]: ['ADON', 'SSRC', 'SAMP', 'DONE', 'ASAM', 'FORM'],
    [`AD${number}CON2`]: ['SMPI'],
    [`AD${number}CON3`]: ['ADCS', 'SAMC'],
    [`ADC${number}BUF0`]: [],
  };
  if (
    !deviceHas(chip, needs) ||
    !['CHS0', 'CHS'].some((name) => deviceHas(chip, { [`AD${number}${name}`]: ['CH0SA'] }))
  ) {
    return undefined;
  }
  const find = (...names: string[]): Register | undefined =>
    chip.findRegister(...names.map((name) => `AD${number}${name}`));
  const [control, sequence] = [find('CON1')!, find('CON2')!];
  const { SSRC, SSRCG, DMAEN, FORM } = optionalFields(control);
  const { ADRC, SAMC, ADCS } = optionalFields(find('CON3'));
  const { ADDMAEN } = optionalFields(find('CON4'));
  const { ASEN } = optionalFields(find('CON5'));
  const { CH0SA, CH0NA, CH0SB, CH0NB } = optionalFields(find('CHS0', 'CHS'));
  const others = find('CHS123', 'CHS');
  const { CH123SA, CH123NA, CH123SB, CH123NB } = optionalFields(others);
  const twelveBits = optionalField(control, 'AD12B', 'MODE12');
  const scanSelects = [find('CSSL'), find('CSSH')];
  const buffers = resultBuffers(chip, `ADC${number}BUF`);
  const dmaResult = find('RESDMA') ?? buffers[0];
  /** The PIC24F converter with threshold detection has four bits of SSRC, and three of CH0NA. */
  const hasThresholds = ASEN.mask !== 0;
  const isAlways12Bits = is30F && sequence.findField('CHPS') === undefined;
  const timers: Readonly<Record<number, number>> = hasThresholds
    ? { 2: 3, 3: 5, 5: 1 }
    : is30F
      ? { 2: 3 }
      : { 2: 3, 4: 5 };
  // On the dsPIC33F, ADC2 has the two timers the other way round.
  const swapsTimers = unit === 2 && SSRCG.mask === 0;

  const bits = (): number => (isAlways12Bits || twelveBits.value === 1 ? 12 : 10);
  function clockTicks(): number {
    if (ADRC.value === 0) return (ADCS.value + 1) / (is30F ? 2 : 1);
    return (
      ((isAlways12Bits ? RC_SECONDS_30F_12_BIT : RC_SECONDS) / chip.clock.secondsIn(1)) * chip.clock.doze
    );
  }

  function otherInput(
    amplifier: number,
    positive: Field,
    negative: Field,
    extraBits: number,
  ): number | string {
    if (negative.value >= 0b10) return 'differential inputs on CH1 to CH3';
    if (!is30F && others!.value & extraBits) return 'the op amp inputs of CH1 to CH3';
    return 3 * positive.value + amplifier - 1;
  }

  return {
    control,
    sequence,
    buffers,
    dmaBuffer: () =>
      buffers.length === 1 || ADDMAEN.value === 1 || DMAEN.value === 1 ? dmaResult : undefined,
    bits,
    sampleTicks: () => SAMC.value * clockTicks(),
    conversionTicks: () => (bits() + 2) * clockTicks(),
    hasOwnClock: () => ADRC.value === 1,
    trigger() {
      if (SSRCG.value === 1) return 'event';
      if (SSRC.value === 0) return 'manual';
      if (SSRC.value === 0b111) return 'automatic';
      const timer = timers[SSRC.value];
      return timer === undefined ? 'event' : swapsTimers ? 8 - timer : timer;
    },
    scannedChannel(position) {
      const selected = (scanSelects[0]?.value ?? 0) | ((scanSelects[1]?.value ?? 0) << 16);
      if (selected === 0) return undefined;
      let rest = selected;
      for (let skipped = 0; skipped < position; skipped++) rest = rest & (rest - 1) || selected;
      return 31 - Math.clz32(rest & -rest);
    },
    input(amplifier, usesMuxB) {
      if (ASEN.value === 1) return 'threshold detection (ASEN)';
      if (amplifier > 0) {
        return usesMuxB
          ? otherInput(amplifier, CH123SB, CH123NB, 0x1800)
          : otherInput(amplifier, CH123SA, CH123NA, 0x0018);
      }
      if (hasThresholds && (usesMuxB ? CH0NB : CH0NA).value !== 0)
        return 'a negative input other than ground';
      return (usesMuxB ? CH0SB : CH0SA).value;
    },
    negativeInput: (amplifier, usesMuxB) =>
      amplifier === 0 && (usesMuxB ? CH0NB : CH0NA).value !== 0 ? 1 : undefined,
    format(code) {
      const isSigned = (FORM.value & 1) !== 0;
      // This converter has a sign bit above its result, which is 0 for an input above ground (DS39995D table 22-1).
      if (isSigned && hasThresholds) return formatted(code, bits() + 1, false, FORM.value >= 2);
      return formatted(code, bits(), isSigned, FORM.value >= 2);
    },
  };
}
