import type { Alarm, Chip, State } from '../../chip/chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import type { Level } from '../../wires/signals.js';
import type { CompareOutput } from './compare-output.js';
import type { Count } from './count.js';
import type { Counter } from './counter.js';

export type Shape = 'rise' | 'fall' | 'toggle' | 'pulse' | 'pulses' | 'pwm';

/** The counts at whose end the output changes. `pwm` rises at zero, unless `second` is negative, and falls at `second`. */
export interface Compares {
  first: number;
  second: number;
}

/** What differs between the modules that make a waveform. */
interface WaveformOwner {
  readonly line: RequestLine | undefined;
  counter(): Counter;
  /** At the start of a period: the values that buffered registers give it, if they are buffered. */
  latch(): Compares | undefined;
  interruptsEachPeriod(): boolean;
  /** At each match that ends a pulse or makes a single edge. */
  onEvent?(): void;
}

interface Progress extends Compares {
  shape: Shape | undefined;
  level: Level;
  /** The last tick of the counter that has been dealt with. */
  tick: number;
  hasWrapped: boolean;
  isFinished: boolean;
  /** Periods since the settings changed, and since the last edge. */
  steadyPeriods: number;
  flatPeriods: number;
  isDormant: boolean;
}

/** After this many periods with the same settings, every shape repeats itself each second period. */
const SETTLED = 3;

/**
 * Compares a counter with two values to make an output (DS70209A 13.3; DS70005159A 3.0). A steady waveform that
 * nobody hears has no events: it is brought up to date when someone looks.
 */
export class Waveform {
  private readonly progress: State<Progress>;
  private readonly alarm: Alarm;
  private readonly followed = new Set<Counter>();
  private isAdvancing = false;

  constructor(
    private readonly chip: Chip,
    private readonly owner: WaveformOwner,
    private readonly output: CompareOutput,
  ) {
    this.progress = chip.state<Progress>(() => ({
      shape: undefined,
      first: 0,
      second: 0,
      level: 0,
      tick: 0,
      hasWrapped: false,
      isFinished: false,
      steadyPeriods: 0,
      flatPeriods: 0,
      isDormant: false,
    }));
    this.alarm = chip.alarm(() => this.advance());
    output.onDemand(() => this.wake());
  }

  get shape(): Shape | undefined {
    return this.progress.value.shape;
  }

  private get interrupts(): boolean {
    const { shape } = this;
    return shape !== undefined && (shape !== 'pwm' || this.owner.interruptsEachPeriod());
  }

  /** For a module whose counter runs: why there is no compare event. */
  whyNoEvent(name: string): string | undefined {
    const { shape, first, second, isFinished } = this.progress.value;
    const { length } = this.owner.counter().count.facts;
    if (isFinished)
      return `${name} is in a one-shot mode, and has had its event. The firmware must set the mode again.`;
    if (!this.interrupts)
      return `${name} makes PWM, which sets no flag in this mode. Use the interrupt of its timer.`;
    const highest = shape === 'pulse' || shape === 'pulses' ? Math.max(first, second) : first;
    return highest < length
      ? undefined
      : `${name} waits for a count that its timer never gets to, as that ends at ${length - 1}.`;
  }

  wake(): void {
    if (this.progress.value.isDormant) this.advance();
  }

  start(shape: Shape | undefined, compares: Compares): void {
    this.advance();
    const progress = this.progress.value;
    progress.shape = shape;
    progress.hasWrapped = progress.isFinished = false;
    if (shape === undefined) return this.alarm.cancel();
    if (shape !== 'toggle')
      progress.level = shape === 'fall' || (shape === 'pwm' && compares.second >= 0) ? 1 : 0;
    this.output.set(progress.level, this.chip.now);
    this.follow(this.owner.counter());
    this.compareWith(compares);
  }

  /** Takes other values at once. */
  compareWith({ first, second }: Compares): void {
    const progress = this.progress.value;
    progress.first = first;
    progress.second = second;
    this.resume();
  }

  private follow(counter: Counter): void {
    if (this.followed.has(counter)) return;
    if (this.followed.size === 0) this.owner.line?.beforeWanted(() => this.interrupts && this.wake());
    this.followed.add(counter);
    const isMine = (): boolean => this.shape !== undefined && this.owner.counter() === counter;
    counter.listen({ before: () => isMine() && this.advance(), after: () => isMine() && this.resume() });
  }

