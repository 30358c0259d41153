import type { AddressRange } from '../devices/device.js';
import { sectionEnds } from './function-sizes.js';
import { rangeAt, staticRamOf, type PlacedSection } from './layout.js';
import { indexAbove } from './search.js';
import type { SymbolTable } from './symbols.js';

/** What debug information says of a function or variable. */
export interface Claim {
  readonly name: string;
  readonly linkageName: string | undefined;
  readonly address: number | undefined;
  readonly isStatic: boolean;
}

/**
 * Checks the addresses in DWARF against what the linker did. It leaves an entry behind for everything that it drops
 * (`--gc-sections`), with an address at or near zero, and for a weak definition that it overrides.
 */
export class Placement {
  private readonly sectionEndAt: (address: number) => number | undefined;
  private readonly ram: readonly AddressRange[];

  constructor(
    private readonly symbols: SymbolTable,
    sections: readonly PlacedSection[],
  ) {
    this.sectionEndAt = sectionEnds(sections);
    this.ram = staticRamOf(sections);
  }

  holdsCode(address: number): boolean {
    return address > 0 && this.sectionEndAt(address) !== undefined;
  }

  /** Where the code that starts at an address must end: with its function or section, or at the next function. */
  endOfCodeAt(address: number): number {
    const { functions } = this.symbols;
    const index = indexAbove(functions, address, (symbol) => symbol.address);
    const [own, next] = [functions[index - 1], functions[index]];
    const ownEnd = own === undefined ? 0 : own.address + own.size;
    return Math.min(
      this.sectionEndAt(address) ?? address,
      next?.address ?? Infinity,
      address < ownEnd ? ownEnd : Infinity,
    );
  }

  /** The symbol of a specialised copy of the function, if that is what lies at the claimed address. */
  cloneAt({ name, address }: Claim): string | undefined {
    const symbol = address === undefined ? undefined : this.symbols.functionAt(address);
    return symbol !== undefined && symbol.address === address && symbol.name.startsWith(`${name}.`)
      ? symbol.name
      : undefined;
  }

  ofFunction(claim: Claim): number | undefined {
    const { address } = claim;
    if (address === undefined || !this.holdsCode(address)) return undefined;
    if (this.isNamed(claim)) return address;
    // Without a symbol, it can only be a static whose name was stripped.
    const other = this.symbols.functionAt(address);
    const isTaken = other !== undefined && (other.address === address || other.size > 0);
    return !isTaken && this.mayBeStripped(claim) ? address : undefined;
  }

  ofVariable(claim: Claim): number | undefined {
    const { address } = claim;
    if (address === undefined || this.isNamed(claim)) return address;
    const isFree = rangeAt(this.ram, address) !== undefined && this.symbols.variableAt(address) === undefined;
    return isFree && this.mayBeStripped(claim) ? address : undefined;
  }

  private isNamed({ name, linkageName, address }: Claim): boolean {
    // A name given with asm("...") is marked by a star.
    const names = linkageName === undefined ? [name] : [name, linkageName.replace(/^\*/, '')];
    return names.some((each) => this.symbols.named(each).some((symbol) => symbol.address === address));
  }

  private mayBeStripped({ name, isStatic }: Claim): boolean {
    return isStatic || this.symbols.named(name).every((symbol) => symbol.isStatic);
  }
}
