import type { HandlerRun } from '../../cpu/handler-meter.js';
import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import { PC_MASK } from '../../cpu/bits.js';
import { Observed } from '../../engine/machine.js';
import { EventKind } from '../../engine/scheduler.js';
import type { Emulator } from '../emulator.js';

/** Where the handler broke in. */
export interface BreakIn {
  /** How many instructions had run since the start. */
  readonly instructions: number;
  /** The address that the handler returns to. Undefined if the code under test had ended. */
  readonly address: number | undefined;
  readonly run: HandlerRun;
}

/** One run of the code under test, with one request for the interrupt. */
export class Trial<Result> {
  breakIn: BreakIn | undefined = undefined;
  result: Result | undefined = undefined;
  /** What the code under test or the handler threw, if anything. */
  failure: { readonly error: unknown } | undefined = undefined;
  private hasActEnded = false;

  /** `at` is the cycle of the request, from the start. */
  constructor(
    private readonly emulator: Emulator,
    readonly vector: number,
    readonly at: number,
  ) {}

  get isInHandler(): boolean {
    return (
      this.breakIn !== undefined && this.emulator.machine.cpu.calls.handlers.active.includes(this.breakIn.run)
    );
  }

  run(act: () => Result, maxCycles: number): this {
    const { cpu, scheduler } = this.emulator.machine;
    const { interrupts } = cpu;
    const { onEntry } = interrupts;
    const { instructions } = cpu;
    const cycle = cpu.cycles + this.at;
    let isRaised = false;
    const raise = (): void => {
      isRaised = true;
      interrupts.request(this.vector - FIRST_INTERRUPT_VECTOR, cycle);
    };
    const noteEntry = (vector: number): void => {
      onEntry(vector);
      if (vector !== this.vector || !isRaised || this.breakIn !== undefined) return;
      const run = cpu.calls.handlers.innermost!;
      const stacked = ((cpu.words[(run.slot >> 1) + 1] << 16) | cpu.words[run.slot >> 1]) & PC_MASK;
      const address = this.hasActEnded ? undefined : stacked;
      this.breakIn = { instructions: cpu.instructions - instructions, address, run };
    };
    interrupts.onEntry = noteEntry;
    // Only a request from before the start can reach the first gaps, so it is dated back.
    if (this.at <= 0) raise();
    else scheduler.schedule(cycle, raise, EventKind.External);
    try {
      this.result = act();
      this.hasActEnded = true;
      if (isRaised) this.finishHandler(maxCycles);
    } catch (error) {
      this.failure = { error };
    } finally {
      scheduler.cancel(raise);
      // A model that the code under test brought to life may have put its own listener on top.
      if (interrupts.onEntry === noteEntry) interrupts.onEntry = onEntry;
      isRaised = false;
    }
    return this;
  }

  /** Serves a request that is still waiting, and lets the handler end. The program itself does not go on. */
  private finishHandler(maxCycles: number): void {
    const { cpu } = this.emulator.machine;
    const isWaiting = (): boolean => this.breakIn === undefined && cpu.interrupts.due !== Infinity;
    if (!isWaiting() && !this.isInHandler) return;
    if (isWaiting()) cpu.cycles = Math.max(cpu.cycles, cpu.interrupts.due);
    const predicate = (): boolean => {
      this.emulator.machine.observed |= Observed.Core;
      const isBusy = this.breakIn === undefined ? cpu.calls.handlers.active.length > depth : this.isInHandler;
      return !isBusy && !isWaiting();
    };
    const depth = cpu.calls.handlers.active.length;
    this.emulator.run({
      name: 'the handler',
      unfinished: 'the handler did not return',
      goal: { predicate },
      maxCycles,
    });
  }
}
