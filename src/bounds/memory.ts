// Loads and stores, at addresses that may not be known. The stack is followed, and so are the variables that nothing
// else can change. Everything else may hold anything at each read.
import { Paged, Reg, Sr } from '../cpu/bits.js';
import type { CoreModel } from '../cpu/core-model.js';
import { findSfr } from '../devices/sfr-lookup.js';
import { Area, nearAreaOf } from '../lowering/cycles.js';
import { FlashWrites } from './flash-writes.js';
import { assume, Obstacle, type Assumption, type Assumptions, type Setting } from './question.js';
import { STACK, type State } from './state.js';
import {
  add,
  and,
  anyByte,
  anyWord,
  bitOf,
  highByte,
  lookUp,
  lowByte,
  multiply,
} from './values/arithmetic.js';
import { oneOf, or, pair, shiftRight, signed, unsigned, withByte } from './values/arithmetic.js';
import { Facts } from './values/facts.js';
import { FLAG_MASKS, flagOf, type Flags } from './values/flags.js';
import { exactly, isExact, range, WORD, type Range } from './values/range.js';
import { constant, Term } from './values/term.js';

const CORE_END = Reg.FirstPeripheral * 2;
const FLASH_PAGES = Paged.ProgramLow >> 15;
const HIGH_PAGES = Paged.ProgramHigh >> 15;
/** A pointer that can have more values than this is not just an index into one variable. */
const WIDEST_ARRAY = 0x7ff;
const CORCON_EDT = 0x0800;

export function pageRegisterOf({ eds }: CoreModel): Reg {
  return eds ? Reg.DSRPAG : Reg.PSVPAG;
}

/** The core registers that are followed, with the bits that each has. */
export function followedRegisters({ eds, dsp }: CoreModel): ReadonlyMap<number, number> {
  const pages = eds
    ? { [Reg.DSRPAG]: 0x3ff, [Reg.TBLPAG]: 0xff }
    : { [Reg.PSVPAG]: 0xff, [Reg.ClassicTBLPAG]: 0xff };
  const circular = {
    [Reg.MODCON]: 0xcfff,
    [Reg.XMODSRT]: 0xfffe,
    [Reg.XMODEND]: 0xffff,
    [Reg.YMODSRT]: 0xfffe,
    [Reg.YMODEND]: 0xffff,
    [Reg.XBREV]: 0xffff,
  };
  return new Map(
    Object.entries({ ...pages, ...(dsp && circular) }).map(([key, bits]) => [Number(key), bits]),
  );
}

/** Where the stack really is, is not known, so a pointer that was not worked out from it may lead anywhere in it. */
function mayReach(pointer: Term, least: number, most: number, key: number): boolean {
  const address = key % STACK;
  return (
    (address + 1 >= least && address <= most) ||
    (key >= STACK && pointer.frames === 0 && most - least > WIDEST_ARRAY)
  );
}

export class Memory {
  /** The address of the instruction that is running. */
  at = 0;
  /** Whether a REPEAT is running it. */
  isRepeated = false;
  /** The page register as the code finds it. A read through it may wait for flash, whatever it holds now. */
  readonly firstPage = anyWord();
  /** The words that the test has limited, as they are whenever the code has not written them. */
  readonly given = new Map<number, Term>();
  /** The lowest priority that the code surely gives the CPU, and where. */
  lowestPriority = { level: Infinity, address: 0 };
  /** The lowest address of the stack that the code stores to. */
  lowestStore = Infinity;
  private readonly model: CoreModel;
  private readonly followed: ReadonlyMap<number, number>;
  /** What each SFR gave when it was last read, for `onSfrStore`. */
  private readonly lastRead = new Map<number, Term>();
  private readonly flashWrites: FlashWrites | undefined;

  constructor(
    private readonly setting: Setting,
    private readonly assumptions: Assumptions,
    private readonly countsCycles: boolean,
  ) {
    this.model = setting.program.model;
    this.followed = followedRegisters(this.model);
    this.flashWrites = countsCycles ? new FlashWrites(this.model.device) : undefined;
  }

  assume(kind: Assumption, address = this.at): void {
    assume(this.assumptions, kind, address);
  }

  pageOf(state: State): number | undefined {
    const page = state.registers[pageRegisterOf(this.model)];
    return page === this.firstPage ? this.setting.addressing.page : state.facts.exactValue(page);
  }

