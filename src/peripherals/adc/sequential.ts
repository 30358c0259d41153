// The ADC that samples, converts and fills a buffer in turn: every family but the dsPIC33C (DS70621C; DS39705B).
import { afterTicks, isUnclocked, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Converter } from './converters.js';
import type { AnalogInputs } from './inputs.js';
import { sequentialRegisters } from './sequential-registers.js';
import { sequentialSources } from './trigger-sources.js';
import { Triggers } from './triggers.js';

interface Progress {
  /** The samples of the last trigger. Those from `converted` up to `held` wait for their conversion. */
  readonly channels: number[];
  readonly codes: number[];
  held: number;
  converted: number;
  /** Sample-and-convert sequences since the last interrupt, and results. */
  sequences: number;
  results: number;
  /** In sequential sampling, the amplifier whose turn it is. */
  amplifier: number;
  scanPosition: number;
  usesMuxB: boolean;
  /** For scatter-gather DMA: the place in each input's block, and the word of the last result. */
  dmaPointer: number;
  dmaWord: number;
}

function startOver(progress: Progress): void {
  progress.sequences = progress.results = progress.amplifier = progress.scanPosition = 0;
  progress.usesMuxB = false;
}

export function bindSequentialAdc(
  chip: MachineChip,
  unit: number,
  inputs: AnalogInputs,
): Converter | undefined {
  const found = sequentialRegisters(chip, unit);
  if (found === undefined) return undefined;
  const registers = found;
  const { control, sequence, buffers } = registers;
  const { ADON, ADSIDL, SIMSAM, ASAM, SAMP, DONE, SSRC, SSRCG } = optionalFields(control);
  const fillsInOrder = optionalField(control, 'ADDMABM', 'DMABM');
  const { DMABL } = optionalFields(chip.findRegister(`AD${unit}CON4`));
  const { BUFREGEN, CSCNA, CHPS, BUFS, SMPI, BUFM, ALTS } = optionalFields(sequence);
  const line = chip.findInterrupt(`AD${unit}`, `ADC${unit}`, ...(unit === 1 ? ['ADC'] : []));
  const state = chip.state<Progress>(() => ({
    channels: [],
    codes: [],
    held: 0,
    converted: 0,
    dmaPointer: 0,
    dmaWord: 0,
    sequences: 0,
    results: 0,
    amplifier: 0,
    scanPosition: 0,
    usesMuxB: false,
  }));
  let hasBeenUnheard = false;
  const sampleEnd = chip.quietAlarm(() => endSampling(), isUnheard);
  const conversionEnd = chip.quietAlarm(endConversion, isUnheard);
  const sources = sequentialSources(chip, unit);
  // A test has no need to stand in for a timer. Code 6 is Timer1 in Sleep.
  const yieldsToTest = (code: number): boolean => code === 6 || !sources(code)?.name.startsWith('Timer');
  const triggers = new Triggers(
    chip,
    `ADC${unit}`,
    inputs,
    sources,
    (_, cycle) => isSampling() && endSampling(cycle),
    yieldsToTest,
  );

  const amplifiers = (): number => (registers.bits() === 12 ? 1 : Math.min(1 << CHPS.value, 4));
  const isStopped = (): boolean =>
    isUnclocked(chip, ADSIDL) && !(chip.power === 'sleep' && registers.hasOwnClock());
  const isSampling = (): boolean =>
    ADON.value === 1 && SAMP.value === 1 && conversionEnd.cycle === undefined && !isStopped();

  /**
   * With its flag set for good, firmware can only read what it does. An enabled request may be merely masked, and one
   * that was raised late would then count from before the CPU had let it in.
   */
  function isUnheard(): boolean {
    if (line === undefined || line.isWanted || line.isEnabled) return false;
    if (!inputs.canWait || registers.mayRefuse) return false;
    if (!hasBeenUnheard) {
      const endQuiet = (): void => chip.machine.scheduler.endQuiet();
      line.beforeWanted(endQuiet);
      line.beforeChange(endQuiet, 'IEC0');
    }
    return (hasBeenUnheard = true);
  }

  function startSampling(): void {
    SAMP.value = 1;
    if (registers.trigger() === 'automatic') sampleEnd.set(afterTicks(chip, registers.sampleTicks()));
  }

  function hold(amplifier: number): void {
    const progress = state.value;
    const input = registers.input(amplifier, progress.usesMuxB);
    if (typeof input === 'string')
      return chip.fault('not-modelled', `ADC${unit} uses ${input}, which is not modelled`);
    const isScanned = amplifier === 0 && CSCNA.value === 1 && !progress.usesMuxB;
    const channel = (isScanned ? registers.scannedChannel(progress.scanPosition++) : undefined) ?? input;
    const code = inputs.sample(
      channel,
      registers.bits(),
      registers.connection(amplifier, progress.usesMuxB, channel),
    );
    progress.channels[progress.held] = channel;
    progress.codes[progress.held++] = code;
  }

  function endSampling(cycle = chip.now): void {
    const progress = state.value;
    SAMP.value = DONE.value = progress.held = progress.converted = 0;
    const count = amplifiers();
    do hold(progress.amplifier++);
    while (SIMSAM.value === 1 && progress.amplifier < count);
    if (progress.amplifier >= count) {
      progress.amplifier = 0;
      progress.usesMuxB = ALTS.value === 1 && !progress.usesMuxB;
    }
    if (progress.held > 0) conversionEnd.set(cycle + registers.conversionTicks() / chip.clock.doze);
  }

  function store(channel: number, code: number): void {
    const progress = state.value;
    const half = BUFM.value && BUFS.value ? buffers.length >> 1 : 0;
    const position = BUFREGEN.value ? channel : (half + progress.results++) % buffers.length;
    const buffer = registers.dmaBuffer() ?? buffers[position];
    if (buffer) buffer.value = registers.format(code);
    progress.dmaWord = (channel << DMABL.value) | (progress.dmaPointer & ((1 << DMABL.value) - 1));
  }

  function endConversion(): void {
    const progress = state.value;
    store(progress.channels[progress.converted], progress.codes[progress.converted]);
    const hasMore = ++progress.converted < progress.held;
    // With DMA, SMPI counts rounds of all the amplifiers, also where they sample in turn (DS70621C 16.5).
    const isRoundOver = !hasMore && (progress.amplifier === 0 || registers.dmaBuffer() === undefined);
    const isLast = isRoundOver && ++progress.sequences > SMPI.value;
    if (isLast) {
      progress.dmaPointer = (progress.dmaPointer + 1) & 0x7f;
      startOver(progress);
      BUFS.value = BUFM.value && 1 - BUFS.value;
    }
    // With DMA, SMPI only paces the scan, and each result interrupts.
    if (isLast || registers.dmaBuffer() !== undefined) {
      DONE.value = 1;
      line?.raise();
    }
    if (hasMore) conversionEnd.set(afterTicks(chip, registers.conversionTicks()));
    else if (ASAM.value === 1 || SAMP.value === 1) startSampling();
  }

  function abort(): void {
    sampleEnd.cancel();
    conversionEnd.cancel();
  }

  /** The code of the hardware source that it waits for. */
  function source(): number | undefined {
    const trigger = registers.trigger();
    return ADON.value === 1 && typeof trigger === 'number' ? trigger : undefined;
  }

  function unmodelledTriggers(): string[] {
    const code = source();
    return code === undefined || triggers.isModelled(code) ? [] : [`${control.name}.SSRC`];
  }

  function whyNoResult(): string | undefined {
    const trigger = registers.trigger();
    if (ADON.value === 0) return `The ADC is off. The firmware must set ${control.name}.ADON.`;
    if (isStopped())
      return `The ADC has no clock in ${chip.power === 'idle' ? 'Idle (ADSIDL)' : 'Sleep, unless ADRC is set'}.`;
    if (conversionEnd.cycle !== undefined || sampleEnd.cycle !== undefined) return undefined;
    if (SAMP.value === 0)
      return `The ADC is not sampling. The firmware must set ${control.name}.SAMP, or ASAM.`;
    if (trigger === 'manual')
      return `The ADC samples until the firmware clears ${control.name}.SAMP, as SSRC is 0.`;
    return trigger === 'automatic' ? undefined : triggers.whyAwaited(trigger, `${control.name}.SSRC`);
  }

  line?.addressDmaWith(() => (fillsInOrder.value === 1 ? undefined : state.value.dmaWord * 2));
  sequence.readOnly(BUFS.mask);
  control.clearOnly(DONE.mask).afterWrite((value, previous) => {
    if (ADON.value === 0) {
      abort();
      startOver(state.value);
      BUFS.value = state.value.dmaPointer = 0;
      return;
    }
    if (conversionEnd.cycle !== undefined) return;
    const wasSampling = ADON.of(previous) === 1 && SAMP.of(previous) === 1;
    if (wasSampling && SAMP.of(value) === 0) {
      sampleEnd.cancel();
      if (registers.trigger() === 'manual') endSampling();
      else if (ASAM.value === 1) startSampling();
    } else if (wasSampling) {
      // The trigger may have been changed.
      if (registers.trigger() !== 'automatic') sampleEnd.cancel();
      else if (sampleEnd.cycle === undefined) startSampling();
    } else if (SAMP.value === 1 || ASAM.value === 1) {
      DONE.value = 0;
      startSampling();
    }
  });
  control.afterWrite((value, previous) => {
    if (((value ^ previous) & (ADON.mask | SSRC.mask | SSRCG.mask)) === 0) return;
    const code = source();
    triggers.listenTo(code === undefined ? 0 : 1 << code);
  });
  control.explainWith((mask) => (mask === 0xffff && ADON.value === 1 ? undefined : whyNoResult()));
  line
    ?.explainWith(whyNoResult)
    .explainWith(() => inputs.whyUntriggered(unmodelledTriggers()), { notModelled: true });
  chip.onPowerChange(() => {
    if (ADON.value === 0) return;
    if (isStopped()) abort();
    else if (ASAM.value === 1 && sampleEnd.cycle === undefined && conversionEnd.cycle === undefined)
      startSampling();
  });

  return {
    unmodelledTriggers,
    awaitsTrigger() {
      const code = source();
      return code !== undefined && (yieldsToTest(code) || !triggers.isModelled(code));
    },
    abandon() {
      const wasConverting = conversionEnd.cycle !== undefined;
      abort();
      startOver(state.value);
      if (wasConverting) startSampling();
    },
    trigger() {
      if (isSampling()) endSampling();
    },
  };
}
