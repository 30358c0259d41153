// The equations of a buck converter. Between two events it is a linear circuit, which is solved exactly.
import type { State } from '../core.js';
import { Switches, type Leg } from './leg.js';
import type { Dynamics } from './trajectory.js';

export interface BuckParts {
  readonly henry: number;
  readonly seriesOhms: number;
  readonly farads: number;
  readonly esrOhms: number;
  readonly diodeVolts: number;
  readonly startVolts: number;
}

export interface BuckSettings {
  inputVolts: number;
  loadOhms: number;
}

export interface BuckValues {
  amps: number;
  capacitorVolts: number;
}

/** Of the resonance, in radians. In so short a step, a diode's current cannot pass zero and come back. */
const LONGEST_TURN = 0.25;
const ROOT_PASSES = 3;

/** The matrix A of the circuit with one load. With the eigenvalues mean ± rate, exp(A t) = even I + odd (A - mean I). */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the list of names is the type
function matrixOf({ henry, seriesOhms, farads, esrOhms }: BuckParts, loadOhms: number) {
  const load = 1 / loadOhms;
  const share = 1 / (1 + esrOhms * load);
  const a11 = -(seriesOhms + esrOhms * share) / henry;
  const a12 = -share / henry;
  const a21 = share / farads;
  const a22 = (-load * share) / farads;
  const mean = (a11 + a22) / 2;
  const half = (a11 - a22) / 2;
  const square = half * half + a12 * a21;
  const gain = 1 / (1 + seriesOhms * load);
  return { loadOhms, load, gain, a12, a21, mean, half, square, rate: Math.sqrt(Math.abs(square)) };
}

export class BuckCircuit implements Dynamics<BuckValues> {
  private readonly step: number;
  private readonly trial: BuckValues = { amps: 0.5, capacitorVolts: 0.5 };
  private matrix: ReturnType<typeof matrixOf>;

  constructor(
    private readonly parts: BuckParts,
    private readonly settings: State<BuckSettings>,
    private readonly legs: readonly Leg[],
  ) {
    this.step = LONGEST_TURN * Math.sqrt(parts.henry * parts.farads);
    this.matrix = matrixOf(parts, settings.value.loadOhms);
  }

  atRest(): BuckValues {
    return { amps: 0, capacitorVolts: this.parts.startVolts };
  }

  longestStep(from: BuckValues): number {
    return this.legs[0].on === Switches.Off && this.diodeDirection(from) !== 0 ? this.step : Infinity;
  }

  outputVolts({ amps, capacitorVolts }: BuckValues): number {
    const { esrOhms } = this.parts;
    return (capacitorVolts + esrOhms * amps) / (1 + esrOhms / this.settings.value.loadOhms);
  }

  inputAmps({ amps }: BuckValues): number {
    const { on } = this.legs[0];
    return on & Switches.High || (on === Switches.Off && amps < 0) ? amps : 0;
  }

  /** With both switches off: 1 if the low diode conducts, -1 if that of the high switch does, and 0 if neither. */
  private diodeDirection(values: BuckValues): number {
    if (values.amps !== 0) return Math.sign(values.amps);
    const volts = this.outputVolts(values);
    const { diodeVolts } = this.parts;
    return volts < -diodeVolts ? 1 : volts > this.settings.value.inputVolts + diodeVolts ? -1 : 0;
  }

  advance(from: BuckValues, to: BuckValues, seconds: number): void {
    const { on } = this.legs[0];
    const { inputVolts } = this.settings.value;
    if (on !== Switches.Off) return this.conduct(from, to, on & Switches.High ? inputVolts : 0, seconds);
    const direction = this.diodeDirection(from);
    if (direction === 0) return this.discharge(from, to, seconds);

    const { trial } = this;
    const node = direction > 0 ? -this.parts.diodeVolts : inputVolts + this.parts.diodeVolts;
    this.conduct(from, trial, node, seconds);
    if (trial.amps * direction > 0 || seconds === 0) {
      to.amps = trial.amps;
      to.capacitorVolts = trial.capacitorVolts;
      return;
    }
    // The diode stops within this step. Its current is nearly a straight line, so Newton's method soon finds when.
    let stop = from.amps === 0 ? seconds : (seconds * from.amps) / (from.amps - trial.amps);
    for (let pass = 1; ; pass++) {
      this.conduct(from, trial, node, stop);
      const slope = (node - this.parts.seriesOhms * trial.amps - this.outputVolts(trial)) / this.parts.henry;
      if (pass === ROOT_PASSES || slope * direction >= 0) break;
      stop = Math.min(Math.max(stop - trial.amps / slope, 0), seconds);
    }
    trial.amps = 0;
    this.advanceStopped(to, direction, seconds - stop);
  }

  /** The rest of a step in which the diode of `direction` has stopped. The output can be so far out that the other starts. */
  private advanceStopped(to: BuckValues, direction: number, seconds: number): void {
    this.discharge(this.trial, to, 0);
    if (this.diodeDirection(to) === -direction && seconds > 0) this.advance(to, to, seconds);
    else this.discharge(to, to, seconds);
  }

  private discharge(from: BuckValues, to: BuckValues, seconds: number): void {
    const { farads, esrOhms } = this.parts;
    to.amps = 0;
    to.capacitorVolts =
      from.capacitorVolts * Math.exp(-seconds / (farads * (this.settings.value.loadOhms + esrOhms)));
  }

  /** With the switch node at `node` volts, x' = A (x - final), so x = final + exp(A t) (x - final). */
  private conduct(from: BuckValues, to: BuckValues, node: number, seconds: number): void {
    const { loadOhms } = this.settings.value;
    if (this.matrix.loadOhms !== loadOhms) this.matrix = matrixOf(this.parts, loadOhms);
    const { a12, a21, mean, half, square, rate, load, gain } = this.matrix;
    let even, odd;
    if (square > 0) {
      const slow = Math.exp((mean + rate) * seconds);
      const difference = Math.expm1(-2 * rate * seconds);
      even = slow * (1 + difference / 2);
      odd = (-slow * difference) / (2 * rate);
    } else {
      const decay = Math.exp(mean * seconds);
      even = decay * Math.cos(rate * seconds);
      odd = decay * (rate === 0 ? seconds : Math.sin(rate * seconds) / rate);
    }

    const finalVolts = node * gain;
    const finalAmps = finalVolts * load;
    const amps = from.amps - finalAmps;
    const volts = from.capacitorVolts - finalVolts;
    to.amps = finalAmps + even * amps + odd * (half * amps + a12 * volts);
    to.capacitorVolts = finalVolts + even * volts + odd * (a21 * amps - half * volts);
  }
}
