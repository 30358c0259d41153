import type { Device } from '../../devices/device.js';
import type { StateCell } from '../../engine/state-cell.js';
import type { DigitalWire } from '../digital-wire.js';
import type { Fabric } from '../fabric.js';
import type { PinDrive } from '../signals.js';
import { ModuleOutput } from './module-output.js';
import { Pad } from './pad.js';
import type { PinBank } from './pin-bank.js';
import { functionName, type Pinout } from './pinout.js';

/** What the registers of peripheral pin select say now. */
export interface PinSelect {
  /** The number of the remappable pin of an input such as `INT1`, or undefined if that input is not remappable. */
  inputNumber(name: string): number | undefined;
  /** Whether an input is remappable, and on the number that ties it low. */
  isTiedLow(name: string): boolean;
  /** The field that holds that number, such as `RPINR18.U1RXR`. */
  fieldName(name: string): string | undefined;
  /** An RPORx that is in use, and whose pins the device does not name. */
  undescribedInUse(): string | undefined;
  /** The code of the function of each remappable pin, by its name: `RP3`. */
  readonly outputs: ReadonlyMap<string, { readonly value: number }>;
}

/** Something that is on the pin of a function, and must move when that does. */
export interface Follower {
  follow(): void;
  /** Before it follows the pins of a chip that has been reset. */
  reset?(): void;
}

interface Routing {
  /** By name, how each output that has taken its pins drives them. */
  readonly drives: Record<string, PinDrive | undefined>;
  /** By the id of an output's wire, the ids of the pins that it has. */
  readonly routes: (number[] | undefined)[];
  /** The ids of the outputs that have any. */
  routed: number[];
  /** The functions that have moved from their usual pin to that of another name, such as U1TX to U1ATX. */
  readonly alternates: Record<string, string | undefined>;
}

/** The pins that an output can take. */
interface Places {
  readonly name: string;
  readonly wire: DigitalWire;
  readonly fixed: Pad | undefined;
  readonly remapped: readonly DigitalWire[];
}

const NOWHERE: readonly number[] = [];

/** Knows which pin has which function now, and connects the modules and the board accordingly. */
export class PinRouter {
  readonly banks = new Map<string, PinBank>();
  readonly outputs = new Map<string, ModuleOutput>();
  /** In the order in which they joined. One that has left leaves a gap. */
  readonly followers: (Follower | undefined)[] = [];
  /** The model of the ports sets this and the next three. */
  select!: PinSelect;
  pinout!: Pinout;
  isJtagOn!: () => boolean;
  /** The function whose pin a configuration bit has moved this one to, such as `ASCL1`. */
  configuredAlternate!: (name: string) => string | undefined;
  private readonly portPins = new Map<string, Pad | undefined>();
  private readonly routing: StateCell<Routing>;
  /** How many followers the state of the chip knows of. A restore leaves the later ones on no pin. */
  private readonly joined: StateCell<number>;
  /** Each output and virtual pin that have ever been connected. */
  private readonly inside = new Set<string>();
  /** Of each output in `drives`, until a function moves. Some firmware turns a port off and on for each word. */
  private places: Places[] | undefined = undefined;

  constructor(
    readonly fabric: Fabric,
    readonly device: Device,
  ) {
    const { machine } = fabric;
    this.routing = fabric.resettingState<Routing>(() => ({
      drives: {},
      routes: [],
      routed: [],
      alternates: {},
    }));
    this.joined = machine.state(() => 0);
    machine.beforeResetListeners.push(() => this.catchUp());
    machine.restoreListeners.push(() => {
      this.places = undefined;
      this.follow(this.joined.value);
    });
  }

  /** To be called once the registers of the ports have their reset values. */
  reset(): void {
    this.places = undefined;
    for (const bank of this.banks.values()) {
      bank.releaseTaken();
      bank.update();
    }
    for (const { wire } of this.outputs.values()) wire.set(0);
    for (const follower of this.followers) follower?.reset?.();
    this.follow();
  }

  /** Brings every waveform up to date. */
  catchUp(): void {
    for (const bank of this.banks.values()) bank.catchUp();
    for (const { wire } of this.outputs.values()) wire.catchUp();
  }

  /** The pin with a name such as `RB3`. */
  portPin(name: string | undefined): Pad | undefined {
    if (name === undefined) return undefined;
    if (!this.portPins.has(name)) {
      const [, letter, bit] = /^R([A-K])(\d|1[0-5])$/.exec(name) ?? [];
      const bank = this.banks.get(letter);
      this.portPins.set(
        name,
        bank && (bank.implemented >> Number(bit)) & 1 ? bank.pad(Number(bit)) : undefined,
      );
    }
    return this.portPins.get(name);
  }

  fixedPin(name: string): Pad | undefined {
    const alternate = this.routing.value.alternates[name] ?? this.configuredAlternate(name);
    return this.portPin(this.pinout.pins.get(alternate ?? name));
  }

  /** What RPnR takes for an output, if that is remappable. */
  codeOf(name: string): number | undefined {
    for (const [code, output] of this.pinout.outputs) if (output === name) return code;
    return undefined;
  }

  isVirtualPin({ name }: DigitalWire): boolean {
    return (this.select.outputs.get(name)?.value ?? 0) !== 0;
  }

  inputPin(name: string): Pad | undefined {
    const number = this.select.inputNumber(name);
    return this.fixedPin(number === undefined ? name : `RP${number}`);
  }

  /** The names of the remappable pins that are set to an output. */
  remappedTo(name: string): string[] {
    const pins: string[] = [];
    this.select.outputs.forEach(({ value }, pin) => {
      if (value !== 0 && this.pinout.outputs.get(value) === name) pins.push(pin);
    });
    return pins;
  }

