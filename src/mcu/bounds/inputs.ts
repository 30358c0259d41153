// The ranges of arguments and variables: from their C types, or as the test gives them.
import type { Input } from '../../bounds/question.js';
import { range } from '../../bounds/values/range.js';
import { Reg } from '../../cpu/bits.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { integerType } from '../../image/c-types.js';
import type { CType } from '../../image/debug-info.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { counted, grouped } from '../../support/format.js';
import { argumentName } from '../call/arguments.js';
import type { Callee } from '../call/callee.js';
import type { Emulator } from '../emulator.js';
import { placeAt } from '../values/paths.js';
import { variablesOf } from '../values/variables.js';
import { entriesOf } from './annotations.js';

/** `[least, most]`, or one value. */
export type ValueRange = number | readonly [least: number, most: number] | readonly number[];

export interface Inputs {
  readonly inputs: Input[];
  readonly assumptions: string[];
}

const ARGUMENT_REGISTERS = 8;
const FIRST_PERIPHERAL = Reg.FirstPeripheral * 2;
const WORD = integerType('uint16_t', 2, false);

/** In the integers that the type is stored as. Undefined for a type that holds no single number. */
function limitsOf(type: CType): [number, number] | undefined {
  if (type.kind === 'integer' && type.role === 'bool') return [0, 1];
  if (type.kind !== 'integer' && type.kind !== 'enum' && type.kind !== 'pointer') return undefined;
  const size = Math.min(2 ** (8 * type.size), 2 ** 52);
  return type.kind !== 'pointer' && type.signed ? [-size / 2, size / 2 - 1] : [0, size - 1];
}

/** Without a type, a word may be given with a sign or without. */
function given(what: string, address: number, type: CType | undefined, values: unknown, into: Inputs): void {
  const limits = type === undefined ? [-0x8000, 0xffff] : limitsOf(type);
  if (limits === undefined)
    throw new UsageError(`${what} is a ${type!.name}. Only integers, enums and pointers take a range.`);
  const scale = 2 ** ((type?.kind === 'integer' && type.fractionBits) || 0);
  const ends: unknown[] = Array.isArray(values) ? values : [values, values];
  const [least, most] = ends.map((end, index) =>
    typeof end !== 'number' ? NaN : scale === 1 ? end : (index === 0 ? Math.floor : Math.ceil)(end * scale),
  );
  if (
    ends.length !== 2 ||
    ![least, most].every(Number.isInteger) ||
    least > most ||
    least < limits[0] ||
    most > limits[1]
  ) {
    const [from, to] = limits.map((limit) => grouped(limit / scale));
    throw new UsageError(
      `The range of ${what} must be [least, most] within ${from} to ${to}, or one value, not ${shown(values)}.`,
    );
  }
  into.inputs.push({ address, size: (type ?? WORD).size, range: range(least, most) });
  const [from, to] = ends.map((end) => grouped(end as number));
  into.assumptions.push(`The value of ${what} is ${least === most ? from : `from ${from} to ${to}`}.`);
}

export function argumentInputs(callee: Callee, args: unknown = []): Inputs {
  if (!Array.isArray(args))
    throw new UsageError(`The option args is a list such as [[0, 32]], not ${shown(args)}.`);
  const slots = callee.prototype?.layout.slots;
  const count = slots?.length ?? ARGUMENT_REGISTERS;
  if (args.length > count) {
    throw new UsageError(
      `${callee.name} takes ${slots ? '' : 'at most '}${counted(count, 'argument')}, but args has ${args.length}. ` +
        'It needs a [least, most] for each, as in [[0, 32]].',
    );
  }
  const found: Inputs = { inputs: [], assumptions: [] };
  for (let index = 0; index < count; index++) {
    const { type, register = undefined, depth = 0 } = slots?.[index] ?? { register: index, type: undefined };
    const address = register === undefined ? -depth : register * 2;
    const limits = type && type.kind !== 'pointer' && type.size <= 4 ? limitsOf(type) : undefined;
    if (args[index] !== undefined && args[index] !== null)
      given(argumentName(callee, index), address, type, args[index], found);
    else if (limits !== undefined) found.inputs.push({ address, size: type!.size, range: range(...limits) });
  }
  return found;
}

export function globalInputs(emulator: Emulator, globals: unknown): Inputs {
  const { image } = emulator;
  const found: Inputs = { inputs: [], assumptions: [] };
  for (const [name, values] of entriesOf('globals', globals, '{ sample_count: [0, 16] }')) {
    const sfr = variablesOf(image).find(name) === undefined ? findSfr(image.device, name) : undefined;
    const { address, type, bits, paged } = sfr
      ? { ...sfr, type: WORD, bits: undefined, paged: sfr.address }
      : placeAt(emulator, name);
    const isPlain =
      bits === undefined && paged === address && address < 0x8000 && (type.size === 1 || address % 2 === 0);
    if (!isPlain || address < FIRST_PERIPHERAL || /->|\*/.test(name)) {
      throw new UsageError(
        `The option globals takes whole numbers in near RAM and peripheral registers, which ${name} is not.`,
      );
    }
    given(name, address, type, values, found);
  }
  return found;
}
