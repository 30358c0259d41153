import { Reg } from './bits.js';
import { CallTracker, type SavedActivity } from './call-tracker.js';
import { coreArrays, JUMPS_KEPT, NO_ARRAYS, type CoreArrays } from './core-memory.js';
import type { CoreModel } from './core-model.js';
import { copyState, CoreState } from './core-state.js';
import type { FaultKind, Halt } from './halt.js';
import { InterruptController } from './interrupts.js';
import type { Program } from './program.js';
import { SfrBus } from './sfr-bus.js';

export interface CpuSnapshot {
  readonly state: Readonly<CoreState>;
  /** Without the frame links that have never been used. */
  readonly memory: Uint8Array;
  readonly program: Program;
  readonly activity: SavedActivity;
  readonly latches: ReadonlyMap<number, number>;
  /** A model can ask for a stop between runs, in answer to a test's stimulus. */
  readonly halt: Halt | undefined;
}

/** A byte or word that DMA moves. An end that is not in RAM is undefined. */
export interface DmaTransfer {
  readonly channel: number;
  readonly source: number | undefined;
  readonly destination: number | undefined;
  readonly size: number;
  /** The peripheral may have no use for it. */
  readonly isPadded: boolean;
}

/** Told of every RAM access by firmware, before a write lands and after a read. */
export interface RamObserver {
  read(address: number, size: number): void;
  write(address: number, size: number, value: number): void;
  /** Before DMA makes it. */
  transfer?(transfer: DmaTransfer): void;
}

/** A jump is kept as `next * JUMP_SCALE + target`, where `next` is the address that it did not go on at. */
export const JUMP_SCALE = 2 ** 24;
const NO_LATCHES: ReadonlyMap<number, number> = new Map();

/** One core with its data space. Everything that changes as it runs is here or in `memory`. */
export class Cpu extends CoreState implements CoreArrays {
  // See CoreArrays. The compiler moves them between two instructions, so they must not be kept anywhere else.
  memory!: Uint8Array;
  words!: Uint16Array;
  bytes!: Uint8Array;
  accumulators!: Float64Array;
  shadow!: Uint16Array;
  doStack!: Int32Array;
  banks!: Float64Array;
  interruptedContexts!: Uint8Array;
  frameLinks!: Uint16Array;
  jumps!: Float64Array;
  requestCycles!: Float64Array;
  /** No frame link has ever been set from this stack address up. */
  framesEnd = 0;
  isRunning = false;
  /** How often it has wanted compiled code while another chip had the memory for that. */
  waitedToMove = 0;

  /** Table write latches by program address. Replaced, never changed, so that snapshots can share it. */
  latches = NO_LATCHES;
  readonly bus: SfrBus;
  readonly interrupts: InterruptController;
  readonly calls: CallTracker;

  /** The engine runs instructions until this cycle. Whatever needs its attention sooner lowers it. */
  deadline = 0.5;
  /** The cycle of the next scheduled event. */
  nextEvent = Infinity;
  halt: Halt | undefined = undefined;
  /** Accesses to RAM below this address take the fast path. It is 0 while every access needs a look. */
  fastRamEnd: number;
  readonly ramStart: number;
  ramObserver: RamObserver | undefined = undefined;
  /** What lies beyond RAM in the extended data space. It gives undefined for an address that has nothing. */
  externalMemory: ((address: number, size: number, written?: number) => number | undefined) | undefined =
    undefined;
  /** While DMA waits for the bus, it is told of each access to RAM, and of each write to an SFR. */
  busRival: RamObserver | undefined = undefined;
  /** A change to RAM in these stretches ends the slice. Each is a start and an end. Replaced, never changed. */
  awaitedRam: readonly number[] = [];
  /** An address error has struck the current instruction, so its write is dropped. */
  writesBlocked = false;
  /** The W registers before an instruction whose result must be discarded. */
  discardedResult: Uint16Array | undefined = undefined;
  highestStackPointer = 0;
  deliversTraps = false;
  allowsResets = false;
  /** Whether this chip's run cares about an instruction that some run has marked. */
  stopsAt: (address: number) => boolean = () => false;
  onClearWatchdog: () => void = () => {};
  /** Told of each change of `power`, with the cycle from which it holds. */
  onPowerChange: (cycle: number) => void = () => {};

