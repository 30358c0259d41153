// Passes the state of the core between the fields of a Cpu and the cells of compiled code: around a run, and around
// each call that compiled code makes to JavaScript in the middle of an instruction.
import { Reg, Sr } from '../../cpu/bits.js';
import { JUMPS_KEPT } from '../../cpu/core-memory.js';
import type { Cpu } from '../../cpu/cpu.js';
import type { Port } from '../../cpu/port.js';
import { earlier } from '../../cpu/timing.js';
import type { Exported } from '../wasm/module.js';
import type { CallMirror } from './call-mirror.js';
import { putFlags, takeFlags } from './flags.js';
import { Journal } from './journal.js';
import { Cell, Edge, maskOf, Meter, shiftOf, Site } from './layout.js';
import type { Limits } from './limits.js';

export interface Handoff {
  /** In the order of `Import`. */
  readonly imports: readonly Exported[];
  /** Runs the resident chip for at most `budget` cycles, with the runtime of its program. */
  readonly run: (cpu: Cpu, runtime: Exported, budget: number) => void;
}

/** The upper half of the meter, in which the cycles left start at this bit. */
const enum High {
  Index = (Cell.Meter >> 2) + 1,
  CyclesLeft = Meter.CyclesLeft - 32,
}

export function unusableRegisters(cpu: Cpu): number {
  return cpu.uninitialised | (cpu.circularPointers << 16);
}

/** How far compiled code may go. A return is shorter once an interrupt is waiting, even if that is not yet due. */
export function lastCycleFor({ deadline, interruptSince }: Cpu, until: number): number {
  return earlier(earlier(deadline, interruptSince), until);
}

const nextAfter = (site: number): number => (site & Site.Address) + (site & Site.HasTwoWords ? 4 : 2);

/** A mock's function may change any register, after the instruction has read some. The interpreter sees to those. */
const mayRead = ({ mock }: Port): boolean => mock === undefined || mock.isSteady;

