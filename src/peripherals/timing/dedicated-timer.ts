import type { Chip, Field, Register } from '../../chip/chip.js';
import type { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import { Counter, type CounterListener } from './counter.js';
import type { Timer } from './timer.js';
import type { Timers } from './timers.js';

/** SYNCSEL. Output compare modules come first, and Timer1 to Timer5 follow from `Timer1`. */
const enum Sync {
  None = 0,
  LastCompare = 9,
  Timer1 = 11,
  Timer5 = 15,
  Itself = 31,
}

export interface TimeBases {
  readonly timers: Timers;
  /** The counters of the output compare modules. */
  readonly compares: ReadonlyMap<number, () => Counter | undefined>;
}

/** The timer whose clock it takes, `'system'`, or undefined for a reserved choice. */
type ClockChoice = number | 'system' | undefined;

/**
 * The counter within a later output compare or input capture module (DS70005159A 3.3.7). It wraps along with the
 * source that SYNCSEL names, and is held at zero while that source stands still.
 */
export class DedicatedTimer {
  readonly counter: Counter;
  private readonly sync: Field | undefined;
  private readonly trigger: Field | undefined;
  private readonly cascade: Field | undefined;
  private readonly follower: CounterListener;

  /** `reapply` must call `apply`. It is called when a source changes. */
  constructor(
    private readonly chip: Chip,
    module: string,
    control: Register,
    private readonly bases: TimeBases,
    private readonly unmodelled: UnmodelledMode,
    reapply: () => void,
  ) {
    const counter = (this.counter = new Counter(chip));
    this.sync = control.findField('SYNCSEL');
    this.trigger = control.findField('OCTRIG', 'ICTRIG');
    this.cascade = control.findField('OC32', 'IC32');
    let isApplying = false;
    this.follower = {
      // Two modules can be set to follow each other.
      after: (): void => {
        if (isApplying) return;
        isApplying = true;
        reapply();
        isApplying = false;
      },
    };
    const count = chip.findRegister(`${module}TMR`);
    count?.readOnly(0xffff).refreshWith(() => (count.value = counter.value));
    count?.afterRead(() => unmodelled.stopFirmware());
  }

  get synchronisesItself(): boolean {
    return this.sync?.value === Sync.Itself || this.source === this.counter;
  }

  private get sourceTimer(): Timer | undefined {
    const sync = this.sync?.value ?? Sync.None;
    return sync >= Sync.Timer1 && sync <= Sync.Timer5
      ? this.bases.timers.get(sync - Sync.Timer1 + 1)
      : undefined;
  }

  private get source(): Counter | undefined {
    const sync = this.sync?.value ?? Sync.None;
    return sync <= Sync.LastCompare ? this.bases.compares.get(sync)?.() : this.sourceTimer?.counter;
  }

  /** `ownLength` is the period in ticks where it synchronises itself. */
  apply(isOn: boolean, isClocked: boolean, clock: ClockChoice, ownLength: number): void {
    const obstacle = isOn ? this.start(isClocked, clock, ownLength) : undefined;
    this.unmodelled.set(obstacle);
    if (!isOn || obstacle !== undefined) this.counter.hold(0);
  }

  /** Why the timers that it follows do not let it count, if they do not. */
  whyStopped(clock: ClockChoice): string | undefined {
    const timer = typeof clock === 'number' ? this.bases.timers.get(clock) : undefined;
    const [ofClock, ofSource] = [timer?.whyStopped(), this.sourceTimer?.whyStopped()];
    if (ofClock !== undefined) return `It takes the clock of Timer${timer!.number}. ${ofClock}`;
    return ofSource && `SYNCSEL ties it to Timer${this.sourceTimer!.number}. ${ofSource}`;
  }

  /** Goes on in step with the prescaler of `clock`. */
  private tick(clock: Counter, rate: number, prescale: number, length: number, firstWrap?: number): void {
    const { phase, since } = clock;
    const facts = this.counter.edit();
    facts.rate = rate;
    facts.prescale = prescale;
    facts.phase = phase;
    facts.since = since;
    facts.length = length;
    this.counter.commit(firstWrap);
  }

  /** Returns the mode that is not modelled, if there is one. */
  private start(isClocked: boolean, clock: ClockChoice, ownLength: number): string | undefined {
    if (this.trigger?.value) return 'trigger mode';
    if (this.cascade?.value) return '32-bit cascade mode';
    const timer = typeof clock === 'number' ? this.bases.timers.get(clock) : undefined;
    if (clock !== 'system' && timer === undefined) return 'a reserved clock source';
    const { source, synchronisesItself } = this;
    timer?.counter.listen(this.follower);
    if (!synchronisesItself) source?.listen(this.follower);
    const timerObstacle = timer?.obstacle ?? this.sourceTimer?.obstacle;
    if (timerObstacle !== undefined) return timerObstacle;

    const leader = timer?.counter ?? this.counter;
    const rate = !isClocked ? 0 : timer === undefined ? this.chip.clock.doze : leader.count.facts.rate;
    const prescale = timer === undefined ? 1 : leader.count.facts.prescale;
    if (synchronisesItself || this.sync?.value === Sync.None) {
      this.tick(leader, rate, prescale, synchronisesItself ? ownLength : 0x10000);
      return undefined;
    }
    if (source === undefined) return `synchronisation source ${this.sync?.value}`;
    const { count, periodCycles } = source;
    if (rate === 0 || periodCycles === Infinity) {
      const isHeld = periodCycles === Infinity && !this.sourceTimer?.isOn && this.chip.power === 'run';
      if (isHeld) this.counter.hold(0);
      else this.tick(leader, 0, prescale, this.counter.count.facts.length);
      return undefined;
    }
    const length = (periodCycles * rate) / prescale;
    if (!Number.isInteger(length) || length > 0x10000)
      return 'a synchronisation source whose period its own clock cannot count';
    const { phase, since } = leader;
    const wrapCycle = count.cycleOf(count.wrapAfter(count.tickAt(since)));
    const firstWrap = Math.max(Math.ceil(((wrapCycle - since) * rate + phase) / prescale), 1);
    this.tick(leader, rate, prescale, length, firstWrap);
    return undefined;
  }
}
