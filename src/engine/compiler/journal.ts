// An SFR access that concerns only the register's logs needs no call to JavaScript. Compiled code notes it in a journal,
// and the logs get it when JavaScript next runs.
import type { Cpu } from '../../cpu/cpu.js';
import type { Port } from '../../cpu/port.js';
import type { SfrBus } from '../../cpu/sfr-bus.js';
import {
  add,
  and,
  at,
  block,
  branch,
  branchIf,
  end,
  eq,
  get,
  i32,
  i64,
  isZero,
  le,
  load16,
  load8,
  long,
  or,
  past,
  select,
  set,
  shl,
  shr,
  store32,
  store64,
  sub,
  tee,
  widen,
  xor,
  type I32,
  type I64,
  type Local,
} from '../wasm/code.js';
import { Area, Cell, maskOf, Meter, Site } from './layout.js';
import { cell, cyclesLeft } from './state.js';

/** What compiled code may do by itself with a register. `Area.Grants` has a byte for each. */
const enum Grant {
  Read = 1,
  Rewrite = 2,
}

/** The cycles that a read adds stand above those bits. */
const WAIT_SHIFT = 2;

const enum Entry {
  /** With `Site.Writes`. */
  Site = 0,
  /** The address, and above it the whole register. */
  Word = 4,
  CyclesLeft = 8,
  Size = 12,
}

const WIDTH = Entry.Size >> 2;
/** A poll is noticed only when the journal is emptied. */
const JOURNAL_BYTES = 64 * Entry.Size;

const meter = 0 as Local<I64>;
const [site, address, operand, grant, wait, entry, result] = [1, 2, 3, 4, 5, 6, 7] as Local<I32>[];
export const JOURNAL_LOCALS = 4;

/** The body of `Helper.ReadSfr` or `Helper.WriteSfr`. `callOut` is the long way. */
export function accessSfr(isWrite: boolean, callOut: () => I32): void {
  const has = (manner: Site): I32 => and(get(site), i32(manner));
  const word = (): I32 => load16(past(and(get(address), i32(~1)), Area.Data));
  const done = block();
  const refused = block();
  set(grant, load8(past(shr(get(address), i32(1)), Area.Grants)));
  branchIf(refused, isZero(and(get(grant), i32(isWrite ? Grant.Rewrite : Grant.Read))));
  set(wait, shr(get(grant), i32(WAIT_SHIFT)));
  set(result, select(load8(past(get(address), Area.Data)), word(), has(Site.IsByte)));
  if (isWrite) {
    set(wait, select(get(wait), i32(0), has(Site.Modifies)));
    const kept = (): I32 => select(and(get(result), shr(get(operand), i32(16))), i32(0), has(Site.Modifies));
    const changed = (): I32 => xor(xor(kept(), get(operand)), get(result));
    branchIf(refused, and(changed(), select(i32(0xff), i32(0xffff), has(Site.IsByte))));
    set(result, i32(0));
  }
  branchIf(refused, le(sub(cyclesLeft(meter), get(wait)), cell(Cell.LeftAtEvent)));
  branchIf(refused, eq(tee(entry, cell(Cell.JournalEnd)), i32(JOURNAL_BYTES)));
  store32(at(Cell.JournalEnd), add(get(entry), i32(Entry.Size)));
  store32(past(get(entry), Area.Journal + Entry.Site), or(get(site), i32(isWrite ? Site.Writes : 0)));
  store32(past(get(entry), Area.Journal + Entry.Word), or(get(address), shl(word(), i32(16))));
  store32(past(get(entry), Area.Journal + Entry.CyclesLeft), sub(cyclesLeft(meter), get(wait)));
  store64(at(Cell.Meter), long.sub(get(meter), long.shl(widen(get(wait)), i64(Meter.CyclesLeft))));
  branch(done);
  end();
  set(result, callOut());
  end();
  get(result);
}

/** JavaScript's side of it. */
export class Journal {
  private readonly grants: Uint8Array;
  /** What the grants rest on. */
  private bus: SfrBus | undefined = undefined;
  private revision = 0;
  private interruptsSlices = false;

  constructor(private readonly ints: Int32Array) {
    this.grants = new Uint8Array(ints.buffer, Area.Grants, Area.Journal - Area.Grants);
  }

  /** After JavaScript has run. Takes the grants back if they may no longer hold. */
  follow({ bus, ramStart, nextEvent }: Cpu, endCycle: number): void {
    this.ints[Cell.LeftAtEvent >> 2] = nextEvent < endCycle ? endCycle - nextEvent : 0;
    if (bus === this.bus && bus.revision === this.revision && bus.interruptsSlices === this.interruptsSlices)
      return;
    this.grants.fill(0, 0, ramStart >> 1);
    this.bus = bus;
    this.revision = bus.revision;
    this.interruptsSlices = bus.interruptsSlices;
  }

  /** After `follow`. */
  grant(port: Port, readWait: number): void {
    this.grants[port.register] =
      (port.readsArePlain ? Grant.Read : 0) |
      (port.rewritesArePlain && !this.interruptsSlices ? Grant.Rewrite : 0) |
      (readWait << WAIT_SHIFT);
  }

  /** Gives its entries to the logs. `endCycle` is the cycle at which the meter has none left. */
  empty(endCycle: number): void {
    const { ints } = this;
    const bus = this.bus!;
    const last = (Area.Journal + ints[Cell.JournalEnd >> 2]) >> 2;
    ints[Cell.JournalEnd >> 2] = 0;
    for (let index = Area.Journal >> 2; index < last; index += WIDTH) {
      const place = ints[index + (Entry.Site >> 2)];
      const word = ints[index + (Entry.Word >> 2)];
      const cycle = endCycle - ints[index + (Entry.CyclesLeft >> 2)];
      const port = bus.port((word & 0xffff) >> 1);
      const mask = maskOf(place, word);
      if ((place & (Site.Writes | Site.Modifies)) !== Site.Writes)
        bus.logRead(port, word >>> 16, mask, cycle, place & Site.Address);
      if (place & Site.Writes) {
        bus.logWrite(port, word >>> 16, mask, cycle, place & Site.Address);
        continue;
      }
      const repeats = this.repeatsOf(index, last);
      if (repeats < 2) continue;
      index += repeats * WIDTH;
      bus.logPoll(port, (endCycle - ints[index + (Entry.CyclesLeft >> 2)] - cycle) / repeats, repeats);
    }
  }

  /** How many of the entries after one are the same access, at an even pace. */
  private repeatsOf(first: number, last: number): number {
    const { ints } = this;
    const time = Entry.CyclesLeft >> 2;
    const period = ints[first + time] - ints[first + WIDTH + time];
    let repeats = 0;
    for (let index = first + WIDTH; index < last; index += WIDTH, repeats++) {
      const isSame =
        ints[index] === ints[first] && ints[index + (Entry.Word >> 2)] === ints[first + (Entry.Word >> 2)];
      if (!isSame || ints[index - WIDTH + time] - ints[index + time] !== period) break;
    }
    return repeats;
  }
}
