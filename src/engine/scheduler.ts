import type { Cpu } from '../cpu/cpu.js';

/** The events as three lists in step, so that scheduling one allocates nothing. The next event is last. */
export interface ScheduledEvents {
  readonly cycles: number[];
  readonly actions: (() => void)[];
  readonly kinds: EventKind[];
}

export const enum EventKind {
  Internal,
  /** It belongs to the world outside the chip, and so outlives a reset. */
  External,
  /**
   * It changes only SFRs and the state of its model, and schedules only quiet events. So it ends no slice, but waits for
   * the next access to an SFR.
   */
  Quiet,
}

const NOT_IN_EVENT = -0.5;

/** Runs each event at its own cycle; events on one cycle run in the order in which they were scheduled. */
export class Scheduler {
  /** The first place holds an event that never comes. Places from `count` on are spare. */
  private readonly cycles = [Infinity];
  private readonly actions = [(): void => {}];
  private readonly kinds = [EventKind.External];
  private count = 1;
  private eventCycle = NOT_IN_EVENT;

  constructor(private readonly cpu: Cpu) {}

  /** Inside an event, its own cycle, which can lie in the middle of an instruction that has since ended. */
  get now(): number {
    return this.eventCycle === NOT_IN_EVENT ? this.cpu.cycles : this.eventCycle;
  }

  private put(index: number, cycle: number, action: () => void, kind: EventKind): void {
    this.cycles[index] = cycle;
    this.actions[index] = action;
    this.kinds[index] = kind;
  }

  private copy(from: number, to: number): void {
    this.put(to, this.cycles[from], this.actions[from], this.kinds[from]);
  }

  private setCount(count: number): void {
    this.count = count;
    this.cpu.nextEvent = this.cycles[count - 1];
  }

  schedule(at: number, action: () => void, kind: EventKind): void {
    const cycle = Math.max(Math.ceil(at), this.now);
    let index = this.count;
    for (; index > 1 && this.cycles[index - 1] <= cycle; index--) this.copy(index - 1, index);
    this.put(index, cycle, action, kind);
    this.setCount(this.count + 1);
    if (cycle < this.cpu.deadline && (kind !== EventKind.Quiet || this.cpu.isObserved))
      this.cpu.deadline = cycle;
  }

  /** The first event that must end a slice. */
  get nextUrgent(): number {
    let index = this.count - 1;
    while (this.kinds[index] === EventKind.Quiet) index--;
    return this.cycles[index];
  }

  /** To be called before anything can make a quiet event matter to the CPU. */
  endQuiet(): void {
    const { kinds, cpu } = this;
    for (let index = 1; index < this.count; index++) {
      if (kinds[index] !== EventKind.Quiet) continue;
      kinds[index] = EventKind.Internal;
      cpu.deadline = Math.min(cpu.deadline, this.cycles[index]);
    }
  }

  private indexOf(action: () => void): number {
    let index = this.count - 1;
    while (index > 0 && this.actions[index] !== action) index--;
    return index;
  }

  cycleOf(action: () => void): number | undefined {
    const index = this.indexOf(action);
    return index === 0 ? undefined : this.cycles[index];
  }

  private remove(index: number): void {
    for (let later = index + 1; later < this.count; later++) this.copy(later, later - 1);
    this.setCount(this.count - 1);
  }

  cancel(action: () => void): void {
    const index = this.indexOf(action);
    if (index > 0) this.remove(index);
  }

  runDue(): void {
    const { cpu } = this;
    if (cpu.nextEvent > cpu.cycles || this.eventCycle !== NOT_IN_EVENT) return;
    try {
      while (cpu.nextEvent <= cpu.cycles) {
        const action = this.actions[this.count - 1];
        this.eventCycle = cpu.nextEvent;
        this.setCount(this.count - 1);
        action();
      }
    } finally {
      this.eventCycle = NOT_IN_EVENT;
    }
  }

  dropInternalEvents(): void {
    for (let index = this.count - 1; index > 0; index--)
      if (this.kinds[index] !== EventKind.External) this.remove(index);
  }

  snapshot(): ScheduledEvents {
    const { cycles, actions, kinds, count } = this;
    return {
      cycles: cycles.slice(0, count),
      actions: actions.slice(0, count),
      kinds: kinds.slice(0, count),
    };
  }

  restore({ cycles, actions, kinds }: ScheduledEvents): void {
    for (let index = 0; index < cycles.length; index++)
      this.put(index, cycles[index], actions[index], kinds[index]);
    this.setCount(cycles.length);
  }
}
