// From each oscillator source to the instruction clock (DS39700C; DS70580C; DS70005399D 9).
import type { Field } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { ClockName } from '../../chip/clock.js';
import { resetsToUnlessStated } from '../../chip/find-registers.js';
import { deviceHas } from '../../chip/register-helpers.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { external, internal, pll, SECONDARY_HZ, times, unknown, type ClockPath } from './clock-path.js';
import type { Configuration } from './configuration.js';
import { generationOf, type Generation } from './generation.js';

/** The values of COSC and NOSC, on every generation but the dsPIC30F. */
const enum Source {
  Frc,
  FrcPll,
  Primary,
  PrimaryPll,
  Secondary,
  LowPower,
  Special,
  FrcDivided,
}

/** Clocks that modules can take, each from the present value of COSC. */
export type Taps = Partial<Record<ClockName, (source: number) => ClockPath | undefined>>;

export interface ClockTree {
  /** The source after power-on. */
  firstSource(): number;
  /** The instruction clock. */
  path(source: number): ClockPath;
  readonly taps: Taps;
}

interface Parts {
  readonly chip: MachineChip;
  readonly config: Configuration;
  readonly crystalHz: number | undefined;
}

type Sources = readonly ((() => ClockPath) | undefined)[];

const reserved = (source: number): ClockPath =>
  unknown(`Oscillator source ${source} is reserved or not modelled.`);

/** POSCMD: 0 is a clock input, 1 and 2 are crystals, and 3 disables the oscillator. */
function primary({ config, crystalHz }: Parts): ClockPath {
  const mode = config.read(['POSCMD', 'POSCMOD'], 0);
  return mode === 3
    ? { ...external(crystalHz, false), startSeconds: Infinity }
    : external(crystalHz, mode !== 0);
}

/** The step of OSCTUN differs from part to part, so it is given only where a manual states it. */
function fastRc(chip: MachineChip, hz: number, step?: number): () => ClockPath {
  const tuning = chip.findRegister('OSCTUN');
  return () => {
    const steps = ((tuning?.value ?? 0) << 26) >> 26;
    if (steps === 0) return internal(hz);
    if (step !== undefined) return internal(hz * (1 + steps * step));
    return unknown('OSCTUN has tuned the FRC oscillator, by a step that depends on the part.', hz * 0.88);
  };
}

function field(chip: MachineChip, register: string, ...names: string[]): Pick<Field, 'value'> {
  return chip.findRegister(register)?.findField(...names) ?? { value: 0 };
}

function resetValues(chip: MachineChip, values: Readonly<Record<string, number>>): void {
  for (const name in values) resetsToUnlessStated(chip, name, values[name]);
}

function frcPostscaler(chip: MachineChip): () => number {
  const setting = field(chip, 'CLKDIV', 'FRCDIV', 'RCDIV');
  return () => (setting.value === 7 ? 256 : 2 ** setting.value);
}

/** A tree with two oscillator periods to a cycle. `sources` give the oscillator's frequency. */
function treeOf({ config }: Parts, sources: Sources, taps: Taps = {}): ClockTree {
  return {
    firstSource: () => config.read('FNOSC', Source.Frc),
    path: (source) => times(sources[source]?.() ?? reserved(source), 1, 2),
    taps: {
      FRC: sources[Source.Frc],
      POSC: sources[Source.Primary],
      SOSC: sources[Source.Secondary],
      LPRC: sources[Source.LowPower],
      ...taps,
    },
  };
}

function tuningStep33F({ chip, config }: Parts, generation: Generation): number | undefined {
  if (generation === '33F' || config.hasWord('FAS')) return 0.00375;
  return deviceHas(chip, { ACLKCON: [] }) ? 0.00047 : undefined;
}

