// The levels on the pins of one port (DS70000598C, figure 1-1).
import { Outcome } from '../../cpu/port.js';
import type { StateCell } from '../../engine/state-cell.js';
import type { DigitalWire } from '../digital-wire.js';
import type { Fabric } from '../fabric.js';
import type { Level, PinDrive } from '../signals.js';
import { lowestSetBit } from '../../support/bits.js';
import { InputBuffer, Pad } from './pad.js';

interface Bits {
  value: number;
}

/** What firmware has set, with a bit for each pin. `inputs` gets what the input buffers see. */
export type PortBits = Readonly<
  Record<'direction' | 'latch' | 'openDrain' | 'analog' | 'pullUp' | 'pullDown' | 'inputs', Bits>
>;

/** A module that watches a whole port, as change notification does. */
export interface PortWatcher {
  /** The pins whose edges matter to it now. */
  watched(): number;
  onChange(changed: number, levels: number): void;
}

/** A bit for each pin. */
interface Drivers {
  /** By the outputs of modules. */
  taken: number;
  takenHigh: number;
  takenOpenDrain: number;
  takenFloating: number;
  /** By the board. */
  driven: number;
  drivenHigh: number;
  pulled: number;
  pulledHigh: number;
  /** The pins that simply show LAT. */
  byLatch: number;
  /** Those that simply show the output that has taken them. */
  byModule: number;
  /** Those that simply show what the board drives. */
  byBoard: number;
  /** The result, and how far the listeners have been told of it. */
  levels: number;
  told: number;
  toldFloating: number;
}

const NO_DRIVERS = (): Drivers => ({
  taken: 0,
  takenHigh: 0,
  takenOpenDrain: 0,
  takenFloating: 0,
  driven: 0,
  drivenHigh: 0,
  pulled: 0,
  pulledHigh: 0,
  byLatch: 0,
  byModule: 0,
  byBoard: 0,
  levels: 0,
  told: 0,
  toldFloating: -1,
});

const merged = (bits: number, mask: number, values: number): number => (bits & ~mask) | (values & mask);

export class PinBank {
  readonly pads: (Pad | undefined)[] = [];
  watcher: PortWatcher | undefined = undefined;
  /** For messages: where firmware makes a pin digital. */
  analogSetting: (pad: Pad) => string = () => 'its analog select register';
  /** Called as the first source comes, from when the pins can be behind. */
  onFirstSource: () => void = () => {};
  /** The pins that have ever had a listener of their own. */
  listenedTo = 0;
  private isQuiet = false;
  private readonly buffers: (InputBuffer | undefined)[] = [];
  private buffered = 0;
  private readonly drivers: StateCell<Drivers>;
  /** Whatever has ever driven one of these pins, and may be at rest. */
  private readonly sources: DigitalWire[] = [];

  /** `implemented` is the bits that have a pin, and `inputOnly` those of them that have no driver. */
  constructor(
    private readonly fabric: Fabric,
    readonly letter: string,
    readonly registers: PortBits,
    readonly implemented: number,
    private readonly inputOnly: number,
  ) {
    this.drivers = fabric.machine.state(NO_DRIVERS);
  }

  pad(bit: number): Pad {
    return (this.pads[bit] ??= new Pad(this.fabric, this, bit));
  }

  buffer(bit: number): InputBuffer {
    this.buffered |= 1 << bit;
    return (this.buffers[bit] ??= new InputBuffer(this.fabric, this.pad(bit)));
  }

  get levels(): number {
    return this.drivers.value.levels;
  }

  /** The pins that are outputs, open-drain ones included. */
  get outputs(): number {
    const { taken, takenFloating } = this.drivers.value;
    return (~this.registers.direction.value | taken) & ~(takenFloating | this.inputOnly) & 0xffff;
  }

  private get data(): number {
    const { taken, takenHigh } = this.drivers.value;
    return merged(this.registers.latch.value, taken, takenHigh);
  }

  private get drivenByChip(): number {
    return this.outputs & ~((this.registers.openDrain.value | this.drivers.value.takenOpenDrain) & this.data);
  }

  /** The pins that LAT drives both ways. */
  get pushPullByPort(): number {
    return this.outputs & ~(this.drivers.value.taken | this.registers.openDrain.value);
  }

  get drivenByModule(): number {
    const { taken, takenFloating } = this.drivers.value;
    return taken & ~takenFloating;
  }

  /** The pins that simply show the output that has taken them. */
  get pushPullByModule(): number {
    return this.drivers.value.byModule;
  }

  get drivenByBoard(): number {
    return this.drivers.value.driven;
  }

  get floating(): number {
    const { driven, pulled } = this.drivers.value;
    const { pullUp, pullDown } = this.registers;
    return ~(this.drivenByChip | driven | pulled | pullUp.value | pullDown.value);
  }

  /** The pins that anyone may hear. Of the others, nobody does. */
  get mayBeHeard(): number {
    return this.listenedTo | this.buffered | (this.watcher?.watched() ?? 0);
  }

  isHeardInside(bit: number, how: 'isHeard' | 'isUrgent'): boolean {
    return ((this.watcher?.watched() ?? 0) & (1 << bit)) !== 0 || this.buffers[bit]?.[how] === true;
  }

  addSource(source: DigitalWire): void {
    if (!this.sources.includes(source) && this.sources.push(source) === 1) this.onFirstSource();
  }

  /** Whether `catchUp` is known to have nothing to do. */
  get isIdle(): boolean {
    const { sources } = this;
    for (let index = 0; index < sources.length; index++) if (!sources[index].isIdle) return false;
    return true;
  }

