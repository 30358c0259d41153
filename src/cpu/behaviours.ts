// What each form does: its operation, and the role of each of its operands.
import type { FormId } from '../isa/forms.js';
import { Sr } from './bits.js';
import { Flow, type Operation } from './instruction.js';
import * as arithmetic from './instructions/arithmetic.js';
import * as bit from './instructions/bit-operations.js';
import * as control from './instructions/control.js';
import * as dsp from './instructions/dsp.js';
import * as flow from './instructions/flow.js';
import { Computed, conditionTable, Ordering } from './instructions/flow.js';
import * as limits from './instructions/limits.js';
import { Report } from './instructions/limits.js';
import * as logic from './instructions/logic.js';
import * as moves from './instructions/moves.js';
import { divide, Dividend, multiply, multiplyToAccumulator, Signed } from './instructions/multiply.js';
import { tableRead, tableWrite } from './instructions/table.js';

export interface Behaviour {
  readonly operation: Operation;
  /**
   * A letter for each operand: `s` source, `d` destination, `b` Wb, `k` literal, `x` both Wb and destination,
   * `y` both source and destination, `m` a source that is changed in place, `-` told by its kind alone.
   */
  readonly roles: string;
  readonly literal: number;
  readonly flow: Flow;
  /** Operand sizes in bytes, where field B does not give them. */
  readonly sizes: readonly [source: number, destination: number] | undefined;
  /** An operand that the syntax does not show: a constant source, W15, or a fixed result register. */
  readonly constant: number | undefined;
  readonly stack: 'push' | 'pop' | undefined;
  readonly result: number | undefined;
  /** W registers that it writes, or reads through, besides its operands. */
  readonly alsoWrites: number;
  readonly alsoReadsThrough: number;
}

type Extras = Partial<Omit<Behaviour, 'operation' | 'roles'>>;

function does(operation: Operation, roles = '', extras: Extras = {}): Behaviour {
  const { literal = 0, flow = Flow.Straight, alsoWrites = 0, alsoReadsThrough = 0 } = extras;
  const { sizes, constant, stack, result } = extras;
  return { operation, roles, literal, flow, sizes, constant, stack, result, alsoWrites, alsoReadsThrough };
}

function named<Prefix extends string, Suffix extends string>(
  prefix: Prefix,
  bySuffix: Record<Suffix, Behaviour>,
): Record<`${Prefix}_${Suffix}`, Behaviour> {
  const entries = Object.entries(bySuffix).map(([suffix, behaviour]) => [`${prefix}_${suffix}`, behaviour]);
  return Object.fromEntries(entries);
}

type Group<Prefix extends string, Suffix extends string> = Record<`${Prefix}_${Suffix}`, Behaviour>;

/** The file forms take WREG as Wb, so their subtractions go the other way round. */
function binary<P extends string>(
  prefix: P,
  operation: Operation,
  onFile = operation,
): Group<P, 'f' | 'lit5' | 'w'> {
  return named(prefix, { f: does(onFile, 'y-'), lit5: does(operation, 'bsd'), w: does(operation, 'bsd') });
}

function unary<P extends string>(prefix: P, operation: Operation, literal = 0): Group<P, 'f' | 'w'> {
  return named(prefix, { f: does(operation, 'y-', { literal }), w: does(operation, 'sd', { literal }) });
}

function multiShift<P extends string>(prefix: P, operation: Operation): Group<P, 'lit4' | 'wn'> {
  return named(prefix, { lit4: does(operation, 'bsd'), wn: does(operation, 'bsd') });
}

function fill<P extends string>(prefix: P, constant: number): Group<P, 'f' | 'wreg' | 'w'> {
  const behaviour = does(moves.move, 'd', { constant });
  return named(prefix, { f: behaviour, wreg: behaviour, w: behaviour });
}

const BYTES = [1, 1] as const;
const PAIRS = [4, 4] as const;
const W14 = 1 << 14;
const W15 = 1 << 15;

function onBit<P extends string>(
  prefix: P,
  operation: Operation,
  roles: string,
  extras: Extras = {},
): Group<P, 'f' | 'w'> {
  return named(prefix, {
    f: does(operation, roles, { ...extras, sizes: BYTES }),
    w: does(operation, roles, extras),
  });
}