/** These are closures, and not methods, because V8 then takes `ints` for a constant. */
export function createHandoff(ints: Int32Array, mirror: CallMirror, limits: Limits): Handoff {
  const journal = new Journal(ints);
  let cpu: Cpu;
  const run = {
    /** The meter counts from these: the cycle at which none is left, and the instructions before. */
    endCycle: 0.5,
    startInstructions: 0.5,
    /** As JavaScript got them. */
    cycles: 0.5,
    sr: 0,
    readWait: 0,
    /** Where a callback has set the PC. */
    diversion: undefined as Pick<Cpu, 'pc' | 'jumpSlot'> | undefined,
  };

  function putState(): void {
    limits.follow(cpu);
    putFlags(ints, cpu.sr);
    ints[Cell.Status >> 2] = cpu.sr & ~Sr.Arithmetic;
    ints[Cell.Corcon >> 2] = cpu.corcon;
    ints[Cell.Unusable >> 2] = unusableRegisters(cpu);
    ints[Cell.HighestStack >> 2] = cpu.highestStackPointer;
    ints[Cell.Frame >> 2] = cpu.frame;
    ints[Cell.DoStart >> 2] = cpu.doStart;
    ints[Cell.DoEnd >> 2] = cpu.doEnd;
  }

  const cycleNow = (): number => run.endCycle - (ints[High.Index] >> High.CyclesLeft);

  function emptyJournal(): void {
    if (ints[Cell.JournalEnd >> 2] !== 0) journal.empty(run.endCycle);
  }

  /** Models and a test's callbacks must see the core as the interpreter has it. Only the call tree lags behind. */
  function takeState(site: number): void {
    emptyJournal();
    const core = cpu;
    const low = ints[Cell.Meter >> 2];
    const instructions = (ints[High.Index] << (32 - Meter.Instructions)) | (low >>> Meter.Instructions);
    core.cycles = run.cycles = cycleNow();
    core.instructionAddress = site & Site.Address;
    core.pc = nextAfter(site);
    core.instructions = run.startInstructions + (instructions & Meter.Field);
    core.jumpSlot = (low >> 3) & (JUMPS_KEPT - 1);
    core.sr = run.sr = ints[Cell.Status >> 2] | takeFlags(ints);
    core.corcon = ints[Cell.Corcon >> 2];
    core.highestStackPointer = ints[Cell.HighestStack >> 2];
    core.frame = ints[Cell.Frame >> 2];
    core.doStart = ints[Cell.DoStart >> 2];
    core.doEnd = ints[Cell.DoEnd >> 2];
  }

  /** Goes on from the cycle count of the Cpu, and not beyond `until`. */
  function putBudget(until: number): void {
    const { cycles } = cpu;
    const left = until > cycles ? (until - cycles) | 0 : 0;
    ints[High.Index] = (ints[High.Index] & ((1 << High.CyclesLeft) - 1)) | (left << High.CyclesLeft);
    ints[Cell.Charged >> 2] += cycles + left - run.endCycle;
    run.endCycle = cycles + left;
  }

  function followTime(): void {
    const until = lastCycleFor(cpu, run.endCycle);
    if (until !== run.endCycle || cpu.cycles !== run.cycles) putBudget(until);
  }

  /** Takes in what JavaScript has changed. Compiled code stops after this instruction if it cannot follow. */
  function resume(site: number): void {
    const core = cpu;
    const { sr } = core;
    const isDiverted = core.pc !== nextAfter(site);
    const unusable = unusableRegisters(core);
    const mustStop =
      isDiverted ||
      core.trapDue !== Infinity ||
      (unusable & ints[Cell.Needs >> 2]) !== 0 ||
      core.doEnd !== ints[Cell.DoEnd >> 2] ||
      ((sr ^ run.sr) & (Sr.RA | Sr.DA)) !== 0;
    if (isDiverted) run.diversion = { pc: core.pc, jumpSlot: core.jumpSlot };
    const hasChanged =
      sr !== run.sr || core.corcon !== ints[Cell.Corcon >> 2] || unusable !== ints[Cell.Unusable >> 2];
    if (mustStop || hasChanged || limits.areOutdated(core)) putState();
    if (mustStop) putBudget(0);
    else followTime();
    journal.follow(core, run.endCycle);
  }

  /** The cycles that a read adds. */
  const waitFor = (port: Port): number => (port.register < Reg.FirstPeripheral ? 0 : run.readWait);

  function read(port: Port, site: number, address: number): number {
    const mask = maskOf(site, address);
    cpu.cycles += waitFor(port);
    return (cpu.bus.read(port, mask) & mask) >> shiftOf(address);
  }

  function readFully(port: Port, site: number, address: number): number {
    if (!mayRead(port)) return -1;
    takeState(site);
    const value = read(port, site, address);
    resume(site);
    if (port.readsArePlain) journal.grant(port, waitFor(port));
    return value;
  }

  /** Whether an access in that cycle can do without the run loop and its events. */
  const isQuiet = (cycle: number): boolean => cycle < cpu.nextEvent && !cpu.bus.interruptsSlices;

  function pass(cycles: number): void {
    if (cycles !== 0) ints[High.Index] -= cycles << High.CyclesLeft;
  }

  /** Returns -1, having changed nothing, for a read that must be the interpreter's. */
  function readSfr(site: number, address: number): number {
    const port = cpu.bus.port(address >> 1);
    const cycle = cycleNow() + run.readWait;
    const value = port.readShortcut !== undefined && isQuiet(cycle) ? port.readShortcut(cycle) : -1;
    if (value < 0) return readFully(port, site, address);
    const mask = maskOf(site, address);
    emptyJournal();
    cpu.bus.logRead(port, value, mask, cycle, site & Site.Address);
    pass(run.readWait);
    // It has turned out to be a poll.
    if (cpu.deadline === 0) {
      cpu.cycles = cycle;
      putBudget(0);
    }
    return (value & mask) >> shiftOf(address);
  }

  function writeFully(port: Port, site: number, address: number, operand: number): number {
    const mask = maskOf(site, address);
    const modifies = (site & Site.Modifies) !== 0;
    if (modifies && !mayRead(port)) return -1;
    takeState(site);
    const value = modifies ? (read(port, site, address) & (operand >> 16)) ^ operand : operand;
    cpu.bus.write(port, (value << shiftOf(address)) & mask, mask);
    resume(site);
    if (port.readsArePlain) journal.grant(port, waitFor(port));
    return 0;
  }

  /** With `Site.Modifies`, the value is what to flip, and above that what to keep of the value that is read first. */
  function writeSfr(site: number, address: number, operand: number): number {
    const { bus, words } = cpu;
    const port = bus.port(address >> 1);
    if (port.shortcut === undefined) return writeFully(port, site, address, operand);
    const modifies = (site & Site.Modifies) !== 0;
    const wait = modifies ? waitFor(port) : 0;
    const cycle = cycleNow() + wait;
    const mask = maskOf(site, address);
    const shift = shiftOf(address);
    const previous = words[address >> 1];
    const bits = (modifies ? ((previous >> shift) & (operand >> 16)) ^ operand : operand) << shift;
    const value = previous ^ ((previous ^ bits) & mask);
    const isHeeded = ((value ^ previous) & port.heededBits) !== 0;
    const isRewrite = value === previous && port.rewritesArePlain;
    if (isHeeded || isRewrite || !isQuiet(cycle) || !port.shortcut(value, mask, cycle))
      return writeFully(port, site, address, operand);
    emptyJournal();
    // A poll that the journal has just shown is over already.
    bus.repeatedReads = -1;
    if (modifies) bus.logRead(port, previous, mask, cycle, site & Site.Address);
    bus.logWrite(port, value, mask, cycle, site & Site.Address);
    pass(wait);
    return 0;
  }

  /** For CLRWDT and DISI, which have no operand to fetch or store. */
  function runOperation(site: number): number {
    const instruction = cpu.program.at(site & Site.Address);
    takeState(site);
    instruction.operation(cpu, instruction);
    resume(site);
    return 0;
  }

  function runCompiled(resident: Cpu, runtime: Exported, budget: number): void {
    const { cycles } = (cpu = resident);
    putState();
    ints[Edge.Pc >> 2] = resident.pc;
    ints[Edge.Last >> 2] = resident.instructionAddress;
    ints[Edge.Handover >> 2] = resident.handover;
    run.endCycle = cycles + budget;
    journal.follow(resident, run.endCycle);
    run.startInstructions = resident.instructions;
    run.diversion = undefined;
    run.readWait = resident.model.timing.peripheralReadWait;
    mirror.enter(resident.calls);
    try {
      runtime(budget, resident.jumpSlot);
    } finally {
      if (ints[Cell.Dirty >> 2] !== -1) mirror.leave(cycles, run.endCycle);
      if (ints[Cell.HighestStack >> 2] > resident.framesEnd)
        resident.framesEnd = ints[Cell.HighestStack >> 2];
    }
    takeState(ints[Edge.Last >> 2]);
    resident.pc = ints[Edge.Pc >> 2];
    resident.handover = ints[Edge.Handover >> 2];
    if (run.diversion !== undefined) Object.assign(resident, run.diversion, { handover: 0 });
  }

  return {
    imports: [(node, key) => mirror.findNode(node, key), readSfr, writeSfr, runOperation],
    run: runCompiled,
  };
}
