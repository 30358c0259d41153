import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import type { Field, State } from '../../chip/chip.js';
import type { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { attachChangeNotification, type Watched } from './change-notification.js';
import type { Level } from './edge-log.js';
import { Input, type InputPlace } from './input.js';
import { NumberedPins } from './numbered-pins.js';
import { Output, type Router } from './output.js';
import { outputFunctionsOf, pinoutOf, type Pinout } from './pinouts.js';
import { Port, type PinPlace } from './port.js';
import { Remapping } from './remapping.js';
import { unmodelledDriverOf } from './unmodelled-drivers.js';

const NOWHERE: readonly PinPlace[] = [];

/** The ports, and the ways between their pins and the peripherals. */
export class Pins implements Router {
  readonly ports = new Map<string, Port>();
  private readonly pinout: Pinout;
  private readonly places = new Map<string, PinPlace | undefined>();
  private readonly remapping: Remapping;
  readonly outputs = new Map<string, Output>();
  /** The inputs and outputs that have ever been in use. The rest cost nothing. */
  private readonly liveInputs = new Set<Input>();
  private readonly liveOutputs = new Set<Output>();
  private readonly watched = new Map<Port, Watched>();
  private readonly numbered: NumberedPins;
  /** By output, the names of the remappable pins that are set to it. */
  private readonly routes: State<Record<string, string[]>>;

  /** `named` is the user's addition to the pinout. */
  constructor(
    private readonly chip: MachineChip,
    named: Pinout = {},
  ) {
    const wake = (): void => this.wake();
    for (const letter of 'ABCDEFGHJK') {
      if (!['TRIS', 'PORT', 'LAT'].every((name) => chip.hasFields(name + letter))) continue;
      const port = new Port(chip, letter, wake);
      this.ports.set(letter, port);
      port.listeners.push((changed, levels) => this.tellInputs(port, changed, levels));
      this.watched.set(
        port,
        attachChangeNotification(chip, port, () => this.numbered.notifyingOn(letter), wake),
      );
    }
    for (const pin of Object.values(named)) this.find(pin);
    this.pinout =
      Object.keys(named).length === 0 ? pinoutOf(chip.device) : { ...pinoutOf(chip.device), ...named };
    this.routes = chip.state(() => ({}));
    this.remapping = new Remapping(chip, wake, () => this.reroute());
    this.numbered = new NumberedPins(chip, this.ports, (name) => this.place(this.pinout[name]), wake);
    chip.onReset(() => {
      this.numbered.spread();
      for (const port of this.ports.values()) port.settle();
    });
  }

  private place(pin: string | undefined): PinPlace | undefined {
    if (pin === undefined) return undefined;
    if (!this.places.has(pin)) {
      const [, letter, bit] = /^R([A-K])(\d|1[0-5])$/.exec(pin.toUpperCase()) ?? [];
      const port = this.ports.get(letter);
      this.places.set(
        pin,
        port && (port.implemented >> Number(bit)) & 1 ? { port, bit: Number(bit) } : undefined,
      );
    }
    return this.places.get(pin);
  }

  /** The pin of a name such as `RB3`, or of a function such as `RP3`. */
  find(name: string): PinPlace {
    const place =
      typeof name === 'string' ? (this.place(name) ?? this.place(this.pinout?.[name])) : undefined;
    if (place !== undefined) return place;
    const { device } = this.chip;
    const hint = device.generic
      ? 'A family has no pins: name a part as the device.'
      : `Pins are named like RB3, and its ports are ${[...this.ports.keys()].join(', ')}.`;
    throw new UsageError(`The ${device.name} has no pin ${shown(name)}. ${hint}`);
  }

  /** Brings every waveform up to date. */
  wake(): void {
    for (const output of this.liveOutputs) output.wake();
  }

  input(name: string, onEdge: (level: Level) => void): Input {
    let selector: Field | null | undefined;
    const place = (): InputPlace => {
      if (selector === undefined) selector = this.remapping.selector(name) ?? null;
      if (selector === null) return this.place(this.pinout[name]) ?? 'unknown';
      return (
        this.place(this.pinout[`RP${selector.value}`]) ?? (this.knowsRemappablePins ? 'none' : 'unknown')
      );
    };
    return new Input(this.chip, name, place, onEdge, (input) => {
      this.wake();
      this.liveInputs.add(input);
    });
  }

  private get knowsRemappablePins(): boolean {
    return Object.keys(this.pinout).some((name) => name.startsWith('RP'));
  }

  private tellInputs(port: Port, changed: number, levels: number): void {
    for (const input of this.liveInputs) {
      const place = input.isUsed ? input.place() : 'none';
      if (typeof place === 'string' || place.port !== port || !((changed >> place.bit) & 1)) continue;
      input.onEdge(((levels >> place.bit) & 1) as Level);
    }
  }

  /** The inputs in use whose pins are not known, so that a driven pin could be any of them. */
  unplacedInputs(isAwaited: (input: string) => boolean): string[] {
    const inputs = [...this.liveInputs].filter(
      (input) => input.isUsed && input.place() === 'unknown' && isAwaited(input.name),
    );
    const notifications = this.numbered.enabledNotifications.filter(() => !('CN0' in this.pinout));
    return [...inputs.map(({ name }) => name), ...notifications.filter((name) => !(name in this.pinout))];
  }

  output(name: string, unmodelled: UnmodelledMode): Output {
    const output = new Output(this.chip, name, unmodelled, this);
    this.outputs.set(name, output);
    return output;
  }

  private placesOf({ name }: Output): readonly PinPlace[] {
    const pins = this.routes.value[name] ?? (name in this.pinout ? [this.pinout[name]] : undefined);
    return pins?.flatMap((pin) => this.place(pin) ?? []) ?? NOWHERE;
  }

  private overlay(output: Output, { port, bit }: PinPlace): void {
    const overlay = port.overlay.value;
    overlay.taken = (overlay.taken & ~(1 << bit)) | (Number(output.drivesPin) << bit);
    overlay.takenLevels = (overlay.takenLevels & ~(1 << bit)) | (output.level << bit);
  }

  route(output: Output, cycle: number): void {
    if (output.drivesPin) this.liveOutputs.add(output);
    for (const place of this.placesOf(output)) {
      this.overlay(output, place);
      place.port.update(cycle);
    }
  }

  private reroute(): void {
    const functions = outputFunctionsOf(this.chip.device);
    const routes: Record<string, string[]> = (this.routes.value = {});
    for (const [pin, { value }] of this.remapping.outputs) {
      const name = functions.get(value);
      if (name !== undefined && pin in this.pinout) (routes[name] ??= []).push(this.pinout[pin]);
    }
    for (const port of this.ports.values()) port.overlay.value.taken = 0;
    for (const output of this.liveOutputs)
      for (const place of this.placesOf(output)) this.overlay(output, place);
    for (const port of this.ports.values()) port.update();
  }

  isObservedAtPins(output: Output): boolean {
    return this.placesOf(output).some((place) => {
      const { port, bit } = place;
      if (!port.log(bit).isUnobserved || (this.watched.get(port)!() >> bit) & 1) return true;
      return [...this.liveInputs].some(
        (input) => input.isUsed && isSamePin(input.place(), place) && input.cares(),
      );
    });
  }

  /** Throws if a peripheral that is not modelled, or a mode that is not, drives the pin. */
  assertModelled(place: PinPlace, name: string): void {
    for (const output of this.liveOutputs) {
      if (output.drivesPin && this.placesOf(output).some((other) => isSamePin(other, place)))
        output.unmodelled.refuseTest();
    }
    const { chip, pinout, remapping, outputs } = this;
    const problem = unmodelledDriverOf(name, { chip, pinout, remapping, outputs });
    if (problem !== undefined) throw new UsageError(problem);
  }

  /** Removes the test's listeners. */
  clearListeners(): void {
    for (const { logs } of this.ports.values())
      for (const log of logs) if (log?.listeners.length) log.listeners.length = 0;
    for (const { log } of this.outputs.values()) if (log.listeners.length > 0) log.listeners.length = 0;
  }
}

function isSamePin(one: InputPlace, other: PinPlace): boolean {
  return typeof one !== 'string' && one.port === other.port && one.bit === other.bit;
}
