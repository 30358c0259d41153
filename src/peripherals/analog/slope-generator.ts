// What a DAC of the dsPIC33C converts at each instant: a level, a slope, one of two limits or a triangle (DS70005280C 4.2.1).
import type { Alarm, Field, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import { withDoubles } from '../../support/doubles.js';
import type { Selector } from '../../wires/signals.js';

/** SLPDAT has four bits of fraction. */
const STEPS_IN_CODE = 16;
const MOST_GENERATORS = 8;

const enum Mode {
  Level,
  Slope,
  Hysteretic,
  Triangle,
}

/** A straight piece of the waveform. */
interface Segment {
  mode: Mode;
  /** When it began, and the code then. NaN stands for the code at rest, which follows the registers. */
  start: number;
  code: number;
  /** Codes in a cycle. */
  rate: number;
  /** Whether it is the return to rest after a slope. */
  isReturning: boolean;
  /** In hysteretic mode. */
  isPwmHigh: boolean;
  isBlanked: boolean;
}

export const slopeRegisters = (unit: number): string[] => [
  `DAC${unit}CONH`,
  `DAC${unit}DATL`,
  `DAC${unit}DATH`,
  `SLP${unit}CONL`,
  `SLP${unit}CONH`,
  `SLP${unit}DAT`,
];

export class SlopeGenerator {
  private readonly segment: State<Segment>;
  private readonly corner: Alarm;
  private readonly unblank: Alarm;
  private readonly fields: Readonly<Record<string, Field>>;
  private readonly selectors: readonly Selector[];

  /** `stepCycles` is two periods of the DAC's clock, or 0 while it is off. `onChange` is told of each corner. */
  constructor(
    private readonly chip: MachineChip,
    private readonly unit: number,
    private readonly stepCycles: () => number,
    private readonly onChange: (cycle: number) => void,
  ) {
    const registers = slopeRegisters(unit).map((name) => chip.register(name));
    const [blanking, low, high, sources, modes, rate] = registers;
    const { HCFSEL, SLPSTOPA, SLPSTOPB, SLPSTRT } = optionalFields(sources);
    const { SLOPEN, HME, TWME, PSE } = optionalFields(modes);
    this.fields = {
      ...{ HCFSEL, SLPSTOPA, SLPSTOPB, SLPSTRT, SLOPEN, HME, TWME, PSE },
      TMCB: blanking.field('TMCB'),
      TMODTIME: optionalField(chip.findRegister('DACCTRL2L'), 'TMODTIME'),
      DACDATL: low.field('DACDATL'),
      DACDATH: high.field('DACDATH'),
      SLPDAT: rate.field('SLPDAT'),
    };
    this.segment = chip.state<Segment>(() =>
      withDoubles<Segment>(
        {
          mode: Mode.Level,
          start: 0,
          code: NaN,
          rate: 0,
          isReturning: false,
          isPwmHigh: false,
          isBlanked: false,
        },
        'start',
        'rate',
      ),
    );
    this.corner = chip.alarm(() => this.turn());
    this.unblank = chip.alarm(() => {
      this.segment.value.isBlanked = false;
      onChange(chip.now);
    });
    const name = `DAC${unit}`;
    const stop = (level: number, cycle: number): unknown => level === 1 && this.stopSlope(cycle);
    this.selectors = [
      chip.selector((_, cycle) => this.startSlope(cycle), name),
      chip.selector(stop, name),
      chip.selector(stop, name),
      chip.selector((level, cycle) => this.followPwm(level === 1, cycle), name),
    ];
    for (const register of [sources, modes]) register.afterWrite(() => this.configure());
    for (const register of [low, high, rate]) register.afterWrite(() => this.rescale());
  }

  get isMoving(): boolean {
    return this.segment.value.rate !== 0;
  }

  get isReturning(): boolean {
    return this.segment.value.isReturning;
  }

  /** In hysteretic mode the comparator is blanked after each edge of the PWM, and inverted while that is low. */
  get isBlanked(): boolean {
    return this.segment.value.isBlanked;
  }

  get inverts(): boolean {
    const { mode, isPwmHigh } = this.segment.value;
    return mode === Mode.Hysteretic && !isPwmHigh;
  }

  private get restingCode(): number {
    const { DACDATL, DACDATH, PSE } = this.fields;
    const isLow = this.inverts || (this.segment.value.mode === Mode.Slope && PSE.value === 1);
    return (isLow ? DACDATL : DACDATH).value;
  }

  codeAt(cycle: number): number {
    const { start, code, rate, isReturning } = this.segment.value;
    if (Number.isNaN(code)) return this.restingCode;
    const { DACDATL, DACDATH } = this.fields;
    const limit = isReturning ? this.restingCode : (rate > 0 ? DACDATH : DACDATL).value;
    const reached = code + rate * Math.max(cycle - start, 0);
    if (rate === 0) return code;
    return rate > 0 ? Math.min(reached, Math.max(limit, code)) : Math.max(reached, Math.min(limit, code));
  }

  /** After a change of its mode, its sources, or whether it has a clock. */
  configure(): void {
    const { HCFSEL, SLPSTOPA, SLPSTOPB, SLPSTRT, SLOPEN, HME, TWME, DACDATL } = this.fields;
    const { now } = this.chip;
    let mode =
      SLOPEN.value === 1
        ? TWME.value === 1
          ? Mode.Triangle
          : Mode.Slope
        : HME.value === 1
          ? Mode.Hysteretic
          : Mode.Level;
    if (this.stepCycles() === 0) mode = Mode.Level;
    const [start, stopA, stopB, pwm] = this.selectors;
    const isSlope = mode === Mode.Slope;
    start.select(isSlope ? this.wireOf('SLPSTRT', SLPSTRT.value, 'PWM#Trigger1') : undefined);
    stopA.select(isSlope ? this.wireOf('SLPSTOPA', SLPSTOPA.value, 'PWM#Trigger2') : undefined);
    stopB.select(isSlope ? this.wireOf('SLPSTOPB', SLPSTOPB.value, 'CMP#') : undefined);
    pwm.select(mode === Mode.Hysteretic ? this.wireOf('HCFSEL', HCFSEL.value, 'PWM#H') : undefined);
    const segment = this.segment.value;
    segment.isPwmHigh = pwm.level === 1;
    if (mode === segment.mode) return this.onChange(now);
    segment.mode = mode;
    if (mode === Mode.Triangle) this.ramp(now, DACDATL.value, 1);
    else this.begin(now, NaN, 0);
  }

  private wireOf(field: string, code: number, pattern: string): string | undefined {
    if (code === 0) return undefined;
    const source = pattern === 'CMP#' ? `DAC${code}CONL` : `PG${code}CONL`;
    if (code <= MOST_GENERATORS && this.chip.hasFields(source)) return pattern.replace('#', String(code));
    this.chip.warn(
      'not-modelled',
      `DAC${this.unit} uses the source of SLP${this.unit}CONL.${field} = ${code}, which is not modelled.`,
    );
    return undefined;
  }

  private begin(cycle: number, code: number, rate: number, end = Infinity, isReturning = false): void {
    const segment = this.segment.value;
    segment.start = cycle;
    segment.code = code;
    segment.rate = rate;
    segment.isReturning = isReturning;
    if (end < Infinity) this.corner.set(end);
    else this.corner.cancel();
    this.onChange(cycle);
  }

  /** Towards the limit in that direction, at the rate of SLPDAT. */
  private ramp(cycle: number, code: number, direction: number): void {
    const { DACDATL, DACDATH, SLPDAT } = this.fields;
    const rate = (direction * SLPDAT.value) / STEPS_IN_CODE / this.stepCycles();
    const cycles = ((direction > 0 ? DACDATH : DACDATL).value - code) / rate;
    const isTriangle = this.segment.value.mode === Mode.Triangle && DACDATH.value > DACDATL.value;
    if (rate === 0 || !(cycles > 0 || isTriangle)) this.begin(cycle, code, 0);
    else this.begin(cycle, code, rate, cycle + Math.max(cycles, 0));
  }

  private turn(): void {
    const { mode, start, code, rate, isReturning } = this.segment.value;
    const { now } = this.chip;
    if (isReturning) return this.begin(now, NaN, 0);
    const limit = this.codeAt(Infinity);
    if (mode === Mode.Triangle) this.ramp(start + (limit - code) / rate, limit, -Math.sign(rate));
    else this.begin(now, limit, 0);
  }

  /** After a write to a limit or the rate. A slope keeps the level that it began from. */
  private rescale(): void {
    const { mode, rate, isReturning } = this.segment.value;
    const { now } = this.chip;
    if (mode === Mode.Triangle || (rate !== 0 && !isReturning))
      this.ramp(now, this.codeAt(now), Math.sign(rate) || 1);
    else this.onChange(now);
  }

  private startSlope(cycle: number): void {
    const { code, isReturning } = this.segment.value;
    if (Number.isNaN(code) || isReturning)
      this.ramp(cycle, this.codeAt(cycle), this.fields.PSE.value === 1 ? 1 : -1);
  }

  /** The output takes the transition time to get back. */
  private stopSlope(cycle: number): void {
    const { code, isReturning } = this.segment.value;
    if (Number.isNaN(code) || isReturning) return;
    const cycles = Math.max(this.fields.TMODTIME.value, 1) * this.stepCycles();
    const from = this.codeAt(cycle);
    this.begin(cycle, from, (this.restingCode - from) / cycles, cycle + cycles, true);
  }

  private followPwm(isHigh: boolean, cycle: number): void {
    const segment = this.segment.value;
    segment.isPwmHigh = isHigh;
    segment.isBlanked = true;
    // Even with no blanking, the comparator must first see the new limit.
    this.onChange(cycle);
    this.unblank.set(Math.max(cycle + this.fields.TMCB.value * this.stepCycles(), this.chip.now + 1));
  }
}