  private resume(): void {
    const { count } = this.owner.counter();
    const progress = this.progress.value;
    progress.tick = count.tickAt(this.chip.now);
    progress.steadyPeriods = progress.flatPeriods = 0;
    this.arm(count);
  }

  private nextTick(count: Count): number {
    const { shape, first, second, level, tick, isFinished } = this.progress.value;
    if (shape === undefined || isFinished) return Infinity;
    const wrap = count.wrapAfter(tick);
    if (shape === 'pwm' && level === 0) return wrap;
    const awaitsSecond = level === 1 && (shape === 'pwm' || shape === 'pulse' || shape === 'pulses');
    return Math.min(wrap, count.tickLeaving(awaitsSecond ? second : first, tick));
  }

  private arm(count: Count): void {
    this.progress.value.isDormant = false;
    const cycle = count.cycleOf(this.nextTick(count));
    if (cycle === Infinity) this.alarm.cancel();
    else this.alarm.set(cycle);
  }

  /** Deals with every tick up to now. */
  private advance(): void {
    const progress = this.progress.value;
    if (this.isAdvancing || progress.shape === undefined) return;
    const { now } = this.chip;
    const counter = this.owner.counter();
    const wasDormant = progress.isDormant;
    this.isAdvancing = true;
    try {
      if (wasDormant) this.passSteadyPeriods(progress, counter.count, now);
      while (this.stepIfDue(progress, counter.count, now));
    } finally {
      this.isAdvancing = false;
    }
    if (!wasDormant && counter.count.isWrap(progress.tick) && this.isUnheard(progress)) {
      progress.isDormant = true;
      this.alarm.cancel();
    } else {
      this.arm(counter.count);
    }
  }

  /** Only a log that has room needs every edge. */
  private passSteadyPeriods(progress: Progress, count: Count, now: number): void {
    while (progress.flatPeriods < SETTLED && this.output.isRecorded && this.stepIfDue(progress, count, now));
    const stride = 2 * count.facts.length;
    progress.tick += Math.max(Math.floor((count.tickAt(now) - progress.tick) / stride) - 2, 0) * stride;
  }

  private stepIfDue(progress: Progress, count: Count, now: number): boolean {
    const tick = this.nextTick(count);
    const isDue = count.cycleOf(tick) <= now;
    if (isDue) this.step(progress, count, tick);
    return isDue;
  }

  private isUnheard({ steadyPeriods, flatPeriods }: Progress): boolean {
    if (steadyPeriods < SETTLED || (this.interrupts && this.owner.line?.isWanted)) return false;
    return flatPeriods >= SETTLED || !this.output.isHeard;
  }

  private step(progress: Progress, count: Count, tick: number): void {
    const { shape, first, second, level } = progress;
    const ended = count.valueAfter(tick - 1);
    // A new period can change the count.
    const cycle = count.cycleOf(tick);
    progress.tick = tick;
    // A compare value of zero is first seen in the second period.
    const isFirst = ended === first && (first !== 0 || progress.hasWrapped);
    let changes = isFirst;
    if (shape === 'pwm') changes = level === 1 && ended === second;
    else if (level === 1 && (shape === 'pulse' || shape === 'pulses')) changes = ended === second;
    if (changes) progress.level = level === 1 ? 0 : 1;

    let interrupts = changes && shape !== 'pwm' && (level === 1 || shape === 'rise' || shape === 'toggle');
    if (interrupts) this.owner.onEvent?.();
    if (interrupts && shape !== 'toggle' && shape !== 'pulses') progress.isFinished = true;
    if (count.isWrap(tick)) {
      this.beginPeriod(progress);
      interrupts ||= this.owner.interruptsEachPeriod();
    }
    if (progress.level !== level) {
      progress.flatPeriods = 0;
      this.output.set(progress.level, cycle);
    }
    if (interrupts && this.owner.line?.isWanted) this.owner.line.raise();
  }

  private beginPeriod(progress: Progress): void {
    progress.hasWrapped = true;
    progress.steadyPeriods++;
    progress.flatPeriods++;
    const latched = this.owner.latch();
    if (latched !== undefined && (latched.first !== progress.first || latched.second !== progress.second)) {
      progress.first = latched.first;
      progress.second = latched.second;
      progress.steadyPeriods = 0;
    }
    if (progress.shape === 'pwm') progress.level = progress.second >= 0 ? 1 : 0;
  }
}
