// The high-speed SAR ADC, with a result register for each input: dsPIC33C and dsPIC33EP GS (DS70005399D 12; DS70005127D 19).
import {
  afterTicks,
  deviceHas,
  isUnclocked,
  maskOf,
  optionalField,
  optionalFields,
} from '../../chip/register-helpers.js';
import type { Alarm, Field, Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { attachCalibration } from './calibration.js';
import type { Converter } from './converters.js';
import { formatted, type AnalogInputs } from './inputs.js';
import { ResultFlags } from './result-flags.js';
import { sourceClock } from './source-clock.js';

const IDLE = -1;
const MOST_INPUTS = 32;
const MOST_DEDICATED_CORES = 4;

const enum Source {
  None,
  Common,
  Level,
  FirstOfHardware,
  Last = 31,
}

interface Core {
  /** As its fields begin: `C0`, `SHR`. */
  readonly prefix: string;
  readonly resolution: Field;
  readonly divider: Field;
  readonly sampleTime: Field;
  /** Whether a trigger waits out the sample time, as it always does on the shared core. */
  readonly delaysConversion: () => boolean;
  readonly power: Field;
  readonly ready: Field;
  readonly enable: Field;
  readonly interruptsWhenReady: Field;
  readonly warmedUp: Alarm;
  readonly converted: Alarm;
}

interface Work {
  /** The inputs that have been triggered, a bit each. */
  waiting: number;
  /** By core: the input that it is converting, or IDLE, and its result. */
  readonly channels: number[];
  readonly results: number[];
}

export function bindMultiCoreAdc(chip: MachineChip, inputs: AnalogInputs): Converter | undefined {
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
  const { SHRADCS, REFCIE } = optionalFields(chip.findRegister('ADCON2L'));
  const { REFRDY, REFERR, SHRSAMC } = optionalFields(sharedTiming);
  const { SUSPEND, SUSPCIE, SUSPRDY, CNVRTCH, SWLCTRG, SWCTRG, CNVCHSEL } = optionalFields(triggers);
  const sourceTicks = sourceClock(chip, clocks);
  const warmUp = chip.findRegister('ADCON5H');
  const { WARMTIME } = optionalFields(warmUp);
  const delays = chip.findRegister('ADCON4L');
  const halves = (name: string): (Register | undefined)[] =>
    ['L', 'H'].map((half) => chip.findRegister(name + half));
  const modes = [...halves('ADMOD0'), ...halves('ADMOD1')];
  const sources = Array.from({ length: MOST_INPUTS / 4 }, (_, group) => halves(`ADTRIG${group}`)).flat();
  const results = Array.from({ length: MOST_INPUTS }, (_, channel) => chip.findRegister(`ADCBUF${channel}`));
  const flags = new ResultFlags(chip, results, halves('ADSTAT'), halves('ADIE'));
  const state = chip.state<Work>(() => ({
    waiting: 0,
    channels: new Array(MOST_DEDICATED_CORES + 1).fill(IDLE),
    results: [],
  }));

  const sourceOf = (channel: number): Source =>
    ((sources[channel >> 1]?.value ?? 0) >> ((channel & 1) * 8)) & 0x1f;

  const cores: Core[] = [];
  function addCore(
    prefix: string,
    fields: Pick<Core, 'resolution' | 'divider' | 'sampleTime' | 'delaysConversion'>,
  ): void {
    const index = cores.length;
    const ready = optionalField(power, `${prefix}RDY`);
    cores.push({
      ...fields,
      prefix,
      interruptsWhenReady: optionalField(warmUp, `${prefix}CIE`),
      power: optionalField(power, `${prefix}PWR`),
      ready,
      enable: optionalField(clocks, `${prefix}EN`),
      warmedUp: chip.alarm(() => {
        ready.value = 1;
        if (cores[index].interruptsWhenReady.value === 1) flags.common?.raise();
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

  function refuse(setting: string): void {
    chip.fault('not-modelled', `the ADC uses ${setting}, which is not modelled`);
  }

  function start(index: number, channel: number): void {
    const core = cores[index];
    const mode = (modes[channel >> 3]?.value ?? 0) >> ((channel & 7) * 2);
    const ticks = sourceTicks();
    if (ticks === undefined) return refuse(`the clock of CLKSEL = ${clocks.field('CLKSEL').value}`);
    if (mode & 0b10) return refuse(`differential mode on AN${channel}`);
    const bits = 6 + 2 * core.resolution.value;
    const coreClocks = (core.delaysConversion() ? core.sampleTime.value + 2 : 0) + bits + 2.5;
    const work = state.value;
    work.waiting &= ~(1 << channel);
    work.results[index] = formatted(inputs.sample(channel, bits), bits, (mode & 1) === 1, FORM.value === 1);
    work.channels[index] = channel;
    core.converted.set(afterTicks(chip, ticks * (8 + coreClocks * 2 * Math.max(core.divider.value, 1))));
  }

  function finish(index: number): void {
    const work = state.value;
    const channel = work.channels[index];
    work.channels[index] = IDLE;
    flags.deliver(channel, work.results[index]);
    proceed();
  }

  /** A dedicated core has the input of its own number. The shared core takes the rest, the lowest first. */
  const inputsOf = (index: number): number => (index < shared ? 1 << index : -1 << shared);

  function channelsWith(lowest: Source, highest = lowest): number {
    let channels = 0;
    for (let channel = 0; channel < MOST_INPUTS; channel++) {
      const source = sourceOf(channel);
      if (results[channel] !== undefined && source >= lowest && source <= highest) channels |= 1 << channel;
    }
    return channels;
  }

  function proceed(triggered = 0): void {
    const work = state.value;
    const takesTriggers = ADON.value === 1 && SUSPEND.value === 0 && !isUnclocked(chip, ADSIDL);
    const held = takesTriggers && SWLCTRG.value === 1 ? channelsWith(Source.Level) : 0;
    let isBusy = false;
    for (let index = 0; index < cores.length; index++) {
      const own = inputsOf(index);
      if (cores[index].enable.value === 1 && cores[index].ready.value === 1) {
        if (takesTriggers) work.waiting |= triggered & own;
        const next = work.channels[index] === IDLE ? work.waiting & own || held & own : 0;
        work.waiting |= next;
        if (next !== 0) start(index, 31 - Math.clz32(next & -next));
      }
      isBusy ||= work.channels[index] !== IDLE;
    }
    const wasSuspended = SUSPRDY.value === 1;
    SUSPRDY.value = Number(SUSPEND.value === 1 && !isBusy);
    if (!wasSuspended && SUSPRDY.value === 1 && SUSPCIE.value === 1) flags.common?.raise();
  }

  function followPower(): void {
    if (ADON.value > REFRDY.value && REFCIE.value === 1) flags.common?.raise();
    REFRDY.value = ADON.value;
    cores.forEach((core, index) => {
      if (ADON.value === 0 || core.power.value === 0) {
        core.ready.value = 0;
        core.warmedUp.cancel();
        core.converted.cancel();
        state.value.channels[index] = IDLE;
        state.value.waiting &= ~inputsOf(index);
      } else if (core.ready.value === 0 && core.warmedUp.cycle === undefined) {
        // On a clock that has no model, the wait is counted in ticks, so that the firmware still boots.
        core.warmedUp.set(afterTicks(chip, 2 ** Math.max(WARMTIME.value, 4) * (sourceTicks() ?? 1)));
      }
    });
  }

  attachCalibration(chip);
  format.resetsTo(SHRRES.mask);
  sharedTiming?.readOnly(maskOf(REFRDY, REFERR));
  control.afterWrite(followPower);
  power.readOnly(maskOf(...cores.map((core) => core.ready))).afterWrite(followPower);
  clocks.afterWrite(() => proceed());
  triggers.readOnly(SUSPRDY.mask).afterWrite(() => {
    const single = CNVRTCH.value === 1 && results[CNVCHSEL.value] ? 1 << CNVCHSEL.value : 0;
    const all = SWCTRG.value === 1 ? channelsWith(Source.Common) : 0;
    CNVRTCH.value = SWCTRG.value = 0;
    proceed(single | all);
  });
  chip.onPowerChange(() => SWLCTRG.value === 1 && proceed());

  const awaitingHardware = (): number => ADON.value && channelsWith(Source.FirstOfHardware, Source.Last);
  const triggerField = (channel: number): string => `${sources[channel >> 1]?.name}.TRGSRC${channel}`;
  const triggerFields = (channels: number): string[] =>
    [...results.keys()].filter((channel) => (channels >> channel) & 1).map(triggerField);

  function whyNotReady({ prefix, power }: Core): string | undefined {
    if (ADON.value === 0) return 'The ADC is off. The firmware must set ADCON1L.ADON.';
    return power.value === 0
      ? `That core of the ADC has no power. The firmware must set ADCON5L.${prefix}PWR.`
      : undefined;
  }

  function whyNoResult(channel: number): string | undefined {
    const core = cores[Math.min(channel, shared)];
    const unready = whyNotReady(core);
    if (unready !== undefined || state.value.channels.includes(channel)) return unready;
    if (core.enable.value === 0)
      return `The core that converts AN${channel} is not enabled. The firmware must set ADCON3H.${core.prefix}EN.`;
    if (SUSPEND.value === 1) return 'ADCON3L.SUSPEND is set, so the ADC takes no trigger.';
    if (sourceOf(channel) >= Source.FirstOfHardware) return inputs.whyUntriggered([triggerField(channel)]);
    const bit = ['CNVRTCH', 'SWCTRG', 'SWLCTRG'][sourceOf(channel)];
    return `Nothing has triggered AN${channel}. With ${triggerField(channel)} at ${sourceOf(channel)}, that takes ADCON3L.${bit}, set once its core is ready.`;
  }

  power.explainWith((mask) => {
    const core = cores.find(({ ready }) => ready.mask === mask);
    return core && whyNotReady(core);
  });
  sharedTiming?.explainWith((mask) =>
    mask === REFRDY.mask && ADON.value === 0 ? whyNotReady(cores[shared]) : undefined,
  );
  flags.explainWith(whyNoResult, (channels) =>
    channels & ~awaitingHardware() ? undefined : inputs.whyUntriggered(triggerFields(channels)),
  );

  return {
    unmodelledTriggers: () => triggerFields(awaitingHardware()),
    trigger: () => proceed(awaitingHardware()),
  };
}
