import { checkInteger, checkOptionNames, shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { checkSwitchOptions, SWITCH_OPTIONS, type SwitchOptions } from './leg.js';
import { checkDistinct, checkPinName, checkQuantity, checkVolts } from './options.js';
import type { MotorParts } from './pmsm-dynamics.js';
import type { Pmsm } from './pmsm.js';
import { encoderLayout, hallLayout, type SensorLayout } from './sensor-layouts.js';
import { checkSense, type Sense } from './stage.js';

/** The gate pins of one phase, by any names that `mcu.pin` takes. */
export interface LegPins {
  /** That of the switch to the bus. */
  readonly high: string;
  /** That of the switch to ground. */
  readonly low: string;
}

/** A quadrature encoder on the shaft. In positive rotation, A leads B. */
export interface EncoderOptions {
  /** The pin of signal A. */
  readonly a: string;
  /** The pin of signal B. */
  readonly b: string;
  /** The pin of the index, which is high for four counts, from within two counts of angle 0. */
  readonly index?: string;
  /** Counts in one turn: four for each line. */
  readonly counts: number;
}

/** Three Hall sensors, 120 electrical degrees apart. Each rises where a six-step drive begins to drive its phase high. */
export interface HallOptions {
  /** The pin of the sensor of phase A. */
  readonly a: string;
  /** That of phase B. */
  readonly b: string;
  /** That of phase C. */
  readonly c: string;
  /** How much later than that they switch, in electrical radians. The default is 0. */
  readonly offset?: number;
}

/** The options of `pmsm`, in SI units. The resistance, inductance and flux are those of one phase of a star. */
export interface PmsmOptions extends SwitchOptions {
  /** Half of what a meter shows between two leads. */
  readonly ohms: number;
  /** The inductance, where it is the same on both axes. */
  readonly henry?: number;
  /** For a salient motor, the inductance along the magnet. */
  readonly ldHenry?: number;
  /** For a salient motor, the inductance across the magnet. */
  readonly lqHenry?: number;
  /** The magnet's peak linkage with a phase: its peak back-EMF over the electrical speed. */
  readonly fluxWebers: number;
  /** Half the number of poles. */
  readonly polePairs: number;
  /** Of the rotor and its load, in kg m². */
  readonly inertia: number;
  /** Friction that grows with speed, in N m s/rad. The default is 0. */
  readonly viscous?: number;
  /** Friction that is the same at any speed, and that holds a rotor at rest. The default is 0. */
  readonly frictionNm?: number;
  /** In mechanical radians. At 0, which is the default, the magnet is on phase A. */
  readonly startAngle?: number;
  /** The supply of the bridge. */
  readonly busVolts: number;
  /** The gate pins of phases A, B and C. Positive rotation goes in that order. */
  readonly legs: readonly LegPins[];
  /** For each analog input, the function that gives its volts. */
  readonly sense?: Sense<Pmsm>;
  /** An encoder on the shaft. */
  readonly encoder?: EncoderOptions;
  /** Hall sensors, or just their three pins. */
  readonly halls?: HallOptions | readonly string[];
}

const OPTIONS = [
  ...'ohms henry ldHenry lqHenry fluxWebers polePairs inertia viscous frictionNm startAngle'.split(' '),
  ...'busVolts legs sense encoder halls'.split(' '),
  ...SWITCH_OPTIONS,
];

const option = (name: string): string => `The option ${name} of pmsm`;

function inductances(options: PmsmOptions): { ldHenry: number; lqHenry: number } {
  const isSalient = options.ldHenry !== undefined || options.lqHenry !== undefined;
  if (isSalient && options.henry !== undefined)
    throw new UsageError('pmsm takes either henry, or ldHenry and lqHenry, but not both.');
  const henries = (name: 'henry' | 'ldHenry' | 'lqHenry'): number =>
    checkQuantity(option(name), options[name], 'henries', 'a number above 0');
  return {
    ldHenry: henries(isSalient ? 'ldHenry' : 'henry'),
    lqHenry: henries(isSalient ? 'lqHenry' : 'henry'),
  };
}

function partsOf(options: PmsmOptions): MotorParts {
  const { viscous = 0, frictionNm = 0, startAngle = 0, diodeVolts = 0 } = options;
  return {
    ohms: checkQuantity(option('ohms'), options.ohms, 'ohms', 'a number of at least 0'),
    ...inductances(options),
    fluxWebers: checkQuantity(option('fluxWebers'), options.fluxWebers, 'webers', 'a number of at least 0'),
    polePairs: checkInteger(option('polePairs'), options.polePairs, 1),
    inertia: checkQuantity(option('inertia'), options.inertia, 'kg m²', 'a number above 0'),
    viscous: checkQuantity(option('viscous'), viscous, 'N m s/rad', 'a number of at least 0'),
    frictionNm: checkQuantity(option('frictionNm'), frictionNm, 'N m', 'a number of at least 0'),
    startAngle: checkQuantity(option('startAngle'), startAngle, 'radians'),
    diodeVolts,
  };
}

function gatePins(legs: readonly LegPins[]): string[] {
  if (!Array.isArray(legs) || legs.length !== 3) {
    throw new UsageError(
      `${option('legs')} must list phases A, B and C, each like { high: 'PWM1H', low: 'PWM1L' }, not ${shown(legs)}.`,
    );
  }
  return legs.flatMap((leg: LegPins, index) => {
    checkOptionNames(`legs[${index}] of pmsm`, leg, ['high', 'low']);
    return [
      checkPinName(option(`legs[${index}].high`), leg.high, `PWM${index + 1}H`),
      checkPinName(option(`legs[${index}].low`), leg.low, `PWM${index + 1}L`),
    ];
  });
}

function encoderOf(encoder: EncoderOptions, { startAngle }: MotorParts): SensorLayout {
  checkOptionNames('The encoder of pmsm', encoder, ['a', 'b', 'index', 'counts']);
  const signals = encoder.index === undefined ? (['a', 'b'] as const) : (['a', 'b', 'index'] as const);
  const pins = signals.map((signal) => checkPinName(option(`encoder.${signal}`), encoder[signal], 'RB3'));
  const counts = checkInteger(option('encoder.counts'), encoder.counts, 4);
  if (counts % 4 !== 0) {
    throw new UsageError(
      `${option('encoder.counts')} is four for each line, so it cannot be ${counts}. For ${counts} lines, give ${counts * 4}.`,
    );
  }
  return encoderLayout(pins, counts, startAngle);
}

function hallsOf(given: HallOptions | readonly string[], { polePairs }: MotorParts): SensorLayout {
  if (Array.isArray(given) && given.length !== 3)
    throw new UsageError(`${option('halls')} needs three pins, not ${shown(given)}.`);
  const halls = (Array.isArray(given) ? { a: given[0], b: given[1], c: given[2] } : given) as HallOptions;
  checkOptionNames('halls of pmsm', halls, ['a', 'b', 'c', 'offset']);
  const pins = (['a', 'b', 'c'] as const).map((phase) =>
    checkPinName(option(`halls.${phase}`), halls[phase], 'RB3'),
  );
  return hallLayout(
    pins,
    polePairs,
    checkQuantity(option('halls.offset'), halls.offset ?? 0, 'electrical radians'),
  );
}

/** The options once they have been checked. */
export interface MotorDesign {
  readonly options: PmsmOptions;
  readonly parts: MotorParts;
  readonly sensors: readonly SensorLayout[];
}

export function designOf(options: PmsmOptions): MotorDesign {
  checkOptionNames('pmsm', options, OPTIONS);
  const { encoder, halls, sense = {} } = options;
  const parts = partsOf(options);
  checkVolts(option('busVolts'), options.busVolts);
  const gates = gatePins(options.legs);
  checkSwitchOptions('pmsm', options);
  checkSense('pmsm', sense, '({ ia }) => 1.65 + 0.1 * ia');
  const sensors = [
    ...(encoder === undefined ? [] : [encoderOf(encoder, parts)]),
    ...(halls === undefined ? [] : [hallsOf(halls, parts)]),
  ];
  checkDistinct('pmsm', [...gates, ...sensors.flatMap(({ pins }) => pins)]);
  return { options: { ...options }, parts, sensors };
}
