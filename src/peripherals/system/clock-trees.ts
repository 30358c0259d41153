// From each oscillator source to the instruction clock (DS39700C; DS70580C).
import type { Chip, Field } from '../../chip/chip.js';
import type { Frequency } from '../../chip/clock.js';
import { resetsToUnlessStated } from '../../chip/find-registers.js';
import type { ConfigBits, Configuration } from './configuration.js';
import { generationOf, isGa204, type Generation } from './generation.js';

export const SECONDARY_HZ = 32_768;
/** Stands in for a crystal that the user has not named, as the slowest that it is likely to be. */
const SLOWEST_CRYSTAL_HZ = 1e6;
/** A crystal must give this many periods before it is used. */
const START_UP_PERIODS = 1024;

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

/** What a source gives, with the dividers as they are now. */
export interface ClockPath {
  readonly frequency: Frequency;
  readonly usesPll: boolean;
  /** From when it is asked for until it runs. Infinity if it is disabled. */
  readonly startSeconds: number;
}

export interface ClockTree {
  /** The source after power-on. */
  firstSource(): number;
  allowsSwitching(): boolean;
  path(source: number): ClockPath;
}

interface Parts {
  readonly chip: Chip;
  readonly config: Configuration;
  readonly crystalHz: number | undefined;
}

function unknown(reason: string, atLeast = SLOWEST_CRYSTAL_HZ): ClockPath {
  const whyUnknown = `${reason} Give the option fcy, in hertz.`;
  return { frequency: { whyUnknown, atLeast }, usesPll: false, startSeconds: 0 };
}

const internal = (hz: number): ClockPath => ({ frequency: hz, usesPll: false, startSeconds: 0 });
const reserved = (source: number): ClockPath =>
  unknown(`Oscillator source ${source} is reserved or not modelled.`);

function times(path: ClockPath, multiplier: number, divisor = 1): ClockPath {
  const { frequency } = path;
  if (typeof frequency === 'number') return { ...path, frequency: (frequency * multiplier) / divisor };
  return { ...path, frequency: { ...frequency, atLeast: (frequency.atLeast * multiplier) / divisor } };
}

function pll(input: ClockPath, multiplier: number, divisor: number, lockSeconds: number): ClockPath {
  const isValid = multiplier > 0 && divisor > 0;
  const output = isValid
    ? times(input, multiplier, divisor)
    : unknown('The PLL has a reserved or unknown setting.');
  return { ...output, usesPll: true, startSeconds: input.startSeconds + lockSeconds };
}

function external({ crystalHz }: Parts, isCrystal: boolean): ClockPath {
  const whyUnknown =
    'The chip runs from an external crystal or clock. Give its frequency in hertz as the option crystalHz.';
  return {
    frequency: crystalHz ?? { whyUnknown, atLeast: SLOWEST_CRYSTAL_HZ },
    usesPll: false,
    startSeconds: isCrystal ? START_UP_PERIODS / (crystalHz ?? 8e6) : 0,
  };
}

/** POSCMD: 0 is a clock input, 1 and 2 are crystals, and 3 disables the oscillator. */
function primary(parts: Parts, word: string): ClockPath {
  const mode = parts.config.read([word, 0, 2], 0);
  return mode === 3 ? { ...external(parts, false), startSeconds: Infinity } : external(parts, mode !== 0);
}

/** The step of OSCTUN differs from part to part, so it is given only where the whole generation has the same. */
function fastRc(chip: Chip, hz: number, step?: number): () => ClockPath {
  const tuning = chip.findRegister('OSCTUN');
  return () => {
    const steps = ((tuning?.value ?? 0) << 26) >> 26;
    if (steps === 0) return internal(hz);
    if (step !== undefined) return internal(hz * (1 + steps * step));
    return unknown('OSCTUN has tuned the FRC oscillator, by a step that depends on the part.', hz * 0.88);
  };
}

function field(chip: Chip, register: string, ...names: string[]): Pick<Field, 'value'> {
  return chip.findRegister(register)?.findField(...names) ?? { value: 0 };
}

function frcPostscaler(chip: Chip): () => number {
  const setting = field(chip, 'CLKDIV', 'FRCDIV', 'RCDIV');
  return () => (setting.value === 7 ? 256 : 2 ** setting.value);
}

