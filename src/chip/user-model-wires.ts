// The wires as a user's model gets them: what it passes in is checked, and what it hooks into can be undone.
import { checkChoice, checkFunction, checkOptionNames, shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { Rank } from '../wires/digital-wire.js';
import type { Fabric } from '../wires/fabric.js';
import { BoardConnection } from '../wires/pins/board-connection.js';
import { isPinName, noSuchPin } from '../wires/pins/find-pin.js';
import { ModuleInput } from '../wires/pins/module-input.js';
import { functionName } from '../wires/pins/pinout.js';
import type {
  AnalogWire,
  BoardPin,
  EdgeListener,
  Input,
  Level,
  Output,
  Selector,
  Wire,
} from '../wires/signals.js';
import type { Voltage } from '../wires/voltage.js';
import { WireSelector } from '../wires/wire-selector.js';
import type { Undo } from './bound-register.js';
import type { InputOptions } from './chip.js';
import type { MachineChip } from './machine-chip.js';

function checkName(method: string, name: unknown): string {
  if (typeof name === 'string' && name !== '') return name;
  throw new UsageError(`${method} takes the name of a signal, not ${shown(name)}.`);
}

function checkLevel(name: string, level: unknown): Level {
  if (level === 0 || level === 1) return level;
  return checkChoice(`The level of ${name}`, level, [0, 1, false, true]) ? 1 : 0;
}

function checkCycle(name: string, cycle: number | undefined, fabric: Fabric): number | undefined {
  if (cycle === undefined || (cycle >= 0 && cycle <= fabric.now)) return cycle;
  throw new UsageError(
    `An edge of ${name} must lie at or before chip.now, not at ${shown(cycle)}. Make a later one from an alarm.`,
  );
}

function demand(catchUp: () => void): () => void {
  checkFunction('onDemand', catchUp);
  return () => catchUp();
}

// A plant uses these two at every edge. They are classes, as V8 looks up the members of a literal with getters slowly.

class UserPin implements BoardPin {
  readonly #pin: BoardConnection;
  readonly listen: BoardPin['listen'];
  readonly onDemand: BoardPin['onDemand'];
  readonly drive: BoardPin['drive'];
  readonly pull: BoardPin['pull'];
  readonly release: BoardPin['release'];

  constructor(pin: BoardConnection, name: string, fabric: Fabric) {
    this.#pin = pin;
    this.listen = (listener) => pin.listen(checkFunction('listen', listener));
    this.onDemand = (catchUp) => pin.onDemand(demand(catchUp));
    this.drive = (level, cycle) => pin.drive(checkLevel(name, level), checkCycle(name, cycle, fabric));
    this.pull = (level, cycle) => pin.pull(checkLevel(name, level), checkCycle(name, cycle, fabric));
    this.release = () => pin.release();
  }

  get level(): Level {
    return this.#pin.level;
  }

  get isFloating(): boolean {
    return this.#pin.isFloating;
  }

  get isHeard(): boolean {
    return this.#pin.isHeard;
  }

  get isUrgent(): boolean {
    return this.#pin.isUrgent;
  }

  get lazy(): BoardPin['lazy'] {
    return this.#pin;
  }
}

class UserAnalogWire implements AnalogWire {
  readonly #voltage: Voltage;
  readonly supply: AnalogWire['supply'];
  readonly changed: AnalogWire['changed'];

  constructor(voltage: Voltage, alias: string, undo: Undo) {
    this.#voltage = voltage;
    this.supply = (read, options = {}) => {
      checkOptionNames('supply', options, ['isSmooth']);
      undo.push(voltage.supply(checkFunction('supply', read), options, Rank.UserModel, alias));
    };
    this.changed = () => voltage.changed();
  }

  get volts(): number | undefined {
    return this.#voltage.volts;
  }

  get isWatched(): boolean {
    return this.#voltage.isWatched;
  }
}

export class UserModelWires {
  constructor(
    private readonly chip: MachineChip,
    private readonly undo: Undo,
  ) {}

  wire(name: string): Wire {
    const wire = this.chip.wire(checkName('wire', name));
    return {
      name: wire.name,
      get level(): Level {
        return wire.level;
      },
      get isHeard(): boolean {
        return wire.isHeard;
      },
      set: (level, cycle) => wire.set(checkLevel(name, level), checkCycle(name, cycle, this.chip.wires)),
      pulse: (cycle) => wire.pulse(checkCycle(name, cycle, this.chip.wires)),
      listen: (listener) =>
        void this.undo.push(
          wire.attach({ rank: Rank.UserModel, listener: checkFunction('listen', listener) }),
        ),
      onDemand: (catchUp) => void this.undo.push(wire.onDemand(demand(catchUp))),
    };
  }

  selector(listener: EdgeListener): Selector {
    checkFunction('selector', listener);
    const selector = new WireSelector(this.chip.wires, { rank: Rank.UserModel, listener });
    this.undo.push(() => selector.detach());
    return {
      get level(): Level {
        return selector.level;
      },
      select: (name) =>
        selector.selectWire(name === undefined ? name : this.chip.wire(checkName('select', name))),
    };
  }

  output(name: string): Output {
    const { outputs } = this.chip.pins;
    const isNew = !outputs.has(functionName(checkName('output', name)));
    const output = this.chip.output(name);
    let hasTaken = false;
    this.undo.push(() => {
      if (hasTaken) output.releasePins();
      if (isNew) outputs.delete(output.name);
    });
    return {
      name: output.name,
      get level(): Level {
        return output.level;
      },
      get isHeard(): boolean {
        return output.isHeard;
      },
      get isRecorded(): boolean {
        return output.isRecorded;
      },
      set: (level, cycle) => output.set(checkLevel(name, level), checkCycle(name, cycle, this.chip.wires)),
      takePins(drive = 'push-pull'): void {
        output.takePins(checkChoice('The drive of a pin', drive, ['push-pull', 'open-drain', 'floating']));
        hasTaken = true;
      },
      releasePins: () => output.releasePins(),
      onDemand: (catchUp) => void this.undo.push(output.onDemand(demand(catchUp))),
    };
  }

  input(name: string, listener: EdgeListener, options: InputOptions = {}): Input {
    checkOptionNames('input', options, ['startsUnused']);
    const input = new ModuleInput(
      this.chip.pins,
      functionName(checkName('input', name)),
      checkFunction('input', listener),
      Rank.UserModel,
      options.startsUnused === true,
    );
    this.undo.push(() => input.detach());
    return input;
  }

  checkPin(name: string): void {
    const { pins } = this.chip;
    if (typeof name !== 'string' || !isPinName(pins, name)) throw noSuchPin(pins, name);
  }

  pin(name: string): BoardPin {
    this.checkPin(name);
    const pin = new BoardConnection(this.chip.pins, functionName(name), Rank.UserModel);
    this.undo.push(() => pin.detach());
    return new UserPin(pin, name, this.chip.wires);
  }

  analog(name: string): AnalogWire {
    return new UserAnalogWire(this.chip.analog(checkName('analog', name)), name.toUpperCase(), this.undo);
  }
}
