// The ADC that samples, converts and fills a buffer in turn: every family but the dsPIC33C (DS70621C; DS39705B).
import { afterTicks, isUnclocked, optionalFields } from '../../chip/register-helpers.js';
import type { Chip } from '../../chip/chip.js';
import type { PeriodMatches } from '../period-matches.js';
import { formatted, type AnalogInputs, type Converter } from './inputs.js';
import { sequentialRegisters } from './sequential-registers.js';

interface Held {
  readonly channel: number;
  readonly code: number;
}

interface Progress {
  /** Samples that wait for their conversion; the first is under way. */
  held: Held[];
  /** Sample-and-convert sequences since the last interrupt, and results. */
  sequences: number;
  results: number;
  /** In sequential sampling, the amplifier whose turn it is. */
  amplifier: number;
  scanPosition: number;
  usesMuxB: boolean;
}

const START: Readonly<Omit<Progress, 'held'>> = {
  sequences: 0,
  results: 0,
  amplifier: 0,
  scanPosition: 0,
  usesMuxB: false,
};

export function bindSequentialAdc(
  chip: Chip,
  unit: number,
  inputs: AnalogInputs,
  matches: PeriodMatches,
): Converter | undefined {
  const found = sequentialRegisters(chip, unit);
  if (found === undefined) return undefined;
  const registers = found;
  const { control, sequence, buffers } = registers;
  const { ADON, ADSIDL, FORM, SIMSAM, ASAM, SAMP, DONE } = optionalFields(control);
  const { BUFREGEN, CSCNA, CHPS, BUFS, SMPI, BUFM, ALTS } = optionalFields(sequence);
  const line = chip.findInterrupt(`AD${unit}`, `ADC${unit}`, ...(unit === 1 ? ['ADC'] : []));
  const state = chip.state<Progress>(() => ({ held: [], ...START }));
  const sampleEnd = chip.alarm(endSampling);
  const conversionEnd = chip.alarm(endConversion);

  const amplifiers = (): number => (registers.bits() === 12 ? 1 : Math.min(2 ** CHPS.value, 4));
  const isStopped = (): boolean =>
    isUnclocked(chip, ADSIDL) && !(chip.power === 'sleep' && registers.hasOwnClock());
  const isSampling = (): boolean =>
    ADON.value === 1 && SAMP.value === 1 && conversionEnd.cycle === undefined && !isStopped();

  function startSampling(): void {
    SAMP.value = 1;
    if (registers.trigger() === 'automatic') sampleEnd.set(afterTicks(chip, registers.sampleTicks()));
  }

  function hold(amplifier: number): void {
    const progress = state.value;
    const input = registers.input(amplifier, progress.usesMuxB);
    if (typeof input === 'string')
      return chip.fault('not-modelled', `ADC${unit} uses ${input}, which is not modelled`);
    const scanned =
      amplifier === 0 && CSCNA.value === 1 && !progress.usesMuxB ? registers.scannedChannels() : [];
    const channel = scanned.length > 0 ? scanned[progress.scanPosition++ % scanned.length] : input.channel;
    progress.held.push({ channel, code: inputs.sample(channel, registers.bits(), input.negative) });
  }

  function endSampling(): void {
    const progress = state.value;
    SAMP.value = DONE.value = 0;
    const count = amplifiers();
    do hold(progress.amplifier++);
    while (SIMSAM.value === 1 && progress.amplifier < count);
    if (progress.amplifier >= count) {
      progress.amplifier = 0;
      progress.usesMuxB = ALTS.value === 1 && !progress.usesMuxB;
    }
    if (progress.held.length > 0) conversionEnd.set(afterTicks(chip, registers.conversionTicks()));
  }

  function store({ channel, code }: Held): void {
    const progress = state.value;
    const half = BUFM.value && BUFS.value ? buffers.length >> 1 : 0;
    const position = BUFREGEN.value ? channel : (half + progress.results++) % buffers.length;
    const buffer = registers.dmaBuffer() ?? buffers[position];
    if (buffer) buffer.value = formatted(code, registers.bits(), (FORM.value & 1) !== 0, FORM.value >= 2);
  }

  function endConversion(): void {
    const progress = state.value;
    store(progress.held.shift()!);
    const isLast = progress.held.length === 0 && ++progress.sequences > SMPI.value;
    if (isLast) {
      Object.assign(progress, START);
      BUFS.value = BUFM.value && 1 - BUFS.value;
    }
    // With DMA, SMPI only paces the scan, and each result interrupts.
    if (isLast || registers.dmaBuffer() !== undefined) {
      DONE.value = 1;
      line?.raise();
    }
    if (progress.held.length > 0) conversionEnd.set(afterTicks(chip, registers.conversionTicks()));
    else if (ASAM.value === 1 || SAMP.value === 1) startSampling();
  }

  function abort(): void {
    sampleEnd.cancel();
    conversionEnd.cancel();
    state.value.held = [];
  }

  sequence.readOnly(BUFS.mask);
  control.clearOnly(DONE.mask).afterWrite((value, previous) => {
    if (ADON.value === 0) {
      abort();
      Object.assign(state.value, START);
      BUFS.value = 0;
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
  const wakeTimer = matches.subscribe({
    timer() {
      const trigger = registers.trigger();
      return ADON.value === 1 && typeof trigger === 'number' ? trigger : undefined;
    },
    onMatch: () => isSampling() && endSampling(),
  });
  control.afterWrite(wakeTimer);
  chip.onPowerChange(() => {
    if (ADON.value === 0) return;
    if (isStopped()) abort();
    else if (ASAM.value === 1 && sampleEnd.cycle === undefined && conversionEnd.cycle === undefined)
      startSampling();
  });

  return {
    unmodelledTriggers: () =>
      ADON.value === 1 && registers.trigger() === 'event' ? [`${control.name}.SSRC`] : [],
    trigger() {
      if (registers.trigger() === 'event' && isSampling()) endSampling();
    },
  };
}
