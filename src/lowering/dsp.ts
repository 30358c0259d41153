// The accumulator instructions, and the limits of the dsPIC33C.
import { Corcon, Reg, Sr } from '../cpu/bits.js';
import { Mode, Seen, type Operation, type Prefetch } from '../cpu/instruction.js';
import * as dsp from '../cpu/instructions/dsp.js';
import * as limits from '../cpu/instructions/limits.js';
import { scaled } from './arithmetic.js';
import type { Builder, Lowerer } from './builder.js';
import {
  ACCUMULATORS,
  add,
  and,
  bitLength,
  bitOf,
  constant,
  core,
  equal,
  less,
  multiply,
  notEqual,
  or,
  OV,
  select,
  shiftLeft,
  shiftRight,
  signed,
  subtract,
  W,
  widen,
  xor,
  Z,
  ZERO,
  type Expression,
} from './expressions.js';
import { EffectKind, Space, Use } from './lowered.js';

const CORCON = core(Reg.CORCON);
const SR = core(Reg.SR);
const INDEX = W[12];

const own = (out: Builder): Expression => ACCUMULATORS[out.instruction.accumulator];
const other = (out: Builder): Expression => ACCUMULATORS[out.instruction.accumulator ^ 1];

function accumulate(out: Builder, exact: Expression): void {
  const { accumulator } = out.instruction;
  out.addEffect({ kind: EffectKind.Accumulate, accumulator, value: out.hold(exact) });
}

/** Positive counts shift right. */
function shifted(value: Expression, count: number): Expression {
  return count > 0 ? shiftRight(value, count) : shiftLeft(value, -count || 0);
}

function shiftedBy(value: Expression, count: Expression): Expression {
  return select(less(count, 0), shiftLeft(value, subtract(0, count)), shiftRight(value, count));
}

function clampedToWord(value: Expression): Expression {
  return select(less(value, -0x8000), -0x8000, select(less(0x7fff, value), 0x7fff, value));
}

function highWord(out: Builder, value: Expression, rounds: boolean): Expression {
  // Exactly one half goes up under RND, and otherwise to the even neighbour.
  const half = add(or(bitOf(CORCON, 1), bitOf(value, 16)), 0x7fff);
  const high = out.hold(shiftRight(rounds ? add(value, half) : value, 16));
  return select(and(CORCON, Corcon.SATDW), clampedToWord(high), high);
}

function fetch(out: Builder, space: Space, { pointer, step, indexed }: Prefetch): Expression {
  const mode = indexed ? Mode.Indexed : step === 0 ? Mode.Indirect : Mode.PostIncrement;
  return out.access(space, Use.Read, 2, mode, pointer, indexed ? signed(INDEX) : constant(step)).loaded!;
}

function prefetchAndWriteBack(out: Builder): void {
  const { xPrefetch, yPrefetch, destinationMode } = out.instruction;
  if (xPrefetch !== undefined) out.set(W[xPrefetch.destination], fetch(out, Space.X, xPrefetch));
  if (yPrefetch !== undefined) out.set(W[yPrefetch.destination], fetch(out, Space.Y, yPrefetch));
  if (destinationMode !== Mode.None) out.locateDestination().setDestination(highWord(out, other(out), true));
}

function prefetchDifference(out: Builder): void {
  const { xPrefetch, yPrefetch } = out.instruction;
  out.setDestination(subtract(fetch(out, Space.X, xPrefetch!), fetch(out, Space.Y, yPrefetch!)));
}

/** In mixed-sign mode the odd registers are signed and the even ones are not. */
function factor(register: number): Expression {
  const mode = and(CORCON, Corcon.US0 | Corcon.US1);
  return select(register & 1 ? equal(mode, Corcon.US0) : mode, W[register], signed(W[register]));
}

function productOf(out: Builder): Expression {
  const { base, source, seen } = out.instruction;
  if (!out.isUsualCase || seen & Seen.OtherFactors)
    return scaled(multiply(widen(factor(base)), factor(source)));
  out.assumedZero = and(CORCON, Corcon.US0 | Corcon.US1 | Corcon.IF);
  return shiftLeft(widen(multiply(signed(W[base]), signed(W[source]))), 1);
}

function multiplies(keepsSum: boolean, finish: Lowerer): Lowerer {
  return (out) => {
    const { literal: sign } = out.instruction;
    const product = productOf(out);
    const start = keepsSum ? own(out) : ZERO;
    accumulate(out, sign < 0 ? subtract(start, product) : keepsSum ? add(start, product) : product);
    finish(out);
  };
}

