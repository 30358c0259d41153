import type { Register } from '../../chip/chip.js';

/** Beside its nine data bits, a word on the line or in a buffer carries these marks. */
export const enum Word {
  Data = 0x1ff,
  NinthBit = 0x100,
  ParityError = 0x200,
  FramingError = 0x400,
  Break = 0x800,
  /** It began while the receiver had no clock, or served only to wake it. */
  Lost = 0x1000,
}

export interface FrameFormat {
  /** Ticks of the peripheral clock in one bit. */
  readonly bitTicks: number;
  readonly dataBits: number;
  readonly parityBits: number;
  readonly stopBits: number;
}

export interface UartState {
  transmitBuffer: number[];
  /** The word in each shift register. */
  outgoing: number | undefined;
  incoming: number | undefined;
  receiveBuffer: number[];
  wasOn: boolean;
  wasTransmitting: boolean;
}

export type UartEvent =
  | 'transmitter-enabled'
  | 'word-loaded'
  | 'word-refused'
  | 'all-sent'
  | 'break-sent'
  | 'break-received'
  | 'woken';

/** The registers of one generation of UART: what firmware has set, and how it learns what happened. */
export interface UartVariant {
  readonly depth: number;
  /** A write to any of these can change what follows. */
  readonly controls: readonly Register[];
  isOn(): boolean;
  isUnclocked(): boolean;
  transmits(): boolean;
  receives(): boolean;
  loopsBack(): boolean;
  sendsBreak(): boolean;
  awaitsWakeUp(): boolean;
  measuresBaud(): boolean;
  /** Whether RTS holds the sender back while the receive buffer is full. */
  controlsFlow(): boolean;
  /** The present format, or the name of a setting that is not modelled. */
  format(): FrameFormat | string;
  /** Puts a word from the line into the receive buffer, unless it is filtered out or finds no room. */
  receive(word: number): void;
  notify(event: UartEvent): void;
  /** Makes the status bits and interrupt flags follow the state. */
  publish(): void;
}
