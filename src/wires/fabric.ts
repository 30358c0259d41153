import type { Machine } from '../engine/machine.js';
import type { StateCell } from '../engine/state-cell.js';
import { DigitalWire, type Tap } from './digital-wire.js';
import type { Level } from './signals.js';
import { Voltage, type VoltageListener } from './voltage.js';

/** The signals of one chip. Each is made when its name is first used, by its source or by a listener. */
export class Fabric {
  /** By id. */
  readonly wires: DigitalWire[] = [];
  /** By the id of the wire. */
  readonly levels: StateCell<(Level | undefined)[]>;
  /** By the id of the selector, the id of its wire. */
  readonly choices: StateCell<(number | undefined)[]>;
  selectorCount = 0;
  /** The listeners of tests and of users' models. They outlive a restore, which may bring back a source at rest. */
  readonly heardFromOutside = new Map<Tap, DigitalWire>();
  /** Told after any pin has begun or ceased to float. */
  readonly floatListeners: (() => void)[] = [];
  /** Told after any voltage has jumped or changed its course. */
  readonly voltageListeners: VoltageListener[] = [];
  /** Whether a sample of a voltage may run a function of the test or of a user's model. It stays so after a restore. */
  samplesRunUserCode = false;
  private readonly resetting: StateCell<unknown>[] = [];
  private readonly named = new Map<string, DigitalWire>();
  private readonly voltages = new Map<string, Voltage>();

  constructor(readonly machine: Machine) {
    this.levels = machine.state<(Level | undefined)[]>(() => []);
    this.choices = this.resettingState<(number | undefined)[]>(() => []);
    machine.resetListeners.push(() => {
      for (const cell of this.resetting) cell.value = cell.initial();
    });
    machine.restoreListeners.push(() => {
      for (const wire of this.heardFromOutside.values()) wire.catchUp();
      if (this.samplesRunUserCode) machine.scheduler.endQuiet();
    });
  }

  get now(): number {
    return this.machine.scheduler.now;
  }

  /** Such a function may look at the CPU, so no sample can wait. */
  noteUserSource(): void {
    this.samplesRunUserCode = true;
    this.machine.scheduler.endQuiet();
  }

  /** It is made anew before any model hears of a reset. */
  resettingState<T>(initial: () => T): StateCell<T> {
    const cell = this.machine.state(initial);
    this.resetting.push(cell);
    return cell;
  }

  wire(name: string): DigitalWire {
    let wire = this.named.get(name);
    if (wire === undefined) this.named.set(name, (wire = new DigitalWire(this, name)));
    return wire;
  }

  voltage(name: string): Voltage {
    let voltage = this.voltages.get(name);
    if (voltage === undefined) this.voltages.set(name, (voltage = new Voltage(this, name)));
    return voltage;
  }
}
