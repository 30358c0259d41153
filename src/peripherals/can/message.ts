import { hex } from '../../support/format.js';

/** The contents of a frame. */
export interface Message {
  /** 11 bits, or 29 if it is extended. */
  readonly id: number;
  readonly extended: boolean;
  readonly remote: boolean;
  readonly dlc: number;
  readonly data: readonly number[];
  readonly fd?: FdBits;
}

export interface FdBits {
  readonly switchesRate: boolean;
  /** ESI: whether its sender is error-passive. */
  readonly isPassive: boolean;
}

/** By DLC. */
export const FD_LENGTHS: readonly number[] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];
export const EID_BITS = 18;
export const EID_MASK = (1 << EID_BITS) - 1;

export const sidOf = ({ id, extended }: Message): number => (extended ? id >> EID_BITS : id);
export const eidOf = ({ id, extended }: Message): number => (extended ? id & EID_MASK : 0);
export const idOf = (sid: number, eid: number, extended: boolean): number =>
  extended ? (sid << EID_BITS) | eid : sid;

export function idText({ id, extended }: Pick<Message, 'id' | 'extended'>): string {
  return hex(id, extended ? 8 : 3);
}

/** The bits of the arbitration field as a number. The lowest wins the bus. */
export function rankOf(message: Message): number {
  const { extended, remote } = message;
  const afterSid = extended ? (3 << 19) | (eidOf(message) << 1) | Number(remote) : Number(remote) << 20;
  return sidOf(message) * 2 ** 21 + afterSid;
}

/** Every buffer holds two bytes in a word, the first in the low half. */
export function bytesIn(wordAt: (index: number) => number, length: number): number[] {
  return Array.from({ length }, (_, index) => (wordAt(index >> 1) >> (8 * (index & 1))) & 0xff);
}

export function dataWord({ data }: Message, index: number): number {
  return (data[2 * index] ?? 0) | ((data[2 * index + 1] ?? 0) << 8);
}

/** An acceptance filter, or its mask. `ide` is EXIDE or MIDE. */
export interface Pattern {
  readonly sid: number;
  readonly eid: number;
  readonly ide: boolean;
}

/** DS70353C 21.7.1. With `deviceNetBits` (DNCNT), the first data bits of a standard frame stand in for its EID (21.7.5). */
export function passes(message: Message, filter: Pattern, mask: Pattern, deviceNetBits = 0): boolean {
  if (mask.ide && filter.ide !== message.extended) return false;
  if (((sidOf(message) ^ filter.sid) & mask.sid) !== 0) return false;
  if (message.extended) return ((eidOf(message) ^ filter.eid) & mask.eid) === 0;
  const { data } = message;
  const compared = mask.ide ? Math.min(deviceNetBits, 8 * data.length, EID_BITS) : 0;
  const leading = ((data[0] ?? 0) << 10) | ((data[1] ?? 0) << 2) | ((data[2] ?? 0) >> 6);
  return ((leading ^ filter.eid) & mask.eid) >> (EID_BITS - compared) === 0;
}
