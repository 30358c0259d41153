// Runs a lowered instruction by the rules in the comments of src/lowering, with ordinary addressing only.
import { storeAccumulator } from '#src/cpu/accumulator.js';
import { Reg, Sr } from '#src/cpu/bits.js';
import { Mode } from '#src/cpu/instruction.js';
import { Area, nearAreaOf, waitCycles } from '#src/lowering/cycles.js';
import { Op } from '#src/lowering/expressions.js';
import { ControlKind, EffectKind, Space } from '#src/lowering/lowered.js';

const BINARY = {
  [Op.Add]: (a, b) => a + b,
  [Op.Subtract]: (a, b) => a - b,
  [Op.Multiply]: (a, b) => a * b,
  [Op.Divide]: (a, b) => a / b,
  [Op.And]: (a, b) => a & b,
  [Op.Or]: (a, b) => a | b,
  [Op.Xor]: (a, b) => a ^ b,
  [Op.ShiftLeft]: (a, b) => a << b,
  [Op.ShiftRight]: (a, b) => a >> b,
  [Op.Equal]: (a, b) => a === b,
  [Op.NotEqual]: (a, b) => a !== b,
  [Op.Less]: (a, b) => a < b,
};

const low = (value, size) => Number(BigInt.asUintN(size * 8, value));
const withSign = (value, size) => Number(BigInt.asIntN(size * 8, value));

function holds(sr, condition) {
  const [C, Z, OV, N] = [Sr.C, Sr.Z, Sr.OV, Sr.N].map((flag) => (sr & flag) !== 0);
  return [C, Z, N, OV, N !== OV, Z || N !== OV, !C || Z][condition >> 1] !== Boolean(condition & 1);
}

