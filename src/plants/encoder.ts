// A quadrature encoder on a shaft that the test turns.
import type { Duration, Peripheral } from '../core.js';
import { checkInteger, checkOptionNames } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { handleObject } from '../support/handle.js';
import { checkDistinct, checkPinName, checkQuantity } from './options.js';
import { encoderLayout, showSector } from './sensor-layouts.js';
import { unattached } from './unattached.js';

/** The options of `encoder`. */
export interface ShaftEncoderOptions {
  /** The counts in one turn: four for each line. */
  readonly counts: number;
  /** The pin of phase A, by any name that `mcu.pin` takes. The default is `QEA1`. */
  readonly a?: string;
  /** The pin of phase B. The default is `QEB1`. */
  readonly b?: string;
  /** The pin of its index, if it has one. That is high for the first four counts of each turn. */
  readonly index?: string;
}

/** What `mcu.attach(encoder(...))` returns. Forward, A leads B. */
export interface ShaftEncoder {
  /** The counts from where it was attached. */
  readonly position: number;
  /** Its speed. Setting it keeps the shaft turning, and a negative one turns it back. */
  rpm: number;
  /** Moves it by so many counts, evenly over a time, and then stops. The chip must be run for that time. */
  turn(counts: number, options: { readonly over: Duration }): void;
}

/** A model of an incremental encoder, for `mcu.attach`. */
export function encoder(options: ShaftEncoderOptions): Peripheral<ShaftEncoder> {
  checkOptionNames('encoder', options, ['counts', 'a', 'b', 'index']);
  const { a = 'QEA1', b = 'QEB1', index } = options;
  const counts = checkInteger("The encoder's counts", options.counts, 4);
  if (counts % 4 !== 0)
    throw new UsageError(`The encoder's counts are four for each line, so ${counts} cannot be right.`);
  const names = [a, b, ...(index === undefined ? [] : [index])].map((name) =>
    checkPinName("Each of the encoder's signals", name, 'RB3'),
  );
  checkDistinct('The encoder', names);
  const layout = encoderLayout(names, counts, 0);

  return unattached('encoder', (chip) => {
    const pins = names.map((name) => chip.pin(name));
    // `period` is the cycles from one count to the next, and `taken` the counts since the cycle `start`.
    const state = chip.state(
      () => ({ position: 0, direction: 1, start: 0, period: 0, taken: 0, total: 0, seconds: 0 }),
      {
        keepOnReset: true,
      },
    );
    const alarm = chip.alarm(step, { keepOnReset: true });

    function arm(): void {
      const { start, period, taken, total } = state.value;
      // Rounding must not put the last count after the end of its time.
      if (taken < total) alarm.set(start + (taken + 1) * period - 1e-6);
      else alarm.cancel();
    }

    function step(): void {
      const shaft = state.value;
      shaft.position += shaft.direction;
      const cycle = Math.min(shaft.start + ++shaft.taken * shaft.period, chip.now);
      arm();
      showSector(layout, pins, shaft.position - shaft.direction, shaft.position, cycle);
    }

    function move(direction: number, period: number, total: number, seconds: number): void {
      if (total > 0 && period < 1)
        throw new UsageError(
          'The encoder would give more than one count in a cycle, which no chip can follow. Turn it more slowly.',
        );
      Object.assign(state.value, { direction, start: chip.now, period, taken: 0, total, seconds });
      arm();
    }

    // A speed is in time, so it outlasts a change of clock.
    chip.clock.onChange(() => {
      const { direction, total, seconds } = state.value;
      if (total === Infinity && chip.clock.hz !== undefined)
        move(direction, seconds * chip.clock.hz, total, seconds);
    });
    pins.forEach((pin, signal) => pin.drive((layout.levelsIn(0) >> signal) & 1 ? 1 : 0, chip.now));

    const handle: ShaftEncoder = {
      get position() {
        return state.value.position;
      },
      get rpm() {
        const { direction, period, taken, total } = state.value;
        return taken < total ? (direction * 60) / (chip.clock.secondsIn(period) * counts) : 0;
      },
      set rpm(rpm) {
        const seconds = 60 / Math.abs(checkQuantity("The encoder's rpm", rpm, 'turns a minute') * counts);
        if (rpm === 0) move(1, 0, 0, 0);
        else move(Math.sign(rpm), seconds / chip.clock.secondsIn(1), Infinity, seconds);
      },
      turn(distance, timing) {
        checkOptionNames('turn', timing, ['over']);
        const total = Math.abs(checkInteger('The counts to turn', distance, Number.MIN_SAFE_INTEGER));
        move(Math.sign(distance), chip.clock.cyclesIn(timing.over) / total, total, 0);
      },
    };
    return handleObject(handle, { noun: 'an encoder', value: 'position' });
  });
}