function tree33F(parts: Parts, generation: Generation): ClockTree {
  const { chip } = parts;
  const feedback = chip.findRegister('PLLFBD');
  resetValues(chip, { CLKDIV: feedback === undefined ? 0x3000 : 0x3040, PLLFBD: 0x0030 });
  const frc = fastRc(chip, 7.37e6, tuningStep33F(parts, generation));
  const postscaler = frcPostscaler(chip);
  const frcDivided = (): ClockPath => times(frc(), 1, postscaler());
  const [before, after] = [field(chip, 'CLKDIV', 'PLLPRE'), field(chip, 'CLKDIV', 'PLLPOST')];
  const multiplied = (source: number, divisor: number): ClockPath => {
    const input = source === Source.PrimaryPll ? primary(parts) : frcDivided();
    if (feedback === undefined) return pll(input, 4, 1, 1.5e-3);
    return pll(input, (feedback.value & 0x1ff) + 2, (before.value + 2) * divisor, 1.5e-3);
  };
  const output = (source: number): ClockPath => multiplied(source, [2, 4, 0, 8][after.value]);
  const sources = [
    frc,
    () => output(Source.FrcPll),
    () => primary(parts),
    () => output(Source.PrimaryPll),
    () => internal(SECONDARY_HZ),
    () => internal(generation === '33F' ? 32_768 : 32_000),
    () => times(frc(), 1, 16),
    frcDivided,
  ];
  return treeOf(parts, sources, { FPLLO: output, FVCO: (source) => multiplied(source, 1) });
}

function tree33C(parts: Parts): ClockTree {
  const { chip } = parts;
  resetValues(chip, { CLKDIV: 0x3001, PLLFBD: 0x0096, PLLDIV: 0x0041 });
  const frc = fastRc(chip, 8e6, 0.00047);
  const postscaler = frcPostscaler(chip);
  const [before, feedback] = [field(chip, 'CLKDIV', 'PLLPRE'), field(chip, 'PLLFBD', 'PLLFBDIV')];
  const [first, second, tapped] = ['POST1DIV', 'POST2DIV', 'VCODIV'].map((name) =>
    field(chip, 'PLLDIV', name),
  );
  const vco = (source: number, divisor: number): ClockPath =>
    pll(
      source === Source.PrimaryPll ? primary(parts) : frc(),
      feedback.value,
      before.value * divisor,
      125e-6,
    );
  // The oscillator gets half of the PLL's output.
  const sources = [
    frc,
    () => vco(Source.FrcPll, 2 * first.value * second.value),
    () => primary(parts),
    () => vco(Source.PrimaryPll, 2 * first.value * second.value),
    undefined,
    () => internal(32_000),
    () => internal(8e6),
    () => times(frc(), 1, postscaler()),
  ];
  return treeOf(parts, sources, {
    FVCO: (source) => vco(source, 1),
    FVCODIV: (source) => vco(source, 4 - tapped.value),
    FPLLO: (source) => vco(source, first.value * second.value),
  });
}

/** The multiplier and divisor of a PIC24F's PLL. Those for USB make 96 MHz from 4 MHz, and give the CPU a third. */
function pllRatio24F({ chip, config }: Parts): readonly [number, number] {
  const field = config.find('PLLMODE', 'PLLDIV');
  if (field === undefined) return deviceHas(chip, { CLKDIV: ['CPDIV'] }) ? [0, 0] : [4, 1];
  const setting = config.readName(['PLLMODE', 'PLLDIV'], 'PLL4X' in field.settings ? 'PLL4X' : 'DIV2') ?? '';
  if (setting === 'NODIV') return [8, 1];
  const [, multiplier, divisor] = /^PLL(\d)X$|DIV(?:IDE)?(\d+)$/.exec(setting) ?? [];
  return divisor === undefined ? [Number(multiplier ?? 0), 1] : [8, Number(divisor)];
}

