// The QEI with 32-bit counters: PIC24E, dsPIC33E and dsPIC33C (DS70005399D 14).
import type { Field } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import { withDoubles } from '../../support/doubles.js';
import { EncoderInputs, Line, PHASES, stepBetween, withPhasesSwapped } from './encoder-inputs.js';
import { LongRegister } from './long-register.js';
import { TickSource } from './tick-source.js';

/** CCM. */
const enum Counting {
  Quadrature,
  UpDown,
  Gated,
  Timer,
}

/** PIMOD. */
const enum Init {
  Never,
  AtEachIndex,
  AtNextIndex,
  AtFirstIndexAfterHome,
  AtSecondIndexAfterHome,
  AtMatch,
  Modulo,
  ModuloAndIndex,
}

const DIVISORS = [1, 2, 4, 8, 16, 32, 64, 256];
const POLARITY_SHIFT = 4;

export function wideRegisters(unit: number): string[] {
  const names =
    'QEI#CON QEI#IOC QEI#IOCL QEI#IOCH QEI#STAT POS#CNTL POS#CNTH POS#HLD VEL#CNT VEL#CNTL VEL#CNTH VEL#HLD INT#TMRL INT#TMRH';
  const others =
    'INT#HLDL INT#HLDH INDX#CNTL INDX#CNTH INDX#HLD QEI#GECL QEI#GECH QEI#ICL QEI#ICH QEI#LECL QEI#LECH';
  return `${names} ${others}`.replaceAll('#', String(unit)).split(' ');
}

