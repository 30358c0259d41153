import { Reg } from '../cpu/bits.js';
import type { FaultDetails, FaultKind, ResetCause } from '../cpu/halt.js';
import { FIRST_INTERRUPT_VECTOR } from '../cpu/interrupts.js';
import { PortModel, type Port } from '../cpu/port.js';
import type { Device, SfrDefinition, VectorDefinition } from '../devices/device.js';
import { findSfr, hasSfr } from '../devices/sfr-lookup.js';
import { Observed, type Machine } from '../engine/machine.js';
import { UsageError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import { Rank, type DigitalWire } from '../wires/digital-wire.js';
import { Fabric } from '../wires/fabric.js';
import { BoardConnection } from '../wires/pins/board-connection.js';
import { ModuleInput } from '../wires/pins/module-input.js';
import type { ModuleOutput } from '../wires/pins/module-output.js';
import { PinRouter } from '../wires/pins/pin-router.js';
import { functionName } from '../wires/pins/pinout.js';
import type { EdgeListener } from '../wires/signals.js';
import type { Voltage } from '../wires/voltage.js';
import { WireSelector } from '../wires/wire-selector.js';
import { BoundRegister, type Undo } from './bound-register.js';
import type { Alarm, Chip, InputOptions, PowerListener, PowerMode, Register, State } from './chip.js';
import { ChipClock } from './clock.js';
import { perDevice } from '../devices/per-device.js';
import { InterruptSources, type InterruptSource } from './interrupt-sources.js';
import { RequestLine } from './request-line.js';
import { QuietAlarm, ScheduledAlarm } from './scheduled-alarm.js';
import { StandIns } from './stand-ins.js';
import { clearUnimplementedBits } from './unimplemented-bits.js';
import { UserRegister } from './user-register.js';
import { Warnings, type WarningKind } from './warnings.js';

const POWER_MODES: readonly PowerMode[] = ['run', 'sleep', 'idle'];

/** The core's own, which no model can take over. */
const INTERRUPT_REGISTERS = /^(INTCON|IFS|IEC|IPC)\d+$|^INTTREG$/;

const markAsModelled = (port: Port): unknown => port.model();

const vectorsByName = perDevice(
  ({ vectors }) => new Map(vectors.toReversed().map((entry) => [entry.name.toUpperCase(), entry])),
);

/** The vector of an interrupt named `T1`, `T1IF`, `T1Interrupt` or `_T1Interrupt`, in any letter case. */
export function findVector(device: Device, name: string): VectorDefinition | undefined {
  return vectorsByName(device).get(`${name.replace(/^_+|(Interrupt|IF)$/gi, '')}Interrupt`.toUpperCase());
}

/** The Chip that models get, on top of a Machine. */
export class MachineChip implements Chip {
  readonly device: Device;
  readonly clock: ChipClock;
  readonly warnings: Warnings;
  readonly wires: Fabric;
  readonly pins: PinRouter;
  /** False between runs, when only the test can be looking. */
  isRunning: () => boolean = () => true;
  readonly interruptSources = new InterruptSources((irq) => this.standIns.whySilent(irq));
  readonly standIns: StandIns;
  private readonly resetValues = new Map<number, number>();
  private readonly bound: BoundRegister[] = [];
  private readonly boundByUser: BoundRegister[] = [];
  /** By word index, what attaches a model that has been deferred. */
  private readonly deferred: ((() => unknown) | undefined)[];
  private readonly replaceable: (readonly string[])[] = [];
  private readonly powerListeners: PowerListener[] = [];

  constructor(
    readonly machine: Machine,
    fcy?: number,
    allowedWarnings?: readonly WarningKind[],
  ) {
    this.warnings = new Warnings(() => machine.scheduler.now, allowedWarnings);
    this.device = machine.image.device;
    this.deferred = new Array(machine.cpu.ramStart / 2);
    this.wires = new Fabric(machine);
    this.standIns = new StandIns(this);
    this.pins = new PinRouter(this.wires, this.device);
    this.clock = new ChipClock(this, fcy);
    // The engine must look up, as the end of a run that was given as a time has moved.
    this.clock.onChange(() => (machine.cpu.deadline = 0));
    const lastMode = this.state<PowerMode>(() => 'run');
    machine.powerListeners.push((power, cycle) => {
      const previous = lastMode.value;
      lastMode.value = POWER_MODES[power];
      for (const listener of this.powerListeners) listener(POWER_MODES[power], cycle, previous);
    });
    machine.resetListeners.push(() => {
      const { cpu } = machine;
      for (const [register, value] of this.resetValues) cpu.words[register] = value;
    });
    clearUnimplementedBits(machine);
  }

  get now(): number {
    this.machine.observed |= Observed.Time;
    return this.machine.scheduler.now;
  }

  get power(): PowerMode {
    return POWER_MODES[this.machine.cpu.power];
  }

  /** Whether the device has the register, with these fields. Asking marks nothing as modelled. */
  hasFields(name: string, ...fields: string[]): boolean {
    return hasSfr(this.device, name, fields);
  }

  resetValueOf({ address, reset }: SfrDefinition): number {
    return this.resetValues.get(address >> 1) ?? reset ?? 0;
  }

  /** The same as `findRegister(name)?.resetsTo(value)`, at no cost for a module that is never used. */
  setResetValue(name: string, value: number): boolean {
    const definition = findSfr(this.device, name);
    if (definition === undefined) return false;
    const { cpu } = this.machine;
    const register = definition.address >> 1;
    this.resetValues.set(register, (cpu.words[register] = value));
    cpu.bus.prepare(register, markAsModelled);
    return true;
  }

  /** With `undo`, whatever the model does to the register can be taken back. */
  bind(names: readonly string[], undo?: Undo): BoundRegister | undefined {
    for (const name of names) {
      const definition = findSfr(this.device, name);
      if (definition === undefined) continue;
      this.deferred[definition.address >> 1]?.();
      if (undo !== undefined) this.makeWay(definition, undo);
      const port = this.machine.cpu.bus.port(definition.address >> 1);
      if (port.behaviour === undefined && undo !== undefined) {
        port.model().obeysPmd = false;
        undo.push(() => (port.behaviour = undefined));
      }
      const Kind = undo === undefined ? BoundRegister : UserRegister;
      const register = new Kind(this.machine, definition, port, this.resetValues, undo);
      this.bound.push(register);
      undo?.push(() => this.bound.splice(this.bound.lastIndexOf(register), 1));
      if (undo !== undefined) this.boundByUser.push(register);
      undo?.push(() => this.boundByUser.splice(this.boundByUser.lastIndexOf(register), 1));
      return register;
    }
    return undefined;
  }

  /**
   * Leaves a model unattached until someone accesses or binds one of its registers, or calls the result. It must do
   * nothing before such an access, and its reset values must have been set already.
   */
  defer<Model>(names: readonly string[], attach: () => Model): () => Model {
    let model: Model;
    let isAttached = false;
    const waiting: [Port, PortModel][] = [];
    const attached = (): Model => {
      if (isAttached) return model;
      isAttached = true;
      model = attach();
      // The bus may be in the middle of such a list, and goes on to the hooks that the model has just added.
      for (const [port, behaviour] of waiting) {
        behaviour.refresh = behaviour.refresh.filter((hook) => hook !== attached);
        port.noteChange();
      }
      return model;
    };
    const attachOnAccess = (port: Port): void => {
      const behaviour = port.model();
      if (isAttached) return;
      behaviour.refresh.push(attached);
      waiting.push([port, behaviour]);
    };
    for (const name of names) {
      const definition = findSfr(this.device, name);
      if (definition === undefined) continue;
      this.deferred[definition.address >> 1] = attached;
      this.machine.cpu.bus.prepare(definition.address >> 1, attachOnAccess);
    }
    return attached;
  }

  /** A user's model that binds one of these registers is a model of their module, and takes over all of them. */
  giveWayToUsers(names: readonly string[]): void {
    this.replaceable.push(names);
  }

  private makeWay({ address }: SfrDefinition, undo: Undo): void {
    for (const names of this.replaceable) {
      const addresses = names.map((name) => findSfr(this.device, name)!.address);
      if (!addresses.includes(address) || addresses.some((other) => this.hasUserModel(other))) continue;
      for (const name of names) this.evict(this.register(name), undo);
    }
  }

  /** Cuts off the models that have bound a register so far. */
  evict({ name, address, value }: Register, undo?: Undo): void {
    if (address < Reg.FirstPeripheral * 2 || INTERRUPT_REGISTERS.test(name)) {
      throw new UsageError(`${name} belongs to the CPU, so a model cannot take it over.`);
    }
    const port = this.machine.cpu.bus.port(address >> 1);
    const { behaviour } = port;
    const standIn = this.state(() => Uint16Array.of(value));
    const evicted = this.bound.filter((register) => register.address === address && !register.isEvicted);
    for (const register of evicted) register.evictTo(standIn);
    port.behaviour = new PortModel();
    port.behaviour.obeysPmd = false;
    undo?.push(() => {
      for (const register of evicted) register.moveBack();
      port.behaviour = behaviour;
    });
  }

  findRegister(...names: string[]): BoundRegister | undefined {
    return this.bind(names);
  }

  register(...names: string[]): BoundRegister {
    const register = this.findRegister(...names);
    if (register !== undefined) return register;
    const known = this.device.sfrs.map((sfr) => sfr.name);
    throw new UsageError(
      `The ${this.device.name} has no register ${names.join(' or ')}.${didYouMean(names[0], known)}`,
    );
  }

  takeOver(...names: string[]): Register {
    this.evict(this.register(...names));
    return this.register(...names);
  }

  /** What the models of a register say of the bits in `mask`, which firmware waits for. The latest model comes first. */
  explain(address: number, mask: number): string[] {
    const { bus } = this.machine.cpu;
    const disable = bus.disableBitOf(bus.port(address >> 1));
    if (disable !== undefined)
      return [
        `The PMD bit ${disable.name} is set, so that module has no clock, and writes to it are lost. The firmware must clear the bit first.`,
      ];
    return this.bound
      .filter((register) => register.address === address && !register.isEvicted)
      .reverse()
      .flatMap(({ explanations }) => explanations.flatMap((why) => why(mask) ?? []));
  }

  hasUserModel(address: number): boolean {
    const { boundByUser } = this;
    return boundByUser.length > 0 && boundByUser.some((register) => register.address === address);
  }

  /** The models that can raise an interrupt, deferred ones included. */
  sourcesOf(irq: number): InterruptSource[] {
    this.deferred.forEach((attach) => attach?.());
    return this.interruptSources.of(irq);
  }

  /** What its sources say of an interrupt such as `T3` that has not come. */
  explainInterrupt(name: string): string[] {
    const vector = findVector(this.device, name);
    const sources = vector === undefined ? [] : this.sourcesOf(vector.vector - FIRST_INTERRUPT_VECTOR);
    return [
      ...new Set(sources.flatMap(({ explanations }) => explanations.flatMap(({ why }) => why() ?? []))),
    ];
  }

  findInterrupt(...names: string[]): RequestLine | undefined {
    return this.bindInterrupt(names);
  }

  /** With `undo`, the model can cease to be a source of the interrupt. */
  bindInterrupt(names: readonly string[], undo?: Undo): RequestLine | undefined {
    for (const name of names) {
      const irq = (findVector(this.device, name)?.vector ?? 0) - FIRST_INTERRUPT_VECTOR;
      if (!this.machine.cpu.interrupts.hasRequest(irq)) continue;
      if (undo !== undefined) this.standIns.noteModel(irq);
      return new RequestLine(this, irq, this.interruptSources.add(irq, undo), undo === undefined);
    }
    return undefined;
  }

  pin(name: string): BoardConnection {
    return new BoardConnection(this.pins, functionName(name), Rank.Module);
  }

  analog(anyName: string): Voltage {
    const name = functionName(anyName);
    return this.wires.voltage(this.pins.pinout.pins.get(name) ?? name);
  }

  output(name: string): ModuleOutput {
    return this.pins.output(name);
  }

  input(name: string, listener: EdgeListener, { startsUnused = false }: InputOptions = {}): ModuleInput {
    return new ModuleInput(this.pins, functionName(name), listener, Rank.Module, startsUnused);
  }

  wire(name: string): DigitalWire {
    if (/^R[A-K]\d+$/.test(name))
      throw new UsageError(`${name} is a pin, and no wire inside the chip. Use chip.pin('${name}').`);
    if (!name.endsWith('Interrupt')) return this.wires.wire(name);
    const vector = findVector(this.device, name);
    if (vector !== undefined) return this.interruptWire(vector.vector - FIRST_INTERRUPT_VECTOR);
    const known = this.device.vectors.map((entry) => entry.name);
    throw new UsageError(`The ${this.device.name} has no interrupt ${name}.${didYouMean(name, known)}`);
  }

  /** Pulses at each event of the source with that request number. Listening to it makes no model a source. */
  interruptWire(irq: number): DigitalWire {
    return this.wires.wire(`IRQ${irq}`);
  }

  /** Modules that hear one event do so in the order of `module`. */
  selector(listener: EdgeListener, module?: string): WireSelector {
    return new WireSelector(this.wires, { rank: Rank.Module, module, listener });
  }

  state<T>(initial: () => T, { keepOnReset = false } = {}): State<T> {
    return keepOnReset ? this.machine.state(initial) : this.wires.resettingState(initial);
  }

  alarm(action: () => void, { keepOnReset = false } = {}): Alarm {
    return new ScheduledAlarm(this.machine.scheduler, action, keepOnReset);
  }

  quietAlarm(action: () => void, isQuiet: () => boolean): Alarm {
    return new QuietAlarm(this.machine.scheduler, action, isQuiet);
  }

  onReset(listener: (cause: ResetCause) => void): void {
    this.machine.resetListeners.push(listener);
  }

  onPowerChange(listener: PowerListener): void {
    this.powerListeners.push(listener);
  }

  /** As the handler of an interrupt or a trap starts. */
  onInterrupt(listener: (vector: number) => void): void {
    const { interrupts } = this.machine.cpu;
    const earlier = interrupts.onEntry;
    interrupts.onEntry = (vector): void => {
      earlier(vector);
      listener(vector);
    };
  }

  fault(kind: FaultKind, cause: string, details?: FaultDetails): void {
    const { cpu } = this.machine;
    cpu.halt ??= { kind, cause, address: cpu.instructionAddress, details };
    cpu.deadline = 0;
  }

  warn(kind: WarningKind, message: string): void {
    this.warnings.raise(kind, message);
  }
}
