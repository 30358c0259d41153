// The two wires of an I2C bus, with their pull-up resistors (DS70000195G, figures 5-2 to 5-8).
import type { MachineChip } from '../../chip/machine-chip.js';
import { LinePlayer } from '../../wires/line-player.js';
import type { BoardConnection } from '../../wires/pins/board-connection.js';
import type { ModuleOutput } from '../../wires/pins/module-output.js';
import { analogProblem, OutputCheck } from '../../wires/pins/pin-problems.js';
import type { Level } from '../../wires/signals.js';

export type Step = 'SEN' | 'RSEN' | 'PEN' | 'RCEN' | 'ACKEN' | 'send' | 'await-acknowledge';

interface Shape {
  /** In half periods of SCL. */
  readonly length: number;
  /** The level of SCL in each half period from the lowest bit up, and after the last. */
  readonly clock: number;
}

const ONE_CLOCK: Shape = { length: 2, clock: 0b010 };
const EIGHT_CLOCKS: Shape = { length: 16, clock: 0xaaaa };

export const SHAPES: Readonly<Record<Step, Shape>> = {
  SEN: { length: 2, clock: 0b011 },
  RSEN: { length: 3, clock: 0b0110 },
  PEN: { length: 3, clock: 0b1110 },
  RCEN: EIGHT_CLOCKS,
  ACKEN: ONE_CLOCK,
  send: EIGHT_CLOCKS,
  'await-acknowledge': ONE_CLOCK,
};

/** The same for SDA. */
const CONDITIONS: Partial<Record<Step, number>> = { SEN: 0b01, RSEN: 0b011, PEN: 0b100 };
/** SDA changes so much of a half period after SCL, so that a decoder sees no start or stop in it. */
const HOLD = 0.25;

function dataLevels(step: Step, value: number): number {
  let levels = 0;
  const bits = SHAPES[step].length / 2;
  for (let bit = 0; bit < bits; bit++) levels |= (((value >> (bits - 1 - bit)) & 1) * 0b11) << (2 * bit);
  return levels;
}

class Line {
  readonly output: ModuleOutput;
  readonly check: OutputCheck;
  readonly resistor: BoardConnection;
  readonly player: LinePlayer;

  constructor(chip: MachineChip, name: string) {
    this.output = chip.output(name);
    this.check = new OutputCheck(chip.pins, this.output);
    this.resistor = chip.pin(name);
    this.player = new LinePlayer(chip.wires, [this.output], (step, levels, _, cycle) =>
      this.output.set(((levels >> step) & 1) as Level, cycle),
    );
    chip.onReset(() => this.resistor.release());
  }

  turn(isOn: boolean): void {
    this.player.cutShort();
    if (isOn) {
      this.output.set(1);
      this.resistor.pull(1);
      this.output.takePins('open-drain');
    } else {
      this.output.releasePins();
      this.resistor.release();
    }
  }
}

export class I2cLines {
  private readonly clock: Line;
  private readonly data: Line;

  constructor(
    private readonly chip: MachineChip,
    unit: number,
  ) {
    this.clock = new Line(chip, `SCL${unit}`);
    this.data = new Line(chip, `SDA${unit}`);
  }

  turn(isOn: boolean): void {
    this.clock.turn(isOn);
    this.data.turn(isOn);
  }

  showClock(step: Step, start: number, halfCycles: number): void {
    this.clock.player.play(start, halfCycles, SHAPES[step].length + 1, SHAPES[step].clock);
  }

  /** `value` is the byte, or the acknowledge bit. What a device sends is known only once the step is over. */
  showData(step: Step, start: number, halfCycles: number, value: number): void {
    const levels = CONDITIONS[step] ?? dataLevels(step, value);
    this.data.player.play(start + HOLD * halfCycles, halfCycles, SHAPES[step].length, levels);
  }

  checkPins(): void {
    const { chip } = this;
    for (const { output, check } of [this.clock, this.data]) {
      const pad = chip.pins.fixedPin(output.name);
      const problem = check.problem ?? (pad && analogProblem(pad, `${output.name} is on ${pad.name}, which`));
      if (problem !== undefined) chip.warn('unconnected-pin', problem);
    }
  }
}
