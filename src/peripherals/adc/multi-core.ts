// The high-speed SAR ADC, with a result register for each input: dsPIC33C and dsPIC33EP GS (DS70005399D 12; DS70005127D 19).
import { afterTicks, deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import type { Alarm, Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { lowestSetBit } from '../../support/bits.js';
import { attachCalibration } from './calibration.js';
import type { Converter } from './converters.js';
import { coreSettings, MOST_DEDICATED_CORES, type CoreSettings } from './cores.js';
import { formatted, plainConnection, type AnalogInputs } from './inputs.js';
import { bitsOf, ResultFlags } from './result-flags.js';
import { resultUnits } from './result-units.js';
import { sourceClock } from './source-clock.js';
import { multiCoreSources } from './trigger-sources.js';
import { Triggers } from './triggers.js';

const IDLE = -1;
const MOST_INPUTS = 32;

const enum Source {
  None,
  Common,
  Level,
  FirstOfHardware,
  Last = 31,
}

interface Core extends CoreSettings {
  readonly warmedUp: Alarm;
  readonly sampled: Alarm;
  readonly nearlyConverted: Alarm;
  readonly converted: Alarm;
}

interface Work {
  /** The inputs that have been triggered, a bit each. */
  waiting: number;
  /** Those of them that a hardware source triggered, whose instant of sampling matters. */
  timed: number;
  /** By core: the input that it is converting, or IDLE, and its result. */
  readonly channels: number[];
  readonly results: number[];
  /** By the code of a source, the inputs that it triggers. */
  readonly channelsByCode: number[];
}

const bitsOfCore = ({ resolution }: Core): number => 6 + 2 * resolution.value;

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
  const { FORM } = optionalFields(format);
  const { REFCIE, EIEN } = optionalFields(chip.findRegister('ADCON2L'));
  const { REFRDY, REFERR } = optionalFields(sharedTiming);
  const { SUSPEND, SUSPCIE, SUSPRDY, CNVRTCH, SWLCTRG, SWCTRG, CNVCHSEL } = optionalFields(triggers);
  const sourceTicks = sourceClock(chip, clocks);
  const { WARMTIME } = optionalFields(chip.findRegister('ADCON5H'));
  const halves = (name: string): (Register | undefined)[] =>
    ['L', 'H'].map((half) => chip.findRegister(name + half));
  const modes = [...halves('ADMOD0'), ...halves('ADMOD1')];
  const sources = Array.from({ length: MOST_INPUTS / 4 }, (_, group) => halves(`ADTRIG${group}`)).flat();
  const results = Array.from({ length: MOST_INPUTS }, (_, channel) => chip.findRegister(`ADCBUF${channel}`));
  const flags = new ResultFlags(chip, results, halves('ADSTAT'), halves('ADIE'), halves('ADEISTAT'));
  const earlyEnables = halves('ADEIE');
  const levelEnables = halves('ADLVLTRG');
  const units = resultUnits(chip, flags.common);
  const connection = plainConnection();
  const hardware = new Triggers(chip, 'ADC1', inputs, multiCoreSources(chip), (code, cycle) =>
    proceed(state.value.channelsByCode[code], cycle),
  );
  const state = chip.state<Work>(() => ({
    waiting: 0,
    timed: 0,
    channels: new Array(MOST_DEDICATED_CORES + 1).fill(IDLE),
    results: Array.from({ length: MOST_DEDICATED_CORES + 1 }, () => 0),
    channelsByCode: new Array(Source.Last + 1).fill(0),
  }));

  const sourceOf = (channel: number): Source =>
    ((sources[channel >> 1]?.value ?? 0) >> ((channel & 1) * 8)) & 0x1f;

  const modeOf = (channel: number): number => (modes[channel >> 3]?.value ?? 0) >> ((channel & 7) * 2);
  const isEarly = (channel: number): boolean => ((bitsOf(earlyEnables) >> channel) & 1) === 1;

  const cores = coreSettings(chip).map((core, index): Core => ({
    ...core,
    warmedUp: chip.alarm(() => {
      core.ready.value = 1;
      if (core.interruptsWhenReady.value === 1) flags.common?.raise();
      proceed();
    }),
    sampled: chip.quietAlarm(
      () => hold(index),
      () => inputs.canWait,
    ),
    nearlyConverted: chip.alarm(() => flags.announce(state.value.channels[index], EIEN.value === 1)),
    converted: chip.alarm(() => finish(index)),
  }));
  const shared = cores.length - 1;

  function refuse(setting: string): void {
    chip.fault('not-modelled', `the ADC uses ${setting}, which is not modelled`);
  }

  function start(index: number, channel: number, cycle: number): void {
    const core = cores[index];
    const ticks = sourceTicks();
    if (ticks === undefined) return refuse(`the clock of CLKSEL = ${clocks.field('CLKSEL').value}`);
    if (modeOf(channel) & 0b10) return refuse(`differential mode on AN${channel}`);
    const sourceCycles = ticks / chip.clock.doze;
    const coreCycles = sourceCycles * 2 * Math.max(core.divider.value, 1);
    const held = cycle + core.sampleClocks() * coreCycles;
    const end = held + 8 * sourceCycles + (bitsOfCore(core) + 2.5) * coreCycles;
    const work = state.value;
    const isTimed = ((work.timed >> channel) & 1) === 1;
    work.waiting &= ~(1 << channel);
    work.timed &= ~(1 << channel);
    work.channels[index] = channel;
    if (isTimed && held > chip.now) core.sampled.set(held);
    else hold(index);
    if (isEarly(channel)) core.nearlyConverted.set(end - (core.earliness.value + 1) * coreCycles);
    core.converted.set(end);
  }

  function hold(index: number): void {
    const { channels, results } = state.value;
    const bits = bitsOfCore(cores[index]);
    connection.alternate = cores[index].alternate();
    const code = inputs.sample(channels[index], bits, connection);
    results[index] = formatted(code, bits, (modeOf(channels[index]) & 1) === 1, FORM.value === 1);
  }

  function finish(index: number): void {
    const work = state.value;
    const channel = work.channels[index];
    const result = work.results[index];
    work.channels[index] = IDLE;
    flags.deliver(channel, result, EIEN.value === 0 || !isEarly(channel));
    for (let unit = 0; unit < units.length; unit++)
      if (units[unit](channel, result, (modeOf(channel) & 1) === 1, FORM.value === 1))
        work.waiting |= 1 << channel;
    proceed();
  }

  function stop(index: number): void {
    const { sampled, nearlyConverted, converted } = cores[index];
    for (const alarm of [sampled, nearlyConverted, converted]) alarm.cancel();
    state.value.channels[index] = IDLE;
    state.value.waiting &= ~inputsOf(index);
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

  /** Those that a level keeps triggered. */
  function heldChannels(): number {
    let channels = SWLCTRG.value === 1 ? channelsWith(Source.Level) : 0;
    for (let rest = bitsOf(levelEnables); rest !== 0; rest &= rest - 1) {
      const channel = lowestSetBit(rest);
      if (results[channel] && hardware.isHigh(sourceOf(channel))) channels |= 1 << channel;
    }
    return channels;
  }

  /** A trigger from hardware comes with its exact cycle. */
  function proceed(triggered = 0, cycle?: number): void {
    const work = state.value;
    const isSuspending = SUSPEND.value === 1;
    const takesTriggers = ADON.value === 1 && !isSuspending && !isUnclocked(chip, ADSIDL);
    const taken = takesTriggers ? triggered : 0;
    const held = takesTriggers && (SWLCTRG.value | bitsOf(levelEnables)) !== 0 ? heldChannels() : 0;
    for (let index = 0; index < cores.length; index++) {
      const own = (taken | held | work.waiting) & inputsOf(index);
      if (own === 0 || cores[index].enable.value === 0 || cores[index].ready.value === 0) continue;
      work.waiting |= taken & own;
      if (cycle !== undefined) work.timed |= taken & own;
      const next = work.channels[index] === IDLE ? work.waiting & own || held & own : 0;
      work.waiting |= next;
      if (next !== 0) start(index, lowestSetBit(next), cycle ?? chip.now);
    }
    if (isSuspending || SUSPRDY.value === 1) followSuspension();
  }

  function followSuspension(): void {
    const wasSuspended = SUSPRDY.value === 1;
    SUSPRDY.value = Number(SUSPEND.value === 1 && state.value.channels.every((channel) => channel === IDLE));
    if (!wasSuspended && SUSPRDY.value === 1 && SUSPCIE.value === 1) flags.common?.raise();
  }

  function followPower(): void {
    if (ADON.value > REFRDY.value && REFCIE.value === 1) flags.common?.raise();
    REFRDY.value = ADON.value;
    cores.forEach((core, index) => {
      if (ADON.value === 0 || core.power.value === 0) {
        core.ready.value = 0;
        core.warmedUp.cancel();
        stop(index);
      } else if (core.ready.value === 0 && core.warmedUp.cycle === undefined) {
        // On a clock that has no model, the wait is counted in ticks, so that the firmware still boots.
        core.warmedUp.set(afterTicks(chip, 2 ** Math.max(WARMTIME.value, 4) * (sourceTicks() ?? 1)));
      }
    });
  }

  function listen(): void {
    const channelsByCode = state.value.channelsByCode.fill(0);
    let codes = 0;
    for (let channel = 0; channel < MOST_INPUTS; channel++) {
      if (results[channel] === undefined) continue;
      codes |= 1 << sourceOf(channel);
      channelsByCode[sourceOf(channel)] |= 1 << channel;
    }
    hardware.listenTo(ADON.value && codes);
  }

  attachCalibration(chip);
  for (const register of [control, ...sources]) register?.afterWrite(listen);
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
  const isUnmodelled = (channel: number): boolean =>
    ((awaitingHardware() >> channel) & 1) === 1 && !hardware.isModelled(sourceOf(channel));
  const channelsIn = (set: number): number[] =>
    [...results.keys()].filter((channel) => results[channel] && (set >> channel) & 1);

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
    if (sourceOf(channel) >= Source.FirstOfHardware)
      return hardware.whyAwaited(sourceOf(channel), triggerField(channel));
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
    channelsIn(channels).every(isUnmodelled)
      ? inputs.whyUntriggered(channelsIn(channels).map(triggerField))
      : undefined,
  );

  return {
    unmodelledTriggers: () => channelsIn(awaitingHardware()).filter(isUnmodelled).map(triggerField),
    awaitsTrigger: () => awaitingHardware() !== 0,
    abandon() {
      const { channels } = state.value;
      cores.forEach(
        (_, index) => channels[index] !== IDLE && (awaitingHardware() >> channels[index]) & 1 && stop(index),
      );
    },
    trigger: () => proceed(awaitingHardware()),
  };
}
