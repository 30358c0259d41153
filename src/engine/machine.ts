import { Reg } from '../cpu/bits.js';
import { coreModelOf } from '../cpu/core-model.js';
import { resetCore } from '../cpu/core-registers.js';
import { Power } from '../cpu/core-state.js';
import { Cpu, type CpuSnapshot } from '../cpu/cpu.js';
import type { ResetCause } from '../cpu/halt.js';
import { Program } from '../cpu/program.js';
import { perDevice } from '../devices/per-device.js';
import type { Image } from '../image/image.js';
import { CodeHooks } from './code-hooks.js';
import { LoopSkipper } from './loop-skipper.js';
import { Scheduler, type ScheduledEvents } from './scheduler.js';
import { StateCell } from './state-cell.js';

export interface MachineSnapshot {
  readonly cpu: CpuSnapshot;
  readonly events: ScheduledEvents;
  readonly cells: readonly unknown[];
}

/** What a `runUntil` predicate has looked at, which decides how often it must be asked again. */
export const enum Observed {
  Nothing = 0,
  /** Registers, or anything else that any instruction can change. */
  Core = 1,
  /** Something that changes with the cycle count alone. */
  Time = 2,
}

const MOST_STRETCHES = 32;

const programs = new WeakMap<Image, Program>();

function programOf(image: Image): Program {
  let program = programs.get(image);
  if (program === undefined) {
    program = Program.of(image, coreModelOf(image.device));
    programs.set(image, program);
  }
  return program;
}

/** The words from the first peripheral register up to RAM. */
const sfrsAtReset = perDevice(({ sfrs, ram }) => {
  const words = new Uint16Array(Math.max(ram[0] / 2, Reg.FirstPeripheral));
  const bytes = new Uint8Array(words.buffer);
  sfrs.forEach(({ address, bytes: size, reset }) => {
    if (reset === undefined || address >= ram[0]) return;
    if (size === 1) bytes[address] = reset;
    else words[address >> 1] = reset;
  });
  return words.subarray(Reg.FirstPeripheral);
});

/** A CPU with its events, and the state of whatever is attached to it. */
export class Machine {
  readonly cpu: Cpu;
  readonly scheduler: Scheduler;
  readonly hooks: CodeHooks;
  readonly skipper: LoopSkipper;
  /** Called while everything is still as it was. */
  readonly beforeResetListeners: (() => void)[] = [];
  /** Called once the state of a snapshot is back. */
  readonly restoreListeners: (() => void)[] = [];
  readonly beforeSnapshotListeners: (() => void)[] = [];
  /** Called after the core and the SFRs have their reset values. */
  readonly resetListeners: ((cause: ResetCause) => void)[] = [];
  /** Called when the CPU enters or leaves Sleep or Idle, with the cycle from which that holds. */
  readonly powerListeners: ((power: Power, cycle: number) => void)[] = [];
  /** Cycles from the event that ends Sleep until the CPU runs again. */
  wakeUpDelay: () => number = () => 0;
  compiles = true;
  observed = Observed.Nothing;
  /** While a predicate is being asked, the RAM that it has read: the start and end of each stretch, in whole words. */
  observedRam: number[] | undefined = undefined;
  private readonly cells: StateCell<unknown>[] = [];
  /** The snapshot that was last taken or restored, and the cells that may differ from it. */
  private lastSnapshot: MachineSnapshot | undefined = undefined;
  private readonly usedCells: StateCell<unknown>[] = [];

  constructor(readonly image: Image) {
    const program = programOf(image);
    this.cpu = new Cpu(program.model, program);
    this.scheduler = new Scheduler(this.cpu);
    this.hooks = new CodeHooks(this.cpu);
    this.skipper = new LoopSkipper(this.cpu);
    this.cpu.bus.catchUp = () => this.scheduler.runDue();
    this.cpu.onPowerChange = (cycle) => {
      for (const listener of this.powerListeners) listener(this.cpu.power, cycle);
    };
  }

  /** A test is reading `length` bytes of RAM. */
  observeRam(address: number, length: number): void {
    const stretches = this.observedRam;
    if (stretches === undefined) return;
    const [start, end] = [address & ~1, (address + length + 1) & ~1];
    for (let index = 0; index < stretches.length; index += 2) {
      if (start < stretches[index] || start > stretches[index + 1]) continue;
      stretches[index + 1] = Math.max(stretches[index + 1], end);
      return;
    }
    if (stretches.length < 2 * MOST_STRETCHES) stretches.push(start, end);
    else this.observed |= Observed.Core;
  }

  /** State that snapshots include. */
  state<T>(initial: () => T): StateCell<T> {
    const cell = new StateCell(initial, this.cells.length, this.usedCells);
    this.cells.push(cell);
    return cell;
  }

  /** RAM keeps its contents, and the cycle count goes on. */
  reset(cause: ResetCause): void {
    const { cpu } = this;
    for (const listener of this.beforeResetListeners) listener();
    this.scheduler.dropInternalEvents();
    cpu.words.set(sfrsAtReset(this.image.device), Reg.FirstPeripheral);
    resetCore(cpu);
    cpu.interrupts.reset();
    for (const listener of this.resetListeners) listener(cause);
  }

  /** Ends Sleep or Idle. */
  wake(): void {
    const { cpu } = this;
    if (cpu.power === Power.Running) return;
    if (cpu.power === Power.Sleep) cpu.cycles += this.wakeUpDelay();
    this.setPower(Power.Running);
    // The handler comes before the instruction after PWRSAV.
    if (cpu.interrupts.isPending) cpu.interrupts.take();
  }

  setPower(power: Power): void {
    if (this.cpu.power === power) return;
    this.cpu.power = power;
    this.cpu.onPowerChange(this.cpu.cycles);
  }

  snapshot(): MachineSnapshot {
    for (const listener of this.beforeSnapshotListeners) listener();
    this.usedCells.length = 0;
    return (this.lastSnapshot = {
      cpu: this.cpu.snapshot(),
      events: this.scheduler.snapshot(),
      cells: this.cells.map((cell) => cell.snapshot()),
    });
  }

  restore(snapshot: MachineSnapshot): void {
    this.cpu.restore(snapshot.cpu);
    this.scheduler.restore(snapshot.events);
    const { usedCells } = this;
    const saved = snapshot.cells;
    if (snapshot !== this.lastSnapshot) for (const cell of this.cells) usedCells.push(cell);
    for (const cell of usedCells) if (cell.index < saved.length) cell.restore(saved[cell.index]);
    // A cell that is younger than the snapshot starts anew, and may look at the others to do so.
    for (const cell of usedCells)
      cell.restore(cell.index < saved.length ? saved[cell.index] : cell.initial());
    while (usedCells.length > 0) usedCells.pop();
    this.lastSnapshot = snapshot;
    for (const listener of this.restoreListeners) listener();
  }
}
