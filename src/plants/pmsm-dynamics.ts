// The rotor of a permanent-magnet motor, and the steps in which it and the windings advance together.
import type { State } from '../core.js';
import { Switches, type Leg } from './leg.js';
import { Windings, type WindingParts, type WindingValues } from './pmsm-windings.js';
import type { Dynamics } from './trajectory.js';

export interface MotorParts extends WindingParts {
  readonly polePairs: number;
  readonly inertia: number;
  readonly viscous: number;
  readonly frictionNm: number;
  readonly startAngle: number;
}

export interface MotorSettings {
  busVolts: number;
  loadNm: number;
  isLocked: boolean;
}

export interface MotorValues extends WindingValues {
  /** Mechanical, as is `speed`. */
  angle: number;
  speed: number;
  torque: number;
  /** Which way friction sees the rotor move: 0 while it holds it. */
  direction: number;
  /** It is held for a whole step, so the angle is a parabola, from which the edges of an encoder can be worked out. */
  acceleration: number;
}

/** Of any time constant, and in radians of any rotation. The error goes with its square. */
const STEP_SHARE = 0.02;
/** Up to this many radians, four terms of their series give the cosine and the sine to the last bit. */
const SMALL_TURN = 0.03;
/** Each of three diodes can stop in a step. Any further stop waits for its end. */
const MOST_STOPS = 3;

export class MotorDynamics implements Dynamics<MotorValues> {
  private readonly windings: Windings;
  private readonly step: number;
  private readonly trial: WindingValues = { amps: [0.5, 0.5, 0.5], d: 0.5, q: 0.5, cos: 0.5, sin: 0.5 };

  constructor(
    private readonly parts: MotorParts,
    private readonly settings: State<MotorSettings>,
    private readonly legs: readonly Leg[],
  ) {
    const { ohms, ldHenry, lqHenry, fluxWebers, polePairs, inertia, viscous } = parts;
    const henry = Math.min(ldHenry, lqHenry);
    const swing = Math.sqrt((inertia * henry) / 1.5) / (polePairs * fluxWebers);
    this.windings = new Windings(parts, legs);
    this.step = STEP_SHARE * Math.min(henry / ohms, swing, inertia / viscous, 0.005);
  }

  atRest(): MotorValues {
    const { startAngle, polePairs } = this.parts;
    const electrical = startAngle * polePairs;
    return {
      amps: [0, 0, 0],
      d: 0,
      q: 0,
      cos: Math.cos(electrical),
      sin: Math.sin(electrical),
      angle: startAngle,
      speed: 0,
      torque: 0,
      direction: 0,
      acceleration: 0,
    };
  }

  longestStep(from: MotorValues): number {
    const { speed, amps } = from;
    if (speed !== 0) return Math.min(this.step, STEP_SHARE / Math.abs(speed * this.parts.polePairs));
    if (amps[0] !== 0 || amps[1] !== 0 || from.acceleration !== 0) return this.step;
    return this.pathsAt(from).isUnpowered ? Infinity : this.step;
  }

  private pathsAt(values: MotorValues): Windings {
    this.windings.findPaths(values, values.speed * this.parts.polePairs, this.settings.value.busVolts);
    return this.windings;
  }

  terminalVolts(values: MotorValues, phase: number): number {
    return this.pathsAt(values).volts[phase];
  }

  busAmps({ amps }: MotorValues): number {
    let sum = 0;
    for (let phase = 0; phase < 3; phase++) {
      const { on } = this.legs[phase];
      if (on & Switches.High || (on === Switches.Off && amps[phase] < 0)) sum += amps[phase];
    }
    return sum;
  }

  /** To be called after the speed or a setting has changed. */
  findAcceleration(values: MotorValues): void {
    const { loadNm, isLocked } = this.settings.value;
    const { inertia, viscous, frictionNm } = this.parts;
    const { speed } = values;
    const net = values.torque - loadNm;
    const push = speed === 0 && Math.abs(net) > frictionNm ? net : speed;
    const direction = (values.direction = push > 0 ? 1 : push < 0 ? -1 : 0);
    values.acceleration =
      isLocked || direction === 0 ? 0 : (net - frictionNm * direction - viscous * speed) / inertia;
  }

