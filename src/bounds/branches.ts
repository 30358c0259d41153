// The paths that one path becomes, at a condition or at a pointer to code.
import { isErased } from './graph.js';
import type { Memory } from './memory.js';
import type { Obstacle, Setting } from './question.js';
import type { State } from './state.js';
import { exactly, range } from './values/range.js';
import type { Term } from './values/term.js';

const ZERO = exactly(0);
const NOT_ZERO = range(1, 0xffff);

/** The paths on which a value is 0, and on which it is not. */
export function split(state: State, term: Term): [State | undefined, State | undefined] {
  if (term.frames !== 0) return [state.fork(), state];
  const { least, most } = state.facts.rangeOf(term);
  if (least > 0 || least === most) return least === 0 ? [state, undefined] : [undefined, state];
  const twin = state.fork();
  return [
    twin.suppose(term, ZERO) ? twin : undefined,
    least < 0 || state.suppose(term, NOT_ZERO) ? state : undefined,
  ];
}

/** A path for each address that a call or a jump can lead to. Throws `refusal` if neither the code nor the test says. */
export function pathsToTargets(
  { program, targetsAt }: Setting,
  memory: Memory,
  state: State,
  target: Term,
  refusal: Obstacle,
): [number, State][] {
  // The stack is not really where the analysis puts it.
  const found = target.frames === 0 ? state.facts.valuesOf(target) : undefined;
  const isCode = (at: number): boolean => program.canFetch(at) && !isErased(program, at);
  // A call through NULL restarts the program.
  const isNull = (at: number): boolean => at === 0 && program.image.format !== 'assembly';
  if (found?.some(isNull)) memory.assume('no-reset', refusal.address);
  if (found === undefined || !found.every(isCode)) {
    const given = targetsAt(refusal.address);
    if (given === undefined) throw refusal;
    return given.map((at) => [at, state.fork()]);
  }
  return found.flatMap((at): [number, State][] => {
    const twin = state.fork();
    return !isNull(at) && twin.suppose(target, exactly(at)) ? [[at, twin]] : [];
  });
}
