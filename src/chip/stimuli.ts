import { checkInteger, shown } from '../support/checks.js';
import { secondsOf, shownTime, type Duration } from '../support/duration.js';
import { UsageError } from '../support/errors.js';
import { counted, grouped } from '../support/format.js';
import type { Alarm, State } from './chip.js';
import type { MachineChip } from './machine-chip.js';
import type { Warn } from './warnings.js';

/** A cycle or a time since power-on, or a delay from now. */
export type Moment = Duration | { readonly after: Duration };

interface Stimulus {
  cycle: number;
  /** For one that was given as a time: how long it had still to wait at cycle `from`. */
  seconds: number | undefined;
  from: number;
  readonly action: () => void;
  /** As the test wrote it. */
  readonly moment: Moment;
}

/** What a test has asked to happen later. It belongs to the world outside, so it outlives a reset of the chip. */
export class Stimuli {
  /** The next is last, and of two for one cycle, the one that was asked for first. */
  private readonly waiting: State<Stimulus[]>;
  private readonly alarm: Alarm;
  /** The actions that the present test counts on. */
  private readonly awaited = new Set<() => void>();

  constructor(private readonly chip: MachineChip) {
    this.waiting = chip.state<Stimulus[]>(() => [], { keepOnReset: true });
    this.alarm = chip.alarm(() => this.runNext(), { keepOnReset: true });
    chip.clock.onChange(() => this.retime());
    chip.warnings.onClear(() => this.awaited.size > 0 && this.awaited.clear());
    chip.warnings.addCheck((warn) => this.checkArrival(warn));
  }

  /** With `isAwaited`, it is a warning if no run gets that far. */
  add(moment: Moment, action: () => void, isAwaited: boolean): void {
    if (typeof action !== 'function')
      throw new UsageError(`schedule takes a function to call, not ${shown(action)}.`);
    const { now, clock } = this.chip;
    const isDelay = typeof moment === 'object' && moment !== null && 'after' in moment;
    const duration = isDelay ? moment.after : moment;
    const isTime = typeof duration === 'string';
    const passed = isDelay ? 0 : isTime ? clock.era.secondsBetween(0, now) : now;
    const seconds = isTime ? secondsOf(duration) - passed : undefined;
    const cycles = isTime
      ? Math.round(seconds! * clock.era.hz)
      : checkInteger('A cycle', duration, 0) - passed;
    if (cycles < 0) {
      throw new UsageError(
        `schedule(${shown(moment)}) counts from power-on, and it is ${isTime ? shownTime(passed) : `cycle ${grouped(now)}`} ` +
          `already. For a delay from now, write { after: ${shown(moment)} }.`,
      );
    }
    const waiting = this.waiting.value;
    const cycle = now + cycles;
    waiting.splice(waiting.findLastIndex((other) => other.cycle > cycle) + 1, 0, {
      cycle,
      seconds,
      from: now,
      action,
      moment,
    });
    if (isAwaited) this.awaited.add(action);
    this.arm();
  }

  private checkArrival(warn: Warn): void {
    if (this.awaited.size === 0) return;
    const late = this.waiting.value.filter(({ action }) => this.awaited.has(action));
    const next = late.at(-1);
    if (next === undefined) return;
    const others = late.length > 1 ? `, nor ${counted(late.length - 1, 'later one')}` : '';
    warn(
      'unused-stimulus',
      `The action of schedule(${shown(next.moment)}) never ran${others}. It is due at cycle ${grouped(next.cycle)}, ` +
        `and the chip has got to cycle ${grouped(this.chip.now)}. Run the chip for longer, or schedule it sooner.`,
    );
  }

  private arm(): void {
    const next = this.waiting.value.at(-1);
    if (next !== undefined) this.alarm.set(next.cycle);
  }

  private runNext(): void {
    const { action } = this.waiting.value.pop()!;
    this.arm();
    const result: unknown = action();
    if (result instanceof Promise) throw new UsageError('The function given to schedule must not be async.');
  }

  private retime(): void {
    const { era } = this.chip.clock;
    const waiting = this.waiting.value;
    for (const stimulus of waiting) {
      if (stimulus.seconds === undefined) continue;
      stimulus.seconds -= era.secondsBetween(stimulus.from, era.start);
      stimulus.from = era.start;
      stimulus.cycle = era.start + Math.max(Math.round(stimulus.seconds * era.hz), 0);
    }
    waiting.sort((one, other) => other.cycle - one.cycle);
    this.arm();
  }
}