export function attachWideQei(chip: MachineChip, unit: number): void {
  // Some linker scripts end these names in L.
  const [control, io, status] = ['CON', 'IOC', 'STAT'].map((name) =>
    chip.register(`QEI${unit}${name}`, `QEI${unit}${name}L`),
  );
  const long = (name: string): LongRegister => new LongRegister(chip, `${name}L`, `${name}H`);
  const [position, turns, interval, lastInterval, initial, upper, lower] = [
    'POS#CNT',
    'INDX#CNT',
    'INT#TMR',
    'INT#HLD',
    'QEI#IC',
    'QEI#GEC',
    'QEI#LEC',
  ].map((name) => long(name.replace('#', String(unit))));
  const velocity = new LongRegister(
    chip,
    chip.register(`VEL${unit}CNT`, `VEL${unit}CNTL`).name,
    `VEL${unit}CNTH`,
  );
  const { QEIEN, QEISIDL, PIMOD, IMV, INTDIV, CNTPOL, GATEN, CCM } = optionalFields(control);
  const { QCAPEN, FLTREN, QFDIV, OUTFNC, SWPAB } = optionalFields(io);
  const { HCAPEN } = optionalFields(chip.findRegister(`QEI${unit}IOCH`));
  const { PCHEQIRQ, PCLEQIRQ, POSOVIRQ, PCIIRQ, VELOVIRQ, HOMIRQ, IDXIRQ } = optionalFields(status);
  const line = chip.findInterrupt(`QEI${unit}`);
  const output = chip.output(`QEICMP${unit}`);
  /** `indexes` have come since the home event, and are -1 before it. `lastCount` is a cycle, or -1. */
  const state = chip.state(() =>
    withDoubles({ levels: 0, direction: 1, indexes: -1, lastCount: -1, isStopped: false }, 'lastCount'),
  );
  const inputs = new EncoderInputs(
    chip,
    [`QEA${unit}`, `QEB${unit}`, `INDX${unit}`, `HOME${unit}`],
    () => FLTREN.value && DIVISORS[QFDIV.value],
    onEdge,
    () => CCM.value === Counting.Quadrature && OUTFNC.value === 0 && (status.value & (flags >> 1)) === 0,
  );
  const timer = new TickSource(chip, ticksToEvent, (ticks) => move(ticks * sign()));

  const isRunning = (): boolean => QEIEN.value === 1 && !state.value.isStopped;
  const isTimer = (): boolean => CCM.value >= Counting.Gated;
  const initialisation = (): Init => (isTimer() ? Init.Never : PIMOD.value);
  const isGateOpen = (): boolean => GATEN.value === 0 || (state.value.levels & Line.B) !== 0;
  const isAtIndex = (levels: number): boolean =>
    (levels & Line.Index) !== 0 && (CCM.value !== Counting.Quadrature || (levels & PHASES) === IMV.value);

  function sign(): number {
    return CNTPOL.value === 1 ? -1 : 1;
  }

  function conditioned(levels: number): number {
    return (SWPAB.value === 1 ? withPhasesSwapped(levels) : levels) ^ ((io.value >> POLARITY_SHIFT) & 0xf);
  }

  /** Each flag has its enable in the bit below it. */
  function signal(flag: Field): void {
    if (flag.value === 1) return;
    flag.value = 1;
    if (status.value & (flag.mask >> 1)) line?.raise();
  }

  function compare(cycle?: number, value = position.value): void {
    const isOn = QEIEN.value === 1;
    const reached = (isOn && value >= upper.value ? 1 : 0) | (isOn && value <= lower.value ? 2 : 0);
    if (reached & 1) signal(PCHEQIRQ);
    if (reached & 2) signal(PCLEQIRQ);
    output.set(reached !== 0 && reached & OUTFNC.value ? 1 : 0, cycle);
  }

  function move(counts: number, cycle?: number): void {
    const isTimed = isTimer();
    const mode: Init = isTimed ? Init.Never : PIMOD.value;
    const before = position.value;
    let after = before + counts;
    if (mode >= Init.Modulo && before === (counts > 0 ? upper : lower).value)
      after = (counts > 0 ? lower : upper).value;
    else if (mode === Init.AtMatch && before === upper.value) after = 0;
    position.value = after;
    if (after !== (after | 0)) signal(POSOVIRQ);
    if (velocity.add(counts)) signal(VELOVIRQ);
    if (isTimed) {
      turns.add(counts);
      interval.add(Math.abs(counts));
    }
    compare(cycle, after | 0);
  }

  function ticksToEvent(): number {
    const ticksTo = (target: number): number => ((target - position.value) * sign()) >>> 0 || Infinity;
    const toOverflow = ({ value, most }: LongRegister): number =>
      sign() > 0 ? most - value + 1 : value + most + 2;
    const limits = [upper.value, upper.value - 1, lower.value, lower.value + 1];
    return Math.min(toOverflow(position), toOverflow(velocity), ...limits.map(ticksTo));
  }

  function intervalUntil(cycle: number): number {
    const { lastCount } = state.value;
    const period = DIVISORS[INTDIV.value] / chip.clock.doze;
    return lastCount < 0 ? 0 : Math.floor(cycle / period) - Math.floor(lastCount / period);
  }

  function count(step: number, cycle: number): void {
    const progress = state.value;
    progress.direction = step;
    if (!isTimer()) {
      if (progress.lastCount >= 0) lastInterval.value = intervalUntil(cycle);
      progress.lastCount = cycle;
    }
    move(step, cycle);
  }

  function onIndex(): void {
    const progress = state.value;
    const mode = initialisation();
    signal(IDXIRQ);
    if (!isTimer()) turns.add(progress.direction);
    if (mode === Init.AtEachIndex || mode === Init.ModuloAndIndex) position.value = 0;
    const isHomed = progress.indexes >= 0 && ++progress.indexes === mode - Init.AtNextIndex;
    if (mode === Init.AtNextIndex || (isHomed && mode <= Init.AtSecondIndexAfterHome)) {
      position.value = initial.value;
      PIMOD.value = Init.Never;
      if (isHomed) signal(PCIIRQ);
    }
  }

  function onEdge(lines: number, cycle: number): void {
    const mode: Counting = CCM.value;
    if (mode === Counting.Timer) timer.catchUp();
    const progress = state.value;
    const previous = progress.levels;
    const levels = (progress.levels = conditioned(lines));
    if (progress.isStopped || QEIEN.value === 0) return;
    const step =
      mode === Counting.Quadrature ? stepBetween(previous, levels) : pulseIn(mode, previous, levels);
    if (step !== 0) count(step * sign(), cycle);
    if (levels & ~PHASES) followMarks(previous, levels, cycle);
    if (mode === Counting.Timer) runTimer();
  }

  function pulseIn(mode: Counting, previous: number, levels: number): number {
    if (mode === Counting.Timer || !(levels & ~previous & Line.A)) return 0;
    return mode === Counting.Gated ? Number(isGateOpen()) : levels & Line.B ? 1 : -1;
  }

  function followMarks(previous: number, levels: number, cycle: number): void {
    const isIndexEvent = isAtIndex(levels) && !isAtIndex(previous);
    if (isIndexEvent) onIndex();
    if (levels & ~previous & Line.Home) {
      signal(HOMIRQ);
      state.value.indexes = 0;
      if (QCAPEN.value === 1 || HCAPEN.value === 1) initial.value = position.value;
    }
    if (isIndexEvent) compare(cycle);
  }

  function runTimer(): void {
    timer.run(CCM.value === Counting.Timer && isRunning() && isGateOpen() ? DIVISORS[INTDIV.value] : 0);
  }

  function catchUp(): void {
    inputs.catchUp(true);
    timer.catchUp();
  }

  function configure(): void {
    state.value.isStopped = isUnclocked(chip, QEISIDL);
    inputs.use(QEIEN.value === 1 && (CCM.value !== Counting.Timer || GATEN.value === 1));
    state.value.levels = conditioned(inputs.levels);
    if (QEIEN.value === 1 && OUTFNC.value !== 0) output.takePins();
    else output.releasePins();
  }

  const why = (): string | undefined => {
    if (QEIEN.value === 0) return `The QEI is off. The firmware must set ${control.name}.QEIEN.`;
    return CCM.value === Counting.Timer ? undefined : inputs.whyStill();
  };

  const counters = [position, velocity, turns, interval].flatMap(({ halves }) => halves);
  const settings = [control, io, status, ...upper.halves, ...lower.halves];
  const flags = maskOf(PCHEQIRQ, PCLEQIRQ, POSOVIRQ, PCIIRQ, VELOVIRQ, HOMIRQ, IDXIRQ);
  for (const register of counters) register.refreshWith(catchUp);
  for (const register of [control, io, status, ...initial.halves, ...lastInterval.halves])
    register.refreshWith(() => inputs.catchUp(), { followsTime: false });
  for (const register of interval.halves)
    register.refreshWith(
      () => isTimer() || state.value.lastCount < 0 || (interval.value = intervalUntil(chip.now)),
    );
  position.holdIn(`POS${unit}HLD`);
  turns.holdIn(`INDX${unit}HLD`);
  velocity.holdIn(`VEL${unit}HLD`);
  velocity.low.afterRead(() => {
    velocity.value = 0;
    runTimer();
  });
  control.afterWrite((value, previous) => {
    if (PIMOD.of(value) !== PIMOD.of(previous)) state.value.indexes = -1;
    if (QEIEN.value === 0) state.value.lastCount = -1;
    configure();
  });
  io.readOnly(0xf).afterWrite(configure);
  io.refreshWith(
    () => (io.value = (io.value & ~0xf) | conditioned(QEIEN.value === 1 ? inputs.levels : inputs.pinLevels)),
    {
      followsTime: false,
    },
  );
  status
    .clearOnly(flags)
    .afterWrite((value, previous) => value & ((value & ~previous) << 1) & flags && line?.raise());
  for (const register of [...counters, ...settings]) {
    register.beforeWrite(catchUp);
    register.afterWrite(() => {
      if (register !== status) compare();
      runTimer();
    });
  }
  chip.onPowerChange(() => {
    const isStopped = isUnclocked(chip, QEISIDL);
    if (isStopped === state.value.isStopped) return;
    catchUp();
    state.value.isStopped = isStopped;
    runTimer();
  });
  for (const register of [position.low, status]) register.explainWith(why);
  line?.explainWith(() =>
    (status.value & (flags >> 1)) === 0 ? `No event is enabled in ${status.name}.` : why(),
  );
}
