import { COMMONS, SEGMENTS, type LcdModel } from '../../peripherals/lcd/lcd.js';
import { checkInteger } from '../../support/checks.js';
import { handleClass } from '../../support/handle.js';

/** The glass on the segment LCD driver. */
export class Lcd {
  readonly #model: LcdModel;

  /** @internal */
  constructor(model: LcdModel) {
    this.#model = model;
  }

  /** Whether the driver is on, and not stopped by Sleep or Idle. */
  get isActive(): boolean {
    return this.#model.isActive();
  }

  /** Whether a pixel shows: the driver is active, its segment and its common are in use, and its bit is set. */
  isLit(segment: number, common: number): boolean {
    return this.#model.isLit(
      checkInteger('A segment', segment, 0, SEGMENTS - 1),
      checkInteger('A common', common, 0, COMMONS - 1),
    );
  }
}

handleClass(Lcd, { noun: 'an LCD' });
