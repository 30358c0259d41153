// The QEI with a 16-bit counter: dsPIC30F and dsPIC33F (DS70208C).
import type { MachineChip } from '../../chip/machine-chip.js';
import { isUnclocked, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { Level } from '../../wires/signals.js';
import type { Configuration } from '../system/configuration.js';
import { EncoderInputs, Line, PHASES, stepBetween, withPhasesSwapped } from './encoder-inputs.js';
import { TickSource } from './tick-source.js';

const TIMER = 0b001;
/** The bits of QEIM. */
const enum Mode {
  ResetsByMatch = 1,
  TimesFour = 2,
  Encoder = 4,
}

const FILTER_DIVISORS = [1, 2, 4, 16, 32, 64, 128, 256];
const PRESCALES = [1, 8, 64, 256];

/** The names of the control, filter, position and maximum registers. */
export function classicRegisters(number: number | ''): string[] {
  return [`QEI${number}CON`, `DFLT${number}CON`, `POS${number}CNT`, `MAX${number}CNT`];
}

export function attachClassicQei(
  chip: MachineChip,
  unit: number,
  names: readonly string[],
  config: Configuration,
): void {
  const [control, filter, position, maximum] = names.map((name) => chip.register(name));
  const { CNTERR, QEISIDL, UPDN, QEIM, SWPAB, PCDOUT, TQGATE, TQCKPS, POSRES, TQCS } =
    optionalFields(control);
  const indexPin = optionalField(control, 'INDX', 'INDEX');
  const directionFromPin = optionalField(control, 'UPDN_SRC', 'UDSRC');
  const { IMV, CEID, QEOUT, QECK } = optionalFields(filter);
  const line = chip.findInterrupt(`QEI${unit}`, ...(unit === 1 ? ['QEI'] : []));
  const direction = chip.output(`UPDN${unit}`);
  /** `pulses` are those in the prescaler of the external clock. */
  const state = chip.state(() => ({ levels: 0, pulses: 0, wasAtIndex: false }));
  const isEncoder = (): boolean => (QEIM.value & Mode.Encoder) !== 0;
  const pins = [`QEA${unit}`, `QEB${unit}`, `INDX${unit}`];
  const inputs = new EncoderInputs(
    chip,
    pins,
    () => (QEOUT.value === 1 && isEncoder() ? FILTER_DIVISORS[QECK.value] : 0),
    onEdge,
  );
  const timer = new TickSource(chip, ticksToMatch, countTicks);
  const errorCheck = chip.alarm(checkError);

  const levelsNow = (): number => (SWPAB.value === 1 ? withPhasesSwapped(inputs.levels) : inputs.levels);

  function isAtIndex(levels: number): boolean {
    if ((levels & Line.Index) === 0) return false;
    if (QEIM.value & Mode.TimesFour) return (levels & PHASES) === IMV.value;
    return ((levels >> (IMV.value >> 1)) & 1) === (IMV.value & 1);
  }

  /** Going forward the count is reset on entering the index state, and going back on leaving it (15.5.3.1). */
  function decode(previous: number, levels: number, cycle: number): void {
    const step = stepBetween(previous, levels);
    const counts = step !== 0 && (QEIM.value & Mode.TimesFour || (previous ^ levels) & Line.A);
    if (step !== 0) direction.set((UPDN.value = Number(step > 0)) as Level, cycle);
    if (QEIM.value & Mode.ResetsByMatch) {
      if (!counts) return;
      const wraps = position.value === (step > 0 ? maximum.value : 0);
      position.value = wraps ? (step > 0 ? 0 : maximum.value) : position.value + step;
      if (wraps) line?.raise();
      return;
    }
    const progress = state.value;
    if (counts) position.value += step;
    const isAt = isAtIndex(levels);
    const passes = UPDN.value === 1 ? isAt && !progress.wasAtIndex : counts && progress.wasAtIndex && !isAt;
    // The index pulse may end just before the phase changes.
    progress.wasAtIndex = isAt || (progress.wasAtIndex && !counts);
    if (passes) {
      if (POSRES.value === 1) position.value = UPDN.value === 1 ? 0 : maximum.value;
      line?.raise();
    } else if (counts && isBeyondTurn()) errorCheck.set(cycle);
  }

  function isBeyondTurn(): boolean {
    return position.value === (UPDN.value === 1 ? (maximum.value + 1) & 0xffff : 0xffff);
  }

  /** An event of its own, as an index that comes with the edge of a phase is heard just after it (15.5.3.4). */
  function checkError(): void {
    if (CNTERR.value === 1 || !isBeyondTurn()) return;
    CNTERR.value = 1;
    if (CEID.value === 0) line?.raise();
  }

  function countsUp(): boolean {
    return directionFromPin.value === 1 ? (state.value.levels & Line.B) !== 0 : UPDN.value === 1;
  }

  /** In either direction, the tick after a match gives zero (15.6.1). */
  function ticksToMatch(): number {
    return (((maximum.value - position.value) * (countsUp() ? 1 : -1)) & 0xffff) + 1;
  }

  function countTicks(ticks: number): void {
    if (ticks < ticksToMatch()) return void (position.value += countsUp() ? ticks : -ticks);
    position.value = 0;
    if (TQGATE.value === 0) line?.raise();
  }

  function runTimer(): void {
    const isOpen = TQGATE.value === 0 || (state.value.levels & Line.A) !== 0;
    const runs = QEIM.value === TIMER && TQCS.value === 0 && isOpen && !isUnclocked(chip, QEISIDL);
    timer.run(runs ? PRESCALES[TQCKPS.value] : 0);
  }

  function onEdge(_: number, cycle: number): void {
    timer.catchUp();
    const progress = state.value;
    const previous = progress.levels;
    const levels = (progress.levels = levelsNow());
    indexPin.value = Number((levels & Line.Index) !== 0);
    if (isUnclocked(chip, QEISIDL)) return;
    if (isEncoder()) return decode(previous, levels, cycle);
    if (TQCS.value === 0 && TQGATE.value === 1 && previous & ~levels & Line.A) line?.raise();
    if (
      TQCS.value === 1 &&
      TQGATE.value === 0 &&
      ~previous & levels & Line.A &&
      ++progress.pulses % PRESCALES[TQCKPS.value] === 0
    )
      countTicks(1);
    runTimer();
  }

  const why = (): string | undefined => {
    if (isEncoder()) return inputs.whyStill();
    return QEIM.value === TIMER
      ? undefined
      : `The QEI is off. The firmware must choose a mode in ${control.name}.QEIM.`;
  };

  for (const register of [control, position, maximum]) register.beforeWrite(() => timer.catchUp());
  position.refreshWith(() => timer.catchUp()).explainWith(why);
  control.readOnly(indexPin.mask).afterWrite((_, previous) => {
    const wasEncoder = (QEIM.of(previous) & Mode.Encoder) !== 0;
    if (wasEncoder && isEncoder() && chip.isRunning()) UPDN.value = UPDN.of(previous);
    if (unit === 1 && config.read('ALTQIO', 1) === 0)
      for (const pin of pins) chip.pins.useAlternate(pin, `A${pin}`);
    inputs.use(
      isEncoder() || (QEIM.value === TIMER && (TQCS.value | TQGATE.value | directionFromPin.value) !== 0),
    );
    state.value.levels = levelsNow();
    if (QEIM.value !== QEIM.of(previous)) indexPin.value = Number((state.value.levels & Line.Index) !== 0);
    direction.set(UPDN.value as Level);
    if (PCDOUT.value === 1 && isEncoder()) direction.takePins();
    else direction.releasePins();
  });
  for (const register of [control, position, maximum]) register.afterWrite(runTimer);
  chip.onPowerChange(() => {
    timer.catchUp();
    runTimer();
  });
  line?.explainWith(why);
}
