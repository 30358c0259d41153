// The high-speed SAR ADC, with a result register for each input: dsPIC33C and dsPIC33EP GS (DS70005127D 19).
import {
  afterTicks,
  deviceHas,
  isUnclocked,
  maskOf,
  optionalField,
  optionalFields,
  persistentInterrupt,
} from '../../chip/register-helpers.js';
import type { Alarm, Chip, Field, Register } from '../../chip/chip.js';
import { auxiliaryVcoTap, vcoTap } from '../system/pll-taps.js';
import { formatted, type AnalogInputs, type Converter } from './inputs.js';

const MOST_INPUTS = 32;
const MOST_DEDICATED_CORES = 4;

const enum Source {
  None,
  Common,
  Level,
}

interface Core {
  readonly resolution: Field;
  readonly divider: Field;
  readonly sampleTime: Field;
  /** Whether a trigger waits out the sample time, as it always does on the shared core. */
  readonly delaysConversion: () => boolean;
  readonly power: Field;
  readonly ready: Field;
  readonly enable: Field;
  readonly warmedUp: Alarm;
  readonly converted: Alarm;
}

interface Work {
  /** The inputs that have been triggered, a bit each. */
  waiting: number;
  /** By core: the input that it is converting, and its result. */
  underWay: ([channel: number, result: number] | undefined)[];
}

