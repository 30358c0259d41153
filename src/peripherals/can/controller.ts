// What the protocol needs of a CAN module. The three kinds differ only in their registers and buffers.
import type { Awaited } from '../../chip/awaited.js';
import type { Field, Register } from '../../chip/chip.js';
import type { Message } from './message.js';

export interface Mode {
  /** As a sentence names it. */
  readonly name: string;
  /** Whether it takes frames from the bus, and whether it acknowledges them. */
  readonly hears?: boolean;
  readonly acknowledges?: boolean;
  /** One that sends no frames sends no error flags either, and counts no errors. */
  readonly sends?: boolean;
  /** It receives and acknowledges its own frames, which reach the pin only if this is `external`. */
  readonly loopback?: 'internal' | 'external';
  readonly takesAll?: boolean;
  /** Whether a CAN FD frame is an error to it. */
  readonly refusesFd?: boolean;
}

export const NORMAL: Mode = { name: 'normal', hears: true, acknowledges: true, sends: true };
export const DISABLE: Mode = { name: 'disable' };
export const LOOPBACK: Mode = { name: 'loopback', sends: true, loopback: 'internal' };
export const LISTEN_ONLY: Mode = { name: 'listen-only', hears: true };
export const CONFIGURATION: Mode = { name: 'configuration' };

/** One bit, in time quanta. */
export interface BitTime {
  /** Ticks of the peripheral clock in a quantum. */
  readonly quantumTicks: number;
  readonly quanta: number;
  readonly phase1: number;
  readonly phase2: number;
  readonly jumpWidth: number;
}

export interface BitTiming {
  readonly nominal: BitTime;
  readonly data: BitTime;
}

/** What a node can find wrong. `bit` and `ack` are found by the sender. */
export type BusError = 'bit' | 'ack' | 'stuff' | 'form' | 'crc';

export interface ErrorReport {
  readonly kind: BusError;
  readonly isSender: boolean;
  readonly isInDataPhase: boolean;
}

/** The cycles of a frame that a time stamp can take. */
export interface FrameTimes {
  readonly start: number;
  readonly control: number;
  readonly end: number;
}

/** How an attempt to send has ended. It is `cut` if the module stopped. */
export type SendResult = 'sent' | 'outranked' | 'error' | 'cut';

export interface Controller {
  /** By REQOP. The others are reserved. */
  readonly modes: readonly (Mode | undefined)[];
  readonly control: Register;
  readonly requestedMode: Field;
  readonly presentMode: Field;
  readonly stopsInIdle: Field;
  /** The registers that set the bit rate, for messages. */
  readonly timingRegisters: string;
  /** Only CAN FD has these. `pauseBits` is what it leaves free after each of its frames. */
  readonly fd?: { isIso(): boolean; pauseBits(): number };
  readonly reception: Awaited;
  readonly transmission: Awaited;
  /** Whether firmware has asked for a frame that has not gone yet. */
  readonly hasRequest: boolean;
  /** The same, or whether a frame is on its way into a buffer. */
  readonly isBusy: boolean;

  /** Or why the module has no clock, as sentences. */
  timing(): BitTiming | string;
  enterMode(wasConfiguring: boolean): void;
  /** The frame that it would send now. Asked whenever the bus is, or is about to be, free. */
  offer(): Message | undefined;
  /** That frame has begun, and can no longer be aborted. */
  beginSending(): void;
  endSending(result: SendResult, times: FrameTimes): void;
  /** Returns why the frame is in no buffer, as the rest of a sentence about it. */
  receive(message: Message, times: FrameTimes): string | undefined;
  /** After the error counters may have changed. */
  showErrors(error?: ErrorReport): void;
  /** Sets the wake-up flag, if activity on the bus would do so now. */
  wake(): boolean;
  /** Why a frame is stuck between the module and its buffer, as sentences. */
  whyStuck?(direction: 'in' | 'out'): string | undefined;
  /** Why a flag of the module has not raised its interrupt. */
  whyQuiet(direction: 'in' | 'out'): string | undefined;
}

export const NO_FILTER =
  'matched no acceptance filter. Check the filters, their masks, and the kind of identifier';
