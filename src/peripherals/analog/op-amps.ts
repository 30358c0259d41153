import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { Warn } from '../../chip/warnings.js';
import { supplyVolts } from '../../wires/supply.js';
import { Pace } from '../../wires/voltage.js';

const OP_AMPS = [1, 2, 3, 5];

/** The bits that must all be set for an op amp to be on, and their names. */
function switchOf(chip: MachineChip, unit: number): { readonly isOn: () => boolean; readonly bits: string } {
  const [name, master, own] = chip.hasFields('AMPCON1L')
    ? ['AMPCON1L', 'AMPON', `AMPEN${unit}`]
    : [`CM${unit}CON`, 'CON', chip.hasFields('CM1CON', 'OPAEN') ? 'OPAEN' : 'OPMODE'];
  const [first, second] = [master, own].map((field) => optionalField(chip.findRegister(name), field));
  return { isOn: () => (first.value & second.value) === 1, bits: `${name}.${master} and ${own}` };
}

/** A voltage that is given as an op amp's output reaches the pin even with the op amp off, as it would not on a board. */
export function checkOpAmps(chip: MachineChip, warn: Warn): void {
  for (const unit of chip.warnings.hasTimePassed ? OP_AMPS : []) {
    const name = `OA${unit}OUT`;
    if (!chip.analog(name).isSuppliedAs(name)) continue;
    const { isOn, bits } = switchOf(chip, unit);
    if (isOn()) continue;
    warn(
      'unused-stimulus',
      `There is a voltage on ${name}, but op amp ${unit} is off, so on a board there would be none. The firmware must set ${bits}. ` +
        'If the amplifier is outside the chip, name the pin by its ANn.',
    );
  }
}

/**
 * The resistors that give an op amp its gain are on the board, so the test or a model supplies its output pin, and wins
 * over this. With a voltage on its input alone, all that is left to assume is a follower.
 */
export function attachOpAmp(chip: MachineChip, unit: number): void {
  const { isOn } = switchOf(chip, unit);
  const input = chip.analog(`OA${unit}IN+`);
  chip.analog(`OA${unit}OUT`).drive(
    () => {
      const volts = isOn() ? input.volts : undefined;
      if (volts === undefined) return undefined;
      chip.warn(
        'not-modelled',
        `Op amp ${unit} has a voltage on OA${unit}IN+, but its gain is set by the board, so it was taken for a follower. ` +
          `Put the amplified voltage on OA${unit}OUT instead.`,
      );
      return Math.min(Math.max(volts, 0), supplyVolts(chip.analog('AVDD')));
    },
    () => (isOn() ? input.pace : Pace.Steady),
  );
}

/** Those of the dsPIC33C (DS70005399D 24). */
export function attachOpAmps(chip: MachineChip): void {
  const control = chip.register('AMPCON1L');
  chip.findRegister('AMPCON1H');
  for (const unit of OP_AMPS) attachOpAmp(chip, unit);
  control.afterWrite(() => chip.analog('OA1OUT').changed());
}

/** A programmable gain amplifier of the dsPIC33EP GS (DS70005127D 21). Its output is the voltage `PGAn`. */
export function attachPga(chip: MachineChip, unit: number): void {
  const control = chip.register(`PGA${unit}CON`);
  const { PGAEN, PGAOEN, SELPI, SELNI, GAIN } = optionalFields(control);
  const [ground, supply] = ['AVSS', 'AVDD'].map((name) => chip.analog(name));
  const positives = [1, 2, 3, 4].map((pin) => chip.analog(`PGA${unit}P${pin}`));
  const negatives = [ground, chip.analog(`PGA${unit}N2`), chip.analog(`PGA${unit}N3`)];
  const output = chip.analog(`PGA${unit}`);
  const plus = (): typeof ground => positives[SELPI.value] ?? ground;
  const minus = (): typeof ground => negatives[SELNI.value] ?? ground;
  const pace = (): Pace => (PGAEN.value === 1 ? Math.min(plus().pace, minus().pace) : Pace.Steady);
  function volts(): number | undefined {
    const input = PGAEN.value === 1 ? plus().volts : undefined;
    if (input === undefined) return undefined;
    return Math.min(Math.max((1 << GAIN.value) * (input - (minus().volts ?? 0)), 0), supplyVolts(supply));
  }
  chip.findRegister(`PGA${unit}CAL`);
  output.drive(volts, pace);
  chip.analog(`DACOUT${unit}`).drive(
    () => (PGAOEN.value === 1 ? volts() : undefined),
    () => (PGAOEN.value === 1 ? pace() : Pace.Steady),
  );
  control.afterWrite(() => output.changed());
}
