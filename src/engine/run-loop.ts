// Between slices of instructions: events, hooks, exceptions, sleep, and the reasons to stop.
import { Power } from '../cpu/core-state.js';
import { recoverFromAddressError } from '../cpu/data-space.js';
import { FAULT_RESETS, type Halt, type ResetCause } from '../cpu/halt.js';
import { earlier } from '../cpu/timing.js';
import { CodeCache } from './compiler/code-cache.js';
import { CompiledProgram } from './compiler/compiled-program.js';
import { dispatch } from './dispatcher.js';
import { countsFor } from './execution-counts.js';
import { interpret } from './interpreter.js';
import { Observed, type Machine } from './machine.js';

export interface Goal {
  /** The cycle at which to stop. It is asked again after each event, as a change of clock moves a time. */
  readonly endCycle: () => number;
  /** The total of instructions at which to stop. */
  readonly endInstructions?: number;
  /** Stop on getting here. Being here at the start counts only with `mayStay`. */
  readonly address?: number;
  readonly mayStay?: boolean;
  /** Getting to `address` counts only while this holds. */
  readonly when?: () => boolean;
  readonly predicate?: () => boolean;
  /** Whether `address` is where a call returns to. A reset then ends the run even where resets are allowed. */
  readonly isCall?: boolean;
}

export type Outcome = 'cycles' | 'steps' | 'address' | 'predicate' | Halt;

/** How long a predicate that looks at nothing of the chip may go unasked while instructions run. */
const PREDICATE_INTERVAL = 4096;
/** One that reads RAM is asked whenever that changes, so this is only for what else it may look at. */
const RAM_PREDICATE_INTERVAL = 1 << 17;

function isReset(kind: string): kind is ResetCause {
  return (FAULT_RESETS as readonly string[]).includes(kind);
}

/** The halt that ends the run, if there is one. An allowed reset is carried out. */
function settleHalt(machine: Machine, goal: Goal): Halt | undefined {
  const { cpu } = machine;
  const halt = cpu.halt!;
  cpu.halt = undefined;
  if (!cpu.allowsResets || !isReset(halt.kind)) return halt;
  // The reset delay is not modelled, but time must pass or a chip that resets at once would hang the test.
  cpu.cycles++;
  cpu.calls.charge(cpu.cycles);
  machine.reset(halt.kind);
  cpu.calls.findPlace(cpu.pc);
  return goal.isCall ? halt : undefined;
}

/** Notes what the predicate looks at, so that it is asked again as soon as that changes. */
function ask(machine: Machine, predicate: () => boolean): boolean {
  const ram: number[] = (machine.observedRam = []);
  machine.observed = Observed.Nothing;
  const holds = predicate();
  machine.observedRam = undefined;
  machine.cpu.awaitRam(ram);
  return holds;
}

export function runToGoal(machine: Machine, goal: Goal): Outcome {
  machine.cpu.isRunning = true;
  try {
    return runSlices(machine, goal);
  } finally {
    machine.cpu.isRunning = false;
    machine.observedRam = undefined;
    if (goal.predicate !== undefined) machine.cpu.awaitRam([]);
    CompiledProgram.endRun(machine.cpu);
  }
}

function runSlices(machine: Machine, goal: Goal): Outcome {
  const { cpu, scheduler, hooks } = machine;
  const { interrupts } = cpu;
  const { address, predicate, endInstructions = Infinity } = goal;
  const counts = countsFor(machine.image, cpu.program.near.length);
  let hasMoved = goal.mayStay ?? false;
  hooks.goal = address;
  if (machine.compiles) machine.skipper.watchPolls();
  cpu.bus.interruptsSlices = predicate !== undefined;

  for (;;) {
    if (cpu.writesBlocked) recoverFromAddressError(cpu);
    scheduler.runDue();
    if (cpu.halt !== undefined) {
      const halt = settleHalt(machine, goal);
      if (halt !== undefined) return halt;
      hasMoved = true;
    }
    const isAwake = cpu.power === Power.Running;
    if (cpu.pc === address && hasMoved && isAwake && (goal.when?.() ?? true)) {
      if (goal.isCall) hooks.fire();
      return 'address';
    }
    if (cpu.instructions >= endInstructions) return 'steps';

    const endCycle = goal.endCycle();
    let sliceEnd = endCycle;
    if (predicate !== undefined) {
      if (ask(machine, predicate)) return 'predicate';
      const changesAtOnce = machine.observed & (isAwake ? Observed.Core | Observed.Time : Observed.Time);
      const interval = cpu.awaitedRam.length > 0 ? RAM_PREDICATE_INTERVAL : PREDICATE_INTERVAL;
      sliceEnd = Math.min(sliceEnd, cpu.cycles + (changesAtOnce ? 1 : isAwake ? interval : Infinity));
    }
    if (cpu.cycles >= endCycle) return 'cycles';

    const { pc } = cpu;
    if (!isAwake) {
      if (interrupts.wantsWakeUp) machine.wake();
      else cpu.cycles = Math.min(sliceEnd, cpu.nextEvent);
      hasMoved = true;
    } else if (hooks.fire()) {
      hasMoved ||= cpu.pc !== pc;
    } else if (interrupts.due <= cpu.cycles) {
      interrupts.take();
      hasMoved ||= cpu.pc !== pc;
    } else {
      if (address !== undefined) cpu.program.mark(address);
      // An instruction takes at least one cycle, so this deadline cannot overshoot a count of instructions.
      const lastStep = cpu.cycles + (endInstructions - cpu.instructions);
      const nextEvent = predicate !== undefined || cpu.isObserved ? cpu.nextEvent : scheduler.nextUrgent;
      cpu.deadline = earlier(earlier(sliceEnd, nextEvent), earlier(interrupts.due, lastStep));
      // Compiled code reads and writes RAM unobserved.
      const isSlow = !machine.compiles || cpu.isObserved || cpu.deadline - cpu.cycles <= 1;
      if (isSlow) interpret(cpu, counts);
      else dispatch(cpu, CodeCache.of(cpu, counts), machine.skipper, earlier(endCycle, lastStep), counts);
      hasMoved = true;
    }
  }
}
