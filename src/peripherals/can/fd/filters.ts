// The acceptance filters of CAN FD, each with its own mask.
import type { Field, Register } from '../../../chip/chip.js';
import { bitsOf } from '../../../chip/register-helpers.js';
import { passes, type Message, type Pattern } from '../message.js';
import type { CanModel } from '../model.js';

const ENABLED = 0x80;

function patternIn([low, high]: readonly Register[]): Pattern {
  return {
    sid: low.value & 0x7ff,
    eid: ((high.value & 0x1fff) << 5) | (low.value >> 11),
    ide: (high.value & 0x4000) !== 0,
  };
}

export class FdFilter {
  private readonly control: Field;
  private readonly object: readonly Register[];
  private readonly mask: readonly Register[];

  constructor(
    can: CanModel,
    readonly number: number,
  ) {
    this.control = bitsOf(can.register(`FLTCON${number >> 2}${number & 2 ? 'H' : 'L'}`), 8 * (number & 1), 8);
    [this.object, this.mask] = ['FLTOBJ', 'MASK'].map((name) =>
      ['L', 'H'].map((half) => can.register(`${name}${number}${half}`)),
    );
  }

  /** FnBP. */
  get fifo(): number {
    return this.control.value & 0x1f;
  }

  matches(message: Message, deviceNetBits: number): boolean {
    return (
      (this.control.value & ENABLED) !== 0 &&
      passes(message, patternIn(this.object), patternIn(this.mask), deviceNetBits)
    );
  }
}
