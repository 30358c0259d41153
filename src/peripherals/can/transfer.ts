// What becomes of a frame once it has begun: who wins the bus, whether it ends in an error, and what the pins show.
import { bitStreamOf, type BitStream } from './bit-stream.js';
import type { BusError, ErrorReport, FrameTimes, Mode } from './controller.js';
import type { WaitingFrame } from './far-end.js';
import { rankOf, type Message } from './message.js';
import type { BitCycles, Rates } from './rates.js';

/** The acknowledge slot, its delimiter and the end of frame. */
const TAIL_BITS = 1 + 1 + 7;
const ERROR_FLAG_BITS = 6;
export const ERROR_DELIMITER_BITS = 8;

/** Everything that decides the course of a frame. At least one end has a frame to send. */
export interface Contest {
  readonly start: number;
  readonly own: Message | undefined;
  readonly other: WaitingFrame | undefined;
  readonly mode: Mode;
  readonly rates: Rates;
  readonly isIso: boolean;
  readonly isPassive: boolean;
  readonly isAcknowledged: boolean;
  readonly isSabotaged: boolean;
}

export interface Transfer {
  readonly message: Message;
  readonly isOwn: boolean;
  readonly error: ErrorReport | undefined;
  /** Whether the chip's error flag has destroyed a sound frame, which its sender will try again. */
  readonly isRepeated: boolean;
  readonly times: FrameTimes;
  /** When the chip loses the arbitration, if it does. */
  readonly outrankedAt: number | undefined;
  /** When the chip knows the result. */
  readonly decidedAt: number;
  /** Of the sender's bits outside the data phase. */
  readonly bitCycles: number;
}

/** The levels of the bus, and the chip's part in them. The bits from `fast` up to `slow` have the data rate. */
export interface Levels {
  readonly bus: number[];
  readonly transmit: number[];
  readonly fast: number;
  readonly slow: number;
  readonly cycles: BitCycles;
}

interface Failure {
  readonly kind: BusError;
  /** The place of the bit in which it is found. */
  readonly at: number;
}

const firstDifference = (one: BitStream, other: BitStream): number =>
  one.bits.findIndex((bit, place) => bit !== other.bits[place]);

/** Another node's error flag shows at the first recessive bit that it overwrites. */
const bitErrorFrom = ({ bits }: BitStream, place: number): Failure => ({
  kind: 'bit',
  at: bits.indexOf(1, place),
});

/** The first place at which a receiver at the wrong rate has lost step. */
function garbledFrom({ control, fast }: BitStream, { mismatch }: Rates): number | undefined {
  return mismatch === 'nominal' ? control : mismatch === 'data' && fast !== Infinity ? fast : undefined;
}

function sendingFailure(
  contest: Contest,
  stream: BitStream,
  rival: BitStream | undefined,
): Failure | undefined {
  if (contest.mode.loopback !== undefined) return undefined;
  const garbled = contest.isSabotaged ? stream.control : garbledFrom(stream, contest.rates);
  if (garbled !== undefined) return bitErrorFrom(stream, garbled);
  // Two frames with one identifier both win the arbitration, and collide where they differ.
  const collision = rival === undefined ? -1 : firstDifference(stream, rival);
  if (collision >= 0) return { kind: 'bit', at: collision };
  return contest.isAcknowledged ? undefined : { kind: 'ack', at: stream.bits.length };
}

function receivingFailure({ other, mode, rates }: Contest, stream: BitStream): Failure | undefined {
  const { message, error } = other!;
  const garbled = garbledFrom(stream, rates);
  if (message.fd !== undefined && mode.refusesFd) return { kind: 'form', at: stream.control };
  if (garbled !== undefined) return { kind: 'stuff', at: garbled };
  const delimiter = stream.bits.length - 1;
  return (
    error && {
      kind: error,
      at: error === 'stuff' ? stream.control : error === 'form' ? delimiter : delimiter + 2,
    }
  );
}

function fill(levels: number[], from: number, count: number, level: number): void {
  levels.length = from + count;
  levels.fill(level, from);
}

export function planTransfer(contest: Contest): { transfer: Transfer; levels: Levels } {
  const { start, own, other, mode, rates, isIso, isPassive } = contest;
  const ownStream = own && bitStreamOf(own, isIso);
  const otherStream = other && bitStreamOf(other.message, isIso);
  const lead = own === undefined ? -1 : other === undefined ? 1 : rankOf(other.message) - rankOf(own);
  const isOwn = lead >= 0;
  const stream = (isOwn ? ownStream : otherStream)!;
  const failure = isOwn
    ? sendingFailure(contest, stream, lead === 0 ? otherStream : undefined)
    : receivingFailure(contest, stream);
  const lostAt = isOwn || ownStream === undefined ? undefined : firstDifference(ownStream, stream);

  const { length } = stream.bits;
  const bus = [...stream.bits];
  const transmit = isOwn ? [...bus] : bus.map((bit, place) => (place < (lostAt ?? 0) ? bit : 1));
  fill(bus, length, TAIL_BITS, 1);
  fill(transmit, length, TAIL_BITS, 1);
  const flags = mode.sends === true && !isPassive;
  const isSpoilt = !isOwn && other!.error !== undefined;
  const isDestroyed = failure !== undefined && (isOwn || flags || isSpoilt);
  if (!isDestroyed) {
    bus[length] = 0;
    if (!isOwn && failure === undefined && mode.acknowledges) transmit[length] = 0;
  } else {
    const flagAt = failure.at + 1;
    if (failure.kind === 'bit') bus[failure.at] = 0;
    fill(transmit, flagAt, ERROR_FLAG_BITS, flags ? 0 : 1);
    fill(bus, flagAt, ERROR_FLAG_BITS, flags || failure.kind !== 'ack' ? 0 : 1);
    for (const line of [bus, transmit]) fill(line, line.length, ERROR_DELIMITER_BITS, 1);
  }

  // The rate changes at the sample points of BRS and of the CRC delimiter, which add up to one bit of each rate.
  const slow = isDestroyed ? Math.min(failure.at + 1, length) : length;
  const fast = Math.min(stream.fast, slow);
  const cycles = isOwn ? rates.chip : rates.farEnd;
  const cycleOf = (place: number): number =>
    start +
    place * cycles.nominal +
    Math.max(Math.min(place, slow) - fast, 0) * (cycles.data - cycles.nominal);
  const isInDataPhase = failure !== undefined && failure.at >= stream.fast && failure.kind !== 'ack';
  return {
    levels: { bus, transmit, fast, slow, cycles },
    transfer: {
      message: isOwn ? own! : other!.message,
      isOwn,
      error: failure && { kind: failure.kind, isSender: isOwn, isInDataPhase },
      isRepeated: isDestroyed && !isOwn && !isSpoilt,
      times: { start, control: cycleOf(stream.control + 1), end: cycleOf(bus.length) },
      outrankedAt: lostAt === undefined ? undefined : cycleOf(lostAt + 1),
      // A receiver does not wait for the last bit of the end of frame.
      decidedAt: cycleOf(failure !== undefined ? failure.at + 1 : bus.length - Number(!isOwn)),
      bitCycles: cycles.nominal,
    },
  };
}
