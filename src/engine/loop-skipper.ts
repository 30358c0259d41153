import { JUMPS_KEPT } from '../cpu/core-memory.js';
import type { Cpu } from '../cpu/cpu.js';
import { Flow } from '../cpu/instruction.js';
import type { ExecutionCounts } from './execution-counts.js';
import { furtherPasses } from './loop-proof.js';
import { tracePass, type Pass, type Step } from './loop-trace.js';

/** The bounds of the wait between two attempts, in cycles. Tests lower them. */
export const skipping = { soonest: 256, latest: 1 << 19, worthwhile: 4000 };

/**
 * Jumps over the passes of a loop that only waits: a branch to itself, a poll that nothing can release before the
 * deadline, or a counted delay. Every count and log ends up as if each pass had run.
 */
export class LoopSkipper {
  /** Cycles to run before the next attempt. Attempts cost time, so they get rarer while they fail. */
  patience = skipping.worthwhile;
  skippedCycles = 0;
  private interval = skipping.soonest;

  constructor(private readonly cpu: Cpu) {}

  /** Runs at least one instruction. */
  trySkip(counts: ExecutionCounts | undefined): void {
    const skipped = this.skip(counts);
    this.skippedCycles += skipped;
    this.interval =
      skipped >= skipping.worthwhile ? skipping.soonest : Math.min(this.interval * 2, skipping.latest);
    this.patience = this.interval;
  }

  private skip(counts: ExecutionCounts | undefined): number {
    const { cpu } = this;
    const { corcon, frame, uninitialised } = cpu;
    const first = tracePass(cpu, counts);
    const { handover } = cpu;
    const second = first && tracePass(cpu, counts);
    if (first === undefined || second === undefined || cpu.interrupts.isPending) return 0;
    const isAsBefore = cpu.corcon === corcon && cpu.frame === frame && cpu.uninitialised === uninitialised;
    const changes = isAsBefore && cpu.handover === handover ? this.steadyChanges(first, second) : undefined;
    if (changes === undefined) return 0;

    const period = second.steps.reduce((total, step) => total + step.cycles, 0);
    const end = Math.min(cpu.deadline, cpu.interruptSince);
    // One whole pass is left to run, to set DC and to clear the watchdog at the right time.
    const passes =
      Math.min(furtherPasses(first.steps, second.steps), Math.floor((end - cpu.cycles) / period)) - 1;
    if (!(passes > 0)) return 0;
    for (const [index, change] of changes) cpu.words[index] += change * (passes % 0x10000);
    this.account(second.steps, passes, period, counts);
    return passes * period;
  }

  /** By how much each word changes in a pass, if that was the same both times. */
  private steadyChanges(first: Pass, second: Pass): Map<number, number> | undefined {
    const changes = new Map<number, number>();
    for (const [index, between] of second.before) {
      const change = (this.cpu.words[index] - between) & 0xffff;
      const start = first.before.get(index);
      if (start === undefined || ((between - start) & 0xffff) !== change) return undefined;
      changes.set(index, change);
    }
    return changes;
  }

  private account(
    steps: readonly Step[],
    passes: number,
    period: number,
    counts: ExecutionCounts | undefined,
  ): void {
    const { cpu } = this;
    cpu.calls.charge(cpu.cycles);
    cpu.cycles += passes * period;
    cpu.instructions += passes * steps.length;
    cpu.calls.moveTo(cpu.calls.current, cpu.cycles);
    for (const { instruction, node, entered, cycles, jump } of steps) {
      node.selfCycles += passes * cycles;
      if (entered !== undefined) entered.calls += passes;
      const index = instruction.address >> 1;
      if (counts === undefined || index >= counts.runs.length) continue;
      counts.runs[index] += passes;
      if (jump !== undefined && (instruction.flow === Flow.Jump || instruction.flow === Flow.Skip))
        counts.taken[index] += passes;
    }

    const jumps = steps.flatMap(({ jump }) => jump ?? []);
    for (
      let index = Math.max(passes * jumps.length - JUMPS_KEPT, 0);
      index < passes * jumps.length;
      index++
    ) {
      cpu.jumps[cpu.jumpSlot] = jumps[index % jumps.length];
      cpu.jumpSlot = (cpu.jumpSlot + 1) % JUMPS_KEPT;
    }

    const reads = steps.flatMap(({ sfrRead }) => sfrRead ?? []);
    for (const register of new Set(reads.map((read) => read.register))) {
      const accesses = reads.filter((read) => read.register === register);
      cpu.bus.port(register).reads.addRepeats(accesses, period, passes);
    }
  }
}
