// The walk that counts cycles. A loop is followed pass by pass until no path goes round, and a long one many passes
// at a time.
import { AnyPass } from './any-pass.js';
import type { Block, Graphs, Loop } from './graph.js';
import { casesOfLeadingBit, shiftedRegisters, type ShiftedRegister } from './leading-bit.js';
import { Obstacle, type Answer, type Question, type Setting } from './question.js';
import type { State } from './state.js';
import { includes } from './values/range.js';
import { distance } from './values/term.js';
import { Walker, type Exit, type Outcome } from './walker.js';

/** After so many passes, any bit has been shifted out of a word, and any byte has counted through its range. */
const FIRST_LOOK = 70;
const FIRST_LEAP = 260;
/** From here on, loops that only count are leapt over early: they may be the inner ones of a deep nest. */
const WORK_BEFORE_HASTE = 100_000;
const SHORTEST_LEAP = 8;
const MOST_TRIES = 32;
const MOST_PASSES = 2 ** 27;
const HALF_WORD = 0x8000;
const LARGEST_COUNTER_STEP = 256;

export interface Effort {
  /** How many paths are kept apart at each block. */
  readonly width: number;
  readonly mostWork: number;
  readonly leaps: boolean;
  readonly splitsLoops: boolean;
}

/** Whether nothing that could end a loop has changed in a pass. */
function standsStill(earlier: State, state: State): boolean {
  let isStill = state.isLike(earlier);
  if (!isStill) return false;
  state.fork().combineWith(earlier, (now, before) => {
    const [ours, theirs] = [state.facts.rangeOf(now), earlier.facts.rangeOf(before)];
    isStill &&= !distance(now, before) && includes(ours, theirs) && includes(theirs, ours);
    return now;
  });
  return isStill;
}

/** How many passes there are until a counter wraps, with a sign or without. */
function passesInStep(earlier: State, state: State): number {
  let passes = Infinity;
  state.fork().combineWith(earlier, (now, before) => {
    const [step, value] = [distance(now, before), state.facts.exactValue(now)];
    if (!step || value === undefined || Math.abs(step) > LARGEST_COUNTER_STEP) return now;
    const room = step > 0 ? HALF_WORD - 1 - (value % HALF_WORD) : value % HALF_WORD;
    passes = Math.min(passes, Math.floor(room / Math.abs(step)));
    return now;
  });
  return passes;
}

export class CycleWalker extends Walker {
  hasLeapt = false;
  private readonly shifted = new Map<Loop, { readonly parts: ShiftedRegister[]; needsCases: boolean }>();
  /** The loops that are running, outermost first. */
  private readonly running: { loop: Loop; passes: number }[] = [];

  constructor(
    setting: Setting,
    graphs: Graphs,
    private readonly effort: Effort,
  ) {
    super(setting, graphs, effort.width, effort.mostWork, effort.splitsLoops, true);
  }

  answer(question: Question): Answer {
    const [, ends] = this.walk(question);
    if (ends.length === 0) throw new Obstacle('no-return', question.entry);
    const { cycles, trail } = ends.reduce((worst, end) => (end.cycles > worst.cycles ? end : worst));
    return {
      cycles,
      trail,
      stackBytes: this.stack.bytes,
      chain: this.stack.chain,
      assumptions: this.assumptions,
    };
  }

  protected outOfWork(address: number): Obstacle {
    const open = this.visits.map((visit) => visit.address);
    const recursive = open.find((each, level) => open.indexOf(each) < level);
    const [longest] = this.running.toSorted((a, b) => b.passes - a.passes);
    if (recursive !== undefined && !(longest?.passes > FIRST_LEAP))
      return new Obstacle('recursion', recursive);
    if (longest === undefined) return new Obstacle('too-much-work', address);
    return new Obstacle('long-loop', longest.loop.head.address, longest.loop);
  }

