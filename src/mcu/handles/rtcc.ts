import { toBcd, Unit } from '../../peripherals/rtcc/calendar.js';
import type { RtccModel } from '../../peripherals/rtcc/rtcc.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';

/** The real-time clock and calendar. */
export class Rtcc {
  readonly #model: RtccModel;

  /** @internal */
  constructor(model: RtccModel) {
    this.#model = model;
  }

  /** Its date and time, such as `'2024-02-29 23:59:58'`. The digits are those of its registers. */
  get time(): string {
    const digits = (unit: Unit): string => this.#model.time[unit].toString(16).padStart(2, '0');
    const date = [Unit.Year, Unit.Month, Unit.Day].map(digits).join('-');
    return `20${date} ${[Unit.Hour, Unit.Minute, Unit.Second].map(digits).join(':')}`;
  }

  /** Its day of the week, from 0 to 6. */
  get weekday(): number {
    return this.#model.time[Unit.Weekday];
  }

  /** Whether it is on and has a clock. */
  get isRunning(): boolean {
    return this.#model.isRunning;
  }

  /** Sets the date and time, written as `time` gives them, and the weekday with Sunday as 0. It needs no key. */
  setTime(time: string): this {
    const written =
      typeof time === 'string' && /^20\d\d-\d\d-\d\d[ T]\d\d:\d\d:\d\d$/.test(time)
        ? time.replace(' ', 'T')
        : '';
    const date = new Date(`${written}Z`);
    if (written === '' || !date.toJSON()?.startsWith(written))
      throw new UsageError(
        `setTime takes a moment from 2000 to 2099, such as '2024-02-29 23:59:58', not ${shown(time)}.`,
      );
    const [year, month, day, hour, minute, second] = written.split(/\D/).map(Number);
    this.#model.setTime([second, minute, hour, date.getUTCDay(), day, month, year - 2000].map(toBcd));
    return this;
  }
}

handleClass(Rtcc, { noun: 'the real-time clock', value: 'time' });
