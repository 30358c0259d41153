import type { Alarm, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { withDoubles } from '../../support/doubles.js';
import type { EdgeListener, Level } from '../../wires/signals.js';
import { Pace, type Voltage, type VoltageListener } from '../../wires/voltage.js';

/** How much of the predicted time to a crossing passes before the next look. */
const APPROACH = 0.75;

/** The two sides of a comparator. An input with nothing on it is at 0 V. */
export interface Comparison {
  isOn(): boolean;
  plus(): Voltage;
  minus(): Voltage;
  /** By how much plus must exceed minus for the output to rise, or if negative, fall short of it for the output to fall. */
  hysteresis(): number;
}

interface Sight {
  level: Level;
  /** The last look, and how far plus was above minus. */
  cycle: number;
  difference: number;
  /** When the slope since the look before says that they will cross. */
  predicted: number;
  /** Whether a voltage has jumped or turned since, so that the last look says nothing of the next. */
  isOutdated: boolean;
}

/**
 * The analog core of a comparator. Voltages are only functions, so it looks at them: once after each change that it is
 * told of, and while they move, ever more often as their slope brings them together. The crossing is then interpolated
 * within the last cycle. When it looks depends on the voltages alone, and on no reader of its output.
 */
export class CrossingDetector implements VoltageListener {
  private readonly sight: State<Sight>;
  private readonly alarm: Alarm;

  constructor(
    private readonly chip: MachineChip,
    private readonly sides: Comparison,
    private readonly listener: EdgeListener,
  ) {
    this.sight = chip.state<Sight>(() =>
      withDoubles<Sight>(
        {
          level: 0,
          cycle: 0,
          difference: 0,
          predicted: Infinity,
          isOutdated: true,
        },
        'cycle',
        'difference',
      ),
    );
    this.alarm = chip.alarm(() => this.look());
    chip.wires.voltageListeners.push(this);
    // A model of the user's outlives a restore, which may bring back a detector at rest.
    chip.machine.restoreListeners.push(() => {
      if (sides.isOn() && this.alarm.cycle === undefined && this.pace() !== Pace.Steady) this.lookSoon();
    });
  }

  get isOn(): boolean {
    return this.sides.isOn();
  }

  get level(): Level {
    return this.sight.value.level;
  }

  /** After a change of its settings. */
  lookSoon(): void {
    if (!this.sides.isOn()) return;
    this.sight.value.isOutdated = true;
    this.alarm.set(this.chip.now);
  }

  /** As it is turned on: takes the level that the inputs give, and tells nobody. */
  start(): void {
    // From now on, a plant must tell of each edge of its switches as it happens.
    this.chip.pins.catchUp();
    const sight = this.sight.value;
    sight.level = this.difference() > Math.max(this.sides.hysteresis(), 0) ? 1 : 0;
    sight.predicted = Infinity;
    this.lookSoon();
  }

  private difference(): number {
    return (this.sides.plus().volts ?? 0) - (this.sides.minus().volts ?? 0);
  }

  private pace(): Pace {
    return Math.min(this.sides.plus().pace, this.sides.minus().pace);
  }

  private threshold(level: Level): number {
    return (level === 0 ? Math.max : Math.min)(this.sides.hysteresis(), 0);
  }

  private look(): void {
    if (!this.sides.isOn()) return;
    const { now } = this.chip;
    const difference = this.difference();
    const sight = this.sight.value;
    const slope = sight.isOutdated ? NaN : (difference - sight.difference) / (now - sight.cycle);
    const excess = difference - this.threshold(sight.level);
    const level = excess > 0 ? 1 : 0;
    const hasCrossed = level !== sight.level;
    const estimate = sight.isOutdated ? sight.predicted : now - excess / slope;

    const remaining = (this.threshold(level) - difference) / slope;
    sight.level = level;
    sight.cycle = now;
    sight.difference = difference;
    sight.predicted = remaining >= 0 ? now + remaining : Infinity;
    sight.isOutdated = false;
    const pace = this.pace();
    const wait = Number.isNaN(slope) ? 1 : Math.floor(Math.min((sight.predicted - now) * APPROACH, pace));
    if (pace !== Pace.Steady) this.alarm.set(now + Math.max(wait, 1));
    // What has happened cannot be undone, so a crossing that was noticed late counts from now.
    if (hasCrossed) this.listener(level, estimate > now - 1 && estimate < now ? estimate : now);
  }
}