/** Changes `cpu` as the instruction would. Returns 'unusual', having changed nothing, where that is not spelt out. */
export function evaluate(cpu, lowered) {
  const { instruction, onlyIf, trapsIf, accesses, definitions, effects, control } = lowered;
  const { model } = cpu;
  const view = new DataView(cpu.bytes.buffer, cpu.bytes.byteOffset);
  const temporaries = new Map();
  const keyOf = ({ value, isWide }) => `${value} ${isWide}`;
  const flag = (mask, isSet) => (cpu.sr = isSet ? cpu.sr | mask : cpu.sr & ~mask);

  function compute({ op, value, a, b, c, isWide }) {
    if (op in BINARY) return BINARY[op](valueOf(a), valueOf(b));
    return {
      [Op.Constant]: () => value,
      [Op.Register]: () => cpu.words[value],
      [Op.Temporary]: () => temporaries.get(keyOf({ value, isWide })),
      [Op.Flag]: () => (cpu.sr & value) !== 0,
      [Op.Condition]: () => holds(cpu.sr, value),
      [Op.Accumulator]: () => cpu.accumulators[value],
      [Op.Core]: () =>
        ({ [Reg.SR]: cpu.sr & ~Sr.Arithmetic, [Reg.CORCON]: cpu.corcon })[value] ?? cpu.words[value],
      [Op.Shadow]: () => cpu.shadow[value],
      [Op.SignExtend]: () => BigInt.asIntN(value, valueOf(a)),
      [Op.BitLength]: () => valueOf(a).toString(2).replace(/^0/, '').length,
      [Op.Widen]: () => valueOf(a),
      [Op.ProgramWord]: () => cpu.program.read(Number(valueOf(a))),
      [Op.Select]: () => valueOf(valueOf(a) ? b : c),
    }[op]();
  }

  function valueOf(expression) {
    const value = BigInt(compute(expression));
    if (value !== BigInt.asIntN(expression.isWide ? 64 : 32, value)) throw new Error(`${value} does not fit`);
    return value;
  }

  /** Returns the area, or nothing for an address that is not ordinary. */
  function locate({ space, use, size, mode, register, pointer, step, address, moved, loaded }) {
    const [start, end] = [Number(valueOf(pointer)), Number(valueOf(pointer) + valueOf(step))];
    const at = mode === Mode.PostDecrement || mode === Mode.PostIncrement ? start : end;
    temporaries.set(keyOf(address), at & 0xffff);
    if (moved) temporaries.set(keyOf(moved), end & 0xffff);
    if (space === Space.Program) return Area.Ram;
    if (start >> 15 !== end >> 15 || start >> 15 !== (at + size - 1) >> 15 || at % Math.min(size, 2)) return;
    const isInY = at >= model.device.yBase;
    if (at >= 0x8000) {
      if (use !== 1 || register >= 14 || space === Space.Y || cpu.readWindow !== 0x200 << 15) return;
      const word = (offset) => cpu.program.read(at - 0x8000 + offset) & 0xffff;
      temporaries.set(
        keyOf(loaded),
        [(word(0) >> ((at & 1) * 8)) & 0xff, word(0), word(0) | (word(2) << 16)][size >> 1],
      );
      return Area.Flash;
    }
    if (at < Math.max(model.ramStart, model.stackFloor) || at + size > model.ramEnd) return;
    if (space !== Space.Data && isInY !== (space === Space.Y)) return;
    if (loaded)
      temporaries.set(keyOf(loaded), view[['getUint8', 'getUint16', 'getInt32'][size >> 1]](at, true));
    return nearAreaOf(model, at);
  }

  function set({ op, value: which }, size, value) {
    if (op === Op.Flag) flag(which, { 0: false, 1: true }[value] ?? assertNever(value));
    else if (op === Op.Accumulator) cpu.accumulators[which] = Number(value);
    else if (op === Op.Shadow) cpu.shadow[which] = low(value, 2);
    else if (op === Op.Core && which === Reg.SR) cpu.sr = (cpu.sr & Sr.Arithmetic) | low(value, 2);
    else if (op === Op.Core && which === Reg.CORCON) cpu.corcon = low(value, 2);
    else write(which * 2, size, which === Reg.StackPointer ? value & ~1n : value);
  }

  function write(address, size, value) {
    view[['setUint8', 'setUint16', 'setUint32'][size >> 1]](address, low(value, size), true);
  }

  function setSumFlags({ size, subtracts, isChained, ...terms }) {
    const [a, b, total] = [terms.a, terms.b, terms.total].map(valueOf);
    const sign = subtracts ? -1 : 1;
    const carried = Number(total - a) - sign * Number(b);
    const carriesOut = (bytes) => {
      const sum = low(a, bytes) + sign * low(b, bytes) + carried;
      return subtracts ? sum >= 0 : sum >= 256 ** bytes;
    };
    flag(Sr.C, carriesOut(size));
    flag(Sr.DC, carriesOut(size / 2));
    flag(Sr.OV, withSign(a, size) + sign * withSign(b, size) + carried !== withSign(total, size));
    flag(Sr.N, withSign(total, size) < 0);
    flag(Sr.Z, low(total, size) === 0 && (!isChained || cpu.sr & Sr.Z));
  }

  function apply(effect) {
    const value = effect.value && valueOf(effect.value);
    if (effect.kind === EffectKind.Set) set(effect.place, effect.size, value);
    if (effect.kind === EffectKind.Store)
      write(Number(valueOf(effect.access.address)), effect.access.size, value);
    if (effect.kind === EffectKind.SumFlags) setSumFlags(effect);
    if (effect.kind === EffectKind.Accumulate) storeAccumulator(cpu, effect.accumulator, Number(value));
    if (effect.kind !== EffectKind.SignFlags) return;
    flag(Sr.N, withSign(value, effect.size) < 0);
    flag(Sr.Z, low(value, effect.size) === 0);
  }

  const outcome = { cycles: instruction.cycles, pc: instruction.next };
  if (onlyIf && !valueOf(onlyIf)) return outcome;
  if (trapsIf && valueOf(trapsIf)) return 'trap';
  const areas = accesses.map(locate);
  if (areas.includes(undefined)) return 'unusual';
  outcome.cycles += Math.max(0, ...areas.map((area) => waitCycles(model, instruction, area)));
  for (const { temporary, value } of definitions) temporaries.set(keyOf(temporary), valueOf(value));
  effects.forEach(apply);
  if (control.target && (!control.condition || valueOf(control.condition))) {
    outcome.pc = Number(valueOf(control.target));
    outcome.cycles += control.takenCycles ?? 0;
  }
  if (control.count) {
    cpu.words[control.kind === ControlKind.Do ? Reg.DCOUNT : Reg.RCOUNT] = Number(valueOf(control.count));
  }
  return outcome;
}

function assertNever(value) {
  throw new Error(`A flag was given ${value}`);
}
