// The three windings of a star on a bridge with diodes. The flux linkages are what is integrated, so the back-EMF and
// saliency are exact for a given angle, and only the drop in the resistance needs the trapezoidal rule.
import { Switches, type Leg } from './leg.js';

export interface WindingParts {
  readonly ohms: number;
  readonly ldHenry: number;
  readonly lqHenry: number;
  readonly fluxWebers: number;
  readonly diodeVolts: number;
}

/** The currents, and the electrical angle of the rotor. */
export interface WindingValues {
  /** Into phases A, B and C. That of a phase that floats is exactly 0. */
  readonly amps: number[];
  /** The same along the magnet and across it. */
  d: number;
  q: number;
  cos: number;
  sin: number;
}

const ROOT_3 = Math.sqrt(3);
const BY_ROOT_3 = 1 / ROOT_3;
/** The axes of the phases. */
const AXIS_COS = [1, -0.5, -0.5];
const AXIS_SIN = [0, ROOT_3 / 2, -ROOT_3 / 2];
const NEXT = [1, 2, 0];
const LAST = [2, 0, 1];

/** Of the angle from the axis of a phase to the magnet. */
const cosFrom = (phase: number, { cos, sin }: WindingValues): number =>
  cos * AXIS_COS[phase] + sin * AXIS_SIN[phase];
const sinFrom = (phase: number, { cos, sin }: WindingValues): number =>
  sin * AXIS_COS[phase] - cos * AXIS_SIN[phase];

function findDq(values: WindingValues): void {
  const { amps, cos, sin } = values;
  const beta = (amps[1] - amps[2]) * BY_ROOT_3;
  values.d = amps[0] * cos + beta * sin;
  values.q = beta * cos - amps[0] * sin;
}

export class Windings {
  /** From `findPaths`: the voltage of each terminal against the negative rail. */
  readonly volts = [0.5, 0.5, 0.5];
  /** The sign of the current that each phase can carry, if it is a diode that conducts. Otherwise 0. */
  readonly diodes = [0, 0, 0];
  hasDiodes = false;
  /** A bit for each phase that floats. */
  private floating = 0;

  constructor(
    private readonly parts: WindingParts,
    private readonly legs: readonly Leg[],
  ) {}

  /** Works out which switches and diodes conduct. `speed` is electrical. */
  findPaths(values: WindingValues, speed: number, busVolts: number): void {
    const { volts, diodes, legs } = this;
    this.floating = 0;
    this.hasDiodes = false;
    for (let phase = 0; phase < 3; phase++) {
      const { on } = legs[phase];
      diodes[phase] = 0;
      if (on !== Switches.Off) volts[phase] = on & Switches.High ? busVolts : 0;
      else if (values.amps[phase] !== 0) this.startDiode(phase, values.amps[phase] > 0 ? 1 : -1, busVolts);
      else this.floating |= 1 << phase;
    }
    if (this.floating !== 0) this.placeFloating(values, speed, busVolts);
  }

  /** A terminal that would float beyond a rail starts its diode, and that moves the others. */
  private placeFloating(values: WindingValues, speed: number, busVolts: number): void {
    const { volts } = this;
    while (this.floating !== 0) {
      this.findFloatingVolts(values, speed);
      let furthest = -1;
      let excess = this.parts.diodeVolts;
      for (let phase = 0; phase < 3; phase++) {
        const beyond = Math.max(-volts[phase], volts[phase] - busVolts);
        if (!(this.floating & (1 << phase)) || beyond <= excess) continue;
        furthest = phase;
        excess = beyond;
      }
      if (furthest < 0) return;
      this.floating &= ~(1 << furthest);
      this.startDiode(furthest, volts[furthest] < 0 ? 1 : -1, busVolts);
    }
  }

  private startDiode(phase: number, direction: number, busVolts: number): void {
    this.hasDiodes = true;
    this.diodes[phase] = direction;
    this.volts[phase] = direction > 0 ? 0 - this.parts.diodeVolts : busVolts + this.parts.diodeVolts;
  }

  /** The phase that floats while the other two carry the current, or -1. */
  private get loneFloating(): number {
    const { floating } = this;
    return floating === 1 ? 0 : floating === 2 ? 1 : floating === 4 ? 2 : -1;
  }

