import type { Chip, Peripheral, State } from '../core.js';
import { checkChoice } from '../support/checks.js';
import { withDoubles } from '../support/doubles.js';
import { handleClass } from '../support/handle.js';
import type { Leg } from './leg.js';
import { checkQuantity, checkVolts } from './options.js';
import { MotorDynamics, type MotorSettings, type MotorValues } from './pmsm-dynamics.js';
import { designOf, type MotorDesign, type PmsmOptions } from './pmsm-options.js';
import { RotorSensor } from './rotor-sensor.js';
import { Stage } from './stage.js';
import { unattached } from './unattached.js';

const RPM_PER_RADIAN = 30 / Math.PI;

/** A motor and its bridge, attached to a chip. Each value is that of this moment, with its ripple. */
export class Pmsm {
  readonly #settings: State<MotorSettings>;
  readonly #motor: MotorDynamics;
  readonly #stage: Stage<MotorValues>;

  /** @internal */
  constructor(chip: Chip, { options, parts, sensors: layouts }: MotorDesign) {
    const { busVolts, sense = {} } = options;
    const legs: Leg[] = [];
    this.#settings = chip.state<MotorSettings>(() => withDoubles({ busVolts, loadNm: 0, isLocked: false }), {
      keepOnReset: true,
    });
    this.#motor = new MotorDynamics(withDoubles({ ...parts }), this.#settings, legs);
    const stage = (this.#stage = new Stage(chip, legs, this.#motor));
    options.legs.forEach((pins, index) => stage.addLeg(`phase ${'ABC'[index]}`, pins, options));
    stage.supply<Pmsm>(sense, this);
    const sensors = layouts.map((layout) => new RotorSensor(chip, layout, this.#motor, stage));
    stage.attachments.push(...sensors);
    stage.trajectory.onStep = (from, start, end, hz): void => {
      for (let index = 0; index < sensors.length; index++) sensors[index].follow(from, start, end, hz);
    };
  }

  #change(apply: (values: MotorValues) => void): void {
    this.#stage.change((values) => {
      apply(values);
      this.#motor.findAcceleration(values);
    });
  }

  /** The speed of the shaft. Set it for a rotor that is turning already. */
  get rpm(): number {
    return this.#stage.look().speed * RPM_PER_RADIAN;
  }

  set rpm(rpm: number) {
    const speed = checkQuantity('rpm', rpm, 'turns a minute') / RPM_PER_RADIAN;
    this.#change((values) => (values.speed = this.isLocked ? 0 : speed));
  }

  /** In mechanical radians. It goes on counting from turn to turn. */
  get angle(): number {
    return this.#stage.look().angle;
  }

  /** The current into phase A. */
  get ia(): number {
    return this.#stage.look().amps[0];
  }

  /** The current into phase B. */
  get ib(): number {
    return this.#stage.look().amps[1];
  }

  /** The current into phase C. */
  get ic(): number {
    return this.#stage.look().amps[2];
  }

  /** The current along the magnet, scaled as the peak of a phase current. */
  get id(): number {
    return this.#stage.look().d;
  }

  /** The current across the magnet, which makes torque. */
  get iq(): number {
    return this.#stage.look().q;
  }

  /** The current from the supply, as a single shunt sees it. */
  get busAmps(): number {
    return this.#motor.busAmps(this.#stage.look());
  }

  /** The voltage of terminal A against ground. While the phase floats, this shows its back-EMF. */
  get va(): number {
    return this.#motor.terminalVolts(this.#stage.look(), 0);
  }

  /** The voltage of terminal B against ground. */
  get vb(): number {
    return this.#motor.terminalVolts(this.#stage.look(), 1);
  }

  /** The voltage of terminal C against ground. */
  get vc(): number {
    return this.#motor.terminalVolts(this.#stage.look(), 2);
  }

  /** The torque that the currents make. */
  get torqueNm(): number {
    return this.#stage.look().torque;
  }

  /** A constant torque against positive rotation. It starts at 0. */
  get loadNm(): number {
    return this.#settings.value.loadNm;
  }

  set loadNm(torque: number) {
    checkQuantity('loadNm', torque, 'N m');
    this.#change(() => (this.#settings.value.loadNm = torque));
  }

  /** The supply of the bridge. */
  get busVolts(): number {
    return this.#settings.value.busVolts;
  }

  set busVolts(volts: number) {
    checkVolts('busVolts', volts);
    this.#change(() => (this.#settings.value.busVolts = volts));
  }

  /** Whether the rotor is held still. Setting it stops the rotor at once. */
  get isLocked(): boolean {
    return this.#settings.value.isLocked;
  }

  set isLocked(value: boolean) {
    const isLocked = Boolean(checkChoice<unknown>('isLocked', value, [true, false, 1, 0]));
    this.#change((values) => {
      this.#settings.value.isLocked = isLocked;
      if (isLocked) values.speed = 0;
    });
  }
}

handleClass(Pmsm, { noun: 'the motor', value: 'rpm' });

/** A permanent-magnet motor on a three-phase bridge, driven by the gate pins. Give the result to `mcu.attach`. */
export function pmsm(options: PmsmOptions): Peripheral<Pmsm> {
  const design = designOf(options);
  return unattached('pmsm', (chip) => new Pmsm(chip, design));
}
