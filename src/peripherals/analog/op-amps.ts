import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalFields } from '../../chip/register-helpers.js';
import { supplyVolts } from '../../wires/supply.js';
import { Pace } from '../../wires/voltage.js';

/**
 * The resistors that give an op amp its gain are on the board, so the test or a model supplies its output pin, and wins
 * over this. With a voltage on its input alone, all that is left to assume is a follower.
 */
export function attachOpAmp(chip: MachineChip, unit: number, isOn: () => boolean): void {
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
      return Math.min(Math.max(volts, 0), supplyVolts(chip));
    },
    () => (isOn() ? input.pace : Pace.Steady),
  );
}

/** Those of the dsPIC33C (DS70005399D 24). */
export function attachOpAmps(chip: MachineChip): void {
  const control = chip.register('AMPCON1L');
  const fields = optionalFields(control);
  const { AMPON } = fields;
  chip.findRegister('AMPCON1H');
  for (const unit of [1, 2, 3]) {
    const enable = fields[`AMPEN${unit}`];
    attachOpAmp(chip, unit, () => (AMPON.value & enable.value) === 1);
  }
  control.afterWrite(() => chip.analog('OA1OUT').changed());
}

/** A programmable gain amplifier of the dsPIC33EP GS (DS70005127D 21). Its output is the voltage `PGAn`. */
export function attachPga(chip: MachineChip, unit: number): void {
  const control = chip.register(`PGA${unit}CON`);
  const { PGAEN, PGAOEN, SELPI, SELNI, GAIN } = optionalFields(control);
  const ground = chip.analog('AVSS');
  const positives = [1, 2, 3, 4].map((pin) => chip.analog(`PGA${unit}P${pin}`));
  const negatives = [ground, chip.analog(`PGA${unit}N2`), chip.analog(`PGA${unit}N3`)];
  const output = chip.analog(`PGA${unit}`);
  const plus = (): typeof ground => positives[SELPI.value] ?? ground;
  const minus = (): typeof ground => negatives[SELNI.value] ?? ground;
  const pace = (): Pace => (PGAEN.value === 1 ? Math.min(plus().pace, minus().pace) : Pace.Steady);
  function volts(): number | undefined {
    const input = PGAEN.value === 1 ? plus().volts : undefined;
    if (input === undefined) return undefined;
    return Math.min(Math.max(2 ** GAIN.value * (input - (minus().volts ?? 0)), 0), supplyVolts(chip));
  }
  chip.findRegister(`PGA${unit}CAL`);
  output.drive(volts, pace);
  chip.analog(`DACOUT${unit}`).drive(
    () => (PGAOEN.value === 1 ? volts() : undefined),
    () => (PGAOEN.value === 1 ? pace() : Pace.Steady),
  );
  control.afterWrite(() => output.changed());
}
