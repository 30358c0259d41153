// Every cycle that the table of forms does not give. docs/accuracy.md has the sources and the open points.
import type { TimingClass } from '../isa/families.js';
import { Handover, Sr } from './bits.js';
import { Mode, type Instruction } from './instruction.js';

/** Goes up with each release that changes a count. Baselines record it, to tell an upgrade from slower firmware. */
export const CYCLE_MODEL_REVISION = 2;

/** Total cycles of an instruction that reads program memory through PSV, stalls and skips aside. */
interface PsvTiming {
  /** MOV, and the prefetch of a MAC-class instruction. */
  readonly move: number;
  readonly moveDouble: number;
  /** Any other instruction; also the first pass of a REPEAT and the passes around an interrupt. */
  readonly other: number;
  readonly lastStreamedPass: number;
  /** Whether the middle passes of a REPEAT take one cycle only with a pointer post-modified by 2. */
  readonly streamsOnlyByTwo: boolean;
}

interface ExceptionTiming {
  /** The program goes on for this many cycles, counting the one in which the request appears. */
  readonly recognition: number;
  /** From the request to the handler's first instruction. */
  readonly latency: number;
  /** The least latency with CORCON.VAR set. */
  readonly variableLatency: number;
  /** Fetching the vector and the handler, which no instruction can overlap. */
  readonly fetch: number;
}

export interface ClassTiming {
  readonly peripheralReadWait: number;
  readonly dividePasses: number;
  readonly psv: PsvTiming;
  readonly exception: ExceptionTiming;
}

// DS70203D 4.5.3 and DS70597B 47.3.
const CLASSIC: ClassTiming = {
  peripheralReadWait: 0,
  dividePasses: 18,
  psv: { move: 2, moveDouble: 3, other: 3, lastStreamedPass: 3, streamsOnlyByTwo: false },
  exception: { recognition: 1, latency: 4, variableLatency: 4, fetch: 2 },
};

// DS70000613E 5.2 and DS70000600D 3.1-3.5.
const ENHANCED: ClassTiming = {
  peripheralReadWait: 1,
  dividePasses: 18,
  psv: { move: 5, moveDouble: 6, other: 5, lastStreamedPass: 6, streamsOnlyByTwo: true },
  exception: { recognition: 3, latency: 13, variableLatency: 9, fetch: 6 },
};

export const CLASS_TIMING: Readonly<Record<TimingClass, ClassTiming>> = {
  F: CLASSIC,
  E: ENHANCED,
  C: { ...ENHANCED, dividePasses: 6 },
  // Undocumented. The secondary core has the short pipeline of class F, so it is given that class's waits.
  CS: { ...CLASSIC, peripheralReadWait: 1, dividePasses: 6 },
};

/** From the end of the instruction that causes a soft trap until the trap is taken. */
export const SOFT_TRAP_DELAY = 2;

/** Several times quicker than Math.min, which has to mind NaN and -0. */
export function earlier(cycle: number, other: number): number {
  return cycle < other ? cycle : other;
}

export function later(cycle: number, other: number): number {
  return cycle > other ? cycle : other;
}

function stepsByTwo(instruction: Instruction): boolean {
  if (instruction.xPrefetch !== undefined) return Math.abs(instruction.xPrefetch.step) === 2;
  const { sourceMode, sourceSize } = instruction;
  return sourceSize === 2 && (sourceMode === Mode.PostIncrement || sourceMode === Mode.PostDecrement);
}

/** The cycles that a PSV read adds to an instruction outside a REPEAT. */
export function plainPsvWait(psv: PsvTiming, instruction: Instruction): number {
  if (instruction.sourceSize === 4) return psv.moveDouble - 2;
  return (instruction.isMove || instruction.xPrefetch !== undefined ? psv.move : psv.other) - 1;
}

/** The cycles that a PSV read adds, given SR and what the previous instruction handed over. */
export function psvWait(psv: PsvTiming, instruction: Instruction, sr: number, received: number): number {
  if (received & Handover.Repeating && (!psv.streamsOnlyByTwo || stepsByTwo(instruction))) {
    return sr & Sr.RA ? 0 : psv.lastStreamedPass - 1;
  }
  const inRepeat = sr & Sr.RA || received & (Handover.Repeating | Handover.Resumed);
  return inRepeat ? psv.other - 1 : plainPsvWait(psv, instruction);
}

/** The cycles that a PIC24F adds to a read from the EDS window (DS39733A 45.3.2, 45.3.3). */
export function edsWait(sr: number, received: number): number {
  if (received & Handover.Repeating) return received & Handover.FirstEdsPass ? 2 : 0;
  return sr & Sr.RA ? 2 : 1;
}