function clearAccumulator(out: Builder): void {
  const { accumulator } = out.instruction;
  // OAB and SAB are then the flags of the other accumulator. The bits for B stand one place below those for A.
  const summary = (flag: Sr, both: Sr): Expression => select(and(SR, flag >> (accumulator ^ 1)), both, 0);
  const kept = and(SR, ~(((Sr.OA | Sr.SA) >> accumulator) | Sr.OAB | Sr.SAB));
  out.set(ACCUMULATORS[accumulator], ZERO);
  out.set(SR, or(kept, or(summary(Sr.OA, Sr.OAB), summary(Sr.SA, Sr.SAB))));
  prefetchAndWriteBack(out);
}

function shiftedSource(out: Builder): Expression {
  const { sourceSize, literal } = out.locate().instruction;
  if (sourceSize === 4) return shifted(widen(out.source()), literal);
  return shifted(widen(signed(out.source())), literal - 16);
}

function stores(format: (out: Builder, value: Expression) => Expression): Lowerer {
  return (out) =>
    out.locate().setDestination(format(out, out.hold(shifted(own(out), out.instruction.literal))));
}

function shiftAccumulator(out: Builder): void {
  const count = signed(out.source(), 6);
  out.trapsIf = or(less(count, -16), less(16, count));
  accumulate(out, shiftedBy(own(out), out.hold(count)));
}

/** `beyond` is how far the value was past its limit: above it if positive, below it if negative. */
function report(out: Builder, beyond: Expression): void {
  const excess = out.hold(beyond);
  const sign = out.hold(subtract(less(0, excess), less(excess, 0)));
  out.set(OV, ZERO);
  out.setSignFlags(sign);
  out.setDestination(out.instruction.literal === limits.Report.Excess ? clampedToWord(excess) : sign);
}

function limitWord(out: Builder): void {
  const { base } = out.locate(Use.Modify).instruction;
  const upper = signed(W[base]);
  const lower = signed(W[(base + 1) & 15]);
  const value = out.hold(signed(out.source()));
  const limited = out.hold(select(less(upper, value), upper, select(less(value, lower), lower, value)));
  out.setSource(limited, notEqual(limited, value));
  report(out, subtract(value, limited));
}

function limitsAccumulator(limit: 'cap' | 'floor', onlyIf?: Expression): Lowerer {
  return (out) => {
    out.onlyIf = onlyIf;
    const isBeyond = limit === 'cap' ? less(other(out), own(out)) : less(own(out), other(out));
    const limited = out.locate().hold(select(isBeyond, other(out), own(out)));
    out.set(ACCUMULATORS[out.instruction.accumulator], limited);
    report(out, subtract(own(out), limited));
  };
}

function normalise(out: Builder): void {
  const magnitude = out.locate().hold(xor(own(out), shiftRight(own(out), 39)));
  const exponent = out.hold(select(notEqual(magnitude, 0), subtract(bitLength(magnitude), 31), 0));
  accumulate(out, shiftedBy(own(out), exponent));
  out.setSignFlags(exponent);
  out.setDestination(exponent);
}

export const DSP: readonly [Operation, Lowerer][] = [
  [dsp.prefetchAndWriteBack, prefetchAndWriteBack],
  [dsp.multiplyAccumulate, multiplies(true, prefetchAndWriteBack)],
  [dsp.multiplyAndLoad, multiplies(false, prefetchAndWriteBack)],
  [dsp.euclideanDistance, multiplies(false, prefetchDifference)],
  [dsp.accumulateEuclideanDistance, multiplies(true, prefetchDifference)],
  [dsp.clearAccumulator, clearAccumulator],
  [
    dsp.addAccumulators,
    (out) => accumulate(out, (out.instruction.literal < 0 ? subtract : add)(own(out), other(out))),
  ],
  [dsp.negateAccumulator, (out) => accumulate(out, subtract(ZERO, own(out)))],
  [dsp.addToAccumulator, (out) => accumulate(out, add(own(out), shiftedSource(out)))],
  [dsp.loadAccumulator, (out) => accumulate(out, shiftedSource(out))],
  [dsp.loadAccumulatorDouble, (out) => accumulate(out, shiftedSource(out))],
  [dsp.storeHighWord, stores((out, value) => highWord(out, value, false))],
  [dsp.storeRoundedHighWord, stores((out, value) => highWord(out, value, true))],
  [dsp.storeAccumulatorDouble, stores((_, value) => value)],
  [dsp.shiftAccumulator, shiftAccumulator],
  [limits.limitWord, limitWord],
  [limits.capAccumulator, limitsAccumulator('cap')],
  [limits.floorAccumulator, limitsAccumulator('floor')],
  [limits.floorAccumulatorIfZ, limitsAccumulator('floor', Z)],
  [limits.normalise, normalise],
];
