import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import type { Emulator } from '../emulator.js';
import { Pin } from './pin.js';
import { Signal } from './signal.js';

/** The pins and PWM outputs that a test has asked for. */
export class Signals {
  private readonly pins = new Map<string, Pin>();
  private readonly pwms = new Map<number | string, Signal>();

  constructor(private readonly emulator: Emulator) {}

  pin(name: string): Pin {
    const { pins } = this.emulator.builtIns;
    if (!this.pins.has(name)) this.pins.set(name, new Pin(this.emulator, pins.find(name)));
    return this.pins.get(name)!;
  }

  pwm(which: number | string): Signal {
    if (!this.pwms.has(which)) {
      const { outputs } = this.emulator.builtIns.pins;
      const output = outputs.get(String(which)) ?? outputs.get(`OC${which}`) ?? outputs.get(`CCP${which}`);
      if (output === undefined) {
        const known = outputs.size === 0 ? '' : ` It has ${[...outputs.keys()].join(', ')}.`;
        throw new UsageError(
          `The ${this.emulator.image.device.name} has no output compare or CCP module ${shown(which)}.${known} ` +
            'The motor-control and high-speed PWM modules are not modelled.',
        );
      }
      this.pwms.set(which, new Signal(this.emulator, output));
    }
    return this.pwms.get(which)!;
  }

  clearListeners(): void {
    if (this.pins.size + this.pwms.size > 0) this.emulator.builtIns.pins.clearListeners();
  }
}