  /** What a read at an address may have to wait for. */
  areasOf(state: State, { least, most }: Range, size: number, isUnpaged: boolean): Area[] {
    const { model } = this;
    if (isUnpaged && model.eds) return most + size > Paged.Window ? [Area.ExtendedRam] : [];
    const last = most + size - 1;
    const mayBeAnywhere = least < model.ramStart && last >= Paged.Window;
    if (mayBeAnywhere && this.setting.pointsToRam) {
      this.assume('ram-pointer');
      return [Area.ExtendedRam];
    }
    const areas = least < model.ramStart ? [nearAreaOf(model, Math.min(last, model.ramStart - 1))] : [];
    if (last < Paged.Window) return areas;
    const page = state.facts.rangeOf(state.registers[pageRegisterOf(model)]);
    if (model.eds && page.least < FLASH_PAGES)
      areas.push(findSfr(model.device, 'PMCS1CF') ? Area.External : Area.ExtendedRam);
    if (!model.eds || page.most >= FLASH_PAGES) areas.push(Area.Flash);
    return areas;
  }

  /** Flash that the image leaves empty, and data EEPROM, are there to be written, so they may hold anything. */
  flashAt(
    state: State,
    address: Term,
    wordOf: (address: number) => number,
    pick: (word: number, address: number) => number,
  ): Term | undefined {
    const { program } = this.setting;
    const addresses = state.facts.valuesOf(address);
    const isFixed = (at: number): boolean =>
      program.canFetch(wordOf(at)) && program.image.words.get(wordOf(at) & ~1) !== undefined;
    if (addresses === undefined || addresses.length === 0 || !addresses.every(isFixed)) return undefined;
    this.assume('flash');
    return lookUp(address, new Map(addresses.map((at) => [at, pick(program.read(wordOf(at)), at)])));
  }

  private throughWindow(state: State, address: Term, size: number): Term | undefined {
    const page = this.pageOf(state);
    if (page === undefined || (this.model.eds && page < FLASH_PAGES)) return undefined;
    if (state.registers[pageRegisterOf(this.model)] === this.firstPage) this.assume('page');
    const shift = this.model.eds && page >= HIGH_PAGES ? 16 : 0;
    return this.flashAt(
      state,
      address,
      (at) => ((page & 0xff) << 15) | (at & Paged.Offset),
      (word, at) => (size === 2 ? (word >> shift) & 0xffff : (word >> (shift + (at & 1) * 8)) & 0xff),
    );
  }

  /** `isUnpaged` is for W15 and the frame pointer. */
  load(state: State, address: Term, size: number, isUnpaged: boolean): Term {
    const { facts } = state;
    if (size === 4) {
      const second = unsigned(facts, add(facts, address, constant(2)), 16);
      const [low, high] = [address, second].map((at) => this.load(state, at, 2, isUnpaged));
      return pair(facts, low, signed(facts, high, 16), 16);
    }
    const any = size === 1 ? anyByte : anyWord;
    const { least, most } = facts.rangeOf(address);
    if (least >= Paged.Window && !isUnpaged && address.frames === 0)
      return this.throughWindow(state, address, size) ?? any();
    if (this.isOneWord(state, address, isUnpaged)) {
      const word = this.wordAt(state, least & ~1, address.frames);
      return size === 2 ? word : (least & 1 ? highByte : lowByte)(facts, word);
    }
    let frames = 0;
    for (const [at, { value, isGuarded }] of state.cells) {
      if (!isGuarded && mayReach(address, least, most, at)) frames |= value.frames;
    }
    state.escaped |= frames;
    return any();
  }

  /** An address that was worked out from W15 says which word is meant only within the stack that is followed. */
  private isOneWord(state: State, address: Term, isUnpaged: boolean): boolean {
    const { least, most } = state.facts.rangeOf(address);
    if (least !== most || (least >= Paged.Window && !isUnpaged)) return false;
    return address.frames === 0 || (least >= this.setting.stackBase && (least & ~1) < state.stackPointer);
  }

