// The resistor ladders that give comparators a reference (DS70000357E registers 2-6 to 2-8; DS39709A).
import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import { BAND_GAP_VOLTS, supplyVolts } from '../../wires/supply.js';
import { Pace, STEADY, type Voltage } from '../../wires/voltage.js';

export const REFERENCE_REGISTERS = ['CVRCON', 'CVR1CON', 'CVR2CON'];

/** By CVRR, where a ladder of 16 taps begins and its step, as parts of its source. */
const RANGES = [
  [1 / 4, 1 / 32],
  [0, 1 / 24],
  [1 / 3, 1 / 24],
  [0, 1 / 16],
];
const BAND_GAP_DIVISORS = [1, 2, 6];

export interface References {
  /** What CREF chooses for the non-inverting input. */
  ladder(): Voltage;
  /** What the last code of CCH chooses for the inverting input, on parts with a band gap there. */
  bandGap(): Voltage;
}

function attachLadder(chip: MachineChip, control: Register, number: number): Voltage {
  const { CVR, CVREN, CVROE, CVRSS, CVRR1 } = optionalFields(control);
  const range = optionalField(control, 'CVRR', 'CVRR0');
  const [supply, high, low] = ['AVDD', 'VREF+', 'VREF-'].map((name) => chip.analog(name));
  const taps = CVR.mask + 1;
  // Parts with op amps have no VREF- for it.
  const hasLowPin = !chip.hasFields('CM4CON') || !chip.hasFields('CM1FLTR');
  const pace = (): Pace => (CVREN.value === 0 ? Pace.Steady : (CVRSS.value === 1 ? high : supply).pace);
  function volts(): number {
    const bottom = CVRSS.value === 1 && hasLowPin ? (low.volts ?? 0) : 0;
    const top = CVRSS.value === 1 ? (high.volts ?? 0) : supplyVolts(supply);
    const [start, step] = RANGES[2 * CVRR1.value + range.value];
    return bottom + (top - bottom) * (taps > 16 ? CVR.value / taps : start + step * CVR.value);
  }
  const ladder = chip.analog(`CVR${number}`);
  ladder.drive(() => CVREN.value && volts(), pace);
  for (const pin of [`CVREF${number}O`, ...(number === 1 ? ['CVREF'] : [])])
    chip.analog(pin).drive(
      () => (CVREN.value & CVROE.value ? volts() : undefined),
      () => (CVROE.value === 1 ? pace() : Pace.Steady),
    );
  control.afterWrite(() => ladder.changed());
  return ladder;
}

export function attachReferences(chip: MachineChip): References {
  const first = chip.register('CVRCON', 'CVR1CON');
  const second = chip.findRegister('CVR2CON');
  const ladders = [first, second].map((control, index) => control && attachLadder(chip, control, index + 1));
  const external = chip.analog('VREF+');
  const takesExternal = optionalField(first, 'VREFSEL', 'CVREFP');
  const takesSecond = optionalField(second, 'VREFSEL');
  const divisor = optionalField(first, 'BGSEL', 'CVREFM');
  const { CVR2OE } = optionalFields(first);
  const bandGap = chip.analog('IVREF');
  // Where there is no choice, it is half the band gap.
  bandGap.drive(
    () => BAND_GAP_VOLTS / (divisor.mask === 0 ? 2 : (BAND_GAP_DIVISORS[divisor.value] ?? 1)),
    STEADY,
  );
  chip
    .analog('CVREF2O')
    .drive(() => (CVR2OE.value === 1 ? supplyVolts(chip.analog('AVDD')) / 2 : undefined), STEADY);
  return {
    ladder: () =>
      takesSecond.value === 1 ? ladders[1]! : takesExternal.value === 1 ? external : ladders[0]!,
    bandGap: () => (divisor.value === 0b11 ? external : bandGap),
  };
}