  constructor(
    readonly model: CoreModel,
    public program: Program,
  ) {
    super();
    // V8 takes a field that was written once for a constant, and `moveTo` would then cost it all code that reads memory.
    Object.assign(this, NO_ARRAYS, coreArrays(model));
    this.cycles = this.instructions = this.deadline = 0;
    this.ramStart = model.ramStart;
    this.fastRamEnd = model.fastRamEnd;
    this.bus = new SfrBus(this);
    this.interrupts = new InterruptController(this);
    this.calls = new CallTracker(this);
  }

  moveTo(arrays: CoreArrays): void {
    arrays.memory.set(this.memory);
    Object.assign(this, arrays);
  }

  /** Stops the engine once the current instruction is over. The first cause is the one reported. */
  stop(kind: FaultKind, cause: string, dataAddress?: number): void {
    this.halt ??= { kind, cause, address: this.instructionAddress, dataAddress };
    this.deadline = 0;
  }

  observeRam(observer: RamObserver | undefined): void {
    this.ramObserver = observer;
    this.unblockWrites();
    this.deadline = 0;
  }

  shareBus(rival: RamObserver | undefined): void {
    if (rival === this.busRival) return;
    this.busRival = rival;
    if (!this.writesBlocked) this.unblockWrites();
    this.deadline = 0;
  }

  /** Whether someone must hear of each access, which compiled code does not tell of. */
  get isObserved(): boolean {
    return this.ramObserver !== undefined || this.busRival !== undefined;
  }

  unblockWrites(): void {
    this.writesBlocked = false;
    const isUnobserved = !this.isObserved && this.awaitedRam.length === 0;
    this.fastRamEnd = isUnobserved ? this.model.fastRamEnd : 0;
  }

  awaitRam(stretches: readonly number[]): void {
    const { awaitedRam } = this;
    if (
      stretches.length === awaitedRam.length &&
      stretches.every((edge, index) => edge === awaitedRam[index])
    )
      return;
    this.awaitedRam = stretches;
    if (!this.writesBlocked) this.unblockWrites();
  }

  /** Keeps W15 even, and notes how high the stack has been. */
  stackPointerMoved(): void {
    const pointer = (this.words[Reg.StackPointer] &= 0xfffe);
    if (pointer > this.highestStackPointer) this.highestStackPointer = pointer;
  }

  /** Continues at `target`, and remembers the jump for fault reports. */
  jump(target: number): void {
    this.jumps[this.jumpSlot] = this.pc * JUMP_SCALE + target;
    this.jumpSlot = (this.jumpSlot + 1) & (JUMPS_KEPT - 1);
    this.pc = target;
  }

  /** Changes flash, without touching the image or any snapshot. */
  writeProgramWord(address: number, word: number): void {
    this.program = this.program.withWord(address, word);
    this.deadline = 0;
  }

  clearLatches(): void {
    this.latches = NO_LATCHES;
  }

  private get memoryUsed(): number {
    return this.frameLinks.byteOffset - this.memory.byteOffset + this.framesEnd;
  }

  snapshot(): CpuSnapshot {
    return {
      state: copyState(this, new CoreState()),
      memory: this.memory.slice(0, this.memoryUsed),
      program: this.program.share(),
      activity: this.calls.snapshot(),
      latches: this.latches,
      halt: this.halt,
    };
  }

  restore(snapshot: CpuSnapshot): void {
    const { length } = snapshot.memory;
    const { memoryUsed } = this;
    copyState(snapshot.state, this);
    this.memory.set(snapshot.memory);
    if (length < memoryUsed) this.memory.fill(0, length, memoryUsed);
    this.framesEnd += length - memoryUsed;
    this.program = snapshot.program;
    this.interrupts.noteEnables();
    this.calls.restore(snapshot.activity);
    this.latches = snapshot.latches;
    this.halt = snapshot.halt;
  }
}