  private wordAt(state: State, address: number, frames: number): Term {
    if (address < CORE_END) return this.coreRegister(state, address >> 1);
    const isOnStack = frames !== 0;
    const key = isOnStack ? address + STACK : address;
    const cell = state.cells.get(key);
    if (isOnStack) {
      if (cell?.isGuarded) return cell.value;
      if ((frames | (cell?.frames ?? 0)) & state.published) return anyWord(cell?.value.frames);
      if (cell !== undefined) return cell.value;
    } else if (this.setting.callbacks.has(address)) {
      this.assume('callback', address);
      return constant(this.setting.callbacks.get(address)!);
    } else if (!this.isPrivate(address)) {
      const given = this.given.get(address);
      const value = given && cell ? this.afresh(state.facts, given, cell.value) : anyWord();
      if (this.setting.onSfrStore && address < this.model.ramStart) this.lastRead.set(address, value);
      return value;
    } else if (cell !== undefined) {
      if (cell.value !== this.given.get(address)) this.assume('private-variable', address);
      return cell.value;
    }
    const value = anyWord();
    state.ownCells().set(key, { value, frames, isGuarded: false });
    return value;
  }

  private isPrivate(address: number): boolean {
    return address >= this.model.ramStart && this.setting.isPrivate(address);
  }

  /** A word that others may have changed within the range that the test gave, or that is as this code wrote it. */
  private afresh(facts: Facts, given: Term, written: Term): Term {
    const either = (part: (facts: Facts, word: Term) => Term): Term =>
      oneOf(Facts.NONE, part(Facts.NONE, given), facts, part(facts, written));
    if (given.width === 8) return pair(facts, either(lowByte), either(highByte), 8);
    const hasSign = given.a !== undefined && given.a.range.least < 0;
    return unsigned(
      facts,
      either((known, word) => (hasSign ? signed(known, word, 16) : word)),
      16,
    );
  }

  coreRegister(state: State, register: number): Term {
    const { facts, flags, registers } = state;
    if (register <= Reg.StackPointer || this.followed.has(register)) return registers[register];
    if (register === Reg.CORCON) return new Term(range(0, 0xffff, CORCON_EDT, 0));
    if (register !== Reg.SR) return anyWord();
    return FLAG_MASKS.reduce(
      (sr, mask) => or(facts, sr, multiply(facts, flagOf(facts, flags, mask), constant(mask))),
      new Term(range(0, 0xffff, Sr.C | Sr.Z | Sr.OV | Sr.N, 0)),
    );
  }

  setCoreRegister(state: State, register: number, value: Term): void {
    const { facts } = state;
    const bits = register <= Reg.StackPointer ? 0xffff : this.followed.get(register);
    if (bits !== undefined) {
      const isEnd = register === Reg.XMODEND || register === Reg.YMODEND;
      const kept =
        value === this.firstPage && register === pageRegisterOf(this.model)
          ? value
          : and(facts, value, constant(bits));
      state.registers[register] = isEnd ? or(facts, kept, constant(1)) : kept;
    } else state.escaped |= value.frames;
  }

  private storeInCore(state: State, address: number, size: number, value: Term): void {
    const { facts } = state;
    const register = address >> 1;
    const word = size === 2 ? value : withByte(facts, this.coreRegister(state, register), address, value);
    this.setCoreRegister(state, register, word);
    if (register <= Reg.StackPointer) state.written |= 1 << register;
    else if (register === Reg.SR && address === Reg.SR * 2) {
      state.flags = FLAG_MASKS.map((_, bit) => bitOf(facts, word, bit)) as unknown as Flags;
      const level = facts.rangeOf(unsigned(facts, shiftRight(facts, word, constant(5)), 3));
      if (!isExact(level)) this.assume('priority');
      if (level.most < this.lowestPriority.level)
        this.lowestPriority = { level: level.most, address: this.at };
    } else if (register === Reg.RCOUNT && this.isRepeated) {
      throw new Obstacle('hardware-loop', this.at);
    } else if (state.doLoops.length > 0 && register >= Reg.DCOUNT && register <= Reg.DOENDH) {
      throw new Obstacle('hardware-loop', this.at);
    } else if (state.doLoops.length > 0 && register === Reg.CORCON) {
      const ends = facts.exactValue(and(facts, word, constant(CORCON_EDT)));
      const isLate = [0, 2].includes(state.doLoops.at(-1)!.end - this.at);
      if (ends === undefined || (ends && isLate)) throw new Obstacle('hardware-loop', this.at);
      if (ends) state.doLoops = state.doLoops.slice(0, -1);
    }
  }

