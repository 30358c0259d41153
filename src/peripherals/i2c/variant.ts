import type { Field, InterruptLine, Register } from '../../chip/chip.js';

export const COMMANDS = ['SEN', 'RSEN', 'PEN', 'RCEN', 'ACKEN'] as const;

/** By the names that the I2C module has for them. One that a variant lacks reads 0. */
// prettier-ignore
type BitName =
  | 'I2CSIDL' | 'ACKDT' | 'ACKSTAT' | 'TRSTAT' | 'BCL' | 'IWCOL' | 'I2COV' | 'P' | 'S' | 'RBF' | 'TBF'
  | 'SCLREL' | 'STREN' | 'GCEN' | 'GCSTAT' | 'ADD10' | 'D_A' | 'R_W' | 'UA' | 'IPMIEN'
  | 'AHEN' | 'DHEN' | 'BOEN' | 'SCIE' | 'PCIE' | 'ACKTIM';

/** The registers of one kind of I2C module. */
export interface I2cVariant {
  /** The one that turns it on, and releases the clock. */
  readonly control: Register;
  /** The one with the bits of COMMANDS. */
  readonly command: Register;
  readonly status: Register;
  readonly transmitted: Register;
  readonly received: Register;
  readonly divider: Register;
  readonly address: Register | undefined;
  readonly bits: Readonly<Record<BitName, Field>>;
  readonly masterLine: InterruptLine | undefined;
  readonly slaveLine: InterruptLine | undefined;
  readonly collisionLine: InterruptLine | undefined;
  /** What firmware sets to turn it on. */
  readonly enable: string;
  /** Whether the slave interrupts for a byte that the master has refused. */
  readonly tellsOfLastByte: boolean;
  /** False while a module with other uses is set to one of those. */
  isChosen(): boolean;
  isMaster(): boolean;
  isSlave(): boolean;
  /** Ticks of the peripheral clock in one period of SCL. */
  period(): number;
  isTenBit(): boolean;
  /** The 7-bit address, for messages. */
  ownAddress(): number;
  /** Whether a byte is that part of the slave's address. */
  matches(byte: number, part: 'whole' | 'upper' | 'lower'): boolean;
}
