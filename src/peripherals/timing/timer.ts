// Timer1 to Timer9 (DS39704A; DS70205D; DS70362B).
import type { Alarm, Field, Register, State } from '../../chip/chip.js';
import type { BoundRegister } from '../../chip/bound-register.js';
import { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import type { Input, Wire } from '../../wires/signals.js';
import { SECONDARY_HZ } from '../system/clock-path.js';
import { generationOf } from '../system/generation.js';
import { Counter, CounterPair } from './counter.js';
import { howToDrive } from './input-explanation.js';
import { PeriodFlag, whyNoMatch } from './period-flag.js';
import { Reconfiguration } from './reconfiguration.js';

const PRESCALES = [1, 8, 64, 256];

/** A pin, a multiple of the peripherals' clock, or an oscillator. */
type Source = 'pin' | { readonly perTick: number } | { readonly hz: number; readonly runsInSleep: boolean };

const SYSTEM: Source = { perTick: 1 };
const SECONDARY: Source = { hz: SECONDARY_HZ, runsInSleep: true };
/** By TECS. The fourth of a PIC24F is a second input pin. */
const SOURCES_24F: readonly (Source | undefined)[] = [SECONDARY, 'pin', { hz: 31_000, runsInSleep: true }];
const SOURCES_33C: readonly Source[] = ['pin', SYSTEM, { perTick: 2 }, { hz: 8e6, runsInSleep: false }];

export class Timer {
  readonly counter: Counter;
  private readonly control: Register;
  private readonly period: Register;
  private readonly count: BoundRegister;
  private readonly on: Field;
  private readonly prescale: Field;
  private readonly external: Field | undefined;
  private readonly externalSource: Field | undefined;
  private readonly gated: Field | undefined;
  private readonly synchronised: Field | undefined;
  private readonly wide: Field | undefined;
  private readonly secondaryEnable: Field | undefined;
  private readonly line: RequestLine | undefined;
  private readonly input: Input;
  private readonly unmodelled: UnmodelledMode;
  private readonly reconfiguration: Reconfiguration;
  private readonly flag: PeriodFlag;
  private readonly gateClosed: Alarm;
  private readonly pair: CounterPair | undefined;
  private readonly stopsInIdle: Field | undefined;
  /** Pulses when it reaches its period. A 32-bit pair pulses that of its upper timer. */
  private readonly match: Wire;
  /** Whether it is the timer of DS70205D and DS70362B, which differs in small ways from that of a PIC24F. */
  private readonly isOfDspic33: boolean;
  private readonly progress: State<{ wasControlWritten: boolean; hasSeenEdge: boolean }>;
  private lower: Timer | undefined = undefined;
  /** Until it first has a prescaler, a write to TxCON that changes nothing has no effect. */
  private heedsEveryWrite = false;

  /** `upper` is the timer that this one can join to make 32 bits. */
  constructor(
    private readonly chip: MachineChip,
    readonly number: number,
    private readonly upper: Timer | undefined,
  ) {
    const control = (this.control = chip.register(`T${number}CON`));
    this.period = chip.register(`PR${number}`);
    this.count = chip.register(`TMR${number}`);
    this.on = control.field('TON');
    this.prescale = control.field('TCKPS');
    this.external = control.findField('TCS');
    this.externalSource = control.findField('TECS', 'TIECS');
    this.gated = control.findField('TGATE');
    this.synchronised = control.findField('TSYNC');
    this.wide = upper && control.findField('T32', 'T45');
    this.line = chip.findInterrupt(`T${number}`);
    this.counter = new Counter(chip);
    this.unmodelled = new UnmodelledMode(chip, `Timer${number}`, [this.line]);
    this.input = chip.input(`T${number}CK`, (level) => this.pinChanged(level), { startsUnused: true });
    this.stopsInIdle = control.findField('TSIDL', 'SIDL');
    this.match = chip.wire(`T${number}Match`);
    this.isOfDspic33 = ['33F', '33E'].includes(generationOf(chip.device));
    this.progress = chip.state(() => ({ wasControlWritten: false, hasSeenEdge: false }));
    const stopsInIdle = (): boolean =>
      this.stopsInIdle?.value === 1 ||
      (this.isOfDspic33 && this.counter.isWide && upper!.stopsInIdle?.value === 1);
    this.reconfiguration = new Reconfiguration(chip, `T${number}`, stopsInIdle, () => this.apply());
    this.reconfiguration.after(control, this.period, upper?.period);
    if (number === 1) {
      const oscillator = chip.findRegister('OSCCON');
      this.secondaryEnable = oscillator?.findField('SOSCEN', 'LPOSCEN');
      this.reconfiguration.after(oscillator);
    }

    const flagged = (): Timer => (this.counter.isWide ? upper! : this);
    const rules = { applies: () => !this.isGated, line: () => flagged().line, wire: () => flagged().match };
    this.flag = new PeriodFlag(chip, this.counter, rules, [this.line, upper?.line]);
    for (const wire of [this.match, upper?.match]) wire?.onDemand(() => this.flag.wake());
    this.gateClosed = chip.alarm(() => flagged().line?.raise());
    this.count.afterRead(() => this.unmodelled.stopFirmware());
    this.count.explainWith((mask) => (mask === 0xffff && !this.isOn ? undefined : this.whyStopped()));
    this.line?.explainWith(() => this.whyNoFlag());
    if (upper !== undefined) this.pair = this.bindPair(upper);
  }

  /** For a timer that is not half of a pair. */
  bindAlone(): void {
    const { count, counter } = this;
    // DS70005399D register 19-1, note 1; DS70005127D has the same.
    const isGuarded = ['33E', '33C'].includes(generationOf(this.chip.device));
    count.refreshWith(() => (count.value = counter.value));
    count.afterWrite((value) => {
      if (!(isGuarded && this.isOn && this.external?.value && this.synchronised?.value)) counter.load(value);
    });
    this.bindQuickRead(undefined);
  }

  /** A delay polls the count as fast as it can, and no jump in time helps with that. */
  private bindQuickRead(holding: Register | undefined): void {
    const { count, counter, unmodelled } = this;
    count.readShortcut((cycle) => {
      if (unmodelled.isSet || this.lower?.counter.isWide) return -1;
      const value = counter.valueAt(cycle);
      if (holding !== undefined && counter.isWide) holding.value = value >>> 16;
      count.value = value;
      return value & 0xffff;
    });
  }

  /** Any write to TxCON does this (DS70362B 11.4). */
  private clearPrescaler(): void {
    if (this.on.value === 0 || this.counter.count.facts.prescale === 1) return;
    this.progress.value.wasControlWritten = true;
    this.reconfiguration.request();
  }

  /** TMRx, also where it is half of a pair. */
  get value(): number {
    return this.lower?.counter.isWide ? this.lower.pair!.highValue : this.counter.value & 0xffff;
  }

  /** The upper half is read and written through a holding register, along with the lower half. */
  private bindPair(upper: Timer): CounterPair {
    upper.lower = this;
    const pair = new CounterPair(this.counter, upper.counter);
    const holding = this.chip.findRegister(`TMR${upper.number}HLD`);
    pair.bind(this.count, upper.count, holding && (() => holding.value));
    this.count.afterRead(() => {
      if (holding !== undefined && this.counter.isWide) holding.value = pair.highValue;
    });
    this.bindQuickRead(holding);
    upper.bindQuickRead(undefined);
    return pair;
  }

  get isOn(): boolean {
    return this.on.value === 1 && this.reconfiguration.isPowered && !this.lower?.counter.isWide;
  }

  /** Why other modules cannot follow this timer, if they cannot. */
  get obstacle(): string | undefined {
    if (this.counter.isWide || this.lower?.counter.isWide)
      return `a time base in 32-bit mode (Timer${this.number})`;
    const isIrregular = this.isOn && (this.source === 'pin' || this.unmodelled.cause !== undefined);
    return isIrregular ? `a time base with an external clock (Timer${this.number})` : undefined;
  }

  /** Why it does not count by itself, if it does not. */
  whyStopped(): string | undefined {
    if (this.lower?.counter.isWide) return this.lower.whyStopped();
    const [name, control] = [`Timer${this.number}`, `T${this.number}CON`];
    const drive = howToDrive(this.chip, `T${this.number}CK`);
    if (this.on.value === 0 && this.reconfiguration.isPowered)
      return `${name} is off. The firmware must set ${control}.TON.`;
    if (!this.isCounting) return this.reconfiguration.whyUnclocked(name);
    if (this.source === 'pin') {
      const oscillator =
        this.secondaryEnable === undefined
          ? ''
          : ' For the 32 kHz crystal, the firmware must enable it in OSCCON.';
      return `${name} counts the edges of its pin (${control}.TCS). ${drive}${oscillator}`;
    }
    return this.isGated
      ? `${name} is gated by its pin (${control}.TGATE), and sets its flag when that falls. ${drive}`
      : undefined;
  }

  private whyNoFlag(): string | undefined {
    const { number } = this;
    if (this.counter.isWide)
      return `Timer${number} and Timer${number + 1} are a 32-bit pair (T${number}CON.T32), which sets T${number + 1}IF and not T${number}IF.`;
    const { counter } = this.lower?.counter.isWide ? this.lower : this;
    return this.whyStopped() ?? whyNoMatch(`Timer${number}`, counter, this.chip.now);
  }

  private get isGated(): boolean {
    return this.gated?.value === 1 && !this.external?.value;
  }

  private get source(): Source | undefined {
    if (!this.external?.value) return SYSTEM;
    if (this.externalSource === undefined) return this.secondaryEnable?.value ? SECONDARY : 'pin';
    return (this.chip.device.family === 'dsPIC33C' ? SOURCES_33C : SOURCES_24F)[this.externalSource.value];
  }

  private get isCounting(): boolean {
    const { source } = this;
    const hasOwnClock = source === 'pin' || (source !== undefined && 'hz' in source && source.runsInSleep);
    return this.isOn && this.reconfiguration.isClocked(hasOwnClock && this.synchronised?.value === 0);
  }

  /** Pulses a cycle, or else the mode that is not modelled. */
  private get rate(): number | string {
    const { source } = this;
    const { clock } = this.chip;
    if (source === undefined) return 'the generic timer input (TECS = 3)';
    if (source === 'pin') return 0;
    if ('perTick' in source) return this.isGated && this.input.level === 0 ? 0 : source.perTick * clock.doze;
    const { hz } = clock;
    return hz === undefined
      ? 'its own oscillator while the option crystalHz or fcy is missing'
      : source.hz / hz;
  }

  private apply(): void {
    const { counter, upper, isOn } = this;
    const isWide = this.wide?.value === 1;
    if (isWide !== counter.isWide) {
      this.pair?.join(isWide);
      upper?.apply();
    }
    this.input.use(isOn && (this.source === 'pin' || this.isGated));
    const rate = isOn ? this.rate : 0;
    this.unmodelled.set(typeof rate === 'string' ? rate : undefined);
    const progress = this.progress.value;
    const clearsPrescaler = !isOn || progress.wasControlWritten;
    progress.wasControlWritten = false;
    progress.hasSeenEdge &&= isOn;
    const length = this.period.value + (isWide ? upper!.period.value * 0x10000 : 0) + 1;
    if (this.isOfDspic33 && !this.heedsEveryWrite && this.prescale.value !== 0) {
      this.heedsEveryWrite = true;
      this.control.afterWrite(() => this.clearPrescaler());
    }
    counter.run(
      typeof rate === 'number' && this.isCounting ? rate : 0,
      PRESCALES[this.prescale.value],
      length,
      clearsPrescaler,
    );
  }

  /** Timer1 and the even timers count from the second rising edge (DS70205D 11.4.3, note 2). */
  private takesEdge(): boolean {
    const progress = this.progress.value;
    const takes = progress.hasSeenEdge || !this.isOfDspic33 || (this.number > 1 && this.number % 2 === 1);
    progress.hasSeenEdge = true;
    return takes;
  }

  private pinChanged(level: number): void {
    if (this.isGated) this.apply();
    if (!this.isCounting) return;
    if (this.isGated && level === 0) this.gateClosed.set(this.chip.now + 1);
    else if (!this.isGated && level === 1 && this.takesEdge()) this.flag.pulse();
  }
}