  store(state: State, address: Term, size: number, value: Term, isPush: boolean, isUnpaged: boolean): void {
    const { facts } = state;
    if (size === 4) {
      const second = unsigned(facts, add(facts, address, constant(2)), 16);
      this.store(state, address, 2, value, isPush, isUnpaged);
      return this.store(state, second, 2, shiftRight(facts, value, constant(16)), isPush, isUnpaged);
    }
    const stored = unsigned(facts, value, size * 8);
    const { least, most } = facts.rangeOf(address);
    const isOnStack = address.frames !== 0;
    if (isOnStack && (isUnpaged || most - least <= WIDEST_ARRAY))
      this.lowestStore = Math.min(this.lowestStore, least);
    // Above W15 is where a comparison puts the result that it does not need.
    if (isOnStack && isUnpaged && least === most && (least & ~1) >= state.stackPointer) return;
    if (!isPush && address.frames & state.published) state.publish(stored.frames);
    if (!this.isOneWord(state, address, isUnpaged)) return this.storeSomewhere(state, address, stored);
    if (least < CORE_END) return this.storeInCore(state, least, size, stored);

    const at = least & ~1;
    const key = isOnStack ? at + STACK : at;
    const word =
      size === 2 ? stored : withByte(facts, state.cells.get(key)?.value ?? anyWord(), least, stored);
    if (isOnStack)
      return void state.ownCells().set(key, { value: word, frames: address.frames, isGuarded: isPush });

    state.publish(stored.frames);
    if (at < this.model.ramStart) this.reportSfrStore(facts, least, size, stored);
    if (this.countsCycles) this.checkStore(facts.rangeOf(word), at);
    if (this.given.has(at) || this.isPrivate(at))
      state.ownCells().set(at, { value: word, frames: 0, isGuarded: this.given.has(at) });
  }

  private reportSfrStore(facts: Facts, address: number, size: number, stored: Term): void {
    this.setting.onSfrStore?.(address & ~1, this.at, (held) => {
      const read = this.lastRead.get(address & ~1);
      const known = (read && facts.given(read, exactly(held))) ?? facts;
      return known.rangeOf(size === 2 ? stored : withByte(known, constant(held), address, stored));
    });
  }

  private checkStore(word: Range, address: number): void {
    this.flashWrites?.check(exactly(address), word, this.at);
    const callback = this.setting.callbacks.get(address);
    if (callback !== undefined && !(isExact(word) && word.least === callback))
      throw new Obstacle('callback-set', this.at);
  }

  private storeSomewhere(state: State, address: Term, value: Term): void {
    const places = state.facts.rangeOf(address);
    const { least, most } = places;
    if (least < CORE_END && most < this.model.ramStart && address.frames === 0)
      throw new Obstacle('core-register', this.at);
    this.flashWrites?.check(places, WORD, this.at);
    const isIndexed = most - least <= WIDEST_ARRAY && address.frames === 0;
    const reaches = address.frames | state.escaped;
    if (address.frames === 0) state.publish(value.frames);
    else state.escaped |= value.frames;
    let isAssumed = least < CORE_END;
    for (const [at, cell] of state.cells) {
      if (!mayReach(address, least, most, at)) continue;
      if (isIndexed && at < STACK) state.forget(at);
      else if (cell.isGuarded || (cell.frames !== 0 && (cell.frames & reaches) === 0)) isAssumed = true;
      else state.forget(at);
    }
    if (isAssumed) this.assume('stray-store');
  }

  /** After code that was not followed: whatever it could reach may have changed. */
  forgetReachable(state: State): void {
    let frames = state.escaped;
    for (let register = 0; register < Reg.FramePointer; register++)
      frames |= state.registers[register].frames;
    for (const { value } of state.cells.values()) frames |= value.frames;
    state.escaped = frames;
    for (const [at, cell] of state.cells) {
      const given = this.given.get(at);
      if (!cell.isGuarded && (cell.frames === 0 || cell.frames & frames)) state.forget(at);
      else if (given)
        state.ownCells().set(at, { ...cell, value: this.afresh(state.facts, given, cell.value) });
    }
  }
}
