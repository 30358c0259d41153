// Holds the runs of a test to the limits that it gave for loops.
import { fewestCycles } from '../../bounds/fewest-cycles.js';
import type { Block, Graphs, Loop } from '../../bounds/graph.js';
import type { Warn } from '../../chip/warnings.js';
import { Handover } from '../../cpu/bits.js';
import type { Activity } from '../../cpu/call-tracker.js';
import type { Machine } from '../../engine/machine.js';
import { UsageError } from '../../support/errors.js';
import { counted, grouped } from '../../support/format.js';
import { EarlierCall } from './earlier-calls.js';

interface Bound {
  readonly name: string;
  readonly entry: number;
  /** What no run may exceed. */
  readonly cycles: number;
}

type Limit = readonly [name: string, passes: number];

/** The block at the end of a DO loop has no instruction of its own. */
const lastAddressOf = ({ steps, address }: Block): number => steps.at(-1)?.instruction.address ?? address - 1;

export class LoopChecks {
  /** Its callees are the runs so far. Their passes were not counted, so they are judged by their cycles. */
  private earlier: EarlierCall | undefined;
  private unhooks: (() => void)[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly warn: Warn,
  ) {}

  noteRun(run: Pick<Activity, 'calls' | 'handlers'>): void {
    (this.earlier ??= new EarlierCall(NaN)).addRun(run);
  }

  add(bound: Bound, limits: ReadonlyMap<Loop, Limit | undefined>, graphs: Graphs): void {
    const limited = [...limits].filter((entry): entry is [Loop, Limit] => entry[1] !== undefined);
    const earlier = this.earlier?.all.filter(({ address }) => address === bound.entry) ?? [];
    const longest = Math.max(0, ...earlier.map(({ longestCycles }) => longestCycles));
    if (longest > bound.cycles) {
      const given = new Set(
        limited.map(([, [name, passes]]) => `${grouped(passes)} for the loop at ${name}`),
      );
      throw new UsageError(
        `${bound.name} has already taken ${counted(longest, 'cycle')} in this test, and the option loops bounds it at ` +
          `${grouped(bound.cycles)}. So a limit is too low: ${[...given].join(', ')}.`,
      );
    }
    const current = graphs.loops;
    const calls = earlier.flatMap(({ all }) => all);
    for (const [loop, limit] of limited.filter(([each]) => current.includes(each))) {
      this.judgeEarlier(bound, loop, limit, graphs, calls);
      this.watch(bound, loop, limit, graphs);
    }
  }

  /** The passes of earlier runs were not counted, so the cycles of the function that has the loop must tell. */
  private judgeEarlier(
    bound: Bound,
    loop: Loop,
    [name, most]: Limit,
    graphs: Graphs,
    calls: readonly EarlierCall[],
  ): void {
    const { program } = this.machine.cpu;
    const holder = program.image.symbols.functionAt(loop.head.address)?.address;
    const graph = graphs.around(loop);
    const isOneFunction = [...graph.blocks.keys()].every(
      (address) => program.image.symbols.functionAt(address)?.address === holder,
    );
    const own = calls.filter(({ address }) => address === holder || address === graph.entry.address);
    const fewest = fewestCycles(graph, loop, most + 1, isOneFunction);
    if (own.every(({ mostOwnCycles }) => mostOwnCycles < fewest)) return;
    this.warn(
      'doubtful-bound',
      `${bound.name} ran before the option loops limited the loop at ${name}, and for long enough to go round more than ` +
        `${counted(most, 'time')}. Those passes were not counted. Call worstCase before the runs, so that they are held to the limit.`,
    );
  }

  /** A pass is a return to the loop's head with no instruction from outside the loop in between, in that same call. */
  private watch({ name: subject, entry }: Bound, loop: Loop, [name, most]: Limit, graphs: Graphs): void {
    const { cpu, hooks } = this.machine;
    const { head, blocks, latches } = loop;
    const passes = new Map<number, number>();
    const restart = (): void => void passes.delete(cpu.frame);
    const comesFromOutside = [...graphs.around(loop).blocks.values()].filter(
      (block) => !blocks.has(block) && block.successors.some((next) => blocks.has(next)),
    );
    for (const block of comesFromOutside) this.unhooks.push(hooks.onReach(lastAddressOf(block), restart));
    // A loop inside it may share its head, so there the passes are counted where it goes round.
    const sharesHead = loop.body[0] !== head;
    const armed = new Set<number>();
    for (const latch of sharesHead ? latches : [])
      this.unhooks.push(hooks.onReach(lastAddressOf(latch), () => armed.add(cpu.frame)));
    let lastSeen = 0;
    const arrive = (): void => {
      const isRestored = cpu.instructions < lastSeen;
      lastSeen = cpu.instructions;
      if (isRestored) passes.clear();
      if (cpu.handover & Handover.Entered) restart();
      const before = passes.get(cpu.frame);
      const isRound = armed.delete(cpu.frame) || !sharesHead;
      const count = before === undefined ? 0 : before + Number(isRound);
      passes.set(cpu.frame, count);
      if (count <= most || !cpu.calls.isWithin(entry)) return;
      restart();
      throw new UsageError(
        `The loop at ${name} has gone round more than ${counted(most, 'time')}, which the option loops gave as its most. ` +
          `So the worst case of ${subject} does not hold. Raise the limit.`,
      );
    };
    this.unhooks.push(hooks.onReach(head.address, arrive));
  }

  clear(): void {
    for (const unhook of this.unhooks) unhook();
    this.unhooks = [];
    this.earlier = undefined;
  }
}
