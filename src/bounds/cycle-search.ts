// Several walks of one call, from a quick one to more exact ones. Each gives a sound bound or none, so the least holds.
import { CycleWalker, type Effort } from './cycle-walker.js';
import type { Graphs } from './graph.js';
import { assume, Obstacle, type Answer, type Question, type Setting } from './question.js';
import { isExact, range } from './values/range.js';

/** In instructions followed: for each walk that looks for a bound, and for all that only tighten one. */
export interface Limits {
  readonly finding: number;
  readonly tightening: number;
}

export const USUAL_LIMITS: Limits = { finding: 1_000_000, tightening: 100_000 };

const WIDTHS = [8, 64];
const WIDEST = 300;
/** What it costs to start a walk. */
const WORK_OF_WALK = 150;
/** These may go away when more paths are kept apart. */
const DOUBTFUL: readonly Obstacle['kind'][] = [
  'dead-end',
  'endless-loop',
  'long-loop',
  'recursion',
  'unknown-call',
  'unknown-jump',
];

function lesser(a: Answer, b: Answer): Answer {
  const { cycles, trail } = b.cycles < a.cycles ? b : a;
  const { stackBytes, chain } = b.stackBytes < a.stackBytes ? b : a;
  return { cycles, trail, stackBytes, chain, assumptions: allAssumptions([a, b]) };
}

function allAssumptions(answers: readonly Answer[]): Answer['assumptions'] {
  const all: Answer['assumptions'] = new Map();
  for (const { assumptions } of answers)
    for (const [kind, addresses] of assumptions) for (const address of addresses) assume(all, kind, address);
  return all;
}

/** The question for each half of its widest input. */
function halves(question: Question, splittable: number): Question[] {
  const sizes = question.inputs.slice(0, splittable).map(({ range: { least, most } }) => most - least);
  const index = sizes.indexOf(Math.max(...sizes));
  const input = question.inputs[index];
  if (input === undefined || isExact(input.range)) return [];
  const { least, most } = input.range;
  const middle = Math.floor((least + most) / 2);
  return [range(least, middle), range(middle + 1, most)].map((half) => ({
    ...question,
    inputs: question.inputs.with(index, { ...input, range: half }),
  }));
}

class Search {
  private spent = 0;

  constructor(
    private readonly setting: Setting,
    private readonly graphs: Graphs,
    private readonly limits: Limits,
  ) {}

  private attempt(question: Question, effort: Effort): [Answer | Obstacle, CycleWalker] {
    const walker = new CycleWalker(this.setting, this.graphs, effort);
    try {
      return [walker.answer(question), walker];
    } catch (thrown) {
      if (thrown instanceof Obstacle) return [thrown, walker];
      throw thrown;
    } finally {
      this.spent += walker.work + WORK_OF_WALK;
    }
  }

  /** The first walk that gives a bound. */
  find(question: Question): [Answer, Effort, CycleWalker] {
    const { finding: mostWork } = this.limits;
    const { hasLoopLimits } = this.setting;
    const efforts: Effort[] = [
      { width: 1, mostWork, leaps: true, splitsLoops: hasLoopLimits },
      // This one names the inner of two loops that share a head.
      { width: 4, mostWork, leaps: false, splitsLoops: true },
      { width: WIDEST, mostWork: mostWork / 10, leaps: false, splitsLoops: hasLoopLimits },
    ];
    let obstacle: Obstacle | undefined;
    for (const effort of efforts) {
      const [outcome, walker] = this.attempt(question, effort);
      if (!(outcome instanceof Obstacle)) return [outcome, effort, walker];
      const isClearer = outcome.kind === 'endless-loop' && effort.width < WIDEST;
      if (obstacle === undefined || isClearer) obstacle = outcome;
      const isSpent = walker.work > effort.mostWork && !walker.hasLeapt;
      const lostNothing = !walker.hasMerged && !walker.hasLeapt && effort.splitsLoops;
      if (!DOUBTFUL.includes(outcome.kind) || isSpent || lostNothing) break;
    }
    throw obstacle;
  }

  tighten(
    question: Question,
    first: Answer,
    effort: Effort,
    walker: CycleWalker,
    splittable: number,
  ): Answer {
    this.spent = 0;
    let best = first;
    let last = walker;
    const left = (): number => this.limits.tightening - this.spent;
    for (const width of WIDTHS.filter((each) => each > effort.width)) {
      if (!last.hasMerged || left() < 2 * last.work) break;
      const [outcome, wider] = this.attempt(question, { ...effort, width, mostWork: left() });
      if (outcome instanceof Obstacle) break;
      [best, last] = [lesser(best, outcome), wider];
    }

    // The part of the inputs with the highest bound is halved, again and again.
    const parts = [{ question, answer: best }];
    for (
      let pieces;
      left() > 2 * walker.work && (pieces = halves(parts[0].question, splittable)).length > 0;
    ) {
      const { answer: whole } = parts.shift()!;
      for (const piece of pieces) {
        const [outcome] = this.attempt(piece, { ...effort, mostWork: Math.max(left(), 0) });
        const answer = outcome instanceof Obstacle ? whole : lesser(whole, outcome);
        const place = parts.findIndex((part) => part.answer.cycles <= answer.cycles);
        parts.splice(place < 0 ? parts.length : place, 0, { question: piece, answer });
      }
    }
    const answers = parts.map(({ answer }) => answer);
    const { stackBytes, chain } = answers.reduce((deepest, each) =>
      each.stackBytes > deepest.stackBytes ? each : deepest,
    );
    return { ...answers[0], stackBytes, chain, assumptions: allAssumptions(answers) };
  }
}

/**
 * Throws an Obstacle where there is no bound. The first `splittable` inputs keep their value throughout, so the
 * question can be asked of each part of their ranges in turn.
 */
export function boundCycles(
  setting: Setting,
  graphs: Graphs,
  question: Question,
  splittable: number,
  limits: Limits,
): Answer {
  const search = new Search(setting, graphs, limits);
  return search.tighten(question, ...search.find(question), splittable);
}
