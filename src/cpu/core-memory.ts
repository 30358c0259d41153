import type { CoreModel } from './core-model.js';

export const JUMPS_KEPT = 32;
export const BANK_SIZE = 18;
const SPARE_WORDS = 4;
const MOST_CONTEXTS = 8;
const MOST_REQUESTS = 256;

/** The offsets of a core's arrays in its one block of memory. The frame links follow the data. */
export const enum CoreMemory {
  Accumulators = 0,
  Banks = Accumulators + 2 * 8,
  Jumps = Banks + MOST_CONTEXTS * BANK_SIZE * 8,
  RequestCycles = Jumps + JUMPS_KEPT * 8,
  DoStack = RequestCycles + MOST_REQUESTS * 8,
  Shadow = DoStack + 12 * 4,
  InterruptedContexts = Shadow + 8 * 2,
  Data = InterruptedContexts + 16,
}

export interface CoreArrays {
  /** All the others. */
  memory: Uint8Array;
  /** Data space from address 0, so W0 to W15 come first. Then SPARE_WORDS for registers the device lacks. */
  words: Uint16Array;
  bytes: Uint8Array;
  /** ACCA and ACCB as signed integers. */
  accumulators: Float64Array;
  /** W0 to W3 and SR, for PUSH.S. */
  shadow: Uint16Array;
  /** DOSTART, DOEND and DCOUNT of each outer loop. */
  doStack: Int32Array;
  /** For each register context: W0 to W14, which of them are uninitialised, and the accumulators. */
  banks: Float64Array;
  /** For each priority level, the context that was in use when it was interrupted. */
  interruptedContexts: Uint8Array;
  /** For each stack word that holds a return address, the frame of its caller. */
  frameLinks: Uint16Array;
  jumps: Float64Array;
  /** For each interrupt request, the cycle since which it has waited to be served. */
  requestCycles: Float64Array;
}

/** Lays the arrays out in `buffer` from `start`, or else in a new buffer. */
export function coreArrays(
  { ramEnd }: Pick<CoreModel, 'ramEnd'>,
  shared?: ArrayBuffer,
  start = 0,
): CoreArrays {
  const dataBytes = ramEnd + SPARE_WORDS * 2;
  const linkBytes = Math.min(ramEnd, 0x10000);
  const size = CoreMemory.Data + dataBytes + linkBytes;
  const buffer = shared ?? new ArrayBuffer(size);
  return {
    memory: new Uint8Array(buffer, start, size),
    words: new Uint16Array(buffer, start + CoreMemory.Data, dataBytes / 2),
    bytes: new Uint8Array(buffer, start + CoreMemory.Data, dataBytes),
    accumulators: new Float64Array(buffer, start + CoreMemory.Accumulators, 2),
    shadow: new Uint16Array(buffer, start + CoreMemory.Shadow, 5),
    doStack: new Int32Array(buffer, start + CoreMemory.DoStack, 12),
    banks: new Float64Array(buffer, start + CoreMemory.Banks, MOST_CONTEXTS * BANK_SIZE),
    interruptedContexts: new Uint8Array(buffer, start + CoreMemory.InterruptedContexts, 16),
    frameLinks: new Uint16Array(buffer, start + CoreMemory.Data + dataBytes, linkBytes / 2),
    jumps: new Float64Array(buffer, start + CoreMemory.Jumps, JUMPS_KEPT),
    requestCycles: new Float64Array(buffer, start + CoreMemory.RequestCycles, MOST_REQUESTS),
  };
}

export const NO_ARRAYS = coreArrays({ ramEnd: 0 });
