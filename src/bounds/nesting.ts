// Finds the loops of a graph: each strongly connected part is one, and what is left of it without the edges back to
// its head holds the loops inside. That also serves for a loop with two ways in.
import { Op } from '../lowering/expressions.js';
import { ControlKind } from '../lowering/lowered.js';
import type { Block, Graph, Loop } from './graph.js';

/** The edges that no enclosing loop has taken as its way round. */
function onward(block: Block, among: ReadonlySet<Block>): Block[] {
  return block.successors.filter((next) => among.has(next) && !block.rounds.has(next.address));
}

/** Tarjan's algorithm. Each part starts with the block by which it was first reached, and comes before those that it leads to. */
function connectedParts(start: Block, among: ReadonlySet<Block>): Block[][] {
  const parts: Block[][] = [];
  const open: Block[] = [];
  const lowest = new Map<Block, number>();
  const path: { block: Block; place: number; rest: Block[] }[] = [];
  const visit = (block: Block): void => {
    path.push({ block, place: open.length, rest: onward(block, among) });
    lowest.set(block, open.push(block) - 1);
  };
  visit(start);
  while (path.length > 0) {
    const { block, place, rest } = path.at(-1)!;
    const next = rest.at(-1);
    if (next !== undefined && !lowest.has(next)) visit(next);
    else if (next !== undefined) lowest.set(block, Math.min(lowest.get(block)!, lowest.get(rest.pop()!)!));
    else if (path.pop() && lowest.get(block) === place) {
      parts.push(open.splice(place));
      for (const member of parts.at(-1)!) lowest.set(member, Infinity);
    }
  }
  return parts.reverse();
}

/**
 * Two loops of the source share a head where one starts the other's body. The inner one goes round from another line,
 * and goes on to the outer one's way round when it does not.
 */
function outerLatches(head: Block, latches: Block[], blocks: ReadonlySet<Block>): Block[] {
  const lineOf = ({ steps }: Block): number | undefined => steps.at(-1)?.source?.line;
  const leadsTo = (from: Block, to: Block): boolean => {
    const seen = new Set([from]);
    for (const block of seen) for (const next of onward(block, blocks)) if (next !== head) seen.add(next);
    return seen.has(to);
  };
  const isInside = (inner: Block, outer: Block): boolean =>
    lineOf(inner) !== lineOf(outer) && leadsTo(inner, outer) && !leadsTo(outer, inner);
  return latches.filter((latch) => !latches.some((other) => isInside(latch, other)));
}

function mayLeave(block: Block, blocks: ReadonlySet<Block>): boolean {
  const { instruction, lowered } = block.steps.at(-1) ?? {};
  const control = lowered?.control;
  // A computed jump may have targets that are not known yet, and a jump to a stub returns.
  const isOpen =
    control?.kind === ControlKind.Jump && (control.target.op !== Op.Constant || instruction!.isTailCall);
  return isOpen || onward(block, blocks).length < block.successors.length;
}

export function nest(
  entry: Block,
  all: ReadonlySet<Block>,
  splitsLoops: boolean,
): Pick<Graph, 'order' | 'loops'> {
  const loops: Loop[] = [];
  const orderOf = (start: Block, among: ReadonlySet<Block>): (Block | Loop)[] =>
    connectedParts(start, among).map((part) => {
      const [head] = part;
      const blocks = new Set(part);
      const ways = part.filter((block) => onward(block, blocks).includes(head));
      if (ways.length === 0) return head;
      const body: (Block | Loop)[] = [];
      const latches = splitsLoops ? outerLatches(head, ways, blocks) : ways;
      const hasExit = part.some((block) => mayLeave(block, blocks));
      const loop = { head, body, blocks, latches, hasExit };
      for (const latch of loop.latches) latch.rounds.set(head.address, loop);
      loops.push(loop);
      body.push(...orderOf(head, blocks));
      return loop;
    });
  return { order: orderOf(entry, all), loops };
}
