// OCx, on Timer2 or Timer3 (DS70209A) or with a timer of its own (DS70005159A).
import type { Field, Register, State } from '../../chip/chip.js';
import { resetsToUnlessStated } from '../../chip/find-registers.js';
import { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { ignoringRewrites } from '../../cpu/port.js';
import { CompareOutput } from './compare-output.js';
import type { Counter } from './counter.js';
import { DedicatedTimer, type TimeBases } from './dedicated-timer.js';
import { Reconfiguration } from './reconfiguration.js';
import type { Timer } from './timer.js';
import { Waveform, type Compares, type Shape } from './waveform.js';

/** By OCM, up to the last mode, which is PWM with a fault input, or else centre-aligned PWM. */
const SHAPES: readonly (Shape | undefined)[] = [
  undefined,
  'rise',
  'fall',
  'toggle',
  'pulse',
  'pulses',
  'pwm',
];
const FIRST_PWM_MODE = 6;
/** By OCTSEL. */
const CLOCKS = [2, 3, 4, 5, 1, undefined, undefined, 'system'] as const;
const REGISTERS = ['CON', 'CON1', 'CON2', 'R', 'RS', 'TMR'];

const isOneShot = (shape: Shape | undefined): boolean =>
  shape === 'rise' || shape === 'fall' || shape === 'pulse';

interface Applied {
  mode: number;
  timer: number;
  /** OCxRS + 1, as the period began. */
  ownLength: number;
  wasControlWritten: boolean;
}

class OutputCompare {
  readonly dedicated: DedicatedTimer | undefined;
  private readonly primary: Register;
  private readonly secondary: Register;
  private readonly mode: Field;
  private readonly clock: Pick<Field, 'value'>;
  private readonly inverted: Field | undefined;
  private readonly tristated: Field | undefined;
  private readonly stopsInIdle: Field | undefined;
  private readonly applied: State<Applied>;
  private readonly unmodelled: UnmodelledMode;
  private readonly waveform: Waveform;
  private readonly reconfiguration: Reconfiguration;
  /** What `compares` fills in and returns. */
  private readonly counts: Compares = { first: 0, second: 0 };
  private readonly timerFollower = { after: (): void => this.checkSharedTimer() };

  constructor(
    private readonly chip: MachineChip,
    private readonly output: CompareOutput,
    private readonly bases: TimeBases,
  ) {
    const { name } = output;
    const control = chip.register(`${name}CON1`, `${name}CON`);
    const control2 = chip.findRegister(`${name}CON2`);
    const line = chip.findInterrupt(name);
    this.primary = chip.register(`${name}R`);
    this.secondary = chip.register(`${name}RS`);
    this.mode = control.field('OCM');
    // A part whose only other timer is Timer2 may have no bit to choose one.
    this.clock = control.findField('OCTSEL') ?? { value: 0 };
    this.inverted = control2?.findField('OCINV');
    this.tristated = control2?.findField('OCTRIS');
    this.stopsInIdle = control.findField('OCSIDL');
    this.applied = chip.state<Applied>(() => ({ mode: 0, timer: 2, ownLength: 1, wasControlWritten: false }));
    this.unmodelled = output.unmodelled;
    this.dedicated =
      control2 && new DedicatedTimer(chip, name, control2, bases, this.unmodelled, () => this.applyTimer());
    this.reconfiguration = new Reconfiguration(
      chip,
      name,
      () => this.stopsInIdle?.value === 1,
      () => this.apply(),
    );
    this.waveform = new Waveform(
      chip,
      {
        line,
        counter: () => this.counter,
        latch: () => this.latch(),
        interruptsEachPeriod: () =>
          this.dedicated !== undefined && this.applied.value.mode === FIRST_PWM_MODE,
      },
      this.output,
    );

    this.reconfiguration.after(control, control2);
    // A one-shot mode starts again at each write of the mode, also of the same one.
    control.afterWrite((_value, _previous, mask) => {
      if ((mask & this.mode.mask) === 0 || !isOneShot(this.shapeOf(this.mode.value))) return;
      this.applied.value.wasControlWritten = true;
      this.reconfiguration.request();
    });
    line?.explainWith(() => this.whyNoEvent());
    const wake = ignoringRewrites(() => this.waveform.wake());
    for (const register of [control, control2, this.primary, this.secondary]) register?.beforeWrite(wake);
    const compare = ignoringRewrites((value, previous) => {
      if (value !== previous && this.applied.value.mode !== 0 && !this.isBuffered)
        this.reconfiguration.request();
    });
    const keepIfBuffered = ignoringRewrites((_value, previous) => {
      if (this.dedicated === undefined && this.isBuffered) this.primary.value = previous;
    });
    this.primary.afterWrite(compare).afterWrite(keepIfBuffered);
    this.secondary.afterWrite(compare);
  }

  private get isBuffered(): boolean {
    return this.applied.value.mode >= FIRST_PWM_MODE;
  }

  private get sharedTimer(): Timer {
    return this.bases.timers.get(this.applied.value.timer) ?? this.bases.timers.get(2)!;
  }

  private get counter(): Counter {
    return this.dedicated?.counter ?? this.sharedTimer.counter;
  }

  private shapeOf(mode: number): Shape | undefined {
    return mode < SHAPES.length ? SHAPES[mode] : this.dedicated === undefined ? 'pwm' : 'pulses';
  }

  /** PWM on a shared timer is high for OCxR counts. On a dedicated one it is high through that count, for one more. */
  private get compares(): Compares {
    const { counts } = this;
    const { value } = this.primary;
    const isPwm = this.shapeOf(this.applied.value.mode) === 'pwm';
    counts.first = isPwm ? 0 : value;
    counts.second = !isPwm
      ? this.secondary.value
      : this.dedicated === undefined || value === 0
        ? value - 1
        : value;
    return counts;
  }

  private whyNoEvent(): string | undefined {
    const { name } = this.output;
    const unclocked = this.reconfiguration.whyUnclocked(name);
    if (unclocked !== undefined) return unclocked;
    if (this.mode.value === 0) return `${name} is off. The firmware must set its mode (OCM).`;
    const stopped = this.dedicated
      ? this.dedicated.whyStopped(CLOCKS[this.clock.value])
      : this.sharedTimer.whyStopped();
    return stopped === undefined ? this.waveform.whyNoEvent(name) : `${name} does not count. ${stopped}`;
  }

  private latch(): Compares | undefined {
    if (!this.isBuffered) return undefined;
    const applied = this.applied.value;
    if (this.dedicated === undefined) {
      this.primary.value = this.secondary.value;
    } else if (applied.ownLength !== this.secondary.value + 1) {
      applied.ownLength = this.secondary.value + 1;
      if (this.dedicated.synchronisesItself) this.applyTimer();
    }
    return this.compares;
  }

  private checkSharedTimer(): void {
    const isOn = this.applied.value.mode !== 0;
    const idlesAlone =
      this.chip.power === 'idle' && this.stopsInIdle?.value && this.counter.count.facts.rate !== 0;
    if (isOn && idlesAlone)
      this.chip.fault(
        'not-modelled',
        `${this.output.name} stops in Idle while its timer runs on, which is not modelled`,
      );
    this.unmodelled.set(isOn ? this.sharedTimer.obstacle : undefined);
  }

  private applyTimer(): void {
    const { mode, ownLength } = this.applied.value;
    this.dedicated?.apply(mode !== 0, this.reconfiguration.isClocked(), CLOCKS[this.clock.value], ownLength);
  }

  private apply(): void {
    const { waveform } = this;
    const applied = this.applied.value;
    const mode = this.reconfiguration.isPowered ? this.mode.value : 0;
    const timer = this.dedicated === undefined ? 2 + this.clock.value : 2;
    const shape = this.shapeOf(mode);
    const restarts =
      mode !== applied.mode || timer !== applied.timer || (isOneShot(shape) && applied.wasControlWritten);
    if (restarts) waveform.start(undefined, this.compares);
    applied.mode = mode;
    applied.timer = timer;
    applied.wasControlWritten = false;
    if (restarts || !this.isBuffered) applied.ownLength = this.secondary.value + 1;
    if (this.dedicated === undefined) {
      this.sharedTimer.counter.listen(this.timerFollower);
      this.checkSharedTimer();
    } else {
      this.applyTimer();
    }
    this.output.configure(mode !== 0 && !this.tristated?.value, this.inverted?.value === 1);
    if (restarts) waveform.start(shape, this.compares);
    else if (mode !== 0 && !this.isBuffered) waveform.compareWith(this.compares);
    this.output.release();
  }
}

/** Puts the counters of the modules that have their own into `bases`, for others to follow. */
export function attachOutputCompares(
  chip: MachineChip,
  bases: TimeBases & { readonly compares: Map<number, () => Counter | undefined> },
): void {
  for (let number = 1; number <= 16; number++) {
    const name = `OC${number}`;
    const isDedicated =
      chip.hasFields(`${name}CON1`, 'OCM', 'OCTSEL') && chip.hasFields(`${name}CON2`, 'SYNCSEL');
    const isShared = chip.hasFields(`${name}CON`, 'OCM') && bases.timers.has(2);
    if (!(isDedicated || isShared) || !chip.hasFields(`${name}R`) || !chip.hasFields(`${name}RS`)) continue;
    resetsToUnlessStated(chip, `${name}CON2`, 0x000c);
    const output = new CompareOutput(chip, name, new UnmodelledMode(chip, name, [chip.findInterrupt(name)]));
    const module = chip.defer(
      REGISTERS.map((suffix) => name + suffix),
      () => new OutputCompare(chip, output, bases),
    );
    bases.compares.set(number, () => module().dedicated?.counter);
  }
}
