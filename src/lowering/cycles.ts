// An instruction takes its base `cycles`, a stall, at most one wait, and a jump's `takenCycles`.
import { Handover, Reg, Sr } from '../cpu/bits.js';
import type { CoreModel } from '../cpu/core-model.js';
import type { Instruction } from '../cpu/instruction.js';
import { edsWait, psvWait } from '../cpu/timing.js';

/** `written` is the `writes` of the instruction before, and any W register that it stored to through memory. */
export function stallCycles(written: number, instruction: Instruction): number {
  return (written & instruction.sourcePointers) === 0 ? 0 : 1;
}

/** What a read finds at its address. Writes never wait. */
export const enum Area {
  /** Also the core's own registers. */
  Ram,
  Peripheral,
  /** From 0x8000 up: RAM or flash, as the page register says. */
  ExtendedRam,
  Flash,
  /** The memory behind an enhanced parallel port, which is in the same window. */
  External,
}

/** The area of an address below 0x8000. */
export function nearAreaOf(model: CoreModel, address: number): Area {
  return address >= Reg.FirstPeripheral * 2 && address < model.ramStart ? Area.Peripheral : Area.Ram;
}

/** Where in a REPEAT an instruction stands, if no exception breaks in. A count of 0 makes it `Alone`. */
export const enum Pass {
  Alone,
  First,
  Second,
  Middle,
  Last,
  /** The second of two. */
  SecondAndLast,
}

/** What the instruction's first read outside plain RAM adds. */
export function waitCycles(
  model: CoreModel,
  instruction: Instruction,
  area: Area,
  pass = Pass.Alone,
): number {
  const sr = pass === Pass.Alone || pass >= Pass.Last ? 0 : Sr.RA;
  const isSecond = pass === Pass.Second || pass === Pass.SecondAndLast;
  const received = (pass > Pass.First ? Handover.Repeating : 0) | (isSecond ? Handover.FirstEdsPass : 0);
  switch (area) {
    case Area.Ram:
      return 0;
    case Area.Peripheral:
      return model.timing.peripheralReadWait;
    case Area.ExtendedRam:
      return model.fastRamEnd < model.ramEnd ? edsWait(sr, received) : 0;
    case Area.External:
      return edsWait(sr, received);
    case Area.Flash:
      return psvWait(model.timing.psv, instruction, sr, received);
  }
}
