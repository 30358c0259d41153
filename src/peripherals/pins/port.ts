// One I/O port (DS70000598C).
import { findSfr } from '../../devices/sfr-lookup.js';
import type { Chip, Register, State } from '../../chip/chip.js';
import { fieldBits } from '../../chip/find-registers.js';
import { EdgeLog, type Level } from './edge-log.js';

/** What other registers than the port's own decide, as a mask of its pins each. */
interface PortOverlay {
  analog: number;
  pullUp: number;
  pullDown: number;
  /** Pins that a modelled peripheral drives, and its levels. */
  taken: number;
  takenLevels: number;
}

/** The world outside, and the levels that result. A reset of the chip leaves them. */
interface Outside {
  driven: number;
  drivenHigh: number;
  levels: number;
}

export interface PinPlace {
  readonly port: Port;
  readonly bit: number;
}

/** The bits that the fields of a register cover, or all where the fields are not known. */
function knownBits(chip: Chip, name: string): number {
  return fieldBits(findSfr(chip.device, name)!) || 0xffff;
}

export class Port {
  readonly pins: Register;
  /** The bits that have a pin. */
  readonly implemented: number;
  readonly overlay: State<PortOverlay>;
  /** Told of changes in what the input buffers see. */
  readonly listeners: ((changed: number, levels: number) => void)[] = [];
  readonly logs: (EdgeLog | undefined)[] = [];
  private readonly direction: Register;
  private readonly latch: Register;
  private readonly openDrain: Register | undefined;
  private readonly analog: Register | undefined;
  private readonly pullUp: Register | undefined;
  private readonly pullDown: Register | undefined;
  private readonly outside: State<Outside>;

  /** `wake` brings the peripherals that drive pins up to date. */
  constructor(
    private readonly chip: Chip,
    readonly letter: string,
    wake: () => void,
  ) {
    const allSet = (register: Register): Register =>
      register.resetsTo(findSfr(chip.device, register.name)?.reset ?? knownBits(chip, register.name));
    this.pins = chip.register(`PORT${letter}`);
    this.direction = allSet(chip.register(`TRIS${letter}`));
    this.latch = chip.register(`LAT${letter}`);
    this.openDrain = chip.findRegister(`ODC${letter}`);
    const analog = chip.findRegister(`ANSEL${letter}`, `ANS${letter}`);
    this.analog = analog && allSet(analog);
    this.pullUp = chip.findRegister(`CNPU${letter}`, `IOCPU${letter}`);
    this.pullDown = chip.findRegister(`CNPD${letter}`, `IOCPD${letter}`);
    this.implemented = knownBits(chip, this.direction.name) | knownBits(chip, this.pins.name);
    this.overlay = chip.state(() => ({ analog: 0, pullUp: 0, pullDown: 0, taken: 0, takenLevels: 0 }));
    this.outside = chip.state(() => ({ driven: 0, drivenHigh: 0, levels: 0 }), { keepOnReset: true });

    for (const register of [
      this.direction,
      this.latch,
      this.openDrain,
      this.analog,
      this.pullUp,
      this.pullDown,
    ]) {
      register?.beforeWrite(wake).afterWrite(() => this.update());
    }
    this.pins.readOnly(0xffff).refreshWith(wake, { followsTime: false });
    this.pins.beforeWrite(
      (value, _previous, mask) => (this.latch.value = (this.latch.value & ~mask) | (value & mask)),
    );
    this.pins.afterWrite((value, previous) => {
      // Only a test can change the stored value, and it means to set the inputs.
      this.pins.value = previous;
      this.drive((value ^ previous) & this.direction.value, value);
    });
  }

  private get data(): number {
    const { taken, takenLevels } = this.overlay.value;
    return (this.latch.value & ~taken) | (takenLevels & taken);
  }

  /** The pins that are outputs, open-drain ones included. */
  get outputs(): number {
    return (~this.direction.value & 0xffff) | this.overlay.value.taken;
  }

  private get drivenByChip(): number {
    return this.outputs & ~((this.openDrain?.value ?? 0) & this.data);
  }

  private get pulledUp(): number {
    return (this.pullUp?.value ?? 0) | this.overlay.value.pullUp;
  }

  get floating(): number {
    const pulled = this.pulledUp | (this.pullDown?.value ?? 0) | this.overlay.value.pullDown;
    return ~(this.drivenByChip | this.outside.value.driven | pulled);
  }

  get levels(): number {
    return this.outside.value.levels;
  }

  log(bit: number): EdgeLog {
    return (this.logs[bit] ??= new EdgeLog(this.chip));
  }

  drive(mask: number, levels: number): void {
    const outside = this.outside.value;
    outside.driven |= mask;
    outside.drivenHigh = (outside.drivenHigh & ~mask) | (levels & mask);
    this.update();
  }

  release(mask: number): void {
    this.outside.value.driven &= ~mask;
    this.update();
  }

  /** The chip's drivers win over the test's, and those over a pull-up. A floating pin is low. */
  update(cycle?: number): void {
    const outside = this.outside.value;
    const { drivenByChip } = this;
    const applied = (outside.drivenHigh & outside.driven) | (this.pulledUp & ~outside.driven);
    const levels = ((this.data & drivenByChip) | (applied & ~drivenByChip)) & this.implemented;
    const seen = levels & ~((this.analog?.value ?? 0) | this.overlay.value.analog);
    const edges = levels ^ outside.levels;
    const seenEdges = seen ^ this.pins.value;
    outside.levels = levels;
    this.pins.value = seen;
    if (seenEdges !== 0) for (const listener of this.listeners) listener(seenEdges, seen);
    for (let rest = edges; rest !== 0; rest &= rest - 1) {
      const bit = 31 - Math.clz32(rest & -rest);
      this.log(bit).add(((levels >> bit) & 1) as Level, cycle ?? this.chip.now);
    }
  }

  /** After a reset, which is no edge to the peripherals. */
  settle(): void {
    const listeners = this.listeners.splice(0);
    try {
      this.update();
    } finally {
      this.listeners.push(...listeners);
    }
  }
}
