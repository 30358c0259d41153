import { DigitalWire, type Detach, type Tap } from '../digital-wire.js';
import type { Fabric } from '../fabric.js';
import type { Level } from '../signals.js';
import type { PinBank } from './pin-bank.js';

/** One pin, where the chip and the board meet. Its bank works out its level. */
export class Pad extends DigitalWire {
  readonly mask: number;

  constructor(
    fabric: Fabric,
    readonly bank: PinBank,
    readonly bit: number,
  ) {
    super(fabric, `R${bank.letter}${bit}`);
    this.mask = 1 << bit;
    this.keepsEdges = true;
  }

  override get lastLevel(): Level {
    return this.bank.levels & this.mask ? 1 : 0;
  }

  /** Also by the modules behind its input buffer. */
  override get isHeard(): boolean {
    const { bank } = this;
    return (bank.mayBeHeard & this.mask) !== 0 && (super.isHeard || bank.isHeardInside(this.bit, 'isHeard'));
  }

  override get isUrgent(): boolean {
    return super.isUrgent || this.bank.isHeardInside(this.bit, 'isUrgent');
  }

  override attach(tap: Tap): Detach {
    this.bank.listenedTo |= this.mask;
    return super.attach(tap);
  }

  /** For the output that has taken it. */
  override set(level: Level, cycle = this.fabric.now): void {
    this.bank.carry(this.mask, level, cycle);
  }

  override catchUp(isGlance = false): void {
    this.bank.catchUp(isGlance);
  }
}

/** What the chip sees of a pin: the same level, unless the pin is analog. */
export class InputBuffer extends DigitalWire {
  constructor(
    fabric: Fabric,
    readonly pad: Pad,
  ) {
    super(fabric, pad.name);
  }

  override get lastLevel(): Level {
    return this.pad.bank.registers.inputs.value & this.pad.mask ? 1 : 0;
  }

  override catchUp(isGlance = false): void {
    this.pad.catchUp(isGlance);
  }
}