function compare<P extends string>(
  prefix: P,
  operation: Operation,
  onFile: Operation,
): Group<P, 'f' | 'lit5' | 'lit8' | 'w'> {
  const behaviour = does(operation, 'bs');
  return named(prefix, { f: does(onFile, 's'), lit5: behaviour, lit8: behaviour, w: behaviour });
}

function onBothCores<P extends string>(prefix: P, behaviour: Behaviour): Group<P, 'old' | 'new'> {
  return named(prefix, { old: behaviour, new: behaviour });
}

const skipIf = (literal: number): Behaviour => does(flow.compareAndSkip, 'bs', { literal, flow: Flow.Skip });
const jumpIf = (literal: number): Behaviour =>
  does(flow.compareAndBranch, 'bs-', { literal, flow: Flow.Jump });
const jumpTo = (literal: Computed): Behaviour => does(flow.jumpComputed, 's', { literal, flow: Flow.Jump });
const callTo = (literal: Computed): Behaviour => does(flow.callComputed, 's', { literal, ...CALLS });
const branchOn = (literal: Sr): Behaviour =>
  does(flow.branchIfAccumulatorFlag, '--', { literal, flow: Flow.Jump });
const CALLS: Extras = { flow: Flow.Call, alsoWrites: W15 };

function branchIf(holds: Parameters<typeof conditionTable>[0]): Behaviour {
  return does(flow.branchIf, '--', { literal: conditionTable(holds), flow: Flow.Jump });
}

function products<S extends string>(
  signs: S,
  literal: Signed,
): Group<`mul_${S}`, 'w' | 'w_acc'> & Group<`mulw_${S}`, 'w'> {
  return {
    ...named(`mul_${signs}` as const, {
      w: does(multiply, 'bsd', { literal, sizes: [2, 4] }),
      w_acc: does(multiplyToAccumulator, 'bs-', { literal }),
    }),
    ...named(`mulw_${signs}` as const, { w: does(multiply, 'bsd', { literal }) }),
  };
}

const divides = (literal: Dividend, roles = 'bs'): Behaviour =>
  does(divide, roles, { literal, result: 0, sizes: [2, 4] });

function limit<P extends string>(prefix: P, operation: Operation): Group<P, 'w' | 'v'> {
  return named(prefix, {
    w: does(operation, '-d', { literal: Report.Sign }),
    v: does(operation, '-d', { literal: Report.Excess }),
  });
}

type DecodedFormId = Exclude<FormId, 'push_w' | 'pop_w' | 'push_d' | 'pop_d'>;

