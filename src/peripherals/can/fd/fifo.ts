// A FIFO of CAN FD, or its transmit queue (TXQ), or its FIFO of transmit events (TEF).
import type { Register, State } from '../../../chip/chip.js';
import { CONFIGURATION } from '../controller.js';
import { FD_LENGTHS } from '../message.js';
import type { CanModel } from '../model.js';
import { HEADER_WORDS, STAMP_WORDS } from './message-ram.js';

/** In the low control register, above the enables of the status flags. */
export const enum Control {
  Stamps = 0x20,
  AnswersRemote = 0x40,
  Transmits = 0x80,
  Increment = 0x100,
  Request = 0x200,
  Reset = 0x400,
}

export const enum Status {
  /** Not full for a transmitter, and not empty for a receiver. */
  Ready = 0x01,
  Half = 0x02,
  /** Empty for a transmitter, and full for a receiver. */
  Whole = 0x04,
  Level = Ready | Half | Whole,
  Overflow = 0x08,
  Exhausted = 0x10,
  Error = 0x20,
  LostArbitration = 0x40,
  Aborted = 0x80,
  Outcome = Error | LostArbitration | Aborted,
  Sticky = Overflow | Exhausted | Outcome,
}

/** FSIZE and PLSIZE. */
const SIZES = 0xff00;
/** By TXAT. */
const ATTEMPTS = [1, 4, Infinity, Infinity];

interface FifoState {
  /** The places that hold an object, oldest first. */
  readonly used: number[];
  /** Where the next goes. */
  head: number;
  failures: number;
  /** The place whose frame is on the bus. */
  onBus: number | undefined;
  start: number;
}

export class Fifo {
  readonly name: string;
  readonly control: Register;
  readonly status: Register;
  private readonly sizes: Register;
  private readonly userAddress: readonly Register[];
  private readonly state: State<FifoState>;

  constructor(
    private readonly can: CanModel,
    private readonly kind: 'TEF' | 'TXQ' | number,
    onChange: () => void,
  ) {
    const register = (part: string, half = ''): Register =>
      can.register(typeof kind === 'number' ? `FIFO${part}${kind}${half}` : `${kind}${part}${half}`);
    this.name = typeof kind === 'number' ? `FIFO ${kind}` : `the ${kind}`;
    this.state = can.chip.state<FifoState>(() => ({
      used: [],
      head: 0,
      failures: 0,
      onBus: undefined,
      start: 0,
    }));
    this.control = can.lockOutsideConfiguration(register('CON', 'L'), Control.Transmits | Control.Stamps);
    if (kind === 'TXQ') this.control.readOnly(Control.Transmits);
    this.sizes = can.lockOutsideConfiguration(register('CON', 'H'), SIZES);
    this.status = register('STA')
      .readOnly(0xffff & ~Status.Sticky)
      .clearOnly(Status.Sticky);
    this.userAddress = ['L', 'H'].map((half) => register('UA', half).readOnly(0xffff));
    can.followClearing(this.status, onChange);
    this.control.afterWrite((_, previous) => {
      this.followControl(previous);
      onChange();
    });
  }

  get transmits(): boolean {
    return this.kind === 'TXQ' || (this.kind !== 'TEF' && this.has(Control.Transmits));
  }

  get payloadBytes(): number {
    return this.kind === 'TEF' ? 0 : FD_LENGTHS[8 + (this.sizes.value >> 13)];
  }

  get objectBytes(): number {
    return (
      2 * (HEADER_WORDS + (!this.transmits && this.has(Control.Stamps) ? STAMP_WORDS : 0)) + this.payloadBytes
    );
  }

  get depth(): number {
    return ((this.sizes.value >> 8) & 0x1f) + 1;
  }

  get priority(): number {
    return this.sizes.value & 0x1f;
  }

  get isFull(): boolean {
    return this.state.value.used.length >= this.depth;
  }

  /** The status flags that are set and enabled. */
  get pending(): number {
    return this.status.value & this.control.value & (Status.Level | Status.Overflow | Status.Exhausted);
  }

  has(bit: Control): boolean {
    return (this.control.value & bit) !== 0;
  }

  addressOf(place: number): number {
    return this.state.value.start + place * this.objectBytes;
  }

