// Finds when the rotor of a motor enters each sector of a sensor, and makes the edges.
import type { Alarm, BoardPin, Chip, State } from '../core.js';
import { withDoubles } from '../support/doubles.js';
import type { MotorDynamics, MotorValues } from './pmsm-dynamics.js';
import { showSector, type SensorLayout } from './sensor-layouts.js';
import type { Attachment, Stage } from './stage.js';

/** When a point that moves at `speed` and `acceleration` has gone `distance`, moving the way of `direction`. */
function secondsTo(distance: number, speed: number, acceleration: number, direction: number): number {
  const arrival = direction * Math.sqrt(speed * speed + 2 * acceleration * distance);
  return speed * direction > 0 ? (2 * distance) / (speed + arrival) : (arrival - speed) / acceleration;
}

/** The list of edges can grow beyond this. */
const USUAL_EDGES = 16;

interface Progress {
  sector: number;
  /** The cycle up to which its edges are known. */
  knownUntil: number;
  /** Whether someone may need the next edge on time. */
  isAwake: boolean;
}

export class RotorSensor implements Attachment {
  private readonly pins: readonly BoardPin[];
  private readonly lines: readonly BoardPin['lazy'][];
  private readonly progress: State<Progress>;
  private readonly alarm: Alarm;
  /** For each edge that is yet to be told: the sector that it leaves, the one that it enters, and its cycle. */
  private readonly untold = Array.from({ length: 3 * USUAL_EDGES }, () => NaN);
  private untoldLength = 0;
  private isTelling = false;

  constructor(
    private readonly chip: Chip,
    private readonly layout: SensorLayout,
    private readonly motor: MotorDynamics,
    private readonly stage: Stage<MotorValues>,
  ) {
    const sector = Math.floor((motor.atRest().angle - layout.origin) * layout.scale);
    this.progress = chip.state<Progress>(
      () => withDoubles({ sector, knownUntil: chip.now, isAwake: false }, 'knownUntil'),
      {
        keepOnReset: true,
      },
    );
    this.pins = layout.pins.map((name) => chip.pin(name));
    this.lines = this.pins.map(({ lazy }) => lazy);
    this.alarm = chip.alarm(() => this.catchUp(this.pins.some((pin) => pin.isUrgent)), { keepOnReset: true });
    for (const line of this.lines) line.onDemand((isGlance) => this.catchUp(!isGlance || this.isAwake));
  }

  get isAwake(): boolean {
    return this.progress.value.isAwake;
  }

  connect(): void {
    const levels = this.layout.levelsIn(this.progress.value.sector);
    this.pins.forEach((pin, index) => pin.drive((levels >> index) & 1 ? 1 : 0, this.chip.now));
    this.catchUp(true);
  }

  private catchUp(staysAwake: boolean): void {
    // A look at a gate pin reaches every source on its port, but is no look at this one.
    if (this.stage.isCatchingUp || this.stage.isBehind) return;
    const progress = this.progress.value;
    const wakes = staysAwake && !progress.isAwake;
    progress.isAwake = staysAwake;
    if (wakes) this.stage.wake();
    this.stage.look();
    if (progress.isAwake) this.arm();
  }

  /** Finds the edges in a part of a step. They are told later, as a listener may look at the motor. */
  follow(from: MotorValues, startCycle: number, endCycle: number, hz: number): void {
    const progress = this.progress.value;
    if (endCycle <= progress.knownUntil) return;
    const { speed, acceleration } = from;
    const seconds = (endCycle - startCycle) / hz;
    if (speed * (speed + acceleration * seconds) < 0) {
      const turn = startCycle - (speed / acceleration) * hz;
      if (turn > progress.knownUntil && turn < endCycle) this.follow(from, startCycle, turn, hz);
    }
    const { scale, origin } = this.layout;
    const last = Math.floor((from.angle + (speed + 0.5 * acceleration * seconds) * seconds - origin) * scale);
    while (progress.sector !== last) {
      const direction = last > progress.sector ? 1 : -1;
      const cycle = startCycle + this.secondsToEdge(from, direction) * hz;
      progress.knownUntil = cycle > progress.knownUntil ? Math.min(cycle, endCycle) : progress.knownUntil;
      this.untold[this.untoldLength++] = progress.sector;
      this.untold[this.untoldLength++] = progress.sector += direction;
      this.untold[this.untoldLength++] = progress.knownUntil;
    }
    progress.knownUntil = endCycle;
  }

  /** From the start of a step until the rotor leaves its sector that way. NaN or negative if it never does. */
  private secondsToEdge(from: MotorValues, direction: number): number {
    const { scale, origin } = this.layout;
    const edge = origin + (this.progress.value.sector + (direction > 0 ? 1 : 0)) / scale;
    return secondsTo(edge - from.angle, from.speed, from.acceleration, direction);
  }

  afterLook(): void {
    if (this.untoldLength === 0 || this.isTelling) return;
    const { untold } = this;
    this.isTelling = true;
    try {
      for (let index = 0; index < this.untoldLength; index += 3) {
        showSector(this.layout, this.lines, untold[index], untold[index + 1], untold[index + 2]);
      }
    } finally {
      this.untoldLength = 0;
      this.isTelling = false;
    }
  }

  afterChange(): void {
    this.afterLook();
    if (this.isAwake) this.arm();
  }

  /** For the next edge, or else for the end of the step, after which the motion is not known yet. */
  private arm(): void {
    const { knownUntil } = this.progress.value;
    const { stepValues: from, stepStart } = this.stage.trajectory;
    const step = this.motor.longestStep(from);
    if (step === Infinity) return;
    const { hz } = this.stage.trajectory;
    let next = stepStart + step * hz;
    for (let direction = -1; direction <= 1; direction += 2) {
      const cycle = stepStart + this.secondsToEdge(from, direction) * hz;
      if (cycle >= knownUntil && cycle < next) next = cycle;
    }
    // If each edge of a gate could put the alarm off, a slow rotor would keep the sensor awake.
    next = Math.max(next, Math.floor(knownUntil) + 1);
    if (next < (this.alarm.cycle ?? Infinity)) this.alarm.set(next);
  }
}
