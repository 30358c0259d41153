import { Reg } from './bits.js';
import type { CallNode } from './call-node.js';
import type { Cpu } from './cpu.js';
import { Flow } from './instruction.js';
import { dataRegisters } from './register-use.js';

/** What a kernel says of the task that it is about to run. */
export interface KernelTask {
  readonly name: string;
  /** The lowest address of its stack. */
  readonly base: number;
}

interface Stack {
  /** Only a kernel gives one. */
  readonly name: string | undefined;
  base: number;
  /** The highest that W15 has ever been on it. */
  reach: number;
  /** W15 as the CPU left it for another stack. */
  parkedAt: number;
}

/** What happened on one stack during a run. */
export interface StackUse {
  /** The stack that the chip starts on is 0. */
  readonly index: number;
  readonly name: string | undefined;
  base: number;
  /** W15 when the run first came to it, and at its highest. */
  start: number;
  highest: number;
  cycles: number;
  interruptCycles: number;
  /** Its outermost functions in the run's call tree. */
  readonly calls: CallNode[];
}

export interface SavedStacks {
  readonly stacks: readonly Readonly<Stack>[];
  readonly index: number;
  readonly isPlaced: boolean;
}

const NOWHERE = -1;
const INSTRUCTIONS_LOOKED_BACK = 8;

/** Whether the instructions just before worked the new W15 out from the old one, to make room on the same stack. */
function isWorkedOutFromPointer({ program, instructionAddress }: Cpu): boolean {
  let sources = dataRegisters(program.at(instructionAddress));
  for (let back = 1; back <= INSTRUCTIONS_LOOKED_BACK && back * 2 <= instructionAddress; back++) {
    const earlier = program.at(instructionAddress - back * 2);
    if (earlier.flow !== Flow.Straight) return false;
    if ((earlier.initialises & sources) === 0) continue;
    sources = (sources & ~earlier.initialises) | dataRegisters(earlier);
    if (sources >> Reg.StackPointer !== 0) return true;
  }
  return false;
}

/**
 * Tells the stacks of a program apart, by where a load of W15 lands: on the kernel's current task, where a stack was
 * left, within what a stack has used (a longjmp), or else on a new one. Nothing is done between two such loads.
 */
export class StackMeter {
  /** Asked at each load of W15. */
  taskAt: (pointer: number) => KernelTask | undefined = () => undefined;
  /** The stacks of this run, in the order in which they first ran. */
  uses: StackUse[] = [];
  private stacks: Stack[] = [{ name: undefined, base: 0, reach: 0, parkedAt: NOWHERE }];
  private use = this.useOf(0, 0);
  /** Whether firmware has loaded W15 since the reset. The first load only puts the first stack in its place. */
  private isPlaced = false;
  private charged = 0.5;
  private chargedInterruptCycles = 0.5;

  constructor(private readonly cpu: Cpu) {}

  get index(): number {
    return this.use.index;
  }

  /** The stack that W15 is on. */
  get current(): Readonly<StackUse> {
    return this.use;
  }

  private useOf(index: number, pointer: number): StackUse {
    let use = this.uses.find((candidate) => candidate.index === index);
    if (use === undefined) {
      const { name, base } = this.stacks[index];
      use = { index, name, base, start: pointer, highest: pointer, cycles: 0, interruptCycles: 0, calls: [] };
      this.uses.push(use);
    }
    return use;
  }

  /** Between runs a test may have moved W15 anywhere. */
  startRun(): void {
    const { cpu, stacks } = this;
    const pointer = cpu.words[Reg.StackPointer];
    const [first] = stacks;
    if (!this.isPlaced && first.reach === first.base) first.base = first.reach = cpu.frame || pointer;
    const index = this.holding(pointer) ?? this.index;
    this.uses = [];
    this.use = this.useOf(index, pointer);
    this.noteLow(pointer);
    this.charged = cpu.cycles;
    this.chargedInterruptCycles = 0;
  }

  /** Gives the current stack the time up to `cycle`. `interruptCycles` is the run's total so far. */
  charge(cycle: number, interruptCycles: number): void {
    this.use.cycles += cycle - this.charged;
    this.use.interruptCycles += interruptCycles - this.chargedInterruptCycles;
    this.charged = cycle;
    this.chargedInterruptCycles = interruptCycles;
  }

  noteHigh(pointer: number): void {
    const { use } = this;
    const stack = this.stacks[use.index];
    if (pointer > use.highest) use.highest = pointer;
    if (pointer > stack.reach) stack.reach = pointer;
  }

  /** A new task starts with a context on its stack, so the base shows only once that has been popped. */
  noteLow(pointer: number): void {
    const stack = this.stacks[this.index];
    if (pointer < stack.base && stack.name === undefined) this.use.base = stack.base = pointer;
  }

  /** Firmware has loaded W15. */
  load(from: number, to: number): void {
    this.noteLow(from);
    const wasPlaced = this.isPlaced;
    this.isPlaced = true;
    if (!wasPlaced && from === this.stacks[0].base) return this.placeFirst(to);
    const index = this.find(from, to);
    if (index === this.index) return;
    this.stacks[this.index].parkedAt = from;
    this.use = this.useOf(index, to);
  }

  reset(): void {
    this.isPlaced = false;
    this.use = this.useOf(0, this.stacks[0].base);
    this.placeFirst(this.cpu.words[Reg.StackPointer]);
  }

  /** Moves the first stack while it is empty. The depth that it has had in this run moves with it. */
  private placeFirst(base: number): void {
    const { use } = this;
    use.start += base - use.base;
    use.highest += base - use.base;
    use.base = base;
    this.stacks[0] = { name: undefined, base, reach: base, parkedAt: NOWHERE };
  }

  private holding(pointer: number): number | undefined {
    const { stacks } = this;
    const current = stacks[this.index];
    if (pointer >= current.base && pointer <= current.reach) return this.index;
    const index = stacks.findLastIndex(({ base, reach }) => pointer >= base && pointer <= reach);
    return index < 0 ? undefined : index;
  }

  private find(from: number, to: number): number {
    const { stacks } = this;
    const task = this.taskAt(to);
    if (task !== undefined) {
      const known = stacks.findIndex(({ name, base }) => base === task.base && name === task.name);
      if (known >= 0) return known;
      // The memory may have been another task's, whose calls would seem to be this one's.
      this.cpu.frameLinks.fill(0, task.base >> 1, to >> 1);
      return stacks.push({ ...task, reach: to, parkedAt: NOWHERE }) - 1;
    }
    const parked = to === from ? this.index : stacks.findLastIndex(({ parkedAt }) => parkedAt === to);
    const known = parked >= 0 ? parked : this.holding(to);
    if (known !== undefined) return known;
    if (isWorkedOutFromPointer(this.cpu)) return this.index;
    return stacks.push({ name: undefined, base: to, reach: to, parkedAt: NOWHERE }) - 1;
  }

  snapshot(): SavedStacks {
    return { stacks: this.stacks.map((stack) => ({ ...stack })), index: this.index, isPlaced: this.isPlaced };
  }

  restore({ stacks, index, isPlaced }: SavedStacks): void {
    this.stacks = stacks.map(({ name, base, reach, parkedAt }) => ({ name, base, reach, parkedAt }));
    this.isPlaced = isPlaced;
    this.uses = [];
    this.use = this.useOf(index, stacks[index].base);
  }

  /** The uses are the run's to keep: what happens before the next run must not change them. */
  endRun(): readonly StackUse[] {
    const { uses, use } = this;
    this.uses = [(this.use = { ...use })];
    return uses;
  }
}
