import type { AnalogWire, Chip, State } from '../core.js';
import { shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { Leg, type LegListener, type SwitchOptions } from './leg.js';
import { Trajectory, type Dynamics } from './trajectory.js';

/** By the name of an analog input, such as `AN0` or `CMP1A`, what gives the volts on it. */
export type Sense<Handle> = Readonly<Record<string, (plant: Handle) => number>>;

export function checkSense(plant: string, sense: unknown, example: string): void {
  const isTable = typeof sense === 'object' && sense !== null && !Array.isArray(sense);
  const wrong = isTable ? Object.entries(sense).find(([, read]) => typeof read !== 'function') : undefined;
  if (isTable && wrong === undefined) return;
  throw new UsageError(
    `The option sense of ${plant} needs a function for each input, as in { AN0: ${example} }, ` +
      `not ${wrong === undefined ? shown(sense) : `${shown(wrong[1])} for ${wrong[0]}`}.`,
  );
}

/** A misspelt name would supply nothing. Where the part's data has no input of that sort, the name alone connects it. */
function checkAnalogName(chip: Chip, name: string): void {
  const sortOf = (each: string): string => each.toUpperCase().replace(/\d+/g, '#');
  const listed = Object.values(chip.device.pins ?? {}).flat();
  const isAnalog = /^(AVDD|AN[AN]?#(ALT)?|CMP#[A-D]|C#IN(#|[A-D])?[+-]?|OA#(IN[+-]|OUT))$/.test(sortOf(name));
  if (!isAnalog || listed.some((each) => sortOf(each) === sortOf(name))) chip.pin(name);
}

/** What a plant has beside its switches, such as an encoder. */
export interface Attachment {
  /** Whether it has an alarm that rests on the switches as they are. */
  readonly isAwake: boolean;
  connect(): void;
  /** After the plant has been brought up to date. */
  afterLook(): void;
  /** After a switch or a setting has changed. */
  afterChange(): void;
}

/** Joins the equations of a plant to the chip: its gate pins, its analog inputs and its clock. */
export class Stage<Values extends object> implements LegListener {
  readonly trajectory: Trajectory<Values>;
  readonly attachments: Attachment[] = [];
  /** Whether it is asking for the overdue edges of its gates. */
  isCatchingUp = false;
  private isChanging = false;
  private sensed: AnalogWire | undefined = undefined;
  /** The cycle of the last look at the gates. It is NaN until they are connected, also after a restore to before then. */
  private readonly caughtUpAt: State<number>;

  /** `dynamics` reads the switches from `legs`, which `addLeg` fills. */
  constructor(
    private readonly chip: Chip,
    private readonly legs: Leg[],
    dynamics: Dynamics<Values>,
  ) {
    this.trajectory = new Trajectory(chip, dynamics);
    this.caughtUpAt = chip.state(() => NaN, { keepOnReset: true });
    chip.onReset(() => this.catchUp());
    chip.clock.onChange(() => {
      this.trajectory.retime();
      this.wake();
      this.afterChange();
    });
  }

  addLeg(title: string, pins: { high: string; low?: string }, options: SwitchOptions): void {
    this.legs.push(new Leg(this.chip, title, pins, options, this));
  }

  supply<Handle>(sense: Sense<Handle>, handle: Handle): void {
    for (const [name, read] of Object.entries(sense)) {
      checkAnalogName(this.chip, name);
      const voltsNow = (): number => {
        const volts = read(handle);
        if (typeof volts === 'number' && Number.isFinite(volts)) return volts;
        throw new UsageError(
          `The sense function of ${name} must give a number of volts, not ${shown(volts)}.`,
        );
      };
      this.sensed = this.chip.analog(name);
      this.sensed.supply(voltsNow, { isSmooth: true });
    }
  }

  private catchUp(): void {
    const { legs } = this;
    const { now } = this.chip;
    const last = this.caughtUpAt.value;
    if (last === now || this.isCatchingUp) return;
    this.caughtUpAt.value = now;
    if (Number.isNaN(last)) for (const part of [...legs, ...this.attachments]) part.connect();
    this.isCatchingUp = true;
    try {
      for (let index = 0, port; index < legs.length; index++) port = legs[index].catchUp(port);
    } finally {
      this.isCatchingUp = false;
    }
  }

  /** To be called whenever `canWaitFor` may have become false. */
  wake(): void {
    const { isCatchingUp } = this;
    this.isCatchingUp = true;
    try {
      for (const leg of this.legs) leg.wake();
    } finally {
      this.isCatchingUp = isCatchingUp;
    }
  }

  canWaitFor(module: object): boolean {
    if (!this.trajectory.knowsClock || Number.isNaN(this.caughtUpAt.value)) return false;
    if (this.sensed?.isWatched || this.attachments.some(({ isAwake }) => isAwake)) return false;
    return this.legs.every((leg) => leg.isDrivenBy(module));
  }

  /** Whether it is dealing with an edge that may be late. The next ones are not known yet, so it cannot look further. */
  get isBehind(): boolean {
    return this.isChanging && !this.attachments.some(({ isAwake }) => isAwake);
  }

  secondsIn(cycles: number): number {
    return cycles / this.trajectory.hz;
  }

  /** The values now. They hold until the next look. */
  look(): Values {
    const { attachments } = this;
    this.catchUp();
    const values = this.trajectory.at(this.chip.now);
    for (let index = 0; index < attachments.length; index++) attachments[index].afterLook();
    return values;
  }

  /** `apply` changes a setting or the values, from now on. */
  change(apply: (values: Values) => void): void {
    this.catchUp();
    apply(this.trajectory.settle(this.chip.now));
    this.afterChange();
  }

  afterChange(): void {
    const { attachments } = this;
    const { isChanging } = this;
    this.isChanging = true;
    try {
      for (let index = 0; index < attachments.length; index++) attachments[index].afterChange();
    } finally {
      this.isChanging = isChanging;
    }
    this.sensed?.changed();
  }
}