  /** To be called before anyone looks at the pins, and before anything changes how a module's level gets to them. */
  catchUp(isGlance = false): void {
    const { sources } = this;
    for (let index = 0; index < sources.length; index++) sources[index].catchUp(isGlance);
  }

  /** Gives every pin back to the port. Like `take`, it shows with the next `update`. */
  releaseTaken(): void {
    const drivers = this.drivers.value;
    drivers.taken = drivers.takenOpenDrain = drivers.takenFloating = drivers.byModule = 0;
  }

  take(mask: number, drive: PinDrive, level: Level): void {
    const drivers = this.drivers.value;
    drivers.taken |= mask;
    drivers.byBoard &= ~mask;
    drivers.takenHigh = merged(drivers.takenHigh, mask, -level);
    if (drive === 'open-drain') drivers.takenOpenDrain |= mask;
    if (drive === 'floating') drivers.takenFloating |= mask;
  }

  carry(mask: number, level: Level, cycle: number): void {
    const drivers = this.drivers.value;
    drivers.takenHigh = merged(drivers.takenHigh, mask, -level);
    if ((drivers.byModule & mask) === 0) return this.update(cycle);
    drivers.levels = merged(drivers.levels, mask, -level);
    this.tell(drivers, cycle);
  }

  drive(mask: number, levels: number, cycle?: number): void {
    const drivers = this.drivers.value;
    drivers.driven |= mask;
    drivers.drivenHigh = merged(drivers.drivenHigh, mask, levels);
    if (cycle === undefined || mask & ~drivers.byBoard) return this.update(cycle);
    drivers.levels = merged(drivers.levels, mask, levels);
    this.tell(drivers, cycle);
  }

  pull(mask: number, levels: number, cycle?: number): void {
    const drivers = this.drivers.value;
    drivers.pulled |= mask;
    drivers.pulledHigh = merged(drivers.pulledHigh, mask, levels);
    this.update(cycle);
  }

  release(driven: number, pulled = 0, cycle?: number): void {
    const drivers = this.drivers.value;
    drivers.driven &= ~driven;
    drivers.pulled &= ~pulled;
    this.update(cycle);
  }

  /** For a change that a real board had made before power-on, and that is therefore no edge to the modules. */
  quietly(change: () => void): void {
    this.isQuiet = true;
    try {
      change();
    } finally {
      this.isQuiet = false;
    }
  }

  /** The chip's drivers win over the board's, those over its resistors, and those over the chip's. A floating pin is low. */
  update(cycle = this.fabric.now): void {
    const drivers = this.drivers.value;
    const pulled = merged(this.registers.pullUp.value, drivers.pulled, drivers.pulledHigh);
    const applied = merged(pulled, drivers.driven, drivers.drivenHigh);
    const { outputs, data } = this;
    const openDrain = this.registers.openDrain.value | drivers.takenOpenDrain;
    drivers.levels = merged(applied, outputs & ~(openDrain & data), data) & this.implemented;
    drivers.byLatch = outputs & ~(drivers.taken | openDrain) & this.implemented;
    drivers.byModule = this.drivenByModule & this.implemented & ~(openDrain | this.inputOnly);
    drivers.byBoard = drivers.driven & this.implemented & ~this.outputs;
    this.tell(drivers, cycle);
    const { floatListeners } = this.fabric;
    if (floatListeners.length === 0 || drivers.toldFloating === this.floating) return;
    drivers.toldFloating = this.floating;
    for (const listener of floatListeners) listener();
  }

  /** The same after a write to LAT, which is the commonest change by far. */
  updateLatch(latch: number): void {
    const drivers = this.drivers.value;
    const changed = (latch ^ drivers.levels) & drivers.byLatch;
    if (changed === 0) return;
    drivers.levels ^= changed;
    this.tell(drivers, this.fabric.now);
  }

  /** Sets LAT, if all that follows is to log edges. */
  latchUnheard(value: number, cycle: number): Outcome {
    const { latch, openDrain, analog, inputs } = this.registers;
    const drivers = this.drivers.value;
    const changed = (value ^ drivers.levels) & drivers.byLatch;
    if ((changed & this.mayBeHeard) | ((value ^ latch.value) & openDrain.value)) return Outcome.Refused;
    latch.value = value;
    if (changed === 0) return Outcome.Done;
    drivers.told = drivers.levels ^= changed;
    inputs.value = drivers.levels & ~analog.value;
    let outcome = Outcome.Done;
    for (let rest = changed; rest !== 0; rest &= rest - 1) {
      const bit = lowestSetBit(rest);
      if (this.pad(bit).log.add(((value >> bit) & 1) as Level, cycle)) outcome = Outcome.Recorded;
    }
    return outcome;
  }

  private tell(drivers: Drivers, cycle: number): void {
    const { analog, inputs } = this.registers;
    const seen = drivers.levels & ~analog.value;
    const changed = this.isQuiet ? 0 : seen ^ inputs.value;
    this.isQuiet = false;
    inputs.value = seen;
    if (changed !== 0) this.watcher?.onChange(changed, seen);
    for (let rest = changed & this.buffered; rest !== 0; rest &= rest - 1) {
      const bit = lowestSetBit(rest);
      this.buffers[bit]!.announce(((seen >> bit) & 1) as Level, cycle);
    }
    // A listener can change this port again, so what is left to tell is looked up each time.
    for (let rest; (rest = drivers.levels ^ drivers.told) !== 0;) {
      const bit = lowestSetBit(rest);
      drivers.told ^= 1 << bit;
      this.pad(bit).announce(((drivers.told >> bit) & 1) as Level, cycle);
    }
  }
}
