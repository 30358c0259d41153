// C types as every source of them builds and checks them: DWARF, COFF and the declarations of a test.
import { declarationOf, pointerInto } from './c-spelling.js';
import type { AddressSpace, ArrayType, CType, IntegerType, Member, PointerType } from './debug-info.js';

export const VOID: CType = { kind: 'void', name: 'void', size: 0 };

export function integerType(name: string, size: number, signed: boolean): IntegerType {
  return { kind: 'integer', name, size, signed, role: name === 'char' ? 'char' : 'number' };
}

/** Every `_Accum` has 31 bits behind the point, and a `_Fract` all but its top one, even if it is unsigned. */
export function fixedPointType(name: string, size: number): IntegerType {
  return { ...integerType(name, size, !name.includes('unsigned')), fractionBits: size === 2 ? 15 : 31 };
}

export function pointerType(target: CType, targetIsConst = false, space?: AddressSpace): PointerType {
  const name = pointerInto(space, targetIsConst ? `const ${target.name}` : target.name);
  const size = space === undefined || space === 'pmp' ? 2 : 4;
  return { kind: 'pointer', name, size, target, targetIsConst, ...(space && { space }) };
}

export function arrayType(element: CType, length: number, spelling = element.name): ArrayType {
  const name = declarationOf(spelling, `[${length}]`);
  return { kind: 'array', name, size: element.size * length, element, length };
}

/** An array as a declaration gives it, where 0 stands for no length. */
export function declaredArray(element: CType, length: number, spelling = element.name): ArrayType {
  const array = arrayType(element, length, spelling);
  return length > 0 ? array : { ...array, name: declarationOf(spelling, '[]'), isOpen: true };
}

/** Whether a member lies within a struct of this size. */
export function fits({ type, offset, bits }: Member, size: number): boolean {
  if (offset < 0) return false;
  if (bits === undefined) return offset + type.size <= size;
  const isInteger = type.kind === 'integer' || type.kind === 'enum';
  const { lowest, width } = bits;
  return (
    isInteger && lowest >= 0 && width > 0 && width <= 8 * type.size && 8 * offset + lowest + width <= 8 * size
  );
}
