// What pins, PWM outputs and registers did over time, for VCD files and the HTML report.
import { type History, vcdText } from '../../analysis/vcd.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { findPin, isPinName } from '../../wires/pins/find-pin.js';
import type { Emulator } from '../emulator.js';
import type { Mcu } from '../mcu.js';
import { Trace } from '../traces/trace.js';
import { Sfr } from './sfr.js';
import { Signal } from './signal.js';

/** The pins and PWM outputs that have had an edge. */
export function loggedSignalNames({ chip: { pins } }: Emulator): string[] {
  pins.catchUp();
  const pads = [...pins.banks.values()].flatMap((bank) => bank.pads);
  const outputs = [...pins.outputs.values()].map(({ wire }) => wire);
  return [...pads, ...outputs].flatMap((wire) => (wire?.hasEdges ? wire.name : []));
}

/** Throws where the signal is not modelled, or has had more edges than its log keeps. */
export function signalTrace(mcu: Mcu, emulator: Emulator, name: string): History {
  // The handle of a pin would count as a use of it by the test.
  const { chip, builtIns } = emulator;
  const pad = chip.pins.outputs.has(name) ? undefined : findPin(chip.pins, name);
  const signal = pad ? new Signal(emulator, pad, () => builtIns.pins.whyUnknown(pad)) : mcu.pwm(name);
  const { edges, level, since } = Signal.recordingOf(signal, true);
  const first = { cycle: since, value: edges.length === 0 ? level : 1 - edges[0].level };
  return { name, bits: 1, changes: [first, ...edges.map(({ cycle, level: value }) => ({ cycle, value }))] };
}

function registerTrace(sfr: Sfr, now: number): History {
  const { name, writes } = sfr;
  if (writes.some(({ cycle }, index) => cycle > (writes[index + 1]?.cycle ?? now))) {
    throw new UsageError(
      `The writes to ${name} go back in time, since its log is not part of a snapshot. ` +
        `Call mcu.sfr('${name}').mockClear() after restore().`,
    );
  }
  const changes = writes.filter(({ value }, index) => value !== writes[index - 1]?.value);
  return { name, bits: Sfr.partsOf(sfr).definition.bytes * 8, changes };
}

function sampleHistory(trace: Trace, now: number): History {
  const { name, samples } = trace;
  if (samples.at(-1)!.cycle > now)
    throw new UsageError(`The trace of ${name} goes on past the present. Call toVcd before restore().`);
  const changes = samples.filter(({ value }, index) => value !== samples[index - 1]?.value);
  // To a viewer, a space ends the name and a dot begins a scope.
  return { name: name.replace(/\W+/g, '_').replace(/(?<=.)_$/, ''), bits: 'real', changes };
}

/** `recorded` are the traces that may be given by name. */
export function vcdOf(
  mcu: Mcu,
  emulator: Emulator,
  names: readonly (string | Trace)[],
  recorded: readonly Trace[],
): string {
  const isName = (name: unknown): boolean => typeof name === 'string' || name instanceof Trace;
  if (!Array.isArray(names) || names.length === 0 || !names.every(isName)) {
    throw new UsageError(`toVcd takes a list of names such as ['RB3', 'OC1', 'LATB'], not ${shown(names)}.`);
  }
  const { device, cycles } = mcu;
  const { outputs } = emulator.chip.pins;
  const traces = [...new Set(names)].map((name) => {
    if (name instanceof Trace) return sampleHistory(name, cycles);
    if (findSfr(device, name) !== undefined) return registerTrace(mcu.sfr(name), cycles);
    if (isPinName(emulator.chip.pins, name) || /^R([A-K]|PI?)\d+$/i.test(name))
      return signalTrace(mcu, emulator, name);
    const trace = recorded.findLast((each) => each.name === name);
    if (trace !== undefined) return sampleHistory(trace, cycles);
    const known = [
      ...recorded.map((each) => each.name),
      ...outputs.keys(),
      ...device.sfrs.map((sfr) => sfr.name),
    ];
    throw new UsageError(
      `The ${device.name} has no pin, PWM output or SFR named ${name}.${didYouMean(name, known)}`,
    );
  });
  return vcdText(device.name, traces, cycles, emulator.chip.clock.era);
}