  /** As the module leaves configuration mode. Returns where the next FIFO begins. */
  placeAt(start: number): number {
    this.state.value.start = start;
    this.control.value &= ~Control.Reset;
    return start + this.depth * this.objectBytes;
  }

  /** It is held in reset for as long as the module is in configuration mode. */
  reset(): void {
    const state = this.state.value;
    state.used.length = state.head = state.failures = 0;
    state.onBus = undefined;
    const held = this.can.modes.present === CONFIGURATION ? Control.Reset : 0;
    this.control.value = (this.control.value & ~(Control.Reset | Control.Request | Control.Increment)) | held;
    this.status.value &= ~Status.Sticky;
  }

  /** Takes the next free place, and returns its address. */
  push(): number {
    const state = this.state.value;
    const place = state.head;
    state.used.push(place);
    this.moveHead();
    return this.addressOf(place);
  }

  /** The TXQ frees its places in any order. */
  private moveHead(): void {
    const state = this.state.value;
    do state.head = (state.head + 1) % this.depth;
    while (!this.isFull && state.used.includes(state.head));
  }

  request(): void {
    const state = this.state.value;
    if (!this.transmits || state.used.length === 0 || this.has(Control.Request)) return;
    this.control.value |= Control.Request;
    this.status.value &= ~Status.Outcome;
    state.failures = 0;
  }

  /** Its frames stay in it. One that has begun is aborted only if it fails. */
  abort(): void {
    if (!this.has(Control.Request)) return;
    this.control.value &= ~Control.Request;
    if (this.state.value.onBus === undefined) this.status.value |= Status.Aborted;
  }

  /** The place that goes next: the oldest, or in the TXQ that of the lowest rank. */
  nextPlace(rankAt: (address: number) => number): number {
    const { used } = this.state.value;
    const rank = (place: number): number => rankAt(this.addressOf(place));
    return this.kind === 'TXQ'
      ? used.reduce((best, place) => (rank(place) < rank(best) ? place : best))
      : used[0];
  }

  begin(place: number): void {
    this.state.value.onBus = place;
  }

  /** Returns the address of the object, unless the FIFO has been reset since it began. */
  noteSent(): number | undefined {
    const state = this.state.value;
    const place = state.onBus;
    if (place === undefined) return undefined;
    if (this.isFull) state.head = place;
    state.used.splice(state.used.indexOf(place), 1);
    state.onBus = undefined;
    state.failures = 0;
    if (state.used.length === 0) this.control.value &= ~Control.Request;
    return this.addressOf(place);
  }

  /** With `isLimited` (RTXAT), an error uses up one of the attempts of TXAT. */
  noteFailure(outcome: number, isLimited: boolean): void {
    const state = this.state.value;
    if (state.onBus === undefined) return;
    state.onBus = undefined;
    this.status.value |= outcome | (this.has(Control.Request) ? 0 : Status.Aborted);
    if (outcome !== Status.Error || !isLimited || ++state.failures < ATTEMPTS[(this.sizes.value >> 5) & 3])
      return;
    this.control.value &= ~Control.Request;
    this.status.value |= Status.Exhausted;
  }

  publish(): void {
    const { used, head } = this.state.value;
    const { transmits, depth, kind } = this;
    const oldest = used[0] ?? head;
    const available = transmits ? depth - used.length : used.length;
    const isHalf = kind !== 'TXQ' && 2 * available >= depth;
    const level =
      (available > 0 ? Status.Ready : 0) |
      (isHalf ? Status.Half : 0) |
      (available === depth ? Status.Whole : 0);
    const index = kind === 'TEF' ? 0 : transmits ? oldest : head;
    this.status.value = (index << 8) | (this.status.value & Status.Sticky) | level;
    const address = this.addressOf(transmits ? head : oldest);
    this.userAddress[0].value = address & 0xffff;
    this.userAddress[1].value = address >> 16;
  }

  private followControl(previous: number): void {
    const { value } = this.control;
    if (value & Control.Reset || this.can.modes.present === CONFIGURATION) return this.reset();
    this.control.value = (value & ~(Control.Increment | Control.Request)) | (previous & Control.Request);
    if (value & Control.Increment && !this.transmits) this.state.value.used.shift();
    else if (value & Control.Increment && !this.isFull) this.push();
    if (value & Control.Request) this.request();
    else this.abort();
  }
}