export function bindMultiCoreAdc(chip: Chip, inputs: AnalogInputs): Converter | undefined {
  const needs = {
    ADCON1L: ['ADON'],
    ADCON1H: ['SHRRES'],
    ADCON3L: ['SWCTRG', 'CNVRTCH'],
    ADCON3H: ['CLKSEL', 'SHREN'],
    ADCON5L: ['SHRPWR', 'SHRRDY'],
    ADSTATL: [],
  };
  if (!deviceHas(chip, needs)) return undefined;
  const [control, format, triggers, clocks, power] = ['1L', '1H', '3L', '3H', '5L'].map((name) =>
    chip.register(`ADCON${name}`),
  );
  const sharedTiming = chip.findRegister('ADCON2H');
  const { ADON, ADSIDL } = optionalFields(control);
  const { FORM, SHRRES } = optionalFields(format);
  const { SHRADCS } = optionalFields(chip.findRegister('ADCON2L'));
  const { REFRDY, SHRSAMC } = optionalFields(sharedTiming);
  const { SUSPEND, SUSPRDY, CNVRTCH, SWLCTRG, SWCTRG, CNVCHSEL } = optionalFields(triggers);
  const { CLKSEL, CLKDIV } = optionalFields(clocks);
  const { WARMTIME } = optionalFields(chip.findRegister('ADCON5H'));
  const delays = chip.findRegister('ADCON4L');
  const halves = (name: string): (Register | undefined)[] =>
    ['L', 'H'].map((half) => chip.findRegister(name + half));
  const readyFlags = halves('ADSTAT');
  const enables = halves('ADIE');
  const modes = [...halves('ADMOD0'), ...halves('ADMOD1')];
  const sources = Array.from({ length: MOST_INPUTS / 4 }, (_, group) => halves(`ADTRIG${group}`)).flat();
  const results = Array.from({ length: MOST_INPUTS }, (_, channel) => chip.findRegister(`ADCBUF${channel}`));
  const taps = chip.device.family === 'dsPIC33C' ? [auxiliaryVcoTap(chip, true), vcoTap(chip)] : [];
  const state = chip.state<Work>(() => ({ waiting: 0, underWay: [] }));

  const bitsOf = ([low, high]: (Register | undefined)[]): number =>
    (low?.value ?? 0) | ((high?.value ?? 0) << 16);
  const sourceOf = (channel: number): Source =>
    ((sources[channel >> 1]?.value ?? 0) >> ((channel & 1) * 8)) & 0x1f;
  const interrupting = (): number => bitsOf(readyFlags) & bitsOf(enables);
  const common = persistentInterrupt(chip, 'ADC', () => interrupting() !== 0);
  const interrupts = results.map(
    (result, channel) =>
      result && persistentInterrupt(chip, `ADCAN${channel}`, () => ((interrupting() >> channel) & 1) === 1),
  );

  const cores: Core[] = [];
  function addCore(
    prefix: string,
    fields: Pick<Core, 'resolution' | 'divider' | 'sampleTime' | 'delaysConversion'>,
  ): void {
    const index = cores.length;
    const ready = optionalField(power, `${prefix}RDY`);
    cores.push({
      ...fields,
      power: optionalField(power, `${prefix}PWR`),
      ready,
      enable: optionalField(clocks, `${prefix}EN`),
      warmedUp: chip.alarm(() => {
        ready.value = 1;
        proceed();
      }),
      converted: chip.alarm(() => finish(index)),
    });
  }
  for (
    let core = 0;
    core < MOST_DEDICATED_CORES && deviceHas(chip, { [`ADCORE${core}H`]: ['RES'] });
    core++
  ) {
    const settings = chip.register(`ADCORE${core}H`);
    const { RES, ADCS } = optionalFields(settings);
    const delay = optionalField(delays, `SAMC${core}EN`);
    settings.resetsTo(RES.mask);
    const sampleTime = optionalField(chip.findRegister(`ADCORE${core}L`), 'SAMC');
    addCore(`C${core}`, {
      resolution: RES,
      divider: ADCS,
      sampleTime,
      delaysConversion: () => delay.value === 1,
    });
  }
  addCore('SHR', { resolution: SHRRES, divider: SHRADCS, sampleTime: SHRSAMC, delaysConversion: () => true });
  const shared = cores.length - 1;

  /** Ticks of the peripheral clock in one period of the cores' source clock, where that can be told. */
  function sourceTicks(): number | undefined {
    const ticks = CLKSEL.value < 2 ? 1 / (CLKSEL.value + 1) : taps[CLKSEL.value - 2]?.();
    return ticks && ticks * (CLKSEL.value === 0b11 ? 4 : 1) * (CLKDIV.value + 1);
  }

  function refuse(setting: string): void {
    chip.fault('not-modelled', `the ADC uses ${setting}, which is not modelled`);
  }

  function start(index: number, channel: number): void {
    const core = cores[index];
    const mode = (modes[channel >> 3]?.value ?? 0) >> ((channel & 7) * 2);
    const ticks = sourceTicks();
    if (ticks === undefined) return refuse(`the clock of CLKSEL = ${CLKSEL.value}`);
    if (mode & 0b10) return refuse(`differential mode on AN${channel}`);
    const bits = 6 + 2 * core.resolution.value;
    const coreClocks = (core.delaysConversion() ? core.sampleTime.value + 2 : 0) + bits + 2.5;
    const work = state.value;
    work.waiting &= ~(1 << channel);
    work.underWay[index] = [
      channel,
      formatted(inputs.sample(channel, bits), bits, (mode & 1) === 1, FORM.value === 1),
    ];
    core.converted.set(afterTicks(chip, ticks * (8 + coreClocks * 2 * Math.max(core.divider.value, 1))));
  }

  function finish(index: number): void {
    const work = state.value;
    const [channel, result] = work.underWay[index]!;
    work.underWay[index] = undefined;
    results[channel]!.value = result;
    const flags = readyFlags[channel >> 4];
    if (flags) flags.value |= 1 << (channel & 15);
    interrupts[channel]!();
    common();
    proceed();
  }

  /** A dedicated core has the input of its own number. The shared core takes the rest, the lowest first. */
  const inputsOf = (index: number): number => (index < shared ? 1 << index : -1 << shared);

  function channelsWith(isChosen: (source: Source) => boolean): number {
    return results.reduce(
      (mask, result, channel) => (result && isChosen(sourceOf(channel)) ? mask | (1 << channel) : mask),
      0,
    );
  }

  function proceed(triggered = 0): void {
    const work = state.value;
    const takesTriggers = ADON.value === 1 && SUSPEND.value === 0 && !isUnclocked(chip, ADSIDL);
    const held = takesTriggers && SWLCTRG.value === 1 ? channelsWith((source) => source === Source.Level) : 0;
    cores.forEach((core, index) => {
      const own = inputsOf(index);
      if (core.enable.value === 0 || core.ready.value === 0) return;
      if (takesTriggers) work.waiting |= triggered & own;
      if (work.underWay[index] !== undefined) return;
      if ((work.waiting & own) === 0) work.waiting |= held & own;
      const next = work.waiting & own;
      if (next !== 0) start(index, 31 - Math.clz32(next & -next));
    });
    SUSPRDY.value = Number(SUSPEND.value === 1 && work.underWay.every((job) => job === undefined));
  }

  function followPower(): void {
    REFRDY.value = ADON.value;
    cores.forEach((core, index) => {
      if (ADON.value === 0 || core.power.value === 0) {
        core.ready.value = 0;
        core.warmedUp.cancel();
        core.converted.cancel();
        state.value.underWay[index] = undefined;
        state.value.waiting &= ~inputsOf(index);
      } else if (core.ready.value === 0 && core.warmedUp.cycle === undefined) {
        // On a clock that has no model, the wait is counted in ticks, so that the firmware still boots.
        core.warmedUp.set(afterTicks(chip, 2 ** Math.max(WARMTIME.value, 4) * (sourceTicks() ?? 1)));
      }
    });
  }

  format.resetsTo(SHRRES.mask);
  sharedTiming?.readOnly(REFRDY.mask);
  control.afterWrite(followPower);
  power.readOnly(maskOf(...cores.map((core) => core.ready))).afterWrite(followPower);
  clocks.afterWrite(() => proceed());
  triggers.readOnly(SUSPRDY.mask).afterWrite(() => {
    const single = CNVRTCH.value === 1 && results[CNVCHSEL.value] ? 1 << CNVCHSEL.value : 0;
    const all = SWCTRG.value === 1 ? channelsWith((source) => source === Source.Common) : 0;
    CNVRTCH.value = SWCTRG.value = 0;
    proceed(single | all);
  });
  for (const flags of readyFlags) flags?.readOnly(0xffff);
  results.forEach((result, channel) => {
    const flags = readyFlags[channel >> 4];
    result?.readOnly(0xffff).afterRead(() => flags && (flags.value &= ~(1 << (channel & 15))));
  });
  chip.onPowerChange(() => SWLCTRG.value === 1 && proceed());

  const awaitingHardware = (): number => ADON.value && channelsWith((source) => source > Source.Level);
  return {
    unmodelledTriggers() {
      const channels = awaitingHardware();
      return [...results.keys()]
        .filter((channel) => (channels >> channel) & 1)
        .map((channel) => `${sources[channel >> 1]!.name}.TRGSRC${channel}`);
    },
    trigger: () => proceed(awaitingHardware()),
  };
}
