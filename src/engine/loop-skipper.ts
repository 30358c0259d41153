import { Reg } from '../cpu/bits.js';
import { JUMPS_KEPT } from '../cpu/core-memory.js';
import type { Cpu } from '../cpu/cpu.js';
import { Flow } from '../cpu/instruction.js';
import { Outcome } from '../cpu/port.js';
import { WORTHWHILE_POLL } from '../cpu/sfr-bus.js';
import type { ExecutionCounts } from './execution-counts.js';
import { furtherPasses } from './loop-proof.js';
import { Pass } from './loop-trace.js';

/** The bounds of the wait between two attempts, in cycles. Tests lower them. */
export const skipping = { soonest: 256, latest: 1 << 21, worthwhile: 4000 };

/** The same in reads that give what they gave before. A read costs more than a cycle, so a shorter skip pays. */
const POLLING = { soonest: 8, latest: 1 << 14, worthwhile: WORTHWHILE_POLL };

const LAST_PASSES = 2;

/**
 * Jumps over the passes of a loop that only waits: a branch to itself, a poll that nothing can release before the
 * deadline, or a counted delay, also with pins that go up and down unheard. Every count and log ends up as if each pass had run.
 */
export class LoopSkipper {
  /** Cycles to run before the next attempt. Attempts cost time, so they get rarer while they fail. */
  patience = skipping.worthwhile;
  skippedCycles = 0;
  private interval = skipping.soonest;
  private readonly first: Pass;
  private readonly second: Pass;

  constructor(private readonly cpu: Cpu) {
    this.first = new Pass(cpu);
    this.second = new Pass(cpu);
  }

  /** From now on, a poll ends the slice, so that an attempt can be made at once. */
  watchPolls(): void {
    this.cpu.bus.pollLimit ||= POLLING.soonest;
  }

  get isDue(): boolean {
    const { bus } = this.cpu;
    return this.patience <= 0 || bus.repeatedReads >= bus.pollLimit;
  }

  /** Runs at least one instruction. */
  trySkip(counts: ExecutionCounts | undefined): void {
    const { cpu } = this;
    const { bus } = cpu;
    const { pollLimit, repeatedReads } = bus;
    // A quiet event can release a poll too.
    bus.catchUp();
    if (cpu.nextEvent < cpu.deadline) cpu.deadline = cpu.nextEvent;
    bus.pollLimit = 0;
    const passes = this.provenPasses(counts);
    const skipped = passes > 0 ? this.skip(passes, counts) : 0;
    this.skippedCycles += skipped;
    bus.repeatedReads = 0;
    bus.pollLimit = pollLimit;
    if (repeatedReads >= pollLimit) {
      bus.pollLimit =
        passes >= POLLING.worthwhile ? POLLING.soonest : Math.min(pollLimit * 2, POLLING.latest);
    } else {
      this.interval =
        skipped >= skipping.worthwhile ? skipping.soonest : Math.min(this.interval * 4, skipping.latest);
    }
    this.patience = this.interval;
  }

  private get period(): number {
    const { steps, length } = this.second;
    let cycles = 0;
    for (let index = 0; index < length; index++) cycles += steps[index].cycles;
    return cycles;
  }

  /** Traces two passes, and says how many more can be skipped. */
  private provenPasses(counts: ExecutionCounts | undefined): number {
    const { cpu, first, second } = this;
    const { corcon, frame, uninitialised } = cpu;
    if (!first.trace(counts)) return 0;
    const { handover } = cpu;
    if (!second.trace(counts) || cpu.interrupts.isPending) return 0;
    const isAsBefore = cpu.corcon === corcon && cpu.frame === frame && cpu.uninitialised === uninitialised;
    if (!isAsBefore || cpu.handover !== handover || !this.changesAreSteady()) return 0;
    const end = Math.min(cpu.deadline, cpu.interruptSince);
    // One whole pass is left to run, to set DC and to clear the watchdog at the right time.
    return Math.min(furtherPasses(first, second), Math.floor((end - cpu.cycles) / this.period)) - 1;
  }

  /** Whether each word changed by the same amount in both passes. */
  private changesAreSteady(): boolean {
    const { cpu, first, second } = this;
    const isSteady = (word: number, start: number | undefined, between: number): boolean =>
      start !== undefined && ((cpu.words[word] - 2 * between + start) & 0xffff) === 0;
    for (let register = 0; register <= Reg.StackPointer; register++) {
      if (!isSteady(register, first.steps[0].registers[register], second.steps[0].registers[register]))
        return false;
    }
    for (let index = 0; index < second.writes; index++) {
      const word = second.written[index];
      if (!isSteady(word, first.valueBefore(word), second.before[index])) return false;
    }
    return true;
  }

  /** Returns the cycles skipped. */
  private skip(passes: number, counts: ExecutionCounts | undefined): number {
    const { cpu, second, period } = this;
    const { words, calls } = cpu;
    const times = passes % 0x10000;
    for (let register = 0; register <= Reg.StackPointer; register++) {
      words[register] += (words[register] - second.steps[0].registers[register]) * times;
    }
    for (let index = 0; index < second.writes; index++) {
      words[second.written[index]] += (words[second.written[index]] - second.before[index]) * times;
    }
    calls.charge(cpu.cycles);
    cpu.cycles += passes * period;
    cpu.instructions += passes * second.length;
    calls.moveTo(calls.current, cpu.cycles);
    this.account(passes, period, counts);
    if (second.shortcuts.length > 0) this.repeatShortcuts(passes, period);
    return passes * period;
  }

  /** A log that has overflowed keeps only its last few entries. */
  private repeatShortcuts(passes: number, period: number): void {
    for (let pass = 1; pass <= passes; pass++) {
      let isRecorded = false;
      for (const { write, value, mask, cycle } of this.second.shortcuts)
        if (write(value, mask, cycle + pass * period) === Outcome.Recorded) isRecorded = true;
      if (!isRecorded) pass = Math.max(pass, passes - LAST_PASSES);
    }
  }

  private account(passes: number, period: number, counts: ExecutionCounts | undefined): void {
    const { cpu } = this;
    const { steps, length, logs, accessCount } = this.second;
    let jumpCount = 0;
    for (let number = 0; number < length; number++) {
      const { instruction, node, entered, cycles, jumps } = steps[number];
      node.selfCycles += passes * cycles;
      if (entered !== undefined) entered.calls += passes;
      if (jumps) jumpCount++;
      const index = instruction.address >> 1;
      if (counts === undefined || index >= counts.runs.length) continue;
      counts.runs[index] += passes;
      if (jumps && (instruction.flow === Flow.Jump || instruction.flow === Flow.Skip))
        counts.taken[index] += passes;
    }

    // The ring ends with the jumps of the last pass, so it goes on by copying itself.
    const { jumps } = cpu;
    const passesKept = jumpCount < JUMPS_KEPT ? Math.min(passes, Math.ceil(JUMPS_KEPT / jumpCount)) : 0;
    for (let left = passesKept * jumpCount; left > 0; left--) {
      jumps[cpu.jumpSlot] = jumps[(cpu.jumpSlot - jumpCount) & (JUMPS_KEPT - 1)];
      cpu.jumpSlot = (cpu.jumpSlot + 1) & (JUMPS_KEPT - 1);
    }

    for (let index = 0; index < accessCount; index++) {
      const log = logs[index];
      if (logs.indexOf(log) < index) continue;
      let inPass = 0;
      for (let later = index; later < accessCount; later++) if (logs[later] === log) inPass++;
      log.addRepeats(inPass, period, passes);
    }
  }
}
