// The PWM of the dsPIC33C: what its generators share.
import type { Register } from '../../../chip/chip.js';
import type { ClockName } from '../../../chip/clock.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { perDevice } from '../../../devices/per-device.js';
import { lowestSetBit } from '../../../support/bits.js';
import { ALL_UNITS } from '../core/agenda.js';
import { fieldsOf, type Fields } from '../core/fields.js';
import { onGrid } from '../core/time-map.js';
import { Timeline } from '../core/timeline.js';
import { EVENT_LETTERS, Events, EventSource } from './events.js';
import { Generator } from './generator.js';

type Tap = readonly [clock: ClockName, division: number];

/** By MCLKSEL (DS70005399D register 11-1; for the parts with an auxiliary PLL, the vendor's generated drivers). */
// prettier-ignore
const CLOCKS: readonly Tap[] = [['FOSC', 1], ['FVCO', 2], ['FPLLO', 1], ['FVCO', 3]];
// prettier-ignore
const CLOCKS_WITH_AUXILIARY_PLL: readonly Tap[] = [['FOSC', 1], ['AFVCO', 2], ['FPLLO', 1], ['AFPLLO', 1]];

const CLOCK_FIELDS = 'MCLKSEL DIVSEL LOCK HRRDY';
const REGISTERS =
  /^(A?)(PCLKCON|FSCL|FSMINPER|MPHASE|MDC|MPER|CMBTRIG[LH]|LOGCON[A-F]|PWMEVT[A-F]|PG\d[A-Z]+)$/;

export class GeneratorModule {
  readonly timeline: Timeline;
  readonly generators: Generator[] = [];
  readonly events: Events;
  readonly masterPeriod: Register;
  readonly masterDuty: Register;
  readonly masterPhase: Register;
  readonly logicControls: readonly Register[];
  private readonly fields: Fields<typeof CLOCK_FIELDS>;
  private readonly taps: readonly Tap[];
  private readonly scale: Register;
  private readonly shortestPeriod: Register;

  /** The largest parts have a second module, with the prefix A. */
  constructor(
    chip: MachineChip,
    readonly prefix: string,
    count: number,
  ) {
    const register = (name: string): Register => chip.register(prefix + name);
    const control = register('PCLKCON');
    const { MCLKSEL, HRRDY, LOCK } = (this.fields = fieldsOf(control, CLOCK_FIELDS));
    this.taps = chip.hasFields('ACLKCON1') ? CLOCKS_WITH_AUXILIARY_PLL : CLOCKS;
    const ticks = (): number | undefined => {
      const [clock, division] = this.taps[MCLKSEL.value];
      const period = chip.clock.ticksIn(clock);
      return period && period * division;
    };
    const timeline = (this.timeline = new Timeline(chip, { ticks, stopsInIdle: () => false }));
    [this.masterPeriod, this.masterDuty, this.masterPhase] = ['MPER', 'MDC', 'MPHASE'].map(register);
    timeline.writes.buffers(ALL_UNITS, this.masterPeriod, this.masterDuty, this.masterPhase);
    [this.scale, this.shortestPeriod] = ['FSCL', 'FSMINPER'].map(register);
    this.logicControls = EVENT_LETTERS.map((letter) => register(`LOGCON${letter}`));
    this.events = new Events(this);
    for (let index = 0; index < count; index++) this.generators.push(new Generator(this, index));
    timeline.writes.configures(ALL_UNITS, control, this.scale, this.shortestPeriod, ...this.logicControls);

    control
      .readOnly(HRRDY.mask)
      .explainWith((mask) =>
        mask & HRRDY.mask && HRRDY.value === 0
          ? `${control.name}.HRRDY waits for a generator with high resolution. The firmware must set HREN in a PGxCONL first.`
          : undefined,
      );
    for (const { registers, fields } of this.generators) {
      registers.CONL.afterWrite((value, previous) => {
        if (fields.HREN.of(value ^ previous))
          HRRDY.value = Number(this.generators.some((one) => one.fields.HREN.value));
      });
      for (const locked of [registers.CONL, registers.CONH, registers.IOCONH])
        locked.afterWrite(
          (value, previous) => LOCK.value === 1 && value !== previous && this.warnOfLock(locked),
        );
    }
  }

  private warnOfLock({ name }: Register): void {
    this.timeline.chip.warn(
      'not-modelled',
      `${name} was written while ${this.prefix}PCLKCON.LOCK is set. The lock is not modelled, so the write took effect, which on the chip it may not.`,
    );
  }

  whyNoClock(): string | undefined {
    return this.timeline.whyNoClock(this.taps[this.fields.MCLKSEL.value][0]);
  }

  /** Periods of the master clock in one of the clock that CLKSEL chooses. Frequency scaling is taken at its mean. */
  divisionOf(choice: number): number {
    if (choice < 3) return choice === 0 ? Infinity : choice === 1 ? 1 : 2 << this.fields.DIVSEL.value;
    return this.scale.value === 0
      ? Infinity
      : Math.max(onGrid(this.shortestPeriod.value / this.scale.value / 8) * 8, 1);
  }

  /** The event of a generator that PGTRGSEL chooses. */
  onTriggerOutput(source: Generator): void {
    for (let rest = source.settings.value.started; rest !== 0; rest &= rest - 1)
      this.generators[lowestSetBit(rest)].trigger();
    this.events.pulse(source, EventSource.TriggerOutput);
  }
}

const modulesOf = perDevice(({ sfrs }) =>
  ['', 'A'].flatMap((prefix) => {
    const names = sfrs.map(({ name }) => name).filter((name) => REGISTERS.exec(name)?.[1] === prefix);
    const count = names.filter((name) => /PG\dCONL$/.test(name)).length;
    return count === 0 ? [] : [{ prefix, names, count }];
  }),
);

export function attachPwmGenerators(chip: MachineChip): void {
  if (!chip.hasFields('PG1CONL', 'ON')) return;
  for (const { prefix, names, count } of modulesOf(chip.device)) {
    for (let number = 1; number <= count; number++)
      for (const side of 'HL') chip.output(`${prefix}PWM${number}${side}`);
    for (const letter of EVENT_LETTERS) chip.output(`${prefix}PWME${letter}`);
    chip.defer(names, () => new GeneratorModule(chip, prefix, count));
  }
}
