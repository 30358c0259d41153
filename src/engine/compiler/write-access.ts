// Memory operands. Compiled code handles only those that cannot fault, and gives up on the rest.
import type { CoreModel } from '../../cpu/core-model.js';
import { Corcon, Handover, Paged, Reg, Sr } from '../../cpu/bits.js';
import { Mode, Seen } from '../../cpu/instruction.js';
import { Area as WaitArea, Pass, waitCycles } from '../../lowering/cycles.js';
import { Op, type Expression } from '../../lowering/expressions.js';
import { Space, Use, type Access, type Lowered } from '../../lowering/lowered.js';
import {
  add,
  and,
  at,
  end,
  eq,
  get,
  geUnsigned,
  gt,
  i32,
  load16,
  load32,
  load8,
  lt,
  mul,
  or,
  orElse,
  past,
  select,
  set,
  shr,
  store16,
  store32,
  store8,
  sub,
  tee,
  when,
  xor,
  type Address,
  type I32,
  type Local,
} from '../wasm/code.js';
import { Area, Cell, Edge, Half, Site, Window } from './layout.js';
import { roomFor } from './limits.js';
import { EDGE, HALF, IS_FLASH, SCRATCH, WAIT, type RegionWriter } from './region-writer.js';
import { callHelper, Helper } from './signatures.js';
import { cell, registerAt } from './state.js';
import { mayGoRound } from './work.js';
import { localOf, valueOf } from './write-expression.js';

const LOADS = [load8, load16, load32];
const STORES = [store8, store16, store32];

const isOffset = (mode: Mode): boolean => mode === Mode.Indexed || mode === Mode.Offset;
const isPost = (mode: Mode): boolean => mode === Mode.PostIncrement || mode === Mode.PostDecrement;
const isNearFile = ({ register, pointer }: Access): boolean => register < 0 && pointer.value < Paged.Window;

/** Whether paging is compiled in. It is for the instructions that have needed it. */
export function isFar(out: RegionWriter, { space, register, pointer }: Access): boolean {
  if (register < 0) return pointer.value >= Paged.Window;
  return (out.instruction.seen & Seen.Far) !== 0 && register !== Reg.StackPointer && space <= Space.X;
}

/** Gives up unless `address` is aligned, and less than `room` above `start`. */
function giveUpOutside(out: RegionWriter, address: I32, size: number, start: number, room: () => I32): void {
  const offset = sub(address, i32(start));
  // The product keeps an even number as it is, and throws an odd one far out of range.
  out.giveUpIf(geUnsigned(size === 1 ? offset : mul(offset, i32((1 << 31) | 1)), room()));
}

function giveUpUnlessWithin(
  out: RegionWriter,
  address: I32,
  size: number,
  start: number,
  limit: number,
): void {
  giveUpOutside(out, address, size, start, () => i32(roomFor(size, limit - start)));
}

export function giveUpOutsideStack(out: RegionWriter, address: I32, size: number): void {
  const { ramStart, stackFloor } = out.model;
  giveUpOutside(out, address, size, Math.max(ramStart, stackFloor), () =>
    cell(Cell.StackRoom + (size >> 1) * 4),
  );
}

export function moduloIsOn(space: Space, register: number): I32 {
  const [enable, shift] = space === Space.Y ? [0x4000, 4] : [0x8000, 0];
  return eq(
    and(load16(registerAt(Reg.MODCON)), i32(enable | (15 << shift))),
    i32(enable | (register << shift)),
  );
}

/** `wrapModulo`, for the pointer's next value in `moved`. */
function wrapModulo(out: RegionWriter, { space, register, step }: Access, moved: Local<I32>): void {
  if (step.op !== Op.Constant) return out.giveUpIf(moduloIsOn(space, register));
  const start = space === Space.Y ? Reg.YMODSRT : Reg.XMODSRT;
  const rises = step.value > 0;
  when(rises ? gt(get(moved), load16(registerAt(start + 1))) : lt(get(moved), load16(registerAt(start))));
  when(moduloIsOn(space, register));
  const direction = rises ? sub : add;
  set(
    moved,
    direction(get(moved), add(sub(load16(registerAt(start + 1)), load16(registerAt(start))), i32(1))),
  );
  end();
  end();
}

/** Where the pointer goes under modulo or bit-reversed addressing. */
function goRound(out: RegionWriter, access: Access, moved: Local<I32>): void {
  const { space, use, mode, register, pointer, step } = access;
  if (use !== Use.Write || space !== Space.Data || step.value !== 2 || isOffset(mode))
    return wrapModulo(out, access, moved);
  const selected = eq(and(load16(registerAt(Reg.MODCON)), i32(0xf00)), i32(register << 8));
  const reverses = and(selected, shr(load16(registerAt(Reg.XBREV)), i32(15)));
  if ((out.instruction.seen & Seen.Reversed) === 0) {
    out.giveUpIf(reverses);
    return wrapModulo(out, access, moved);
  }
  when(reverses);
  set(moved, callHelper<I32>(Helper.AddBitReversed, valueOf(out, pointer)));
  orElse();
  wrapModulo(out, access, moved);
  end();
}

