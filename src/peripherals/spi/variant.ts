import type { Register } from '../../chip/chip.js';

export interface WordFormat {
  readonly bits: number;
  /** Ticks of the peripheral clock in one bit. */
  readonly bitTicks: number;
}

export interface SpiState {
  transmitBuffer: number[];
  /** The word in the shift register, and its length. */
  outgoing: number | undefined;
  bits: number;
  receiveBuffer: number[];
}

export type SpiEvent =
  'word-written' | 'word-loaded' | 'word-received' | 'word-lost' | 'all-sent' | 'word-read';

/** What a variant may do to the module, when firmware accesses its buffer register. */
export interface SpiBuffers {
  readonly state: SpiState;
  write(word: number): void;
  discardReceived(): void;
}

/** The registers of one generation of SPI module. */
export interface SpiVariant {
  /** A write to any of these can change what follows. */
  readonly controls: readonly Register[];
  isOn(): boolean;
  isUnclocked(): boolean;
  /** Whether it is a master that is free to shift a word. */
  mayShift(): boolean;
  /** Whether an earlier overflow still keeps words out of the receive buffer. */
  refusesWords(): boolean;
  /** The length of each buffer, in words. */
  depth(): number;
  /** The present format, or the name of a setting that is not modelled. */
  format(): WordFormat | string;
  notify(event: SpiEvent): void;
  /** Makes the status bits and the buffer register follow the state. */
  publish(): void;
}