  protected runLoop(loop: Loop, leave: (exit: Exit) => void): void {
    const limit = this.setting.passesOf(loop) ?? Infinity;
    if (!loop.hasExit) {
      if (limit === Infinity) throw new Obstacle('dead-end', loop.head.address, loop);
      return this.dropPaths(loop);
    }
    if (limit === Infinity && this.runShiftLoop(loop, leave)) return;
    const progress = { loop, passes: 0 };
    const level = this.running.push(progress) - 1;
    const leaving = new Leaving((states) => this.thin(states));
    const isInHaste = this.effort.leaps && this.work > WORK_BEFORE_HASTE;
    let nextLook = isInHaste ? SHORTEST_LEAP : FIRST_LOOK;
    let earlier: State | undefined;
    try {
      for (let states: State[] = []; ;) {
        const outcome = this.runPass(loop, states);
        outcome.exits.forEach(leaving.add);
        states = outcome.again;
        if (states.length === 0 || ++progress.passes > limit) break;
        if (progress.passes > MOST_PASSES && limit === Infinity)
          throw new Obstacle('long-loop', loop.head.address, loop);
        if (progress.passes < nextLook - 1) continue;

        const merged = this.thin(
          states.map((state) => state.fork()),
          1,
        );
        const [before, now] = [earlier, merged.length === 1 ? merged[0] : undefined];
        earlier = now;
        if (before === undefined || now === undefined) continue;
        earlier = undefined;
        const isStill = progress.passes >= FIRST_LOOK && standsStill(before, now);
        const isLong = progress.passes >= FIRST_LEAP || (isInHaste && outcome.exits.length === 0);
        if (isStill && limit === Infinity) throw new Obstacle('endless-loop', loop.head.address, loop);
        const mayLeap = this.effort.leaps && (isStill || isLong) && now.isLike(before);
        const room = mayLeap ? Math.min(passesInStep(before, now), limit - progress.passes, MOST_PASSES) : 0;
        const leap = this.leap(outcome, before, now, room, leaving);
        const isNearWrap = mayLeap && room < SHORTEST_LEAP;
        progress.passes += leap?.passes ?? 0;
        nextLook =
          leap || isNearWrap
            ? progress.passes + 3
            : Math.max(progress.passes * 1.25, progress.passes < FIRST_LOOK ? FIRST_LOOK : FIRST_LEAP);
        if (leap !== undefined) states = leap.states;
        if (states.length === 0) break;
      }
    } finally {
      this.running.length = level;
    }
    leaving.all().forEach(leave);
  }

  /**
   * Takes up to `room` passes as one. That is sound for any number of them. It is of use only if no way out comes up
   * that the last pass did not have, as the count would be past the end of the loop.
   */
  private leap(
    last: Outcome,
    earlier: State,
    start: State,
    room: number,
    leaving: Leaving,
  ): { passes: number; states: State[] } | undefined {
    const isKnown = ({ from, to }: Exit): boolean =>
      last.exits.some((exit) => exit.from === from && exit.to === to);
    if (room < SHORTEST_LEAP) return undefined;
    for (let any = new AnyPass(start, earlier, room), tries = 0; tries < MOST_TRIES; tries++) {
      const { passes } = any;
      const trial = any.state.fork();
      [trial.cycles, trial.trailCycles, trial.trail] = [0, 0, undefined];
      const { again, exits } = this.tryPass(last.loop!, trial) ?? { again: [], exits: [] };
      const numberIn = ({ facts }: State): { least: number; most: number } => facts.rangeOf(any.number);
      const [next, ...others] = this.thin(again, 1);
      const firstNew = Math.min(
        ...exits.filter((exit) => !isKnown(exit)).map(({ state }) => numberIn(state).least),
      );
      if (next === undefined || others.length > 0 || !next.isLike(start)) return undefined;
      if (firstNew < Infinity) {
        const fewer = firstNew > 0 && firstNew < passes ? firstNew : passes >> 1;
        if (fewer < SHORTEST_LEAP) return undefined;
        any = new AnyPass(start, earlier, fewer);
      }
      if (firstNew < Infinity || !any.admits(next)) continue;
      const after = (
        state: State,
        rounds: number,
        { cycles, trail }: Pick<State, 'cycles' | 'trail'>,
      ): State => {
        state.trail = {
          previous: { previous: start.trail, body: next.trail, times: rounds },
          body: trail,
          times: 1,
        };
        state.trailCycles = state.cycles = start.cycles + rounds * next.cycles + cycles;
        return state;
      };
      const rounds = numberIn(next).most + 1;
      for (const exit of exits) {
        after(exit.state, Math.min(numberIn(exit.state).most, rounds), exit.state);
        leaving.add(exit);
      }
      this.hasLeapt = true;
      return {
        passes,
        states: rounds < passes ? [] : [after(any.afterwards(), passes, { cycles: 0, trail: undefined })],
      };
    }
    return undefined;
  }