/** Leaves the 16-bit address in its local, and gives up where a page register would step. */
function formAddress(out: RegionWriter, access: Access, far: boolean): void {
  const { space, mode, register, pointer, step } = access;
  const { model } = out;
  const address = localOf(access.address);
  if (step.op === Op.Constant && step.value === 0) return set(address, valueOf(out, pointer));

  const moved = access.moved === undefined ? address : localOf(access.moved);
  if (isPost(mode)) set(moved, add(tee(address, valueOf(out, pointer)), valueOf(out, step)));
  else set(moved, add(valueOf(out, pointer), valueOf(out, step)));
  const isCircular = model.dsp && mayGoRound(out.instruction, access);
  if (isCircular) goRound(out, access, moved);
  // A near address that has wrapped is out of range anyway, but an index is often negative.
  if (far || isCircular || space >= Space.Y || mode === Mode.Indexed)
    set(moved, and(get(moved), i32(0xffff)));
  const isPaged = model.enhanced && space <= Space.X && register !== Reg.StackPointer;
  const mayFall =
    step.op !== Op.Constant || isCircular || (step.value < 0 && model.ramEnd - step.value > Paged.Window);
  if (isPaged && (far || (mayFall && !isPost(mode)))) {
    out.giveUpIf(and(and(valueOf(out, pointer), xor(get(moved), i32(-1))), i32(Paged.Window)));
  }
  if (!isPost(mode) && moved !== address) set(address, get(moved));
}

/** The cycles that a read of flash would add. In a REPEAT, that depends on the pass. */
function flashWait(out: RegionWriter): I32 {
  const { model, instruction } = out;
  const wait = (pass: Pass): number => waitCycles(model, instruction, WaitArea.Flash, pass);
  if (!out.isRepeated) {
    out.mostWaits += wait(Pass.Alone);
    return i32(wait(Pass.Alone));
  }
  out.mostWaits += Math.max(wait(Pass.First), wait(Pass.Last));
  const byRa = (more: Pass, last: Pass): I32 =>
    select(i32(wait(more)), i32(wait(last)), and(cell(Cell.Status), i32(Sr.RA)));
  return select(
    byRa(Pass.Middle, Pass.Last),
    byRa(Pass.First, Pass.Alone),
    and(load32(past(get(EDGE), Edge.Handover)), i32(Handover.Repeating)),
  );
}

function windowOf({ space, use }: Access): Window {
  return space === Space.X ? Window.XPrefetch : use === Use.Write ? Window.Write : Window.Read;
}

/** Of the half of data space that `followWindow` has last chosen. */
export function halfOfLastAccess(access: Access, field: Half): I32 {
  return load32(past(get(HALF), Cell.Windows + windowOf(access) * 2 * Half.Size + field));
}

/** Turns the address into its place in the memory, through the page that its half of data space shows. */
function followWindow(out: RegionWriter, access: Access): void {
  const { use, size, register } = access;
  const address = localOf(access.address);
  const half = (field: Half): I32 => halfOfLastAccess(access, field);
  set(HALF, and(shr(get(address), i32(11)), i32(Half.Size)));
  // With a stack frame active, W14 is not paged.
  if (register === Reg.FramePointer && out.model.enhanced) {
    const toUnpaged = (Window.Unpaged - windowOf(access)) * 2 * Half.Size;
    set(HALF, add(select(i32(toUnpaged), i32(0), and(cell(Cell.Corcon), i32(Corcon.SFA))), get(HALF)));
  }
  // One test for all three: a sign bit for either bound, and bit 0 for alignment.
  const margins = or(
    tee(SCRATCH, sub(get(address), half(Half.Start))),
    sub(sub(half(Half.Length), i32(size)), get(SCRATCH)),
  );
  out.giveUpIf(and(margins, i32((1 << 31) | (size === 1 ? 0 : 1))));
  set(address, add(get(address), half(Half.Shift)));
  if (use === Use.Modify) out.giveUpIf(half(Half.IsFlash));
  if (use !== Use.Read) return;

  set(WAIT, and(tee(IS_FLASH, half(Half.IsFlash)), flashWait(out)));
  if (!out.model.enhanced || !out.model.dsp) return;
  const isHere = (edge: Cell): I32 => eq(cell(edge), i32(out.instruction.address));
  // The manual forbids this at either end of a DO body.
  when(and(get(IS_FLASH), and(cell(Cell.Status), i32(Sr.DA))));
  out.giveUpIf(or(isHere(Cell.DoStart), isHere(Cell.DoEnd)));
  end();
}

function placeOf(access: Access, area = Area.Data): Address {
  return isNearFile(access) ? at(area + access.pointer.value) : past(get(localOf(access.address)), area);
}

function addressOf(access: Access): I32 {
  return isNearFile(access) ? i32(access.pointer.value) : get(localOf(access.address));
}

