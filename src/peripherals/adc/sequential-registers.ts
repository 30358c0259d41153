// What the registers of the sample-and-convert ADC say, in each family's spelling.
import { findSfr } from '../../devices/sfr-lookup.js';
import { deviceHas, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { Chip, Field, Register } from '../../chip/chip.js';
import { lowestSetBit } from '../../support/bits.js';
import { formatted, plainConnection, type Connection } from './inputs.js';

const RC_SECONDS = 250e-9;
const RC_SECONDS_30F_12_BIT = 1500e-9;

/** By CH123S, the inputs of CH1 to CH3. The op amps of the dsPIC33E have their outputs on AN3, AN0, AN6 and AN25. */
const OTHER_INPUTS = [
  [0, 1, 2],
  [3, 4, 5],
  [3, 0, 6],
  [3, 0, 25],
  [0, 25, 6],
];
/** Where CH123S is one bit, CH0 reaches the op amps by the numbers from 24 up. */
const OP_AMP_INPUTS: Readonly<Record<number, string>> = { 24: 'AN3', 25: 'AN0', 26: 'AN6' };

/** A number is the code of a hardware source: SSRC, with SSRCG as bit 3. */
type Trigger = 'manual' | 'automatic' | number;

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
  /** Whether this converter has any such setting. */
  readonly mayRefuse: boolean;
  /** How that channel is converted. The result is good until the next call. */
  connection(amplifier: number, usesMuxB: boolean, channel: number): Connection;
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
  const { CH123NA, CH123NB } = optionalFields(others);
  const [selectA, selectB] = ['A', 'B'].map((mux) => [
    optionalField(others, `CH123S${mux}`, `CH123S${mux}0`),
    ...[1, 2].map((bit) => optionalField(others, `CH123S${mux}${bit}`)),
  ]);
  const { VCFG } = optionalFields(sequence);
  const hasThreeOpAmps = deviceHas(chip, { CM1CON: ['OPMODE'] }) && selectA[1].mask === 0;
  const connection = plainConnection();
  const twelveBits = optionalField(control, 'AD12B', 'MODE12');
  const scanSelects = [find('CSSL'), find('CSSH')];
  const buffers = resultBuffers(chip, `ADC${number}BUF`);
  const dmaResult = find('RESDMA') ?? buffers[0];
  /** The PIC24F converter with threshold detection has four bits of SSRC, and three of CH0NA. */
  const hasThresholds = ASEN.mask !== 0;
  const isAlways12Bits = is30F && sequence.findField('CHPS') === undefined;

  const bits = (): number => (isAlways12Bits || twelveBits.value === 1 ? 12 : 10);
  function clockTicks(): number {
    if (ADRC.value === 0) return (ADCS.value + 1) / (is30F ? 2 : 1);
    return (
      ((isAlways12Bits ? RC_SECONDS_30F_12_BIT : RC_SECONDS) / chip.clock.secondsIn(1)) * chip.clock.doze
    );
  }

  function otherInput(amplifier: number, [low, middle, high]: Field[]): number {
    const choice = high.value ? 4 : hasThreeOpAmps ? 2 * low.value : 2 * middle.value + low.value;
    return OTHER_INPUTS[choice][amplifier - 1];
  }

  function negativeInput(amplifier: number, usesMuxB: boolean): number | undefined {
    if (amplifier === 0) return (usesMuxB ? CH0NB : CH0NA).value === 0 ? undefined : 1;
    const { value } = usesMuxB ? CH123NB : CH123NA;
    return value < 0b10 ? undefined : 3 * value + amplifier - 1;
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
      if (SSRCG.value === 1) return 8 + SSRC.value;
      return SSRC.value === 0 ? 'manual' : SSRC.value === 0b111 ? 'automatic' : SSRC.value;
    },
    scannedChannel(position) {
      const selected = (scanSelects[0]?.value ?? 0) | ((scanSelects[1]?.value ?? 0) << 16);
      if (selected === 0) return undefined;
      let rest = selected;
      for (let skipped = 0; skipped < position; skipped++) rest = rest & (rest - 1) || selected;
      return lowestSetBit(rest);
    },
    input(amplifier, usesMuxB) {
      if (ASEN.value === 1) return 'threshold detection (ASEN)';
      if (amplifier > 0) return otherInput(amplifier, usesMuxB ? selectB : selectA);
      if (hasThresholds && (usesMuxB ? CH0NB : CH0NA).value !== 0)
        return 'a negative input other than ground';
      return (usesMuxB ? CH0SB : CH0SA).value;
    },
    mayRefuse: hasThresholds,
    connection(amplifier, usesMuxB, channel) {
      connection.alternate = hasThreeOpAmps ? OP_AMP_INPUTS[channel] : undefined;
      connection.negative = negativeInput(amplifier, usesMuxB);
      connection.reference = (VCFG.value & 0b101) === 1 ? chip.analog('VREF+').volts : undefined;
      return connection;
    },
    format(code) {
      const isSigned = (FORM.value & 1) !== 0;
      // This converter has a sign bit above its result, which is 0 for an input above ground (DS39995D table 22-1).
      if (isSigned && hasThresholds) return formatted(code, bits() + 1, false, FORM.value >= 2);
      return formatted(code, bits(), isSigned, FORM.value >= 2);
    },
  };
}
