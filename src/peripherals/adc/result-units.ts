// The digital comparators and filters that watch the results of the multi-core ADC (DS70005399D registers 12-23 to 12-26).
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { maskOf, optionalFields } from '../../chip/register-helpers.js';
import type { RequestLine } from '../../chip/request-line.js';

const MOST_UNITS = 4;
const AVERAGING = 0b11;

/** Is given each result as firmware reads it. Returns true if it wants the input converted again at once. */
export type ResultUnit = (
  channel: number,
  result: number,
  isSigned: boolean,
  isFractional: boolean,
) => boolean;

const numberOf = (word: number, isSigned: boolean): number => (isSigned ? (word << 16) >> 16 : word);

function comparator(chip: MachineChip, unit: number, common: RequestLine | undefined): ResultUnit {
  const [control, low, high] = ['CON', 'LO', 'HI'].map((name) => chip.register(`ADCMP${unit}${name}`));
  const watched = ['ENL', 'ENH'].map((name) => chip.findRegister(`ADCMP${unit}${name}`));
  const { CHNL, CMPEN, IE, STAT, BTWN, HIHI, HILO, LOHI, LOLO } = optionalFields(control);
  const line = chip.findInterrupt(`ADCMP${unit}`);
  control
    .readOnly(maskOf(CHNL, STAT))
    .afterRead((mask) => mask & CHNL.mask && (STAT.value = 0))
    .afterWrite((value, previous) => CMPEN.of(previous) > CMPEN.of(value) && (STAT.value = 0));
  const why = (): string =>
    CMPEN.value === 0
      ? `That comparator of the ADC is off. The firmware must set ${control.name}.CMPEN.`
      : `No result of an input in ADCMP${unit}ENL or ENH has met the condition of ${control.name}. Set one with mcu.adc.set.`;
  control.explainWith((mask) => (mask === STAT.mask ? why() : undefined));
  line?.explainWith(why);

  return (channel, result, isSigned) => {
    if (CMPEN.value === 0 || (((watched[channel >> 4]?.value ?? 0) >> (channel & 15)) & 1) === 0)
      return false;
    const value = numberOf(result, isSigned);
    const isLow = value < numberOf(low.value, isSigned);
    const isHigh = value >= numberOf(high.value, isSigned);
    const met = (isLow ? LOLO : LOHI).mask | (isHigh ? HIHI : HILO).mask | (isLow || isHigh ? 0 : BTWN.mask);
    if ((control.value & met) === 0) return false;
    STAT.value = 1;
    CHNL.value = channel;
    line?.raise();
    if (IE.value === 1) common?.raise();
    return false;
  };
}

function filter(chip: MachineChip, unit: number, common: RequestLine | undefined): ResultUnit {
  const control = chip.register(`ADFL${unit}CON`);
  const data = chip.register(`ADFL${unit}DAT`);
  const { FLEN, MODE, OVRSAM, IE, RDY, FLCHSEL } = optionalFields(control);
  const line = chip.findInterrupt(`ADFLTR${unit}`, `ADFL${unit}`);
  const state: State<{ sum: number; count: number }> = chip.state(() => ({ sum: 0, count: 0 }));
  data.readOnly(0xffff).afterRead(() => (RDY.value = 0));
  control.readOnly(RDY.mask).afterWrite((value, previous) => {
    if (FLEN.of(previous) > FLEN.of(value)) state.value.sum = state.value.count = RDY.value = 0;
  });
  const why = (): string =>
    FLEN.value === 0
      ? `That filter of the ADC is off. The firmware must set ${control.name}.FLEN.`
      : `The filter waits for conversions of AN${FLCHSEL.value} (${control.name}.FLCHSEL).`;
  control.explainWith((mask) => (mask === RDY.mask ? why() : undefined));
  line?.explainWith(() => (IE.value === 0 ? `The firmware must set ${control.name}.IE.` : why()));

  return (channel, result, isSigned, isFractional) => {
    if (FLEN.value === 0 || FLCHSEL.value !== channel) return false;
    const progress = state.value;
    const isAveraging = MODE.value === AVERAGING;
    const extraBits = isAveraging ? 0 : (OVRSAM.value & 3) + 1;
    const log2Samples = isAveraging ? OVRSAM.value + 1 : 2 * extraBits - (OVRSAM.value >> 2);
    progress.sum += numberOf(result, isSigned);
    if (++progress.count < 1 << log2Samples) return true;
    // A fractional result keeps its place at the left of the word, and gains its bits at the right.
    data.value = isFractional
      ? (progress.sum >> log2Samples) & (0xffff << (4 - extraBits))
      : progress.sum >> (log2Samples - extraBits);
    progress.sum = progress.count = 0;
    RDY.value = 1;
    if (IE.value === 0) return false;
    line?.raise();
    common?.raise();
    return false;
  };
}

/** The list grows as firmware comes to use them. */
export function resultUnits(chip: MachineChip, common: RequestLine | undefined): readonly ResultUnit[] {
  const units: ResultUnit[] = [];
  for (let unit = 0; unit < MOST_UNITS; unit++) {
    const limits = ['CON', 'LO', 'HI', 'ENL', 'ENH'].map((name) => `ADCMP${unit}${name}`);
    if (chip.hasFields(limits[0], 'CMPEN'))
      chip.defer(limits, () => units.push(comparator(chip, unit, common)));
    if (chip.hasFields(`ADFL${unit}CON`, 'FLEN'))
      chip.defer([`ADFL${unit}CON`, `ADFL${unit}DAT`], () => units.push(filter(chip, unit, common)));
  }
  return units;
}
