// What a test says about the flow of its firmware, where the code alone does not show it.
import type { Graphs, Loop } from '../../bounds/graph.js';
import type { Image } from '../../image/image.js';
import { checkChoice, checkInteger, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { codeAddress, type Location } from '../names.js';
import { loopName, namesLoop, namesPlace } from './loop-names.js';

/** The options of `mcu.worstStack`. */
export interface FlowOptions {
  /** What a call or a jump through a pointer can lead to, by its line: `{ 'timer.c:88': ['on_tick'] }`. */
  readonly calls?: Readonly<Record<string, readonly Location[]>>;
  /** `'fixed'` says that each variable that points to a function keeps the value that it has now. */
  readonly callbacks?: 'fixed' | 'any';
  /** Functions that are never called, such as one that reports a fatal error. */
  readonly never?: readonly Location[];
  /** How many calls of a recursive function can be open at once: `{ walk_tree: 6 }`. */
  readonly recursion?: Readonly<Record<string, number>>;
}

export function entriesOf(option: string, value: unknown, example: string): [string, unknown][] {
  if (value === undefined) return [];
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return Object.entries(value);
  throw new UsageError(`The option ${option} is an object such as ${example}, not ${shown(value)}.`);
}

export class Annotations {
  readonly hasFixedCallbacks: boolean;
  private readonly loops: readonly (readonly [name: string, passes: number])[];
  private readonly calls: readonly (readonly [
    name: string,
    targets: readonly Location[],
    addresses: number[],
  ])[];
  private readonly depths: ReadonlyMap<number, readonly [name: string, depth: number]>;
  readonly uncalled: ReadonlyMap<number, string>;
  /** The limit of each loop that the analysis has come to. */
  readonly limits = new Map<Loop, readonly [name: string, passes: number] | undefined>();

  constructor(
    private readonly image: Image,
    { loops, calls, callbacks = 'any', never = [], recursion }: FlowOptions & { readonly loops?: unknown },
  ) {
    this.hasFixedCallbacks = checkChoice('The option callbacks', callbacks, ['fixed', 'any']) === 'fixed';
    this.loops = entriesOf('loops', loops, "{ 'uart.c:41': 16 }").map(([name, passes]) => [
      name,
      checkInteger(`The passes of the loop at ${name}`, passes, 0),
    ]);
    this.calls = entriesOf('calls', calls, "{ 'timer.c:88': ['on_tick'] }").map(([name, targets]) => {
      if (!Array.isArray(targets))
        throw new UsageError(
          `The option calls needs a list of functions for ${name}, not ${shown(targets)}.`,
        );
      return [name, targets, targets.map((target) => codeAddress(image, target))];
    });
    if (!Array.isArray(never))
      throw new UsageError(`The option never is a list of functions, not ${shown(never)}.`);
    this.uncalled = new Map(never.map((name: Location) => [codeAddress(image, name), String(name)]));
    this.depths = new Map(
      entriesOf('recursion', recursion, '{ walk_tree: 6 }').map(([name, depth]) => [
        codeAddress(image, /^0x/i.test(name) ? Number(name) : name),
        [name, checkInteger(`The depth of ${name}`, depth, 1, 250)],
      ]),
    );
  }

  get hasLoopLimits(): boolean {
    return this.loops.length > 0;
  }

  readonly passesOf = (loop: Loop): number | undefined => {
    if (!this.limits.has(loop)) {
      const named = this.loops.filter(([name]) => namesLoop(this.image, name, loop));
      this.limits.set(loop, named.sort((a, b) => b[1] - a[1])[0]);
    }
    return this.limits.get(loop)?.[1];
  };

  readonly targetsAt = (address: number): readonly number[] | undefined =>
    this.calls.find(([name]) => namesPlace(this.image, name, address))?.[2];

  readonly depthOf = (address: number): number | undefined =>
    this.uncalled.has(address) ? 0 : this.depths.get(address)?.[1];

  /** A limit that applies to nothing is a slip, or was left behind when the source moved. */
  checkLoopNames(subject: string, graphs: Graphs): void {
    const loops = graphs.loops;
    const [stray] =
      this.loops.find(([name]) => !loops.some((loop) => namesLoop(this.image, name, loop))) ?? [];
    if (stray === undefined) return;
    const names = [...new Set(loops.map((loop) => `'${loopName(this.image, loop)}'`))];
    const present = names.length === 0 ? 'It has no loops.' : `Its loops are at ${names.join(', ')}.`;
    throw new UsageError(`The option loops names ${stray}, but ${subject} has no loop there. ${present}`);
  }

  get assumptions(): string[] {
    return [
      ...this.loops.map(
        ([name, passes]) => `The loop at ${name} goes round at most ${counted(passes, 'time')}.`,
      ),
      ...this.calls.map(([name, targets]) =>
        targets.length === 0
          ? `The call at ${name} is never made.`
          : `The pointer at ${name} leads only to ${targets.join(', ')}.`,
      ),
      ...[...this.uncalled.values()].map((name) => `${name} is never called.`),
      ...[...this.depths.values()].map(
        ([name, depth]) => `${name} is at most ${counted(depth, 'call')} deep.`,
      ),
    ];
  }
}
