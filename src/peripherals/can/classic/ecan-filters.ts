// The sixteen acceptance filters of ECAN (DS70353C 21.7.1, 21.7.2.1).
import type { Register } from '../../../chip/chip.js';
import { EID_MASK, passes, type Message, type Pattern } from '../message.js';
import type { CanModel } from '../model.js';
import type { Cell } from './register-window.js';

const numbers = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

function patternIn([sid, eid]: readonly Cell[]): Pattern {
  return { sid: sid.value >> 5, eid: ((sid.value & 3) << 16) | eid.value, ide: (sid.value & 8) !== 0 };
}

const EVERY_BIT: Pattern = { sid: 0x7ff, eid: EID_MASK, ide: false };

export class EcanFilters {
  private readonly filters: readonly Cell[][];
  private readonly masks: readonly Cell[][];
  private readonly pointers: readonly Cell[];
  private readonly maskChoices: readonly Register[];
  private readonly enables: Register;
  private readonly deviceNet: Register;

  /** `cellOf` gives a register of the filter window. */
  constructor(can: CanModel, cellOf: (name: string) => Cell) {
    const pair = (name: string): Cell[] => [cellOf(`${name}SID`), cellOf(`${name}EID`)];
    this.filters = numbers(16).map((filter) => pair(`RXF${filter}`));
    this.masks = numbers(3).map((mask) => pair(`RXM${mask}`));
    this.pointers = numbers(4).map((index) => cellOf(`BUFPNT${index + 1}`));
    this.maskChoices = [can.register('FMSKSEL1'), can.register('FMSKSEL2')];
    this.enables = can.register('FEN1');
    this.deviceNet = can.register('CTRL2');
  }

  get enabled(): number[] {
    return numbers(16).filter((filter) => (this.enables.value >> filter) & 1);
  }

  /** A filter without a mask takes only standard frames (register 21-4). */
  matches(filter: number, message: Message): boolean {
    const mask = this.masks.at((this.maskChoices[filter >> 3].value >> (2 * (filter & 7))) & 3);
    if (mask === undefined && message.extended) return false;
    return passes(
      message,
      patternIn(this.filters[filter]),
      mask ? patternIn(mask) : EVERY_BIT,
      this.deviceNet.value & 0x1f,
    );
  }

  /** FnBP. */
  pointerOf(filter: number): number {
    return (this.pointers[filter >> 2].value >> (4 * (filter & 3))) & 15;
  }
}