export const BEHAVIOURS: Readonly<Record<DecodedFormId, Behaviour> & Partial<Record<FormId, Behaviour>>> = {
  ...binary('add', arithmetic.add),
  ...binary('addc', arithmetic.addWithCarry),
  ...binary('sub', arithmetic.subtract, arithmetic.subtractReversed),
  ...binary('subb', arithmetic.subtractWithBorrow, arithmetic.subtractReversedWithBorrow),
  ...binary('subr', arithmetic.subtractReversed, arithmetic.subtract),
  ...binary('subbr', arithmetic.subtractReversedWithBorrow, arithmetic.subtractWithBorrow),
  ...binary('and', logic.and),
  ...binary('xor', logic.exclusiveOr),
  ...binary('ior', logic.inclusiveOr),
  add_lit10: does(arithmetic.add, 'sx'),
  addc_lit10: does(arithmetic.addWithCarry, 'sx'),
  sub_lit10: does(arithmetic.subtract, 'sx'),
  subb_lit10: does(arithmetic.subtractWithBorrow, 'sx'),
  and_lit10: does(logic.and, 'sx'),
  xor_lit10: does(logic.exclusiveOr, 'sx'),
  ior_lit10: does(logic.inclusiveOr, 'sx'),
  ...unary('inc', arithmetic.increment, 1),
  ...unary('inc2', arithmetic.increment, 2),
  ...unary('dec', arithmetic.decrement, 1),
  ...unary('dec2', arithmetic.decrement, 2),
  ...unary('neg', arithmetic.negate),
  ...unary('com', logic.complement),
  daw: does(arithmetic.decimalAdjust, 'y', { sizes: BYTES }),
  se: does(logic.signExtendByte, 'sd', { sizes: [1, 2] }),
  ze: does(logic.zeroExtendByte, 'sd', { sizes: [1, 2] }),
  ...fill('clr', 0),
  ...fill('setm', 0xffff),

  ...unary('sl', logic.shiftLeft),
  ...unary('lsr', logic.shiftRight),
  ...unary('asr', logic.shiftRightSigned),
  ...unary('rlnc', logic.rotateLeft),
  ...unary('rrnc', logic.rotateRight),
  ...unary('rlc', logic.rotateLeftThroughCarry),
  ...unary('rrc', logic.rotateRightThroughCarry),
  ...multiShift('sl', logic.shiftLeftBy),
  ...multiShift('lsr', logic.shiftRightBy),
  ...multiShift('asr', logic.shiftRightSignedBy),

  ...onBit('bset', bit.setBit, 'mk'),
  ...onBit('bclr', bit.clearBit, 'mk'),
  ...onBit('btg', bit.toggleBit, 'mk'),
  ...onBit('btss', flow.skipIfBitSet, 'sk', { flow: Flow.Skip }),
  ...onBit('btsc', flow.skipIfBitClear, 'sk', { flow: Flow.Skip }),
  btst_f: does(bit.testBitToZ, 'sk', { sizes: BYTES }),
  btst_z_lit: does(bit.testBitToZ, 'sk'),
  btst_c_lit: does(bit.testBitToC, 'sk'),
  btst_z_w: does(bit.testBitToZ, 'sb', { literal: bit.BIT_IN_BASE }),
  btst_c_w: does(bit.testBitToC, 'sb', { literal: bit.BIT_IN_BASE }),
  btsts_f: does(bit.testToZAndSetBit, 'mk', { sizes: BYTES }),
  btsts_z_lit: does(bit.testToZAndSetBit, 'mk'),
  btsts_c_lit: does(bit.testToCAndSetBit, 'mk'),
  bsw_c: does(bit.writeBitFromC, 'mb', { literal: bit.BIT_IN_BASE }),
  bsw_z: does(bit.writeBitFromNotZ, 'mb', { literal: bit.BIT_IN_BASE }),
  fbcl: does(bit.findFirstBitChange, 'sd'),
  ff1l: does(bit.findFirstOneFromLeft, 'sd'),
  ff1r: does(bit.findFirstOneFromRight, 'sd'),
  bfext_w: does(bit.extractField, 'k-sd'),
  bfext_f: does(bit.extractField, 'k-sd'),
  bfins_w: does(bit.insertField, 'k-bm'),
  bfins_f: does(bit.insertField, 'k-bm'),
  bfins_lit: does(bit.insertLiteralField, 'k-bm'),

  ...compare('cp', arithmetic.subtract, arithmetic.subtractReversed),
  ...compare('cpb', arithmetic.subtractWithBorrow, arithmetic.subtractReversedWithBorrow),
  cp0_f: does(arithmetic.decrement, 's'),
  cp0_w: does(arithmetic.decrement, 's'),
  ...onBothCores('cpseq', skipIf(Ordering.Equal)),
  ...onBothCores('cpsne', skipIf(Ordering.Less | Ordering.Greater)),
  ...onBothCores('cpsgt', skipIf(Ordering.Greater)),
  ...onBothCores('cpslt', skipIf(Ordering.Less)),
  cpbeq: jumpIf(Ordering.Equal),
  cpbne: jumpIf(Ordering.Less | Ordering.Greater),
  cpbgt: jumpIf(Ordering.Greater),
  cpblt: jumpIf(Ordering.Less),

  bra: does(flow.branch, '-', { flow: Flow.Jump }),
  goto: does(flow.branch, '-', { flow: Flow.Jump }),
  bra_c: branchIf(({ C }) => C),
  bra_nc: branchIf(({ C }) => !C),
  bra_z: branchIf(({ Z }) => Z),
  bra_nz: branchIf(({ Z }) => !Z),
  bra_n: branchIf(({ N }) => N),
  bra_nn: branchIf(({ N }) => !N),
  bra_ov: branchIf(({ OV }) => OV),
  bra_nov: branchIf(({ OV }) => !OV),
  bra_lt: branchIf(({ N, OV }) => N !== OV),
  bra_ge: branchIf(({ N, OV }) => N === OV),
  bra_le: branchIf(({ N, OV, Z }) => Z || N !== OV),
  bra_gt: branchIf(({ N, OV, Z }) => !Z && N === OV),
  bra_leu: branchIf(({ C, Z }) => !C || Z),
  bra_gtu: branchIf(({ C, Z }) => C && !Z),
  bra_oa: branchOn(Sr.OA),
  bra_ob: branchOn(Sr.OB),
  bra_sa: branchOn(Sr.SA),
  bra_sb: branchOn(Sr.SB),
  ...onBothCores('bra_w', jumpTo(Computed.Relative)),
  ...onBothCores('goto_w', jumpTo(Computed.Absolute)),
  goto_l: jumpTo(Computed.Long),
  ...onBothCores('rcall_w', callTo(Computed.Relative)),
  call_w: callTo(Computed.Absolute),
  call_l: callTo(Computed.Long),
  call: does(flow.call, '-', CALLS),
  rcall: does(flow.call, '-', CALLS),
  return: does(flow.returnFromCall, '', { flow: Flow.Return }),
  retlw: does(flow.returnWithLiteral, 'sd', { flow: Flow.Return }),
  retfie: does(flow.returnFromException, '', { flow: Flow.Return }),
  repeat_lit14: does(flow.startRepeat, 's', { flow: Flow.Prefix }),
  repeat_lit15: does(flow.startRepeat, 's', { flow: Flow.Prefix }),
  repeat_w: does(flow.startRepeat, 's', { flow: Flow.Prefix }),
  do_lit14: does(flow.startDo, 's-', { flow: Flow.Prefix }),
  do_lit15: does(flow.startDo, 's-', { flow: Flow.Prefix }),
  do_w: does(flow.startDo, 's-', { flow: Flow.Prefix }),

  mov_f: does(logic.moveAndTest, 'y-'),
  mov_wreg_f: does(moves.move, 'sd'),
  mov_f_w: does(moves.move, 'sd'),
  mov_w_f: does(moves.move, 'sd'),
  mov_lit8: does(moves.move, 'sd', { sizes: BYTES }),
  mov_lit16: does(moves.move, 'sd'),
  mov_ofs_w: does(moves.move, 'sd'),
  mov_w_ofs: does(moves.move, 'sd'),
  mov_w: does(moves.move, 'sd'),
  movd_load: does(moves.moveDouble, 'sd', { sizes: PAIRS }),
  movd_store: does(moves.moveDouble, 'sd', { sizes: PAIRS }),
  push_f: does(moves.move, 's', { stack: 'push' }),
  pop_f: does(moves.move, 'd', { stack: 'pop' }),
  push_s: does(moves.pushShadow),
  pop_s: does(moves.popShadow, '', { alsoWrites: 0b1111 }),
  lnk: does(moves.link, 'k', { alsoWrites: W14 | W15 }),
  ulnk: does(moves.unlink, '', { alsoWrites: W14 | W15, alsoReadsThrough: W14 }),
  movpag_lit: does(moves.moveToPage, 'sk'),
  movpag_w: does(moves.moveToPage, 'sk'),
  exch: does(moves.exchange, 'md'),
  swap: does(moves.swapHalves, 'y'),
  tblrdl: does(tableRead, 'sd', { literal: 0 }),
  tblrdh: does(tableRead, 'sd', { literal: 1 }),
  tblwtl: does(tableWrite, 'sd', { literal: 0 }),
  tblwth: does(tableWrite, 'sd', { literal: 1 }),

  mul_f: does(multiply, 's', { result: 2 }),
  ...products('uu', Signed.Neither),
  ...products('us', Signed.Source),
  ...products('su', Signed.Base),
  ...products('ss', Signed.Both),
  mul_uu_lit5: does(multiply, 'bsd', { sizes: [2, 4] }),
  mulw_uu_lit5: does(multiply, 'bsd'),
  mul_uu_lit5_acc: does(multiplyToAccumulator, 'bs-'),
  mul_su_lit5: does(multiply, 'bsd', { literal: Signed.Base, sizes: [2, 4] }),
  mulw_su_lit5: does(multiply, 'bsd', { literal: Signed.Base }),
  mul_su_lit5_acc: does(multiplyToAccumulator, 'bs-', { literal: Signed.Base }),
  div_sw: divides(Dividend.SignedWord),
  div_sd: divides(Dividend.SignedPair),
  div_uw: divides(Dividend.UnsignedWord),
  div_ud: divides(Dividend.UnsignedPair),
  divf: divides(Dividend.Fraction),
  div2_sw: divides(Dividend.SignedWord, 'xs'),
  div2_sd: divides(Dividend.SignedPair, 'xs'),
  div2_uw: divides(Dividend.UnsignedWord, 'xs'),
  div2_ud: divides(Dividend.UnsignedPair, 'xs'),
  divf2: divides(Dividend.Fraction),

  mac: does(dsp.multiplyAccumulate, '-----', { literal: 1 }),
  mac_sq: does(dsp.multiplyAccumulate, '----', { literal: 1 }),
  msc: does(dsp.multiplyAccumulate, '-----', { literal: -1 }),
  mpy: does(dsp.multiplyAndLoad, '----', { literal: 1 }),
  mpy_sq: does(dsp.multiplyAndLoad, '----', { literal: 1 }),
  mpy_n: does(dsp.multiplyAndLoad, '----', { literal: -1 }),
  clr_acc: does(dsp.clearAccumulator, '----'),
  movsac: does(dsp.prefetchAndWriteBack, '----'),
  ed: does(dsp.euclideanDistance, '----d', { literal: 1 }),
  edac: does(dsp.accumulateEuclideanDistance, '----d', { literal: 1 }),
  add_acc: does(dsp.addAccumulators, '-', { literal: 1 }),
  sub_acc: does(dsp.addAccumulators, '-', { literal: -1 }),
  neg_acc: does(dsp.negateAccumulator, '-'),
  add_w_acc: does(dsp.addToAccumulator, 'sk-'),
  lac: does(dsp.loadAccumulator, 'sk-'),
  lac_d: does(dsp.loadAccumulatorDouble, 'sk-', { sizes: PAIRS }),
  sac: does(dsp.storeHighWord, '-kd'),
  sac_r: does(dsp.storeRoundedHighWord, '-kd'),
  sac_d: does(dsp.storeAccumulatorDouble, '-kd', { sizes: PAIRS }),
  sftac_lit: does(dsp.shiftAccumulator, '-s'),
  sftac_w: does(dsp.shiftAccumulator, '-s'),

  max: does(limits.capAccumulator, '-'),
  min: does(limits.floorAccumulator, '-'),
  minz: does(limits.floorAccumulatorIfZ, '-'),
  ...limit('max', limits.capAccumulator),
  ...limit('min', limits.floorAccumulator),
  ...limit('minz', limits.floorAccumulatorIfZ),
  norm: does(limits.normalise, '-d'),
  flim: does(limits.limitWord, 'bm'),
  flim_w: does(limits.limitWord, 'bmd', { literal: Report.Sign }),
  flim_v: does(limits.limitWord, 'bmd', { literal: Report.Excess }),

  nop: does(control.noOperation),
  nopr: does(control.noOperation),
  clrwdt: does(control.clearWatchdog),
  disi: does(control.disableInterrupts, 'k', { flow: Flow.Prefix }),
  pwrsav: does(control.savePower, 'k'),
  reset: does(control.reset),
  break: does(control.breakpoint),
  bootswp: does(control.swapBootPartition),
  ctxtswp_lit: does(control.swapContext, 's'),
  ctxtswp_w: does(control.swapContext, 's'),
  ldslv: does(control.accessSecondaryCore, '---'),
  vfslv: does(control.accessSecondaryCore, '---'),
};
