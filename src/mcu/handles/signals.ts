import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { findPin } from '../../wires/pins/find-pin.js';
import { functionName } from '../../wires/pins/pinout.js';
import type { Emulator } from '../emulator.js';
import { Pin } from './pin.js';
import { Signal } from './signal.js';

/** The pins and PWM outputs that a test has asked for. */
export class Signals {
  /** By port name: a function can move to another pin. */
  private readonly pins = new Map<string, Pin>();
  private readonly pwms = new Map<number | string, Signal>();

  constructor(private readonly emulator: Emulator) {}

  pin(name: string): Pin {
    const known = this.pins.get(name);
    if (known !== undefined) return known;
    const pad = findPin(this.emulator.chip.pins, name);
    if (!this.pins.has(pad.name)) this.pins.set(pad.name, new Pin(this.emulator, pad));
    return this.pins.get(pad.name)!;
  }

  pwm(which: number | string): Signal {
    if (!this.pwms.has(which)) {
      const { outputs } = this.emulator.chip.pins;
      const output =
        outputs.get(functionName(String(which))) ?? outputs.get(`OC${which}`) ?? outputs.get(`CCP${which}`);
      if (output === undefined) {
        const names = [...outputs.keys()].filter((name) => /^(OC|CCP|A?PWM\d)/.test(name));
        const known = names.length === 0 ? '' : ` It has ${names.join(', ')}.`;
        throw new UsageError(
          `The ${this.emulator.image.device.name} has no PWM output ${shown(which)}.${known}`,
        );
      }
      const whyUnknown = (): string | undefined => output.whyUnknown()?.concat('.');
      this.pwms.set(which, new Signal(this.emulator, output.wire, whyUnknown));
    }
    return this.pwms.get(which)!;
  }

  clearListeners(): void {
    for (const pin of this.pins.values()) Signal.clearListeners(pin);
    for (const pwm of this.pwms.values()) Signal.clearListeners(pwm);
  }
}
