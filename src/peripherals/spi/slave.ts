// The shift register of an SPI slave, which follows the edges of its clock (DS70005185A 3.3.2).
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { lowBits } from '../../support/bits.js';
import type { ModuleInput } from '../../wires/pins/module-input.js';
import type { ModuleOutput } from '../../wires/pins/module-output.js';
import { inputProblem, outputProblem } from '../../wires/pins/pin-problems.js';
import type { Level } from '../../wires/signals.js';
import type { SpiModel } from './model.js';
import { Mode, type SpiVariant } from './variant.js';

interface Shifter {
  /** The word that is going out, its length, and the bits that have come in for it. */
  sent: number;
  bits: number;
  received: number;
  count: number;
  /** Whether the word in the shift register still has its place in the transmit buffer. */
  isHeld: boolean;
  lastWritten: number;
  lastReceived: number;
  out: Level;
}

export class SpiSlave {
  /** While the test is the master, what it says of SS. The slave then takes no notice of its pins. */
  readonly selectedByTest: State<boolean | undefined>;
  private readonly cell: State<Shifter>;
  private readonly out: ModuleOutput;
  private readonly clockIn: ModuleInput;
  private readonly dataIn: ModuleInput;
  private readonly selectIn: ModuleInput;

  constructor(
    private readonly chip: MachineChip,
    private readonly model: SpiModel,
    private readonly variant: SpiVariant,
  ) {
    const { unit } = model;
    this.selectedByTest = chip.state<boolean | undefined>(() => undefined, { keepOnReset: true });
    this.cell = chip.state<Shifter>(() => ({
      sent: 0,
      bits: 0,
      received: 0,
      count: 0,
      isHeld: false,
      lastWritten: 0,
      lastReceived: 0,
      out: 0,
    }));
    this.out = chip.output(`SDO${unit}`);
    const input = (name: string, hear: (level: Level) => void): ModuleInput => {
      const listener = (level: Level): unknown => this.selectedByTest.value === undefined && hear(level);
      const pin = chip.input(name + unit, listener, { startsUnused: true });
      pin.isAwaited = () => false;
      return pin;
    };
    this.clockIn = input('SCK', (level) => this.clockIn.isDriven && this.clock(level, this.dataIn.level));
    this.dataIn = input('SDI', () => {});
    this.selectIn = input('SS', () => this.followSelect());
  }

  get isOn(): boolean {
    return this.variant.isOn() && !this.variant.isMaster();
  }

  get isSelected(): boolean {
    return (
      this.isOn && (!this.variant.usesSelect() || (this.selectedByTest.value ?? this.selectIn.level === 0))
    );
  }

  /** What the master reads from SDO. */
  get level(): Level {
    return this.isSelected && this.variant.drivesData() ? this.cell.value.out : 0;
  }

  /** Why it would take no notice of a clock, SS aside. */
  get whyDeaf(): string | undefined {
    const { model, variant } = this;
    if (!variant.isOn()) return model.whyOff;
    if (variant.isMaster())
      return `SPI${model.unit} is a master itself. For the other end of its bus, use mcu.spi(${model.unit}).attach or reply.`;
    if (this.chip.power === 'idle' && variant.isUnclocked())
      return `SPI${model.unit} stops in Idle, as SPISIDL is set.`;
    return undefined;
  }

  /** After a write to a control register. */
  follow(): void {
    const { isOn } = this;
    this.clockIn.use(isOn);
    this.dataIn.use(isOn);
    this.selectIn.use(isOn && this.variant.usesSelect());
    if (isOn) this.followSelect();
  }

  /** A word that SS cuts short is sent again from its start. */
  followSelect(): void {
    if (!this.isOn) return;
    if (!this.isSelected) this.model.state.isClocked = false;
    this.load();
    if (this.isSelected && this.variant.drivesData()) this.out.takePins();
    else this.out.releasePins();
    this.variant.publish();
  }

  /** Moves the next word into the shift register, if that is free. */
  load(): void {
    const { variant } = this;
    const { state } = this.model;
    const shifter = this.cell.value;
    if (state.isClocked) return;
    if (state.loaded === undefined && state.transmitBuffer.length > 0) {
      shifter.isHeld = variant.holdsWord();
      state.loaded = shifter.lastWritten = shifter.isHeld
        ? state.transmitBuffer[0]
        : state.transmitBuffer.shift()!;
      if (!shifter.isHeld) variant.notify('word-loaded');
    }
    const format = variant.format();
    shifter.sent = state.loaded ?? variant.filler(shifter.lastWritten, shifter.lastReceived);
    shifter.bits = typeof format === 'string' ? 0 : format.bits;
    shifter.count = shifter.received = 0;
    if (variant.mode() & Mode.DataFirst && shifter.bits > 0) this.showBit();
  }

  /** An edge of SCK, with the level of SDI. */
  clock(level: Level, data: Level): void {
    if (!this.isSelected || this.whyDeaf !== undefined) return;
    const mode = this.variant.mode();
    const isLeading = level !== (mode & Mode.IdlesHigh);
    const shifter = this.cell.value;
    if (!this.model.state.isClocked && !(isLeading && this.beginWord())) return;
    if (isLeading === Boolean(mode & Mode.DataFirst)) {
      shifter.received = shifter.received * 2 + data;
      shifter.count++;
    } else if (shifter.count < shifter.bits) this.showBit();
    if (!isLeading && shifter.count === shifter.bits) this.endWord();
  }

  /** Warns of the lines that a transfer needs, and that reach no pin. */
  checkPins(): void {
    const { chip, variant, model } = this;
    const inputs = [this.clockIn, this.dataIn, this.selectIn].filter(({ isUsed }) => isUsed);
    const problems = inputs.map(({ name }) => inputProblem(chip.pins, name));
    if (variant.drivesData() && model.state.loaded) problems.push(outputProblem(chip.pins, this.out));
    for (const problem of problems) if (problem !== undefined) chip.warn('unconnected-pin', problem);
  }

  private showBit(): void {
    const shifter = this.cell.value;
    shifter.out = ((shifter.sent >>> (shifter.bits - 1 - shifter.count)) & 1) as Level;
    this.out.set(shifter.out);
  }

  private beginWord(): boolean {
    const { variant, model } = this;
    if (model.modelledFormat() === undefined) return false;
    if (model.state.loaded === undefined) variant.notify('underrun');
    model.state.isClocked = true;
    variant.publish();
    return true;
  }

  private endWord(): void {
    const { variant, model } = this;
    const { state } = model;
    const shifter = this.cell.value;
    if (state.loaded !== undefined && shifter.isHeld) state.transmitBuffer.shift();
    state.loaded = undefined;
    state.isClocked = false;
    shifter.lastReceived = shifter.received;
    model.receive(lowBits(shifter.sent, shifter.bits), shifter.received, shifter.bits);
    this.load();
    variant.publish();
  }
}