/** A tree with two oscillator periods to a cycle. `sources` give the oscillator's frequency. */
function treeOf(
  { config }: Parts,
  selection: ConfigBits,
  oscillatorWord: string,
  sources: readonly ((() => ClockPath) | undefined)[],
): ClockTree {
  return {
    firstSource: () => config.read(selection, Source.Frc),
    allowsSwitching: () => config.read([oscillatorWord, 7, 1], 0) === 0,
    path: (source) => times(sources[source]?.() ?? reserved(source), 1, 2),
  };
}

function tree33F(parts: Parts, generation: Generation): ClockTree {
  const { chip } = parts;
  resetsToUnlessStated(chip, 'CLKDIV', 0x3040);
  resetsToUnlessStated(chip, 'PLLFBD', 0x0030);
  const frc = fastRc(chip, 7.37e6, generation === '33F' || parts.config.has('FAS') ? 0.00375 : undefined);
  const postscaler = frcPostscaler(chip);
  const feedback = chip.findRegister('PLLFBD');
  const [before, after] = [field(chip, 'CLKDIV', 'PLLPRE'), field(chip, 'CLKDIV', 'PLLPOST')];
  const multiplied = (input: ClockPath): ClockPath =>
    feedback === undefined
      ? pll(input, 4, 1, 1.5e-3)
      : pll(input, (feedback.value & 0x1ff) + 2, (before.value + 2) * [2, 4, 0, 8][after.value], 1.5e-3);
  return treeOf(parts, ['FOSCSEL', 0, 3], 'FOSC', [
    frc,
    () => multiplied(times(frc(), 1, postscaler())),
    () => primary(parts, 'FOSC'),
    () => multiplied(primary(parts, 'FOSC')),
    () => internal(SECONDARY_HZ),
    () => internal(generation === '33F' ? 32_768 : 32_000),
    () => times(frc(), 1, 16),
    () => times(frc(), 1, postscaler()),
  ]);
}

function tree33C(parts: Parts): ClockTree {
  const { chip } = parts;
  resetsToUnlessStated(chip, 'CLKDIV', 0x3001);
  resetsToUnlessStated(chip, 'PLLFBD', 0x0096);
  resetsToUnlessStated(chip, 'PLLDIV', 0x0041);
  const frc = fastRc(chip, 8e6);
  const postscaler = frcPostscaler(chip);
  const feedback = field(chip, 'PLLFBD', 'PLLFBDIV');
  const dividers = [
    field(chip, 'CLKDIV', 'PLLPRE'),
    field(chip, 'PLLDIV', 'POST1DIV'),
    field(chip, 'PLLDIV', 'POST2DIV'),
  ];
  // The oscillator gets half of the PLL's output.
  const multiplied = (input: ClockPath): ClockPath =>
    pll(
      input,
      feedback.value,
      dividers.reduce((product, { value }) => product * value, 2),
      125e-6,
    );
  return treeOf(parts, ['FOSCSEL', 0, 3], 'FOSC', [
    frc,
    () => multiplied(frc()),
    () => primary(parts, 'FOSC'),
    () => multiplied(primary(parts, 'FOSC')),
    undefined,
    () => internal(32_000),
    () => internal(8e6),
    () => times(frc(), 1, postscaler()),
  ]);
}

/** The multiplier and divisor of a PIC24F's PLL. Those for USB make 96 MHz from 4 MHz, and give the CPU a third. */
function pllRatio24F({ chip, config }: Parts, generation: Generation): readonly [number, number] {
  if (generation === '24F-GA7' || isGa204(chip.device)) {
    const mode = config.read(generation === '24F-GA7' ? ['FOSCSEL', 3, 4] : ['CONFIG4', 10, 4], 12);
    return mode < 8 ? [8, [1, 2, 3, 4, 5, 6, 8, 12][mode]] : [{ 12: 4, 13: 6, 14: 8 }[mode] ?? 0, 1];
  }
  if (/G[AB]4\d\d$|GC\d+$/.test(chip.device.name)) return [0, 0];
  if (!/(GB|DA)\d+$/.test(chip.device.name)) return [4, 1];
  const sixth = /GB1\d\d$/.test(chip.device.name) ? 10 : 8;
  return [8, [1, 2, 3, 4, 5, 6, sixth, 12][config.read(['CONFIG2', 12, 3], 1)]];
}

