import { Flow, type Instruction } from '../../cpu/instruction.js';
import type { Program } from '../../cpu/program.js';
import { ERASED_WORD } from '../../image/program-words.js';

const ALWAYS_LEAVES = /^(bra|goto|goto_l|goto_w_\w+|reset)$/;

function successors(program: Program, { decoded, flow, next, target }: Instruction): number[] {
  if (decoded === null || flow === Flow.Return) return [];
  if (flow === Flow.Skip) return [next, program.at(next).next];
  const targets = (flow === Flow.Jump || flow === Flow.Call) && target !== 0 ? [target] : [];
  if (ALWAYS_LEAVES.test(decoded.form.id)) return targets;
  if (!decoded.form.id.startsWith('bra_w_')) return [next, ...targets];
  // A switch statement jumps into the row of branches that follows. In assembly it may be a row of GOTOs.
  const cases = [next];
  const [row, step] = program.at(next).decoded?.form.id === 'goto' ? ['goto', 4] : ['bra', 2];
  while (program.at(cases.at(-1)! + step).decoded?.form.id === row) cases.push(cases.at(-1)! + step);
  return cases;
}

/** The instructions that can follow from an address, calls included. A call through a pointer is not followed. */
export function reachableCode(program: Program, ...starts: number[]): Instruction[] {
  const addresses = new Set(starts);
  const code: Instruction[] = [];
  for (const address of addresses) {
    if (!program.canFetch(address) || program.read(address) === ERASED_WORD) continue;
    const instruction = program.at(address);
    code.push(instruction);
    for (const next of successors(program, instruction)) addresses.add(next);
  }
  return code;
}
