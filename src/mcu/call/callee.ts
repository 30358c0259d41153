import { signatureOf } from '../../image/c-spelling.js';
import type { CFunction, FunctionType } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { programAddress } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { codeAddress, codeName, type Location } from '../names.js';
import { parseDeclaration } from '../values/parse-declaration.js';
import { decodeFor } from '../values/place.js';
import { checkWidths, withEllipsis } from './approximate-prototypes.js';
import type { Layout } from './convention.js';
import { settledLayout } from './struct-arguments.js';

export interface Prototype {
  readonly type: FunctionType;
  readonly signature: string;
  /** Of the named parameters. Throws where the image cannot tell. */
  readonly layout: Layout;
}

/** A function that a test can call or replace. */
export interface Callee {
  readonly name: string;
  readonly address: number;
  /** What the debug information says of it. */
  readonly source: CFunction | undefined;
  /** Absent where the C type is unknown. */
  readonly prototype: Prototype | undefined;
}

export function prototypeOf(
  image: Image,
  name: string,
  type: FunctionType,
  address?: number,
  isDeclared = false,
): Prototype {
  let layout: Layout | undefined;
  return {
    type,
    signature: signatureOf({ name, type }),
    get layout(): Layout {
      if (layout !== undefined) return layout;
      const settled = settledLayout(image, { name, type, address }, isDeclared);
      if (type.isApproximate && address !== undefined) checkWidths(image, name, type, address, settled);
      return (layout = settled);
    },
  };
}

/** The assembler describes each routine as `void f()`, which is no prototype; a C file's declaration of it is one. */
function sourceOf(image: Image, address: number, name: string): CFunction | undefined {
  const defined = image.debug?.functionAt(address);
  if (defined !== undefined && !/\.s$/i.test(defined.location?.file ?? '')) return defined;
  if (image.symbols.functionAt(address)?.isStatic !== false) return undefined;
  return image.debug
    ?.functionsNamed(name)
    .find((entry) => !entry.isStatic && entry.address === undefined && entry.type.parameters.length > 0);
}

/** The value of a function that has just returned. */
export function resultOf(emulator: Emulator, { prototype }: Callee, resultAddress: number): unknown {
  const { cpu } = emulator.machine;
  // W0 is at address 0.
  return prototype === undefined
    ? cpu.words[0]
    : decodeFor(emulator, prototype.type.returns, cpu.bytes, resultAddress);
}

/** The functions of an image, each worked out once. */
export class Callees {
  private readonly found = new Map<Location, Callee>();
  /** Replaced, never changed, so that `checkpoint` need not copy it. */
  private declared: ReadonlyMap<Location, Callee> = new Map();

  constructor(private readonly image: Image) {}

  find(target: Location): Callee {
    let callee = this.declared.get(target) ?? this.found.get(target);
    if (callee === undefined) this.found.set(target, (callee = this.look(target)));
    return callee;
  }

  private look(target: Location): Callee {
    const { image } = this;
    const address = codeAddress(image, target);
    const label = typeof target === 'string' ? image.symbols.named(target)[0]?.name : undefined;
    const name = label ?? codeName(image, address) ?? programAddress(address);
    const source = sourceOf(image, address, name);
    return (
      this.declared.get(address) ?? {
        name,
        address,
        source,
        prototype: source && prototypeOf(image, name, withEllipsis(image, source.type, address), address),
      }
    );
  }

  declare(text: string, where: Location | undefined): void {
    const { name, type } = parseDeclaration(this.image, text);
    if (type.kind !== 'function' || name === '') {
      throw new UsageError(
        `declare takes a prototype such as 'int32_t scale(int16_t value)', not ${shown(text)}.`,
      );
    }
    const found = this.find(where ?? name);
    const callee = { ...found, name, prototype: prototypeOf(this.image, name, type, found.address, true) };
    this.setDeclared(new Map(this.declared).set(name, callee).set(callee.address, callee));
  }

  private setDeclared(declared: ReadonlyMap<Location, Callee>): void {
    if (declared !== this.declared) this.found.clear();
    this.declared = declared;
  }

  /** Returns a function that forgets the prototypes declared from now on. */
  checkpoint(): () => void {
    const { declared } = this;
    return () => this.setDeclared(declared);
  }
}
