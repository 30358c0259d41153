// A call tree cut down to what a picture can show.
import type { CallTreeNode, FunctionProfile, Profile } from './profile.js';

const MOST_FRAMES = 120;
const MOST_LEVELS = 24;
const MOST_FUNCTIONS = 10;

export interface FunctionCost {
  readonly name: string;
  /** `src/pid.c:41`, where the image says. */
  readonly source?: string;
  readonly calls: number;
  readonly selfCycles: number;
  readonly totalCycles: number;
}

/** What it called but is left out of `children` still counts in `totalCycles`. */
export interface Frame extends FunctionCost {
  readonly children: Frame[];
}

export interface CutProfile {
  readonly cycles: number;
  readonly frames: readonly Frame[];
  /** Whether calls were left out for being too many or too deep. */
  readonly isCut: boolean;
  /** Those with the most cycles of their own. */
  readonly functions: readonly FunctionCost[];
}

export interface LineCost {
  readonly function: string;
  readonly source: string;
  readonly cycles: number;
  readonly times: number;
}

/** One run of a test, or one worst case. */
export interface Flame extends CutProfile {
  readonly name: string;
  /** The label of the baseline that it was held against. */
  readonly baseline?: string;
  readonly stubbed: readonly string[];
  /** For a worst case: the costliest lines of its path, in their order. */
  readonly path?: readonly LineCost[];
  readonly assumptions?: readonly string[];
}

function costOf({ name, file, line, calls, selfCycles, totalCycles }: FunctionProfile): FunctionCost {
  return { name, source: file && `${file}:${line}`, calls, selfCycles, totalCycles };
}

/** Keeps the costliest calls. */
export function flameOf({ tree, functions }: Profile): CutProfile {
  const frames: Frame[] = [];
  const waiting: { node: CallTreeNode; siblings: Frame[]; level: number }[] = [];
  let isCut = false;
  const offer = (nodes: readonly CallTreeNode[], siblings: Frame[], level: number): void => {
    const visible = nodes.filter(({ totalCycles }) => totalCycles > 0);
    if (level > MOST_LEVELS) isCut ||= visible.length > 0;
    else for (const node of visible) waiting.push({ node, siblings, level });
    waiting.sort((a, b) => a.node.totalCycles - b.node.totalCycles);
  };
  offer(tree, frames, 1);
  for (let count = 0; count < MOST_FRAMES && waiting.length > 0; count++) {
    const { node, siblings, level } = waiting.pop()!;
    const frame = { ...costOf(node), children: [] };
    siblings.push(frame);
    offer(node.children, frame.children, level + 1);
  }
  return {
    cycles: tree.reduce((total, { totalCycles }) => total + totalCycles, 0),
    frames,
    isCut: isCut || waiting.length > 0,
    functions: functions.slice(0, MOST_FUNCTIONS).map(costOf),
  };
}
