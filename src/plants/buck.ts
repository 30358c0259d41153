import type { Chip, Peripheral, State } from '../core.js';
import { checkOptionNames } from '../support/checks.js';
import { withDoubles } from '../support/doubles.js';
import { handleClass } from '../support/handle.js';
import { BuckCircuit, type BuckParts, type BuckSettings, type BuckValues } from './buck-circuit.js';
import { checkSwitchOptions, SWITCH_OPTIONS, type Leg, type SwitchOptions } from './leg.js';
import { checkDistinct, checkPinName, checkQuantity, checkVolts } from './options.js';
import { checkSense, Stage, type Sense } from './stage.js';
import { unattached } from './unattached.js';

/** The options of `buck`, in SI units. */
export interface BuckOptions extends SwitchOptions {
  /** The supply. */
  readonly inputVolts: number;
  /** The inductor. */
  readonly henry: number;
  /** The resistance of the inductor and a switch. The default is 0. */
  readonly seriesOhms?: number;
  /** The output capacitor. */
  readonly farads: number;
  /** Its series resistance. The default is 0. */
  readonly esrOhms?: number;
  /** Its charge at the start. The default is 0. */
  readonly startVolts?: number;
  /** The load. `Infinity` is none. */
  readonly loadOhms: number;
  /** The pin of the high-side switch, by any name that `mcu.pin` takes. */
  readonly high: string;
  /** That of the low-side switch. Without one, there is only a diode. */
  readonly low?: string;
  /** For each analog input, the function that gives its volts. */
  readonly sense?: Sense<Buck>;
}

const OPTIONS = [
  ...'inputVolts henry seriesOhms farads esrOhms startVolts loadOhms high low sense'.split(' '),
  ...SWITCH_OPTIONS,
];

const checkLoad = (what: string, ohms: unknown): number =>
  ohms === Infinity ? ohms : checkQuantity(what, ohms, 'ohms (Infinity for no load)', 'a number above 0');

/** A buck converter that is attached to a chip. */
export class Buck {
  readonly #settings: State<BuckSettings>;
  readonly #circuit: BuckCircuit;
  readonly #stage: Stage<BuckValues>;

  /** @internal */
  constructor(chip: Chip, options: BuckOptions, parts: BuckParts) {
    const { inputVolts, loadOhms, sense = {} } = options;
    const legs: Leg[] = [];
    this.#settings = chip.state(() => withDoubles({ inputVolts, loadOhms }), { keepOnReset: true });
    this.#circuit = new BuckCircuit(withDoubles({ ...parts }), this.#settings, legs);
    this.#stage = new Stage(chip, legs, this.#circuit);
    this.#stage.addLeg('the buck', options, options);
    this.#stage.supply<Buck>(sense, this);
  }

  /** The output now, with its ripple. */
  get volts(): number {
    return this.#circuit.outputVolts(this.#stage.look());
  }

  /** The current in the inductor now, towards the output. */
  get amps(): number {
    return this.#stage.look().amps;
  }

  /** The current in the high-side switch and its diode now, as a current transformer there sees it. */
  get inputAmps(): number {
    return this.#circuit.inputAmps(this.#stage.look());
  }

  /** The supply. Set it for a line step. */
  get inputVolts(): number {
    return this.#settings.value.inputVolts;
  }

  set inputVolts(volts: number) {
    checkVolts('inputVolts', volts);
    this.#stage.change(() => (this.#settings.value.inputVolts = volts));
  }

  /** The load. Set it for a load step. */
  get loadOhms(): number {
    return this.#settings.value.loadOhms;
  }

  set loadOhms(ohms: number) {
    checkLoad('loadOhms', ohms);
    this.#stage.change(() => (this.#settings.value.loadOhms = ohms));
  }
}

handleClass(Buck, { noun: 'the buck converter', value: 'volts' });

/** A buck converter on the gate pins, synchronous or with a diode. Give the result to `mcu.attach`. */
export function buck(options: BuckOptions): Peripheral<Buck> {
  checkOptionNames('buck', options, OPTIONS);
  const option = (name: string): string => `The option ${name} of buck`;
  const { seriesOhms = 0, esrOhms = 0, startVolts = 0, diodeVolts = 0, high, low, sense = {} } = options;
  checkVolts(option('inputVolts'), options.inputVolts);
  const parts: BuckParts = {
    henry: checkQuantity(option('henry'), options.henry, 'henries', 'a number above 0'),
    seriesOhms: checkQuantity(option('seriesOhms'), seriesOhms, 'ohms', 'a number of at least 0'),
    farads: checkQuantity(option('farads'), options.farads, 'farads', 'a number above 0'),
    esrOhms: checkQuantity(option('esrOhms'), esrOhms, 'ohms', 'a number of at least 0'),
    startVolts: checkQuantity(option('startVolts'), startVolts, 'volts'),
    diodeVolts,
  };
  checkLoad(option('loadOhms'), options.loadOhms);
  checkPinName(option('high'), high, 'PWM1H');
  if (low !== undefined) checkDistinct('buck', [high, checkPinName(option('low'), low, 'PWM1L')]);
  checkSwitchOptions('buck', options);
  checkSense('buck', sense, '({ volts }) => volts / 2');
  const checked = { ...options };
  return unattached('buck', (chip) => new Buck(chip, checked, parts));
}