  advance(from: MotorValues, to: MotorValues, seconds: number): void {
    const { windings, trial } = this;
    const { polePairs, ldHenry, lqHenry, fluxWebers, inertia, viscous, frictionNm } = this.parts;
    const { busVolts, loadNm, isLocked } = this.settings.value;
    const { angle, speed, direction, acceleration } = from;
    let { torque } = from;
    let impulse = 0;
    let values = from;
    let done = 0;
    for (let stops = 0; stops === 0 || done < seconds; stops++) {
      windings.findPaths(values, (speed + acceleration * done) * polePairs, busVolts);
      let end = seconds;
      this.solveTrial(values, speed + 0.5 * acceleration * (done + end), end - done);
      if (windings.hasDiodes && this.isPastStop()) {
        const stopping = stops < MOST_STOPS ? this.firstToStop(values) : -1;
        if (stopping >= 0) end = done + (end - done) * this.shareUntilStop(values, stopping);
        this.stopDiodes(values, speed + 0.5 * acceleration * (done + end), end - done, stopping);
      }
      const { amps, d, q } = trial;
      to.amps[0] = amps[0];
      to.amps[1] = amps[1];
      to.amps[2] = amps[2];
      to.d = d;
      to.q = q;
      to.cos = trial.cos;
      to.sin = trial.sin;
      const reached = 1.5 * polePairs * q * (fluxWebers + (ldHenry - lqHenry) * d);
      impulse += 0.5 * (torque + reached) * (end - done);
      torque = reached;
      values = to;
      done = end;
    }

    const drag = 0.5 * viscous * seconds;
    const next =
      speed + (impulse - (loadNm + frictionNm * direction) * seconds - 2 * drag * speed) / (inertia + drag);
    to.torque = torque;
    to.speed = isLocked || (frictionNm > 0 && next * direction <= 0) ? 0 : next;
    to.angle = angle + (speed + 0.5 * acceleration * seconds) * seconds;
    this.findAcceleration(to);
  }

  /** Whether the trial has taken the current of a diode past zero. */
  private isPastStop(): boolean {
    const { amps } = this.trial;
    const { diodes } = this.windings;
    return amps[0] * diodes[0] < 0 || amps[1] * diodes[1] < 0 || amps[2] * diodes[2] < 0;
  }

  /** Makes the trial end where the diode of `stopping` stops, unless that is -1. No diode is left with a reverse current. */
  private stopDiodes(from: WindingValues, meanSpeed: number, seconds: number, stopping: number): void {
    const { windings, trial } = this;
    if (stopping >= 0) {
      this.solveTrial(from, meanSpeed, seconds);
      windings.stopDiode(trial, stopping);
    }
    for (let phase = 0; phase < 3; phase++)
      if (trial.amps[phase] * windings.diodes[phase] < 0) windings.stopDiode(trial, phase);
  }

  private solveTrial(from: WindingValues, meanSpeed: number, seconds: number): void {
    const { trial } = this;
    const turn = meanSpeed * seconds * this.parts.polePairs;
    const square = turn * turn;
    const isSmall = square < SMALL_TURN ** 2;
    const cos = isSmall ? 1 - square * (1 / 2 - square * (1 / 24 - square * (1 / 720))) : Math.cos(turn);
    const sin = isSmall
      ? turn * (1 - square * (1 / 6 - square * (1 / 120 - square * (1 / 5040))))
      : Math.sin(turn);
    trial.cos = from.cos * cos - from.sin * sin;
    trial.sin = from.sin * cos + from.cos * sin;
    this.windings.solve(from, trial, seconds);
  }

  private shareUntilStop({ amps }: WindingValues, phase: number): number {
    return amps[phase] / (amps[phase] - this.trial.amps[phase]);
  }

  /** Of the diodes whose current the trial has taken past zero, the first. Otherwise -1. */
  private firstToStop(from: WindingValues): number {
    let first = -1;
    for (let phase = 0; phase < 3; phase++) {
      if (from.amps[phase] === 0 || this.trial.amps[phase] * this.windings.diodes[phase] >= 0) continue;
      if (first < 0 || this.shareUntilStop(from, phase) < this.shareUntilStop(from, first)) first = phase;
    }
    return first;
  }
}
