import type { Awaited } from '../../chip/awaited.js';
import type { Register } from '../../chip/chip.js';
import type { Level } from '../../wires/signals.js';

/** The polarity and phase of the clock: CKP and CKE. */
export const enum Mode {
  IdlesHigh = 1,
  /** Each bit is on the line before the leading edge of its clock. */
  DataFirst = 2,
}

/** A word in the shift register. */
export interface Shifting {
  readonly sent: number;
  readonly bits: number;
  readonly start: number;
  readonly bitCycles: number;
  readonly mode: number;
}

export interface WordFormat {
  readonly bits: number;
  /** Ticks of the peripheral clock in one bit. */
  readonly bitTicks: number;
}

export interface SpiState {
  transmitBuffer: number[];
  outgoing: Shifting | undefined;
  receiveBuffer: number[];
  /** The word that waits in a slave's shift register, and whether a master is in the middle of one. */
  loaded: number | undefined;
  isClocked: boolean;
}

export type SpiEvent =
  'word-written' | 'word-loaded' | 'word-received' | 'word-lost' | 'all-sent' | 'word-read' | 'underrun';

/** What a variant may do to the module, when firmware accesses its buffer register. */
export interface SpiBuffers {
  readonly state: SpiState;
  write(word: number): void;
  discardReceived(): void;
  /** Empties the buffers and the shift register. */
  reset(): void;
}

/** The registers of one generation of SPI module. */
export interface SpiVariant {
  /** A write to any of these can change what follows. */
  readonly controls: readonly Register[];
  readonly awaited: readonly Awaited[];
  /** What firmware sets to turn it on. */
  readonly enable: string;
  /** False while a module with other uses is set to one of those. */
  isChosen?(): boolean;
  isOn(): boolean;
  isMaster(): boolean;
  mode(): number;
  /** SMP. */
  samplesLate(): boolean;
  drivesClock(): boolean;
  drivesData(): boolean;
  /** The level of SS during a word, if the master drives that pin. */
  selectLevel(): Level | undefined;
  /** Whether a slave heeds SS. */
  usesSelect(): boolean;
  /** Whether a slave's word keeps its place in the transmit buffer until it has gone out. */
  holdsWord(): boolean;
  /** What a slave sends when firmware has written nothing. */
  filler(lastWritten: number, lastReceived: number): number;
  isUnclocked(): boolean;
  /** Whether it is a master that is free to shift a word. */
  mayShift(): boolean;
  /** Whether an earlier overflow still stops reception. */
  isOverflowed(): boolean;
  /** The length of each buffer, in words. */
  depth(): number;
  /** The present format, or the name of a setting that is not modelled. */
  format(): WordFormat | string;
  notify(event: SpiEvent): void;
  /** Makes the status bits and the buffer register follow the state. */
  publish(): void;
}
