import type { MachineChip } from '../../chip/machine-chip.js';
import { deviceHas } from '../../chip/register-helpers.js';
import { perDevice } from '../../devices/per-device.js';
import { Timer } from './timer.js';

/** A timer, or an even one with the next, which it can join to make 32 bits. */
interface Group {
  readonly numbers: readonly number[];
  readonly registers: readonly string[];
}

const groupsOf = perDevice((device): Group[] => {
  const all = [1, 2, 3, 4, 5, 6, 7, 8, 9].filter((number) =>
    deviceHas({ device }, { [`T${number}CON`]: ['TON', 'TCKPS'], [`TMR${number}`]: [], [`PR${number}`]: [] }),
  );
  return all
    .filter((number) => number % 2 === 0 || !all.includes(number - 1))
    .map((number) => (number % 2 === 0 && all.includes(number + 1) ? [number, number + 1] : [number]))
    .map((numbers) => ({
      numbers,
      registers: numbers.flatMap((each) => [`T${each}CON`, `TMR${each}`, `TMR${each}HLD`, `PR${each}`]),
    }));
});

function attachGroup(chip: MachineChip, [lower, upper]: readonly number[]): Timer[] {
  const upperTimer = upper === undefined ? undefined : new Timer(chip, upper, undefined);
  const timer = new Timer(chip, lower, upperTimer);
  if (upperTimer === undefined) timer.bindAlone();
  return upperTimer === undefined ? [timer] : [timer, upperTimer];
}

/** The timers that the device has, by number. Each is attached when firmware or another module first uses it. */
export class Timers {
  private readonly deferred: ((() => Timer) | undefined)[] = [];

  constructor(chip: MachineChip) {
    for (const { numbers, registers } of groupsOf(chip.device)) {
      const group = chip.defer(registers, () => attachGroup(chip, numbers));
      numbers.forEach((number, place) => {
        chip.setResetValue(`PR${number}`, 0xffff);
        this.deferred[number] = () => group()[place];
      });
    }
  }

  has(number: number): boolean {
    return this.deferred[number] !== undefined;
  }

  get(number: number): Timer | undefined {
    return this.deferred[number]?.();
  }
}
