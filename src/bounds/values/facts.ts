// What the branches of one path have shown about its terms.
import { operandOf, resultOf, spanOf, valueOf } from './operations.js';
import { has, includes, intersection, isExact, rangeOrNone, strideOf, union, type Range } from './range.js';
import { Kind, type Term } from './term.js';

/** How many operations a fact is followed through. */
const REACH = 6;
const COMPARISONS_KEPT = 12;
/** Of a jump table or a table of constants. */
export const MOST_VALUES = 512;

let lastStamp = 0;

/** It is not changed once a path has it, so paths can share it. */
export class Facts {
  static readonly NONE = new Facts();
  stamp = ++lastStamp;

  constructor(
    private readonly ranges = new Map<Term, Range>(),
    /** The size at which it is worth looking for facts that nothing needs. */
    private readonly crowd = 32,
  ) {}

  rangeOf(term: Term, reach = REACH): Range {
    if (term.stamp === this.stamp || term.isConstant) return term.latest;
    let range = this.ranges.get(term) ?? term.range;
    if (term.a !== undefined && !isExact(range)) {
      if (reach === 0) return range;
      range = intersection(range, this.workedOut(term, reach - 1) ?? range) ?? range;
    }
    if (term.comparisons !== undefined) range = this.withoutExcluded(term.comparisons[0], range);
    term.stamp = this.stamp;
    return (term.latest = range);
  }

  /** A value that a term was found not to be can be taken off once it is at an end of the interval. */
  private withoutExcluded(equalities: ReadonlyMap<Term | number, Term>, range: Range): Range {
    const isExcluded = (value: number): boolean => this.ranges.get(equalities.get(value)!)?.most === 0;
    const least = range.least + Number(isExcluded(range.least));
    const most = range.most - Number(isExcluded(range.most));
    if (least === range.least && most === range.most) return range;
    return rangeOrNone(least, most, range.known, range.bits) ?? range;
  }

  private workedOut({ kind, a, b, width, table }: Term, reach: number): Range | undefined {
    const first = this.rangeOf(a!, reach);
    if (table !== undefined)
      return spanOf([...table].filter(([key]) => has(first, key)).map(([, entry]) => entry));
    return resultOf(kind, first, b === undefined ? first : this.rangeOf(b, reach), width);
  }

  exactValue(term: Term): number | undefined {
    const range = this.rangeOf(term);
    return isExact(range) ? range.least : undefined;
  }

  /** These facts, and that a term is within a range. Undefined if that contradicts them. */
  given(term: Term, range: Range): Facts | undefined {
    if (includes(range, this.rangeOf(term))) return this;
    const facts = new Facts(new Map(this.ranges), this.crowd);
    return facts.narrow(term, range, REACH) ? facts : undefined;
  }

  private narrow(term: Term, allowed: Range | undefined, reach: number): boolean {
    const before = this.rangeOf(term);
    const range = allowed && intersection(before, allowed);
    if (range === undefined) return false;
    if (includes(range, before)) return true;
    this.ranges.set(term, range);
    this.stamp = ++lastStamp;
    const { a, b } = term;
    if (a === undefined || reach === 0) return true;
    const narrowOperand = (own: Term, other: Term, isFirst: boolean): boolean =>
      own.isConstant ||
      this.narrow(own, operandOf(term, isFirst, range, this.rangeOf(own), this.rangeOf(other)), reach - 1);
    return narrowOperand(a, b ?? a, true) && (b === undefined || narrowOperand(b, a, false));
  }

  /** Whether no fact is at odds with what its term's operands have since been found to be. */
  get isConsistent(): boolean {
    return [...this.ranges].every(([term, range]) => {
      const found = term.a && this.workedOut(term, REACH);
      return found === undefined || intersection(range, found) !== undefined;
    });
  }

  /** What holds on both of two paths. */
  sharedWith(other: Facts): Facts {
    if (other === this) return this;
    const ranges = new Map<Term, Range>();
    for (const [term, range] of this.ranges) {
      const theirs = other.ranges.get(term);
      const shared = theirs && union(range, theirs);
      if (shared !== undefined && !includes(shared, term.range)) ranges.set(term, shared);
    }
    return new Facts(ranges, this.crowd);
  }

  get isCrowded(): boolean {
    return this.ranges.size > this.crowd;
  }

  /** Without the facts that no longer bear on these terms. */
  about(terms: readonly Term[]): Facts {
    const needed = new Set(terms);
    let layer = terms;
    for (let depth = 0; depth < REACH; depth++) {
      const parts = layer.flatMap(({ a, b, linear, withSign }) => [
        a,
        b,
        withSign,
        ...(linear?.parts.map(([part]) => part) ?? []),
      ]);
      layer = parts.filter(
        (part): part is Term => part !== undefined && !needed.has(part) && !!needed.add(part),
      );
    }
    const comparisons = [...this.ranges.keys()].filter(
      ({ kind }) => kind === Kind.Equal || kind === Kind.Less,
    );
    for (const comparison of comparisons.slice(-COMPARISONS_KEPT)) needed.add(comparison);
    const ranges = new Map([...this.ranges].filter(([term]) => needed.has(term)));
    return new Facts(ranges, ranges.size + 24);
  }

  /** Every value that a term can have, if those are few. */
  valuesOf(term: Term, reach = REACH + 2): readonly number[] | undefined {
    const range = this.rangeOf(term);
    if (isExact(range)) return [range.least];
    const derived = term.choices ?? (reach === 0 ? undefined : this.derivedValues(term, range, reach - 1));
    if (derived?.every(Number.isSafeInteger))
      return [...new Set(derived)].filter((value) => has(range, value));
    const stride = strideOf(range);
    const length = (range.most - range.least) / stride + 1;
    if (!(length <= MOST_VALUES)) return undefined;
    return Array.from({ length }, (_, index) => range.least + index * stride).filter((value) =>
      has(range, value),
    );
  }

  private derivedValues(term: Term, range: Range, reach: number): readonly number[] | undefined {
    const { kind, a, b, width, table, linear } = term;
    if (linear?.parts.length === 1 && range.least >= 0 && range.most <= 0xffff) {
      const [[part, factor]] = linear.parts;
      const values = this.valuesOf(part, reach);
      if (values !== undefined)
        return values.map((value) => (linear.constant + Math.imul(value, factor)) & 0xffff);
    }
    const firsts = a && this.valuesOf(a, reach);
    if (table !== undefined) return (firsts ?? [...table.keys()]).flatMap((key) => table.get(key) ?? []);
    const seconds = firsts && (b === undefined ? [0] : this.valuesOf(b, reach));
    if (firsts === undefined || seconds === undefined || firsts.length * seconds.length > MOST_VALUES)
      return undefined;
    return firsts.flatMap((first) => seconds.map((second) => valueOf(kind, first, second, width)));
  }
}