function tree24F(parts: Parts, generation: Generation): ClockTree {
  const { chip } = parts;
  const isGa7 = generation === '24F-GA7';
  resetsToUnlessStated(chip, 'CLKDIV', isGa7 ? 0x3000 : 0x3100);
  resetsToUnlessStated(chip, 'OSCDIV', 0x0001);
  const word = generation === '24F' ? 'CONFIG2' : 'FOSC';
  const frc = fastRc(chip, 8e6);
  const postscaler = frcPostscaler(chip);
  const frcDivided = (): ClockPath => times(frc(), 1, postscaler());
  const cpuDivider = field(chip, 'CLKDIV', 'CPDIV');
  const multiplied = (input: ClockPath): ClockPath => {
    const [multiplier, divisor] = pllRatio24F(parts, generation);
    return pll(input, multiplier, divisor * 2 ** cpuDivider.value, 200e-6);
  };
  const sources: ((() => ClockPath) | undefined)[] = [
    frc,
    // Where the PLL has a choice of ratios, it takes the FRC undivided.
    () => multiplied(isGa7 || isGa204(chip.device) ? frc() : frcDivided()),
    () => primary(parts, word),
    () => multiplied(primary(parts, word)),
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
  return treeOf(parts, generation === '24F' ? ['CONFIG2', 8, 3] : ['FOSCSEL', 0, 3], word, sources);
}

/** FPR, the dsPIC30F's mode: the PLL's multiplier, and the divisor before it, where 0 means that the FRC feeds it. */
const PLL_MODES_30F: Readonly<Record<number, readonly [number, number]>> = {
  ...{ 1: [4, 0], 10: [8, 0], 3: [16, 0] },
  ...{ 5: [4, 1], 6: [8, 1], 7: [16, 1], 13: [4, 1], 14: [8, 1], 15: [16, 1] },
  ...{ 17: [4, 2], 18: [8, 2], 19: [16, 2], 21: [4, 3], 22: [8, 3], 23: [16, 3] },
};

function tree30F(parts: Parts): ClockTree {
  const { chip, config } = parts;
  const control = chip.findRegister('OSCCON');
  // The first parts have four sources, and the fourth includes the PLL.
  const hasFourSources = control?.findField('COSC')?.mask === 0x3000;
  const postscaler = field(chip, 'OSCCON', 'POST');
  const frc = fastRc(chip, 7.37e6);
  const oscillator = (source: number): ClockPath => {
    if (config.has('FOSCSEL')) return unknown('The oscillator of the dsPIC30F SMPS parts is not modelled.');
    if (source < 3) return [internal(SECONDARY_HZ), frc(), internal(512_000)][source];
    const mode = config.read(['FOSC', 0, hasFourSources ? 4 : 5], source === 3 ? 4 : 1);
    const isCrystal = mode < 8 || mode > 15;
    if (source === 3 && !(hasFourSources && mode in PLL_MODES_30F)) return external(parts, isCrystal);
    if (source !== 3 && source !== 7) return reserved(source);
    const [multiplier, divisor] = PLL_MODES_30F[mode] ?? [0, 1];
    return pll(divisor === 0 ? frc() : external(parts, isCrystal), multiplier, divisor || 1, 20e-6);
  };
  return {
    firstSource: () => config.read(['FOSC', 8, hasFourSources ? 2 : 3], 1),
    allowsSwitching: () => config.read(['FOSC', 15, 1], 0) === 0,
    path: (source) => times(oscillator(source), 1, 4 * [1, 4, 16, 64][postscaler.value]),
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

export function clockTreeOf(chip: Chip, config: Configuration, crystalHz: number | undefined): ClockTree {
  const generation = generationOf(chip.device);
  const tree = TREES[generation]({ chip, config, crystalHz }, generation);
  if (['FOSC', 'CONFIG2'].some((word) => config.has(word)) && !chip.device.secondaryCore) return tree;
  const reason = `The configuration words of the ${chip.device.name} are not known.`;
  return { ...tree, path: (source) => ({ ...unknown(reason), usesPll: tree.path(source).usesPll }) };
}
