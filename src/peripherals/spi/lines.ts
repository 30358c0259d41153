// The pins of an SPI master (DS70005185A 3.2, figure 3-2).
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { lowBits } from '../../support/bits.js';
import { LinePlayer } from '../../wires/line-player.js';
import type { BoardConnection } from '../../wires/pins/board-connection.js';
import type { ModuleInput } from '../../wires/pins/module-input.js';
import type { ModuleOutput } from '../../wires/pins/module-output.js';
import { inputProblem, OutputCheck } from '../../wires/pins/pin-problems.js';
import type { Level } from '../../wires/signals.js';
import { Mode, type Shifting, type SpiVariant } from './variant.js';

/** A player gets the length of a word above its `Mode`. */
const BITS_SHIFT = 2;
/** In bits: a device changes SDI a little after the clock, and lets go of it a little after the last edge. */
const DEVICE_DELAY = 1 / 8;

/** The cycle of the clock edge at which a device takes a bit. The first bit is 0. */
export function samplingCycle({ start, bitCycles, mode }: Shifting, bit: number): number {
  return start + (bit + (mode & Mode.DataFirst ? 0.5 : 1)) * bitCycles;
}

/** The level of a data line in a step of half a bit. Unless the data comes first, it changes with the leading edge. */
function dataLevel(step: number, word: number, mode: number): Level | undefined {
  const bits = mode >> BITS_SHIFT;
  const bit = (mode & Mode.DataFirst ? step : step - 1) >> 1;
  return bit < 0 || bit >= bits ? undefined : (((word >>> (bits - 1 - bit)) & 1) as Level);
}

export class SpiLines {
  private readonly clock: ModuleOutput;
  private readonly out: ModuleOutput;
  private readonly clockCheck: OutputCheck;
  private readonly outCheck: OutputCheck;
  private readonly select: ModuleOutput | undefined;
  private readonly in: ModuleInput;
  private readonly device: BoardConnection;
  private readonly outgoing: LinePlayer;
  private readonly incoming: LinePlayer;
  /** The level of the clock between words, while the module is on as a master. */
  private readonly idle: State<Level | undefined>;
  /** The cycles of the edges that the board has put on SDI during this word. */
  private readonly edges: State<number[]>;

  constructor(
    private readonly chip: MachineChip,
    private readonly unit: number,
    private readonly variant: SpiVariant,
  ) {
    this.idle = chip.state<Level | undefined>(() => undefined);
    this.edges = chip.state<number[]>(() => []);
    this.clock = chip.output(`SCK${unit}`);
    this.out = chip.output(`SDO${unit}`);
    this.clockCheck = new OutputCheck(chip.pins, this.clock);
    this.outCheck = new OutputCheck(chip.pins, this.out);
    this.select = chip.pins.outputs.get(`SS${unit}`);
    const hear = (_: Level, cycle: number): unknown => this.in.isDriven && this.edges.value.push(cycle);
    this.in = chip.input(`SDI${unit}`, hear, { startsUnused: true });
    this.in.cares = this.in.isAwaited = () => false;
    this.device = chip.pin(this.in.name);
    this.outgoing = new LinePlayer(chip.wires, [this.clock, this.out], (step, word, mode, cycle) => {
      this.clock.set(((step & 1) ^ (mode & Mode.IdlesHigh)) as Level, cycle);
      this.out.set(dataLevel(step, word, mode) ?? this.out.wire.lastLevel, cycle);
    });
    // The log of SCK fills long before that of SDO, which never does if the master only reads.
    this.outgoing.showRecorded = (start, stepCycles, word, mode) => {
      if (this.clock.isRecorded) return false;
      let level = this.out.wire.lastLevel;
      for (let step = mode & Mode.DataFirst ? 0 : 1; step < 2 * (mode >> BITS_SHIFT); step += 2)
        if (dataLevel(step, word, mode) !== level)
          this.out.set((level = (level ^ 1) as Level), start + step * stepCycles);
      return true;
    };
    this.incoming = new LinePlayer(chip.wires, [this.device], (step, word, mode, cycle) => {
      const level = dataLevel(step, word, mode);
      if (level !== undefined && level !== dataLevel(step - 1, word, mode)) this.device.pull(level, cycle);
      if (step === 2 * (mode >> BITS_SHIFT)) this.device.endPull(cycle);
    });
    chip.onReset(() => this.device.release());
  }

