// A frame as the levels of its bits, with its CRC and stuff bits (ISO 11898-1; DS70353C 21.2). 0 is dominant.
import { EID_BITS, eidOf, sidOf, type Message } from './message.js';

/** From the start of a frame up to its CRC delimiter, which is the last. */
export interface BitStream {
  readonly bits: readonly number[];
  /** The place of the first bit after the arbitration field. */
  readonly control: number;
  /** The place of the first bit at the data bit rate. Without a switch of rate, it lies past the end. */
  readonly fast: number;
}

const LONGEST_RUN = 5;
const [CRC_15, CRC_17, CRC_21] = [0x4599, 0x1685b, 0x102899];

function crcOf(bits: readonly number[], width: number, polynomial: number, initial: number): number {
  let crc = initial;
  for (const bit of bits)
    crc = ((crc << 1) ^ (bit === crc >> (width - 1) ? 0 : polynomial)) & ((1 << width) - 1);
  return crc;
}

function append(bits: number[], value: number, width: number): void {
  for (let bit = width - 1; bit >= 0; bit--) bits.push((value >> bit) & 1);
}

class Stuffer {
  readonly plain: number[] = [];
  readonly bits: number[] = [];
  private run = 0;

  /** A stuff bit goes in only when the next bit comes, as CAN FD puts none after its last data bit. */
  add(value: number, width: number): void {
    for (let place = width - 1; place >= 0; place--) {
      this.stuff();
      this.plain.push((value >> place) & 1);
      this.put((value >> place) & 1);
    }
  }

  stuff(): void {
    if (this.run === LONGEST_RUN) this.put(1 - this.bits[this.bits.length - 1]);
  }

  private put(bit: number): void {
    this.run = bit === this.bits[this.bits.length - 1] ? this.run + 1 : 1;
    this.bits.push(bit);
  }
}

/** It has a fixed stuff bit before every four. The ISO format starts it with the count of the other stuff bits. */
function appendFdCrc({ bits, plain }: Stuffer, dataBytes: number, isIso: boolean): void {
  const [width, polynomial] = dataBytes > 16 ? [21, CRC_21] : [17, CRC_17];
  const field: number[] = [];
  const count = (bits.length - plain.length) & 7;
  // The parity of a Gray code is the lowest bit of its number.
  if (isIso) append(field, ((count ^ (count >> 1)) << 1) | (count & 1), 4);
  append(field, crcOf(bits.concat(field), width, polynomial, isIso ? 1 << (width - 1) : 0), width);
  field.forEach((bit, index) => {
    if (index % 4 === 0) bits.push(1 - bits[bits.length - 1]);
    bits.push(bit);
  });
}

export function bitStreamOf(message: Message, isIso: boolean): BitStream {
  const { extended, remote, dlc, data, fd } = message;
  const stream = new Stuffer();
  const { bits } = stream;
  stream.add(sidOf(message), 1 + 11);
  if (extended) stream.add((0b11 << EID_BITS) | eidOf(message), 2 + EID_BITS);
  stream.add(Number(remote), 1);
  // IDE, or in a classic extended frame a reserved bit.
  if (!extended || fd === undefined) stream.add(0, 1);
  const control = bits.length;
  if (fd === undefined) stream.add(0, 1);
  else stream.add(0b100 | Number(fd.switchesRate), 3);
  const fast = fd?.switchesRate ? bits.length : Infinity;
  if (fd !== undefined) stream.add(Number(fd.isPassive), 1);
  stream.add(dlc, 4);
  for (const byte of data) stream.add(byte, 8);
  if (fd === undefined) {
    stream.add(crcOf(stream.plain, 15, CRC_15, 0), 15);
    stream.stuff();
  } else appendFdCrc(stream, data.length, isIso);
  bits.push(1);
  return { bits, control, fast };
}
