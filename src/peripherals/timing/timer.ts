// Timer1 to Timer9 (DS39704A; DS70362B).
import type { Alarm, Field, Register } from '../../chip/chip.js';
import { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import type { PeriodMatches } from '../period-matches.js';
import type { Input } from '../../wires/signals.js';
import { SECONDARY_HZ } from '../system/clock-path.js';
import { Counter, CounterPair } from './counter.js';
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
  private readonly period: Register;
  private readonly count: Register;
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
  private readonly pinEvent: Alarm;
  private readonly pair: CounterPair | undefined;
  private lower: Timer | undefined;

  /** `upper` is the timer that this one can join to make 32 bits. */
  constructor(
    private readonly chip: MachineChip,
    readonly number: number,
    private readonly upper: Timer | undefined,
    matches: PeriodMatches,
  ) {
    const control = chip.register(`T${number}CON`);
    this.period = chip.register(`PR${number}`).resetsTo(0xffff);
    this.count = chip.register(`TMR${number}`);
    this.on = control.field('TON');
    this.prescale = control.field('TCKPS');
    this.external = control.findField('TCS');
    this.externalSource = control.findField('TECS', 'TIECS');
    this.gated = control.findField('TGATE');
    this.synchronised = control.findField('TSYNC');
    this.wide = upper && control.findField('T32');
    this.line = chip.findInterrupt(`T${number}`);
    this.counter = new Counter(chip);
    this.unmodelled = new UnmodelledMode(chip, `Timer${number}`, [this.line]);
    this.input = chip.input(`T${number}CK`, (level) => this.pinChanged(level), { startsUnused: true });
    this.reconfiguration = new Reconfiguration(chip, `T${number}`, control.findField('TSIDL', 'SIDL'), () =>
      this.apply(),
    );
    this.reconfiguration.after(control, this.period, upper?.period);
    if (number === 1) {
      const oscillator = chip.findRegister('OSCCON');
      this.secondaryEnable = oscillator?.findField('SOSCEN', 'LPOSCEN');
      this.reconfiguration.after(oscillator);
    }

    const flagged = (): Timer => (this.counter.isWide ? upper! : this);
    const announce = (): boolean => matches.announce(flagged().number);
    const rules = { applies: () => !this.isGated, line: () => flagged().line, announce };
    this.flag = new PeriodFlag(chip, this.counter, rules, [this.line, upper?.line]);
    matches.onWanted(() => this.flag.wake());
    this.pinEvent = chip.alarm(() => (this.isGated ? flagged().line?.raise() : this.flag.signal()));
    this.count.afterRead(() => this.unmodelled.stopFirmware());
    this.count.explainWith((mask) => (mask === 0xffff && !this.isOn ? undefined : this.whyStopped()));
    this.line?.explainWith(() => this.whyNoFlag());
    if (upper !== undefined) this.pair = this.bindPair(upper);
  }

  /** For a timer that is not half of a pair. */
  bindAlone(): void {
    const { count, counter } = this;
    count.refreshWith(() => (count.value = counter.value)).afterWrite((value) => counter.load(value));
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

  private whyStopped(): string | undefined {
    if (this.lower?.counter.isWide) return this.lower.whyStopped();
    const [name, control] = [`Timer${this.number}`, `T${this.number}CON`];
    const drive = `Drive it with mcu.pin('T${this.number}CK').`;
    if (!this.reconfiguration.isPowered)
      return `${name} has no clock, as its PMD bit T${this.number}MD is set.`;
    if (!this.isOn) return `${name} is off. The firmware must set ${control}.TON.`;
    if (!this.isCounting)
      return this.chip.power === 'idle'
        ? `${name} stops in Idle (${control}.TSIDL).`
        : `${name} has no clock in Sleep.`;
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
    const { doze, hz } = this.chip.clock;
    if (source === undefined) return 'the generic timer input (TECS = 3)';
    if (source === 'pin') return 0;
    if ('perTick' in source) return this.isGated && this.input.level === 0 ? 0 : source.perTick * doze;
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
    counter.change({
      rate: typeof rate === 'number' && this.isCounting ? rate : 0,
      prescale: PRESCALES[this.prescale.value],
      length: this.period.value + (isWide ? upper!.period.value * 0x10000 : 0) + 1,
      ...(isOn ? {} : { phase: 0 }),
    });
  }

  private pinChanged(level: number): void {
    const { counter } = this;
    if (this.isGated) this.apply();
    if (!this.isCounting) return;
    const { length } = counter.count.facts;
    const sets = this.isGated
      ? level === 0
      : level === 1 && counter.pulse() && length > 1 && counter.value === length - 1;
    if (sets) this.pinEvent.set(this.chip.now + 1);
  }
}

/** The timers that the device has, by number. */
export function attachTimers(chip: MachineChip, matches: PeriodMatches): ReadonlyMap<number, Timer> {
  const timers = new Map<number, Timer>();
  const exists = (number: number): boolean =>
    chip.hasFields(`T${number}CON`, 'TON', 'TCKPS') &&
    chip.hasFields(`TMR${number}`) &&
    chip.hasFields(`PR${number}`);
  for (let number = 9; number >= 1; number--) {
    if (!exists(number)) continue;
    const upper = number % 2 === 0 ? timers.get(number + 1) : undefined;
    const timer = new Timer(chip, number, upper, matches);
    const isUpper = number % 2 === 1 && exists(number - 1);
    if (upper === undefined && !isUpper) timer.bindAlone();
    timers.set(number, timer);
  }
  return timers;
}