  private findFloatingVolts(values: WindingValues, speed: number): void {
    const { volts, floating, loneFloating: phase } = this;
    const { ohms, ldHenry, lqHenry, fluxWebers } = this.parts;
    if (phase >= 0) {
      const cos = cosFrom(phase, values);
      const sin = sinFrom(phase, values);
      const saliency = ldHenry - lqHenry;
      const amps = (values.amps[NEXT[phase]] * 2) / ROOT_3;
      const push = (volts[NEXT[phase]] - volts[LAST[phase]]) / ROOT_3 - ohms * amps;
      const slope =
        (push - speed * cos * (2 * saliency * amps * sin + fluxWebers)) /
        (ldHenry * sin * sin + lqHenry * cos * cos);
      const induced =
        saliency * (slope * sin * cos + amps * speed * (cos * cos - sin * sin)) - fluxWebers * speed * sin;
      volts[phase] = (volts[NEXT[phase]] + volts[LAST[phase]]) / 2 + 1.5 * induced;
      return;
    }
    // No current flows. With no switch on, a board's dividers pull the star down until the lowest terminal is at 0 V.
    let star = -Infinity;
    for (let each = 0; each < 3; each++) {
      const emf = -fluxWebers * speed * sinFrom(each, values);
      if (floating === 7) star = Math.max(star, -emf);
      else if (!(floating & (1 << each))) star = volts[each] - emf;
    }
    for (let each = 0; each < 3; each++)
      if (floating & (1 << each)) volts[each] = star - fluxWebers * speed * sinFrom(each, values);
  }

  /** Whether nothing makes a current flow along the paths that were found, while the rotor stands. */
  get isUnpowered(): boolean {
    return this.volts[0] === this.volts[1] && this.volts[1] === this.volts[2];
  }

  /** Gives `to`, which has its angle already, the currents after so long on the paths that were found. */
  solve(from: WindingValues, to: WindingValues, seconds: number): void {
    if (this.floating === 0) return this.solveThree(from, to, seconds);
    const phase = this.loneFloating;
    if (phase >= 0) this.solveTwo(from, to, seconds, phase);
    else to.amps[0] = to.amps[1] = to.amps[2] = 0;
    findDq(to);
  }

  private solveThree(from: WindingValues, to: WindingValues, seconds: number): void {
    const { volts } = this;
    const { ohms, ldHenry, lqHenry, fluxWebers } = this.parts;
    const drop = 0.5 * ohms * seconds;
    const d = (ldHenry - drop) * from.d + fluxWebers;
    const q = (lqHenry - drop) * from.q;
    const alpha = d * from.cos - q * from.sin + seconds * (2 * volts[0] - volts[1] - volts[2]) * (1 / 3);
    const beta = d * from.sin + q * from.cos + seconds * (volts[1] - volts[2]) * BY_ROOT_3;
    const { cos, sin, amps } = to;
    const id = (to.d = (alpha * cos + beta * sin - fluxWebers) / (ldHenry + drop));
    const iq = (to.q = (beta * cos - alpha * sin) / (lqHenry + drop));
    const first = (amps[0] = id * cos - iq * sin);
    const second = (amps[1] = 0.5 * ((id * sin + iq * cos) * ROOT_3 - first));
    amps[2] = -first - second;
  }

  /** The current lies at right angles to the axis of the phase that floats. */
  private solveTwo(from: WindingValues, to: WindingValues, seconds: number, phase: number): void {
    const { ohms, ldHenry, lqHenry, fluxWebers } = this.parts;
    const drop = (ohms * seconds) / 2;
    const before = sinFrom(phase, from);
    const after = sinFrom(phase, to);
    const linkage =
      ((lqHenry + (ldHenry - lqHenry) * before * before - drop) * from.amps[NEXT[phase]] * 2) / ROOT_3 +
      fluxWebers * (before - after) +
      (seconds * (this.volts[NEXT[phase]] - this.volts[LAST[phase]])) / ROOT_3;
    const amps = ((linkage / (lqHenry + (ldHenry - lqHenry) * after * after + drop)) * ROOT_3) / 2;
    to.amps[phase] = 0;
    to.amps[NEXT[phase]] = amps;
    to.amps[LAST[phase]] = -amps;
  }

  /** Ends the current of a phase. What little was left of it goes to the other two. */
  stopDiode(values: WindingValues, phase: number): void {
    const { amps } = values;
    const isLast = amps[NEXT[phase]] === 0 || amps[LAST[phase]] === 0;
    const rest = isLast ? 0 : (amps[NEXT[phase]] - amps[LAST[phase]]) / 2;
    amps[phase] = 0;
    amps[NEXT[phase]] = rest;
    amps[LAST[phase]] = 0 - rest;
    findDq(values);
  }
}
