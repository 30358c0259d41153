// The least that so many passes of a loop can cost, without stalls, waits or what they call.
import { ControlKind } from '../lowering/lowered.js';
import type { Block, Graph, Loop } from './graph.js';

function cyclesOf({ steps, successors }: Block, next?: Block): number {
  const control = steps.at(-1)?.lowered.control;
  const isJump = control?.kind === ControlKind.Jump;
  const isTaken = isJump && (control.condition === undefined || next !== successors[0]);
  return steps.reduce((sum, { instruction }) => sum + instruction.cycles, isTaken ? control.takenCycles : 0);
}

/** From the start of a block to the start of each that can follow. */
function distancesFrom(start: Block): Map<Block, number> {
  const distances = new Map<Block, number>();
  const open: [Block, number][] = [[start, 0]];
  for (const [block, distance] of open) {
    for (const next of block.successors) {
      const further = distance + cyclesOf(block, next);
      if (further >= (distances.get(next) ?? Infinity)) continue;
      distances.set(next, further);
      open.push([next, further]);
    }
  }
  return distances;
}

/** With `isWholeCall`, the way from the graph's entry to the loop counts too, and the way on to a return. */
export function fewestCycles({ entry }: Graph, { head }: Loop, passes: number, isWholeCall: boolean): number {
  const onward = distancesFrom(head);
  const rounds = passes * onward.get(head)!;
  if (!isWholeCall) return rounds;
  const ends = [...onward].filter(([{ successors }]) => successors.length === 0);
  const after =
    ends.length === 0 ? 0 : Math.min(...ends.map(([block, distance]) => distance + cyclesOf(block)));
  return (entry === head ? 0 : distancesFrom(entry).get(head)!) + rounds + after;
}
