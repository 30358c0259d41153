export type TrapKind =
  | 'oscillator-failure'
  | 'address-error'
  | 'hard-trap'
  | 'stack-error'
  | 'math-error'
  | 'dma-error'
  | 'soft-trap';

export const FAULT_RESETS = [
  'software-reset',
  'watchdog',
  'illegal-opcode',
  'uninitialised-pointer',
  'trap-conflict',
] as const;

/** Why the chip was reset. `external` is the MCLR pin. */
export type ResetCause = 'power-on' | 'external' | (typeof FAULT_RESETS)[number];

/** Why firmware could not go on. */
export type FaultKind =
  | TrapKind
  | (typeof FAULT_RESETS)[number]
  | 'unhandled-interrupt'
  | 'undefined-loop'
  | 'not-modelled'
  | 'breakpoint'
  | 'exit'
  | 'timeout'
  | 'uninitialised-read'
  | 'buffer-overrun'
  | 'shoot-through';

/** What a model can add to a `shoot-through`, so that the report finds the line of the firmware that caused it. */
export interface FaultDetails {
  /** The gate pins of the leg, first the one that turned on last. */
  readonly pins?: readonly string[];
  /** Whether the dead time was too short, while the pins themselves did not overlap. */
  readonly isTiming?: boolean;
}

/** A request to stop at the end of the current instruction. */
export interface Halt {
  readonly kind: FaultKind;
  /** A clause in lower case: "word read at the odd address 0x0801". */
  readonly cause: string;
  /** The program address of the instruction to blame. */
  readonly address: number;
  /** The data address involved, if any. */
  readonly dataAddress?: number;
  readonly details?: FaultDetails;
}
