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

/** For a wait on the bits `awaited` of a register, in which `mask` are those that the reasons are for. */
export function reasonFor({ fault, wait }: Reasons, awaited: number, mask: number): string | undefined {
  return awaited === ANY_BITS ? fault() : awaited & mask ? (fault() ?? wait()) : undefined;
}

export function explainAwaited({ line, bits }: Awaited, reasons: Reasons): void {
  line?.explainWith(() => reasons.fault() ?? reasons.wait());
  for (const [register, mask] of bits) register.explainWith((awaited) => reasonFor(reasons, awaited, mask));
}