/** Writes the one way or the other, or both with a test between them where a pointer may lead to either. */
function byTarget(out: RegionWriter, access: Access, toSfr: () => void, toMemory: () => void): void {
  const { ramStart } = out.model;
  if (access.register === Reg.StackPointer) return toMemory();
  if (access.register < 0) return access.pointer.value < ramStart ? toSfr() : toMemory();
  when(lt(addressOf(access), i32(ramStart)));
  toSfr();
  orElse();
  toMemory();
  end();
}

/** The addresses at which a pointer finds plain RAM, with no page. */
export function plainRangeOf(model: CoreModel, space: Space): [start: number, limit: number] {
  const { ramStart, ramEnd, fastRamEnd, device } = model;
  if (space === Space.Y) return [device.yBase ?? ramStart, Math.min(fastRamEnd, 0x10000)];
  return [ramStart, Math.min(space === Space.X ? (device.yBase ?? ramEnd) : ramEnd, ramEnd, Paged.Window)];
}

function checkMemory(out: RegionWriter, access: Access, far: boolean): void {
  const { space, use, size, register } = access;
  if (far) followWindow(out, access);
  else if (register === Reg.StackPointer) giveUpOutsideStack(out, addressOf(access), size);
  else if (register >= 0) {
    const range = plainRangeOf(out.model, space);
    giveUpUnlessWithin(out, addressOf(access), size, range[0], range[1]);
  }
  if (use !== Use.Read && out.setting.awaitsRam)
    out.giveUpIf(LOADS[size >> 1](placeOf(access, Area.Awaited)));
}

/** Forms the address of an operand and checks it. Returns whether it may be in flash, which sets `WAIT`. */
export function writeAddress(out: RegionWriter, access: Access): boolean {
  const { space, use, size, register } = access;
  const far = isFar(out, access);
  const mayWait = far && use === Use.Read;
  if (!isNearFile(access)) formAddress(out, access, far);
  if (space === Space.Program) return false;
  if (!out.callsOut) {
    checkMemory(out, access, far);
    return mayWait;
  }
  const checkSfr = (): void => {
    if (register >= 0)
      giveUpUnlessWithin(out, addressOf(access), size, Reg.FirstPeripheral * 2, out.model.ramStart);
    if (mayWait) set(WAIT, i32(0));
  };
  byTarget(out, access, checkSfr, () => checkMemory(out, access, far));
  return mayWait;
}

const siteOf = ({ size }: Access): number => (size === 1 ? Site.IsByte : 0);

/** For BSET, BCLR and BTG, the bits of the operand to keep and those to flip, as `Site.Modifies` has them. */
function bitChangeOf({ accesses, definitions, effects }: Lowered): number | undefined {
  const change = definitions.length === 1 && effects.length === 1 ? definitions[0].value : undefined;
  if (change?.op !== Op.And && change?.op !== Op.Or && change?.op !== Op.Xor) return undefined;
  if (accesses[0]?.use !== Use.Modify || change.a !== accesses[0].loaded || change.b.op !== Op.Constant)
    return undefined;
  const { value } = change.b;
  return change.op === Op.And ? value << 16 : ((change.op === Op.Or ? ~value : -1) << 16) | value;
}

/** Changing a bit of an SFR is what firmware does most, so it takes one call and not two. Returns whether it was that. */
export function writeBitChange(out: RegionWriter, lowered: Lowered): boolean {
  const [access] = lowered.accesses;
  const change = bitChangeOf(lowered);
  if (change === undefined || access.register >= 0 || access.pointer.value >= out.model.ramStart)
    return false;
  out.mostWaits += out.model.timing.peripheralReadWait;
  out.callOut(
    Helper.WriteSfr,
    siteOf(access) | Site.Modifies,
    () => addressOf(access),
    () => i32(change),
  );
  out.giveUpIf(get(SCRATCH));
  return true;
}

export function writeLoad(out: RegionWriter, access: Access): void {
  const { size, loaded } = access;
  if (loaded === undefined) return;
  const fromMemory = (): void => set(localOf(loaded), LOADS[size >> 1](placeOf(access)));
  if (!out.callsOut) return fromMemory();
  const fromSfr = (): void => {
    out.mostWaits += out.model.timing.peripheralReadWait;
    out.callOut(Helper.ReadSfr, siteOf(access), () => addressOf(access));
    out.giveUpIf(lt(tee(localOf(loaded), get(SCRATCH)), i32(0)));
  };
  byTarget(out, access, fromSfr, fromMemory);
}

export function writeStore(out: RegionWriter, access: Access, value: Expression): void {
  const toMemory = (): void => STORES[access.size >> 1](placeOf(access), valueOf(out, value));
  if (!out.callsOut) return toMemory();
  const toSfr = (): void =>
    out.callOut(
      Helper.WriteSfr,
      siteOf(access),
      () => addressOf(access),
      () => valueOf(out, value),
    );
  byTarget(out, access, toSfr, toMemory);
}
