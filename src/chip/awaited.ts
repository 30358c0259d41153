import type { InterruptLine, Register } from './chip.js';

/** The interrupt and the status bits through which firmware can wait for one thing. */
export interface Awaited {
  readonly line: InterruptLine | undefined;
  readonly bits: readonly (readonly [Register, mask: number])[];
}

/** Why that has not happened, as sentences. */
export interface Reasons {
  /** Something that has gone wrong. It is worth saying even if firmware may be waiting for something else. */
  fault(): string | undefined;
  /** Otherwise, what is missing. */
  wait(): string | undefined;
}

/** Stands for a wait whose bits are not known. */
const ANY_BITS = 0xffff;

export function explainAwaited({ line, bits }: Awaited, { fault, wait }: Reasons): void {
  const why = (): string | undefined => fault() ?? wait();
  line?.explainWith(why);
  for (const [register, mask] of bits)
    register.explainWith((awaited) => (awaited === ANY_BITS ? fault() : awaited & mask ? why() : undefined));
}
