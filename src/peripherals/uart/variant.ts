import type { Awaited } from '../../chip/awaited.js';
import type { Register } from '../../chip/chip.js';
import type { Level } from '../../wires/signals.js';
import type { Parity } from './frame.js';

export interface FrameFormat {
  /** Ticks of the peripheral clock in one bit. */
  readonly bitTicks: number;
  readonly dataBits: number;
  readonly parity: Parity;
  readonly stopBits: number;
  /** In bits from the start of the first stop bit: when a word has been received, and when TRMT is set. */
  readonly receivedAfter: number;
  readonly emptyAfter: number;
}

export interface UartState {
  transmitBuffer: number[];
  /** The word in each shift register. */
  outgoing: number | undefined;
  incoming: number | undefined;
  receiveBuffer: number[];
  /** Whether the outgoing word is so far into its stop bit that TRMT shows the shift register as empty. */
  isNearlySent: boolean;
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
  /** Whether clearing UTXEN leaves the words in the transmit buffer. */
  readonly keepsWordsWhileDisabled: boolean;
  /** A write to any of these can change what follows. */
  readonly controls: readonly Register[];
  readonly reception: Awaited;
  readonly transmission: Awaited;
  isOn(): boolean;
  isUnclocked(): boolean;
  transmits(): boolean;
  receives(): boolean;
  loopsBack(): boolean;
  sendsBreak(): boolean;
  awaitsWakeUp(): boolean;
  measuresBaud(): boolean;
  /** Whether OERR is set, and stops reception. */
  isOverrun(): boolean;
  /** Whether RTS holds the sender back while the receive buffer is full. */
  controlsFlow(): boolean;
  obeysClearToSend(): boolean;
  /** The level of RTS, if the module drives that pin. */
  requestLevel(): Level | undefined;
  transmitIdleLevel(): Level;
  receiveIdleLevel(): Level;
  isInfrared(): boolean;
  usesAlternatePins(): boolean;
  /** The present format, or the name of a setting that is not modelled. */
  format(): FrameFormat | string;
  /** Ends the detection of the baud rate. */
  setMeasured(bitTicks: number): void;
  /** Puts a word from the line into the receive buffer, unless it is filtered out or finds no room. */
  receive(word: number): void;
  notify(event: UartEvent): void;
  /** Makes the status bits and interrupt flags follow the state. `isSampling` is for a word that comes bit by bit. */
  publish(isSampling: boolean): void;
}