  /** After a write to a control register. */
  follow(isShifting: boolean): void {
    const { variant } = this;
    const isMaster = variant.isOn() && variant.isMaster();
    const idle = isMaster ? ((variant.mode() & Mode.IdlesHigh) as Level) : undefined;
    if (idle !== this.idle.value) {
      this.idle.value = idle;
      this.stop();
    }
    const take = (output: ModuleOutput | undefined, isUsed: boolean): void =>
      isUsed ? output?.takePins() : output?.releasePins();
    this.showSelect(isShifting);
    take(this.clock, isMaster && variant.drivesClock());
    // A slave has SDO only while it is selected.
    if (isMaster || !variant.isOn()) take(this.out, isMaster && variant.drivesData());
    take(this.select, isMaster && variant.selectLevel() !== undefined);
    this.in.use(isMaster);
    if (!isMaster) {
      this.incoming.cutShort();
      this.device.release();
    }
  }

  stop(): void {
    const idle = this.idle.value;
    this.outgoing.cutShort();
    if (idle !== undefined) this.clock.set(idle);
  }

  /** After the last word of a burst. */
  endSelect(): void {
    if (this.variant.selectLevel() === undefined) return;
    this.clock.wire.catchUp();
    this.showSelect(false);
  }

  private showSelect(isShifting: boolean): void {
    const active = this.variant.selectLevel();
    if (active !== undefined) this.select?.set(isShifting ? active : ((1 - active) as Level));
  }

  showSent(word: Shifting): void {
    if (this.edges.value.length > 0) this.edges.value = [];
    this.showSelect(true);
    this.play(this.outgoing, word, word.sent, 0);
  }

  /** A device answers once it has the whole word, so its edges are known only then. */
  showAnswer(word: Shifting, answer: number): void {
    this.play(this.incoming, word, answer, DEVICE_DELAY);
  }

  /** What the board or another module has put on SDI during a word that has just ended. */
  sampled(word: Shifting): number {
    if (!this.in.isDriven) return 0;
    const last = this.in.level;
    const edges = this.edges.value;
    const delay = this.variant.samplesLate() ? word.bitCycles / 2 : 0;
    let received = 0;
    for (let bit = 0; bit < word.bits; bit++) {
      const cycle = samplingCycle(word, bit) + delay;
      received = received * 2 + (last ^ (edges.filter((edge) => edge >= cycle).length & 1));
    }
    return received;
  }

  /**
   * Warns of the lines that this word needed, and that reach no pin. A master that only reads can do without SDO, and
   * one that only makes a bit pattern without SCK.
   */
  checkPins({ sent, bits }: Shifting, hasDevice: boolean, answer: number): void {
    const { chip, variant } = this;
    const clock = variant.drivesClock() ? this.clockCheck.problem : undefined;
    if (clock === undefined && !hasDevice && answer === 0) return;
    const out = variant.drivesData() ? this.outCheck.problem : undefined;
    const isDummy = sent === 0 || sent === lowBits(-1, bits);
    const isCutOff = clock !== undefined && out !== undefined;
    if (hasDevice || isCutOff || answer !== 0) this.warn(clock);
    if (isCutOff || (hasDevice && !isDummy && answer === 0)) this.warn(out);
    if (answer === 0) return;
    this.warn(inputProblem(chip.pins, this.in.name));
    const { family } = chip.device;
    const needsClockBack = family === 'dsPIC33E' || family === 'PIC24E';
    if (needsClockBack && clock === undefined && chip.pins.select.isTiedLow(this.clock.name)) {
      this.warn(
        `SPI${this.unit} receives nothing on a board unless ${this.clock.name} is mapped as an input too. ` +
          `The firmware must write the RP number of its pin to ${chip.pins.select.fieldName(this.clock.name)}.`,
      );
    }
  }

  private play(
    player: LinePlayer,
    { start, bitCycles, bits, mode }: Shifting,
    word: number,
    delay: number,
  ): void {
    player.play(start + delay * bitCycles, bitCycles / 2, 2 * bits + 1, word, mode | (bits << BITS_SHIFT));
  }

  private warn(problem: string | undefined): void {
    if (problem !== undefined) this.chip.warn('unconnected-pin', problem);
  }
}