  /** The pin that has a port name or a function now. Of several, the first. */
  pinOf(anyName: string): Pad | undefined {
    const name = functionName(anyName);
    const number = this.select.inputNumber(name);
    const remapped = [...this.remappedTo(name), ...(number === undefined ? [] : [`RP${number}`])];
    return (
      this.portPin(name) ?? remapped.flatMap((pin) => this.fixedPin(pin) ?? [])[0] ?? this.fixedPin(name)
    );
  }

  /** The same, but where the data of the part lacks the fixed pin of an output, the board gets the output itself. */
  boardWire(name: string): DigitalWire | undefined {
    return this.pinOf(name) ?? (this.codeOf(name) === undefined ? this.outputs.get(name)?.wire : undefined);
  }

  /** What an input listens to. A number with no pin is a connection inside the chip: the wire `RP176`. */
  inputWire(name: string): DigitalWire | undefined {
    const number = this.select.inputNumber(name);
    const pad = this.inputPin(name);
    if (pad !== undefined) return pad.bank.buffer(pad.bit);
    return number === undefined ? undefined : this.fabric.wire(`RP${number}`);
  }

  output(anyName: string): ModuleOutput {
    const name = functionName(anyName);
    let output = this.outputs.get(name);
    if (output === undefined)
      this.outputs.set(name, (output = new ModuleOutput(this, this.fabric.wire(name))));
    return output;
  }

  /** Another object whenever a function may have moved. */
  get routesNow(): object {
    return this.routing.value.routed;
  }

  routesOf({ wire }: ModuleOutput): readonly number[] {
    return this.routing.value.routes[wire.id] ?? NOWHERE;
  }

  /** The output that has taken a pin. */
  outputOn({ id }: Pad): ModuleOutput | undefined {
    const source = this.routing.value.routes.findIndex((ids) => ids?.includes(id));
    return source < 0 ? undefined : this.outputs.get(this.fabric.wires[source].name);
  }

  setDrive({ name }: ModuleOutput, drive: PinDrive | undefined): void {
    if (this.routing.value.drives[name] === drive) return;
    this.catchUp();
    const { drives } = this.routing.value;
    if (!(name in drives)) this.places = undefined;
    drives[name] = drive;
    this.reroute();
  }

  /** Until the next reset, a fixed function is on the pin of `alternate`. */
  useAlternate(name: string, alternate: string | undefined): void {
    if (this.routing.value.alternates[name] === alternate) return;
    this.catchUp();
    this.routing.value.alternates[name] = alternate;
    this.remap();
  }

  /** To be called after a function may have moved to another pin, and `catchUp` before. */
  remap(): void {
    this.places = undefined;
    this.reroute();
    this.follow();
  }

  private placesOf(name: string): Places {
    const remapped = this.remappedTo(name).map((pin) => this.fixedPin(pin) ?? this.fabric.wire(pin));
    return { name, wire: this.fabric.wire(name), fixed: this.fixedPin(name), remapped };
  }

  /** Where two outputs want one pin, a remapped one wins, and then the first by name. */
  private owners(): Map<DigitalWire, Places> {
    const { drives } = this.routing.value;
    this.places ??= Object.keys(drives)
      .sort()
      .reverse()
      .map((name) => this.placesOf(name));
    const active = this.places.filter(({ name }) => drives[name] !== undefined);
    const owners = new Map<DigitalWire, Places>();
    for (const output of active) if (output.fixed !== undefined) owners.set(output.fixed, output);
    for (const output of active) for (const pin of output.remapped) owners.set(pin, output);
    return owners;
  }

  private reroute(): void {
    const routing = this.routing.value;
    const owners = this.owners();
    const affected: DigitalWire[] = [];
    for (const output of routing.routed.sort((one, other) => one - other)) {
      for (const id of routing.routes[output]!) affected.push(this.fabric.wires[id]);
      routing.routes[output] = undefined;
    }
    routing.routed = [];
    for (const bank of this.banks.values()) bank.releaseTaken();
    owners.forEach(({ name, wire }, pin) => {
      if ((routing.routes[wire.id] ??= []).push(pin.id) === 1) routing.routed.push(wire.id);
      affected.push(pin);
      if (!(pin instanceof Pad)) return;
      pin.bank.addSource(wire);
      pin.bank.take(pin.mask, routing.drives[name]!, wire.lastLevel);
    });
    const updated = new Set<PinBank>();
    for (const pin of affected) {
      if (!(pin instanceof Pad)) this.connectInside(pin, owners.get(pin)?.name);
      else if (!updated.has(pin.bank)) {
        updated.add(pin.bank);
        pin.bank.update();
      }
    }
  }

  /** A virtual pin is a plain wire, which must wake its output as a pad does. */
  private connectInside(pin: DigitalWire, name: string | undefined): void {
    const wire = name === undefined ? undefined : this.fabric.wire(name);
    if (wire !== undefined && !this.inside.has(`${name} ${pin.name}`)) {
      this.inside.add(`${name} ${pin.name}`);
      pin.onDemand(() => wire.catchUp());
    }
    pin.set(wire?.lastLevel ?? 0);
  }

  addFollower(follower: Follower): void {
    if (!this.followers.includes(follower)) this.joined.value = this.followers.push(follower);
    follower.follow();
  }

  removeFollower(follower: Follower): void {
    const { followers } = this;
    if (followers.includes(follower)) followers[followers.indexOf(follower)] = undefined;
  }

  private follow(first = 0): void {
    const { followers } = this;
    for (let index = first; index < followers.length; index++) followers[index]?.follow();
    this.joined.value = followers.length;
  }
}
