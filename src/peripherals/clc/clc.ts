// The configurable logic cells of the dsPIC33C (DS70005399D 21). The PIC24F's have other inputs.
import type { MachineChip } from '../../chip/machine-chip.js';
import { modulesFoundBy } from '../../chip/module-instances.js';
import { deviceHas, optionalFields } from '../../chip/register-helpers.js';
import type { Level } from '../../wires/signals.js';

/**
 * For each multiplexer, the wire or the input that each value of its DS field chooses (register 21-3). The gaps are
 * clocks, the auxiliary outputs of the CCPs, and values that the data sheet reserves.
 */
const SOURCES: readonly Readonly<Record<number, string | undefined>>[] = [
  { 0: 'CLCINA', 2: 'CLC3' },
  { 0: 'CLCINB', 2: 'CMP1', 6: 'CCP1', 7: 'CCP2' },
  { 0: 'CLCINC', 1: 'CLC1', 5: 'CLC4', 6: 'CCP3', 7: 'CCP4' },
  { 0: 'PWMEventA', 1: 'CLC2', 5: 'CLCIND' },
];
const isPin = (source: string | undefined): boolean => source?.startsWith('CLCIN') === true;
/** A cell that feeds itself with no delay would never settle. */
const MOST_CHANGES_IN_A_CYCLE = 64;

/** By MODE (figure 21-2): the next output, from the four gates, the present output and whether gate 1 has risen. */
const FUNCTIONS: readonly ((gates: readonly number[], q: number, isClocked: boolean) => number)[] = [
  ([a, b, c, d]) => (a & b) | (c & d),
  ([a, b, c, d]) => (a | b) ^ (c | d),
  ([a, b, c, d]) => a & b & c & d,
  ([a, b, c, d], q) => (c | d ? 0 : a | b | q),
  ([, data, reset, set], q, isClocked) => (reset ? 0 : set | (isClocked ? data : q)),
  ([, data, reset, other], q, isClocked) => (reset ? 0 : isClocked ? data | other : q),
  ([, j, reset, k], q, isClocked) => (reset ? 0 : isClocked ? (q ? k ^ 1 : j) : q),
  // The latch is open while its enable is low.
  ([latch, data, reset, set], q) => (reset ? 0 : set | (latch ? q : data)),
];

export const clcsOf = modulesFoundBy((device, unit) => {
  const needs = {
    [`CLC${unit}CONL`]: ['LCEN', 'MODE'],
    [`CLC${unit}CONH`]: [],
    [`CLC${unit}${deviceHas({ device }, { [`CLC${unit}SEL`]: [] }) ? 'SEL' : 'SELL'}`]: [],
    [`CLC${unit}GLSL`]: [],
    [`CLC${unit}GLSH`]: [],
  };
  if (device.family !== 'dsPIC33C' || !deviceHas({ device }, needs)) return undefined;
  return {
    registers: Object.keys(needs),
    resetValues: {},
    outputs: [`CLC${unit}OUT`],
    givesWay: true,
    attach: (chip) => attachClc(chip, unit),
  };
});

function attachClc(chip: MachineChip, unit: number): void {
  const name = `CLC${unit}`;
  const registers = ['CONL', 'CONH', 'SEL', 'GLSL', 'GLSH'].map((suffix) =>
    chip.register(name + suffix, `${name}${suffix}L`),
  );
  const [control, polarities, choices, lowGates, highGates] = registers;
  const { LCEN, INTP, INTN, LCOE, LCOUT, LCPOL, MODE } = optionalFields(control);
  const [rising, falling] = [chip.findInterrupt(`${name}P`), chip.findInterrupt(`${name}N`)];
  const output = chip.output(`${name}OUT`);
  const wire = chip.wire(name);
  const state = chip.state(() => ({ q: 0, clock: 0, level: 0, cycle: -1, changes: 0 }));
  const gates = [0, 0, 0, 0];
  const hear = (_: Level, cycle: number): void => evaluate(cycle);
  const muxes = SOURCES.map((sources, index) => ({
    code: (): number => (choices.value >> (4 * index)) & 7,
    sources,
    selector: chip.selector(hear, name),
    pin: chip.input(Object.values(sources).find(isPin)!, hear, { startsUnused: true }),
  }));
  /** Two bits for each multiplexer: its complement, and itself. */
  const termsOf = (gate: number): number =>
    ((gate < 2 ? lowGates : highGates).value >> (8 * (gate & 1))) & 0xff;
  const isUsed = (mux: number): boolean =>
    LCEN.value === 1 && gates.some((_, gate) => (termsOf(gate) >> (2 * mux)) & 3);

  function whyUnknown(): string | undefined {
    const index = muxes.findIndex(({ sources, code }, mux) => isUsed(mux) && sources[code()] === undefined);
    return index < 0
      ? undefined
      : `${name} takes the input DS${index + 1} = ${muxes[index].code()}, which is not modelled`;
  }

  function evaluate(cycle: number): void {
    const cell = state.value;
    let terms = 0;
    for (let index = 0; index < muxes.length; index++) {
      const { pin, selector } = muxes[index];
      terms |= 1 << (2 * index + (pin.isUsed ? pin.level : selector.level));
    }
    for (let gate = 0; gate < gates.length; gate++)
      gates[gate] = Number((termsOf(gate) & terms) !== 0) ^ ((polarities.value >> gate) & 1);
    cell.q = LCEN.value && FUNCTIONS[MODE.value](gates, cell.q, gates[0] > cell.clock);
    cell.clock = gates[0];
    const level = (LCEN.value & (cell.q ^ LCPOL.value)) as Level;
    if (level === cell.level) return;
    cell.changes = cycle === cell.cycle && chip.isRunning() ? cell.changes + 1 : 0;
    cell.cycle = cycle;
    if (cell.changes > MOST_CHANGES_IN_A_CYCLE)
      return chip.fault('not-modelled', `${name} oscillates by its own delay, which is not modelled`);
    LCOUT.value = cell.level = level;
    output.set(level, cycle);
    wire.set(level, cycle);
    if (LCEN.value === 1 && (level ? INTP : INTN).value === 1) (level ? rising : falling)?.raise();
  }

  function follow(): void {
    muxes.forEach(({ sources, code, selector, pin }, index) => {
      const source = isUsed(index) ? sources[code()] : undefined;
      pin.use(isPin(source));
      selector.select(isPin(source) ? undefined : source);
    });
    evaluate(chip.now);
    if (LCEN.value === 1 && LCOE.value === 1) output.takePins();
    else output.releasePins();
  }

  const whyStill = (): string | undefined =>
    LCEN.value === 0
      ? `${name} is off: the firmware has not set ${control.name}.LCEN.`
      : `The inputs of ${name} have not changed its output.`;
  const limit = (): string | undefined => whyUnknown()?.concat('.');
  output.whyUnknown = whyUnknown;
  control
    .readOnly(LCOUT.mask)
    .explainWith((mask) => (mask === LCOUT.mask ? (limit() ?? whyStill()) : undefined));
  for (const register of registers) register.afterWrite(follow);
  for (const line of [rising, falling]) line?.explainWith(limit, { notModelled: true }).explainWith(whyStill);
  chip.warnings.addCheck((warn) => {
    const why = chip.warnings.hasTimePassed ? limit() : undefined;
    if (why !== undefined) warn('not-modelled', why);
  });
}
