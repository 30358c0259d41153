import type { FaultKind } from '../../cpu/halt.js';
import { FwspecError } from '../../support/errors.js';

/** One function on the firmware's call stack. */
export interface FirmwareFrame {
  /** The program address that the function had got to. */
  readonly address: number;
  /** Absent where the image has no symbol. */
  readonly function?: string;
  /** Absent where the image has no source lines. */
  readonly file?: string;
  /** The line in `file`. */
  readonly line?: number;
  /** Whether an interrupt or a trap entered it, so that the next frame is what was interrupted. */
  readonly isHandler: boolean;
}

/** An instruction that ran shortly before a fault. */
export interface TracedInstruction {
  /** Its program address. */
  readonly address: number;
  /** Its disassembly. */
  readonly text: string;
}

/** @internal */
export type FaultFacts = Pick<FirmwareFault, 'kind' | 'pc' | 'cycle' | 'callStack' | 'lastInstructions'>;

/** The firmware trapped, reset, ran out of time or did something else that it cannot go on from. */
export class FirmwareFault extends FwspecError {
  override name = 'FirmwareFault';
  /** What went wrong, as `toTrap` names it. */
  readonly kind: FaultKind;
  /** The address of the instruction to blame. */
  readonly pc: number;
  /** When it happened, counted from power-on. */
  readonly cycle: number;
  /** Innermost first. */
  readonly callStack: readonly FirmwareFrame[];
  /** Oldest first. */
  readonly lastInstructions: readonly TracedInstruction[];

  /** @internal */
  constructor(message: string, facts: FaultFacts) {
    super(message);
    this.kind = facts.kind;
    this.pc = facts.pc;
    this.cycle = facts.cycle;
    this.callStack = facts.callStack;
    this.lastInstructions = facts.lastInstructions;
  }
}
