// A loop that shifts a number of several words left until a bit comes out, as floating-point routines do, ends only
// because the number is not 0. No interval of one word shows that, but each place of its highest bit does.
import { Flow, Mode, type Instruction } from '../cpu/instruction.js';
import type { Loop } from './graph.js';
import type { State } from './state.js';
import { unsigned } from './values/arithmetic.js';
import { exactly, range } from './values/range.js';

const MOST_INSTRUCTIONS = 16;

export interface ShiftedRegister {
  readonly register: number;
  readonly width: number;
}

function doublesRegister({
  decoded,
  sourceMode,
  source,
  destinationMode,
  destination,
  base,
}: Instruction): boolean {
  if (sourceMode !== Mode.Direct || destinationMode !== Mode.Direct || source !== destination) return false;
  const { mnemonic } = decoded!.form;
  return /^(SL|RLC)$/.test(mnemonic) || (/^ADDC?$/.test(mnemonic) && base === source);
}

/** Those of a short loop without calls, the lowest part of the number first. */
export function shiftedRegisters({ blocks }: Loop): ShiftedRegister[] {
  const code = [...blocks].flatMap(({ steps }) => steps.map(({ instruction }) => instruction));
  if (code.length > MOST_INSTRUCTIONS || code.some(({ flow }) => flow === Flow.Call)) return [];
  return code
    .filter(doublesRegister)
    .sort((a, b) => a.address - b.address)
    .map(({ source, sourceSize }) => ({ register: source, width: 8 * sourceSize }));
}

/** A state for each place that the highest set bit can have, and one for none. Together they stand for `state`. */
export function casesOfLeadingBit(state: State, parts: readonly ShiftedRegister[]): State[] {
  const cases: State[] = [];
  const rest = state.fork();
  const keep = (each: State): State[] => (each.facts.isConsistent ? [each] : []);
  for (const { register, width } of parts.toReversed()) {
    const value = unsigned(rest.facts, rest.registers[register], width);
    for (let bit = 0; bit < width; bit++) {
      const each = rest.fork();
      if (each.suppose(value, range(1 << bit, (2 << bit) - 1))) cases.push(...keep(each));
    }
    if (!rest.suppose(value, exactly(0))) return cases;
  }
  return [...cases, ...keep(rest)];
}
