// A CAN module of any kind, with its bus.
import { BoundRegister } from '../../chip/bound-register.js';
import type { Register } from '../../chip/chip.js';
import { findVector, type MachineChip } from '../../chip/machine-chip.js';
import { modulesFoundBy } from '../../chip/module-instances.js';
import { hasSfr } from '../../devices/sfr-lookup.js';
import { Bus } from './bus.js';
import { DSPIC30F_CAN } from './classic/dspic30f.js';
import { ECAN } from './classic/ecan.js';
import { CONFIGURATION, type Controller } from './controller.js';
import { ErrorCounters } from './error-counters.js';
import { explainWaits } from './explanations.js';
import { FarEnd } from './far-end.js';
import { CAN_FD } from './fd/controller.js';
import { CanLines } from './lines.js';
import { ModeControl } from './mode-control.js';

/** The names of registers lack their `C1`. */
export interface CanKind {
  /** The first and the last of its registers, and those that do more than hold a value before the module is set up. */
  readonly registers: readonly string[];
  readonly resetValues: Readonly<Record<string, number>>;
  create(can: CanModel): Controller;
}

/** The data of some parts without CAN lists its registers, but never its vector. */
export const cansOf = modulesFoundBy((device, unit) => {
  const named = (name: string): string => `C${unit}${name}`;
  if (findVector(device, named('')) === undefined) return undefined;
  const kind = [DSPIC30F_CAN, ECAN, CAN_FD].find(({ registers }) =>
    registers.every((name) => hasSfr(device, named(name), [])),
  );
  return (
    kind && {
      registers: kind.registers.map(named),
      resetValues: Object.fromEntries(
        Object.entries(kind.resetValues).map(([name, value]) => [named(name), value]),
      ),
      outputs: [named('TX')],
      attach: (chip) => new CanModel(chip, unit, kind),
    }
  );
});

export class CanModel {
  readonly name: string;
  readonly farEnd: FarEnd;
  readonly lines: CanLines;
  readonly errors: ErrorCounters;
  readonly modes: ModeControl;
  readonly bus: Bus;
  readonly controller: Controller;

  constructor(
    readonly chip: MachineChip,
    readonly unit: number,
    kind: CanKind,
  ) {
    this.name = `CAN${unit}`;
    this.farEnd = new FarEnd(chip, unit);
    this.lines = new CanLines(chip, unit);
    this.errors = new ErrorCounters(chip, () => {
      this.controller.showErrors();
      this.bus.proceed();
    });
    this.modes = new ModeControl(this);
    this.bus = new Bus(this);
    this.controller = kind.create(this);
    chip.onPowerChange(() => this.bus.proceed());
    explainWaits(this);
  }

  /** Whether nothing is on its way in either direction. */
  get isIdle(): boolean {
    const { farEnd, bus, controller } = this;
    return farEnd.waitingCount === 0 && !bus.isBusy && !controller.isBusy;
  }

  /** A test that writes status bits stands in for the hardware, so the model leaves them as they are. */
  get isWrittenByTest(): boolean {
    return this.chip.machine.cpu.bus.isForcing;
  }

  /** Whether a user's model has the control register, so that this one cannot tell what the firmware means. */
  get isReplaced(): boolean {
    const { control } = this.controller;
    return control instanceof BoundRegister && control.isEvicted;
  }

  /** Calls `follow` after a write to status flags, unless a test has set one. */
  followClearing(register: Register, follow: () => void): void {
    register.afterWrite((value, previous) => (value & ~previous) === 0 && follow());
  }

  /** One of the module's registers, by its name without `C1`. */
  register(name: string): Register {
    return this.chip.register(`C${this.unit}${name}`);
  }

  /** What firmware writes to these bits is lost, except in configuration mode, or while a mock tells it the mode. */
  lockOutsideConfiguration(register: Register, mask = 0xffff): Register {
    return register.afterWrite((value, previous) => {
      const { mock } = this.chip.machine.cpu.bus.port(this.controller.control.address >> 1);
      if (this.modes.present !== CONFIGURATION && !this.isWrittenByTest && mock === undefined)
        register.value = (value & ~mask) | (previous & mask);
    });
  }
}
