import type { Cpu } from '../cpu/cpu.js';

export interface ScheduledEvent {
  readonly cycle: number;
  readonly action: () => void;
  /** Whether it belongs to the world outside the chip, and so outlives a reset. */
  readonly isExternal: boolean;
}

/** Runs each event at its own cycle; events on one cycle run in the order in which they were scheduled. */
export class Scheduler {
  /** The next event is last. */
  private events: ScheduledEvent[] = [];
  private eventCycle: number | undefined = undefined;

  constructor(private readonly cpu: Cpu) {}

  /** Inside an event, its own cycle, which can lie in the middle of an instruction that has since ended. */
  get now(): number {
    return this.eventCycle ?? this.cpu.cycles;
  }

  get nextCycle(): number {
    return this.events.length === 0 ? Infinity : this.events[this.events.length - 1].cycle;
  }

  schedule(at: number, action: () => void, isExternal: boolean): void {
    const cycle = Math.max(Math.ceil(at), this.now);
    const { events, cpu } = this;
    let index = events.length;
    for (; index > 0 && events[index - 1].cycle <= cycle; index--) events[index] = events[index - 1];
    events[index] = { cycle, action, isExternal };
    cpu.deadline = Math.min(cpu.deadline, cycle);
  }

  private indexOf(action: () => void): number {
    const { events } = this;
    let index = events.length - 1;
    while (index >= 0 && events[index].action !== action) index--;
    return index;
  }

  cycleOf(action: () => void): number | undefined {
    const index = this.indexOf(action);
    return index < 0 ? undefined : this.events[index].cycle;
  }

  cancel(action: () => void): void {
    const { events } = this;
    let index = this.indexOf(action);
    if (index < 0) return;
    for (; index < events.length - 1; index++) events[index] = events[index + 1];
    events.pop();
  }

  runDue(): void {
    if (this.nextCycle > this.cpu.cycles || this.eventCycle !== undefined) return;
    try {
      while (this.nextCycle <= this.cpu.cycles) {
        const event = this.events.pop()!;
        this.eventCycle = event.cycle;
        event.action();
      }
    } finally {
      this.eventCycle = undefined;
    }
  }

  dropInternalEvents(): void {
    this.events = this.events.filter((event) => event.isExternal);
  }

  snapshot(): readonly ScheduledEvent[] {
    return this.events.slice();
  }

  restore(events: readonly ScheduledEvent[]): void {
    this.events = events.slice();
  }
}