  /** Returns false, having changed nothing, if the loop is of another kind or does not end soon. */
  private runShiftLoop(loop: Loop, leave: (exit: Exit) => void): boolean {
    if (!this.shifted.has(loop)) this.shifted.set(loop, { parts: shiftedRegisters(loop), needsCases: false });
    const known = this.shifted.get(loop)!;
    if (known.parts.length === 0) return false;
    const { waiting } = this.visit;
    const entries = [...waiting]
      .filter(([block]) => loop.blocks.has(block))
      .flatMap(([block, states]) => this.thin(states).map((state) => ({ block, state })));
    this.dropPaths(loop);
    const leaving = (casesOf: (state: State) => State[]): Leaving | undefined => {
      const found = new Leaving((states) => this.thin(states));
      const ends = (block: Block, start: State): boolean => {
        waiting.set(block, [start]);
        for (let passes = 0, states: State[] = []; passes < FIRST_LOOK; passes++) {
          const { again, exits } = this.runPass(loop, states);
          exits.forEach(found.add);
          if ((states = again).length === 0) return true;
        }
        return false;
      };
      return entries.every(({ block, state }) => casesOf(state).every((each) => ends(block, each)))
        ? found
        : undefined;
    };
    const whole = known.needsCases ? undefined : leaving((state) => [state.fork()]);
    const found = whole ?? leaving((state) => casesOfLeadingBit(state, known.parts));
    known.needsCases = whole === undefined && found !== undefined;
    if (found !== undefined) found.all().forEach(leave);
    else for (const { block, state } of entries) waiting.set(block, [...(waiting.get(block) ?? []), state]);
    return found !== undefined;
  }

  private dropPaths({ blocks }: Loop): void {
    for (const block of blocks) this.visit.waiting.delete(block);
  }

  /** A state that stands for many passes may be too vague to follow, where each of them is not. */
  private tryPass(loop: Loop, state: State): Outcome | undefined {
    const { visit } = this;
    try {
      return this.runPass(loop, [state]);
    } catch (thrown) {
      if (!(thrown instanceof Obstacle) || this.work > this.effort.mostWork) throw thrown;
      this.visits.length = this.visits.indexOf(visit) + 1;
      this.dropPaths(loop);
      return undefined;
    }
  }
}

/** The paths that have left a loop, merged as they come. */
class Leaving {
  private readonly ways: (Omit<Exit, 'state'> & { states: State[] })[] = [];

  constructor(private readonly thin: (states: State[]) => State[]) {}

  readonly add = ({ from, to, state }: Exit): void => {
    const way = this.ways.find((each) => each.from === from && each.to === to);
    if (way === undefined) this.ways.push({ from, to, states: [state] });
    else way.states = this.thin([...way.states, state]);
  };

  all(): Exit[] {
    return this.ways.flatMap(({ from, to, states }) => states.map((state) => ({ from, to, state })));
  }
}