function tree24F(parts: Parts, generation: Generation): ClockTree {
  const { chip } = parts;
  const isGa7 = generation === '24F-GA7';
  const dozeRatio = (findSfr(chip.device, 'CLKDIV')?.reset ?? 0x3000) & 0x7000;
  // RCDIV halves the FRC (DS39700C register 6-2), whatever the early draft DS39747A says.
  chip.findRegister('CLKDIV')?.resetsTo(isGa7 ? 0x3000 : dozeRatio | 0x0100);
  resetValues(chip, { OSCDIV: 0x0001 });
  const frc = fastRc(chip, 8e6);
  const postscaler = frcPostscaler(chip);
  const frcDivided = (): ClockPath => times(frc(), 1, postscaler());
  const cpuDivider = field(chip, 'CLKDIV', 'CPDIV');
  const multiplied = (input: ClockPath): ClockPath => {
    const [multiplier, divisor] = pllRatio24F(parts);
    return pll(input, multiplier, divisor * 2 ** cpuDivider.value, 200e-6);
  };
  const sources: ((() => ClockPath) | undefined)[] = [
    frc,
    // On the GA7, RCDIV chooses the input of OSCDIV, and divides nothing.
    () => multiplied(isGa7 ? frc() : frcDivided()),
    () => primary(parts),
    () => multiplied(primary(parts)),
    () => internal(SECONDARY_HZ),
    () => internal(31_000),
    generation === '24F-K' ? () => times(internal(500_000), 1, postscaler()) : undefined,
    frcDivided,
  ];
  if (isGa7) {
    const input = field(chip, 'CLKDIV', 'RCDIV');
    const [whole, fraction] = [field(chip, 'OSCDIV', 'DIV'), field(chip, 'OSCFDIV', 'TRIM')];
    sources[Source.FrcDivided] = () => {
      const path = input.value < Source.Special ? sources[input.value]!() : reserved(Source.FrcDivided);
      return whole.value === 0 ? path : times(path, 1, 2 * (whole.value + fraction.value / 512));
    };
  }
  return treeOf(parts, sources);
}

/** FPR, the dsPIC30F's mode: the PLL's multiplier, and the divisor before it, where 0 means that the FRC feeds it. */
const PLL_MODES_30F: Readonly<Record<number, readonly [number, number]>> = {
  ...{ 1: [4, 0], 10: [8, 0], 3: [16, 0] },
  ...{ 5: [4, 1], 6: [8, 1], 7: [16, 1], 13: [4, 1], 14: [8, 1], 15: [16, 1] },
  ...{ 17: [4, 2], 18: [8, 2], 19: [16, 2], 21: [4, 3], 22: [8, 3], 23: [16, 3] },
};

function tree30F({ chip, config, crystalHz }: Parts): ClockTree {
  const control = chip.findRegister('OSCCON');
  // The first parts have four sources, and the fourth includes the PLL. The later ones have FOS and FPR as one setting.
  const hasFourSources = control?.findField('COSC')?.mask === 0x3000;
  const postscaler = field(chip, 'OSCCON', 'POST');
  const frc = fastRc(chip, 7.37e6);
  const oscillator = (source: number): ClockPath => {
    if (config.hasWord('FOSCSEL'))
      return unknown('The oscillator of the dsPIC30F SMPS parts is not modelled.');
    if (source < 3) return [internal(SECONDARY_HZ), frc(), internal(512_000)][source];
    const mode = config.read(['FPR', 'FOSFPR'], source === 3 ? 4 : 1) & (hasFourSources ? 0xf : 0x1f);
    const isCrystal = mode < 8 || mode > 15;
    if (source === 3 && !(hasFourSources && mode in PLL_MODES_30F)) return external(crystalHz, isCrystal);
    if (source !== 3 && source !== 7) return reserved(source);
    const [multiplier, divisor] = PLL_MODES_30F[mode] ?? [0, 1];
    return pll(divisor === 0 ? frc() : external(crystalHz, isCrystal), multiplier, divisor || 1, 20e-6);
  };
  return {
    firstSource: () =>
      config.read(['FOS', 'FNOSC'], config.read('FOSFPR', 1 << 5) >> 5) & (hasFourSources ? 3 : 7),
    path: (source) => times(oscillator(source), 1, 4 * [1, 4, 16, 64][postscaler.value]),
    taps: { FRC: frc, SOSC: () => oscillator(0), LPRC: () => oscillator(2) },
  };
}

const TREES: Readonly<Record<Generation, (parts: Parts, generation: Generation) => ClockTree>> = {
  '30F': tree30F,
  '24F': tree24F,
  '24F-K': tree24F,
  '24F-GA7': tree24F,
  '33F': tree33F,
  '33E': tree33F,
  '33C': tree33C,
};

export function clockTreeOf(
  chip: MachineChip,
  config: Configuration,
  crystalHz: number | undefined,
): ClockTree {
  const generation = generationOf(chip.device);
  const tree = TREES[generation]({ chip, config, crystalHz }, generation);
  if (config.find('FNOSC', 'FOS', 'FOSFPR') !== undefined && !chip.device.secondaryCore) return tree;
  const reason = `The configuration words of the ${chip.device.name} are not known.`;
  return { ...tree, path: (source) => ({ ...unknown(reason), usesPll: tree.path(source).usesPll }) };
}
