import type { FaultDetails, FaultKind, ResetCause } from '../cpu/halt.js';
import type { Device } from '../devices/device.js';
import { checkChoice } from '../support/checks.js';
import type { AnalogWire, BoardPin, EdgeListener, Input, Output, Selector, Wire } from '../wires/signals.js';
import type { Undo } from './bound-register.js';
import type {
  Alarm,
  Chip,
  Clock,
  InputOptions,
  InterruptLine,
  PowerListener,
  PowerMode,
  Register,
  State,
} from './chip.js';
import type { MachineChip } from './machine-chip.js';
import { UserModelWires } from './user-model-wires.js';
import { WARNING_KINDS, type WarningKind } from './warnings.js';

/** The Chip that a user's model gets. It notes all that the model hooks into, so that it can be taken off again. */
export class UserModelChip implements Chip {
  readonly device: Device;
  readonly clock: Clock;
  private readonly undo: Undo = [];
  private readonly resetListeners: ((cause: ResetCause) => void)[] = [];
  private readonly wires: UserModelWires;
  private isAttached = true;

  constructor(private readonly chip: MachineChip) {
    const { clock } = chip;
    this.device = chip.device;
    this.wires = new UserModelWires(chip, this.undo);
    this.clock = {
      get hz(): number | undefined {
        return clock.hz;
      },
      get doze(): number {
        return clock.doze;
      },
      cyclesIn: (duration) => clock.cyclesIn(duration),
      secondsIn: (cycles) => clock.secondsIn(cycles),
      onChange: (listener) => clock.onChange(() => this.isAttached && listener()),
    };
  }

  get now(): number {
    return this.chip.now;
  }

  get power(): PowerMode {
    return this.chip.power;
  }

  findRegister(...names: string[]): Register | undefined {
    return this.chip.bind(names, this.undo);
  }

  register(...names: string[]): Register {
    return this.findRegister(...names) ?? this.chip.register(...names);
  }

  takeOver(...names: string[]): Register {
    this.chip.evict(this.register(...names), this.undo);
    return this.register(...names);
  }

  findInterrupt(...names: string[]): InterruptLine | undefined {
    return this.chip.bindInterrupt(names, this.undo);
  }

  pin(name: string): BoardPin {
    return this.wires.pin(name);
  }

  analog(name: string): AnalogWire {
    return this.wires.analog(name);
  }

  output(name: string): Output {
    return this.wires.output(name);
  }

  input(name: string, listener: EdgeListener, options?: InputOptions): Input {
    return this.wires.input(name, listener, options);
  }

  wire(name: string): Wire {
    return this.wires.wire(name);
  }

  selector(listener: EdgeListener): Selector {
    return this.wires.selector(listener);
  }

  state<T>(initial: () => T, options?: { readonly keepOnReset?: boolean }): State<T> {
    return this.chip.state(initial, options);
  }

  alarm(action: () => void, options?: { readonly keepOnReset?: boolean }): Alarm {
    return this.chip.alarm(() => this.isAttached && action(), options);
  }

  onReset(listener: (cause: ResetCause) => void): void {
    this.resetListeners.push(listener);
    this.chip.onReset((cause) => this.isAttached && listener(cause));
  }

  onPowerChange(listener: PowerListener): void {
    this.chip.onPowerChange((...change) => this.isAttached && listener(...change));
  }

  fault(kind: FaultKind, cause: string, details?: FaultDetails): void {
    for (const name of details?.pins ?? []) this.wires.checkPin(name);
    this.chip.fault(kind, cause, details);
  }

  warn(kind: WarningKind, message: string): void {
    this.chip.warn(checkChoice('The kind of a warning', kind, WARNING_KINDS), String(message));
  }

  /** For a model that joins a chip which is on already. */
  powerOn(): void {
    for (const listener of this.resetListeners) listener('power-on');
  }

  detach(): void {
    this.isAttached = false;
    for (const step of this.undo.splice(0).reverse()) step();
  }
}
