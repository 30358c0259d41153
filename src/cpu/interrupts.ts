// Which exception comes next, and when (DS39707A 8.2-8.3; DS70000600D 2-3).
import { findSfr } from '../devices/sfr-lookup.js';
import { lowestSetBit } from '../support/bits.js';
import { Corcon, Intcon1, Intcon2, Sr } from './bits.js';
import type { Cpu } from './cpu.js';
import { ignoringRewrites, Outcome, type Port } from './port.js';
import { enterException } from './exception-entry.js';
import type { Halt, TrapKind } from './halt.js';
import { earlier, later, SOFT_TRAP_DELAY } from './timing.js';
import { LOWEST_HARD_LEVEL, raiseTrap, TRAP_LAYOUTS, type Trap } from './traps.js';

export const FIRST_INTERRUPT_VECTOR = 8;
const DEFAULT_PRIORITIES = 0x4444;
const SGHT = 0x0001;
const NONE = -1;
/** DISI holds back requests up to this priority. */
const DISI_LEVEL = 6;

export function cpuLevel(cpu: Cpu): number {
  return (cpu.corcon & Corcon.IPL3) | ((cpu.sr & Sr.IPL) >> 5);
}

/** Its registers are stored in data space like any SFR; here they are named by word index. */
export class InterruptController {
  readonly intcon1: number;
  readonly intcon2: number;
  readonly intcon3: number;
  readonly intcon4: number;
  readonly inttreg: number | undefined;
  private readonly flags: number[];
  private readonly enables: number[];
  private readonly priorities: number[];
  private readonly traps: readonly Trap[];
  private readonly hasGlobalEnable: boolean;
  private readonly recognition: number;
  /** A bit for each IEC register that is not 0. Few are, and the search for a request runs several times for each interrupt. */
  private enabledGroups = 0;
  /** The last trap that was handed to the firmware, for explaining a handler that hangs. */
  lastTrap: Halt | undefined = undefined;
  /** Told of each exception as its handler starts. */
  onEntry: (vector: number) => void = () => {};

  constructor(private readonly cpu: Cpu) {
    const { device, ramEnd } = cpu.model;
    const indexOf = (name: string): number | undefined => {
      const sfr = findSfr(device, name);
      return sfr && sfr.address >> 1;
    };
    // A device's numbered registers can have gaps, but those it has lie in a row.
    const row = (prefix: string, most: number): number[] => {
      const found = Array.from({ length: most }, (_, number) => indexOf(`${prefix}${number}`));
      const first = found[0];
      const length = found.findLastIndex((index) => index !== undefined) + 1;
      return first === undefined ? [] : Array.from({ length }, (_, number) => first + number);
    };
    const control = (number: number): number => indexOf(`INTCON${number}`) ?? ramEnd / 2 + number - 1;
    [this.intcon1, this.intcon2, this.intcon3, this.intcon4] = [1, 2, 3, 4].map(control);
    this.inttreg = indexOf('INTTREG');
    this.flags = row('IFS', 16);
    this.enables = row('IEC', 16);
    this.priorities = row('IPC', 64);
    this.flags.length = Math.min(this.flags.length, this.enables.length);
    this.traps = TRAP_LAYOUTS[device.trapLayout];
    this.hasGlobalEnable = device.trapLayout === 'enhanced';
    this.recognition = cpu.model.timing.exception.recognition;
    this.bindRegisters();
  }

  private bindRegisters(): void {
    const { cpu } = this;
    const controls = [this.intcon1, this.intcon2, this.intcon3, this.intcon4];
    for (const register of controls.filter((control) => control < cpu.ramStart / 2)) {
      cpu.bus
        .port(register)
        .model()
        .afterWrite.push(() => this.reconsider());
    }
    // A write lands as its cycle ends, so the next cycle is the first in which the request is sampled.
    const sampleNextCycle = ignoringRewrites((value, previous) => {
      if (value === previous) return;
      this.noteEnables();
      this.reconsider(cpu.cycles + 1);
    });
    const resample = (port: Port): unknown => port.model().afterWrite.push(sampleNextCycle);
    for (const register of [...this.enables, ...this.priorities]) cpu.bus.prepare(register, resample);
    this.flags.forEach((register, group) => cpu.bus.prepare(register, (port) => this.bindFlags(port, group)));
    if (this.inttreg !== undefined) cpu.bus.port(this.inttreg).model().readOnly = 0x9fff;
    if (this.intcon2 >= cpu.ramStart / 2) return;
    const intcon2 = cpu.bus.port(this.intcon2).model();
    intcon2.readOnly = Intcon2.DISI;
    intcon2.followsTime = true;
    intcon2.refresh.push(() => {
      cpu.words[this.intcon2] &= ~Intcon2.DISI;
      if (cpu.disiEnd > cpu.cycles) cpu.words[this.intcon2] |= Intcon2.DISI;
    });
    intcon2.afterWrite.unshift((value, previous) => {
      if (!this.hasGlobalEnable) return;
      if (previous & ~value & Intcon2.GIE) cpu.gieSettles = cpu.cycles + 2;
      if (value & ~previous & Intcon2.SWTRAP) {
        cpu.words[this.intcon4] |= SGHT;
        raiseTrap(cpu, 'hard-trap', 'the firmware set INTCON2.SWTRAP');
      }
    });
  }

  private bindFlags(port: Port, group: number): void {
    const { cpu } = this;
    const model = port.model();
    // Clearing a flag changes nothing else, unless some exception is on its way.
    const onlyClears = (value: number, previous: number): boolean =>
      (value & ~previous) === 0 && cpu.interruptSince === Infinity && cpu.trapDue === Infinity;
    const noteRequests = ignoringRewrites((value, previous) => {
      if (value === previous || onlyClears(value, previous)) return;
      for (let rest = value & ~previous; rest !== 0; rest &= rest - 1)
        cpu.requestCycles[group * 16 + lowestSetBit(rest)] = cpu.cycles + 1;
      this.reconsider(cpu.cycles + 1);
    });
    model.afterWrite.push(noteRequests);
    model.useShortcut((value) => {
      const previous = cpu.words[port.register];
      const kept = model.readOnly | port.access.unimplemented;
      if (!onlyClears(value, previous) || ((value ^ previous) & kept) !== 0) return Outcome.Refused;
      cpu.words[port.register] = value;
      return Outcome.Done;
    });
  }

  reset(): void {
    const { cpu } = this;
    for (const register of [this.intcon1, this.intcon3, this.intcon4, ...this.flags, ...this.enables]) {
      cpu.words[register] = 0;
    }
    for (const register of this.priorities) cpu.words[register] = DEFAULT_PRIORITIES;
    cpu.words[this.intcon2] = this.hasGlobalEnable ? Intcon2.GIE : 0;
    cpu.interruptSince = cpu.trapDue = Infinity;
    cpu.gieSettles = this.enabledGroups = 0;
  }

  /** To be called when an IEC register may have changed other than by a write. */
  noteEnables(): void {
    const { enables, cpu } = this;
    let groups = 0;
    for (let group = 0; group < this.flags.length; group++)
      if (cpu.words[enables[group]] !== 0) groups |= 1 << group;
    this.enabledGroups = groups;
  }

  get nestingDisabled(): boolean {
    return (this.cpu.words[this.intcon1] & Intcon1.NSTDIS) !== 0;
  }

  hasRequest(irq: number): boolean {
    return irq >= 0 && irq >> 4 < this.flags.length;
  }

  /** Sets a request flag, as hardware does during `cycle`. */
  request(irq: number, cycle: number): void {
    const { words, requestCycles } = this.cpu;
    const group = irq >> 4;
    const bit = 1 << (irq & 15);
    if ((words[this.flags[group]] & bit) === 0) requestCycles[irq] = cycle;
    words[this.flags[group]] |= bit;
    if ((words[this.enables[group]] & bit) === 0) return;
    this.enabledGroups |= 1 << group;
    this.reconsider(cycle);
  }

  isRequested(irq: number): boolean {
    return ((this.cpu.words[this.flags[irq >> 4]] >> (irq & 15)) & 1) !== 0;
  }

  isEnabled(irq: number): boolean {
    return ((this.cpu.words[this.enables[irq >> 4]] >> (irq & 15)) & 1) !== 0;
  }

  priorityOf(irq: number): number {
    return (this.cpu.words[this.priorities[irq >> 2]] >> ((irq & 3) * 4)) & 7;
  }

  flagTrap(kind: TrapKind, cause: string): void {
    const { cpu } = this;
    const trap = this.traps.find((candidate) => candidate.kind === kind);
    if (trap === undefined) return cpu.stop(kind, cause);
    const higher = Math.max(cpuLevel(cpu), this.flaggedTrap()?.level ?? 0);
    if (trap.level >= LOWEST_HARD_LEVEL && higher > trap.level) {
      return cpu.stop('trap-conflict', `${cause}, while a higher trap was being handled`);
    }
    if ((cpu.words[this.intcon1] & trap.flag) === 0)
      this.lastTrap = { kind, cause, address: cpu.instructionAddress };
    cpu.words[this.intcon1] |= trap.flag;
    this.reconsider();
  }

  disableUntil(cycle: number): void {
    const { cpu } = this;
    // A request that the last DISI held is recognised already. Measured for DISI #0 on a dsPIC33E.
    const held = cpu.interruptSince > cpu.cycles ? this.eligibleRequest(cpu.disiEnd) : NONE;
    if (held !== NONE && cpu.disiEnd > cpu.cycles) cpu.interruptSince = cpu.requestCycles[held];
    cpu.disiEnd = cycle;
    this.reconsider();
  }

  /** The enabled request of the highest priority above `level`; the lower number wins a tie. */
  private requestAbove(level: number): number {
    const { words } = this.cpu;
    let best = NONE;
    let bestLevel = level;
    for (let groups = this.enabledGroups; groups !== 0; groups &= groups - 1) {
      const group = lowestSetBit(groups);
      for (let rest = words[this.flags[group]] & words[this.enables[group]]; rest !== 0; rest &= rest - 1) {
        const irq = group * 16 + lowestSetBit(rest);
        const priority = this.priorityOf(irq);
        if (priority > bestLevel) {
          best = irq;
          bestLevel = priority;
        }
      }
    }
    return best;
  }

  /** Any enabled request ends Sleep or Idle, even one that is too low to be served. */
  get wantsWakeUp(): boolean {
    return this.requestAbove(0) !== NONE || this.cpu.trapDue !== Infinity;
  }

  private eligibleRequest(cycle: number): number {
    const { cpu } = this;
    if (this.hasGlobalEnable && (cpu.words[this.intcon2] & Intcon2.GIE) === 0) {
      // A request recognised in the cycle after GIE was cleared still gets through (DS70000600D 2.3.1).
      const recognised = earlier(cpu.interruptSince, cycle) + this.recognition;
      if (recognised > cpu.gieSettles) return NONE;
    }
    const level = cpuLevel(cpu);
    return this.requestAbove(level < DISI_LEVEL && cycle < cpu.disiEnd ? DISI_LEVEL : level);
  }

  private flaggedTrap(): Trap | undefined {
    const { words } = this.cpu;
    const hard = words[this.intcon4] | (words[this.intcon2] & Intcon2.SWTRAP);
    return this.traps.find(({ kind, flag }) => {
      if (flag !== 0) return words[this.intcon1] & flag;
      return kind === 'hard-trap' ? hard : words[this.intcon3];
    });
  }

  private eligibleTrap(): Trap | undefined {
    const { words } = this.cpu;
    const flags = (words[this.intcon1] & 0x3e) | (words[this.intcon2] & Intcon2.SWTRAP);
    const trap = (flags | words[this.intcon3] | words[this.intcon4]) === 0 ? undefined : this.flaggedTrap();
    return trap !== undefined && trap.level > cpuLevel(this.cpu) ? trap : undefined;
  }

  /** To be called when a flag, an enable, a priority or the CPU's level has changed during `cycle`. */
  reconsider(cycle = this.cpu.cycles): void {
    const { cpu } = this;
    const trap = this.eligibleTrap();
    if (trap === undefined) cpu.trapDue = Infinity;
    else
      cpu.trapDue = earlier(cpu.trapDue, cycle + 1 + (trap.level >= LOWEST_HARD_LEVEL ? 0 : SOFT_TRAP_DELAY));

    if (this.eligibleRequest(cycle > cpu.cycles ? cycle : cpu.cycles) !== NONE) {
      // An event in the middle of an instruction is told after it, when DISI may have ended.
      const wasHeld = cpu.disiEnd > later(cycle, 0) && this.eligibleRequest(cycle) === NONE;
      if (wasHeld) this.holdForDisi(cycle);
      else cpu.interruptSince = earlier(cpu.interruptSince, cycle);
    } else if (cpu.disiEnd > cpu.cycles && this.eligibleRequest(cpu.disiEnd) !== NONE) {
      this.holdForDisi(cycle);
    } else {
      cpu.interruptSince = Infinity;
    }
    cpu.deadline = earlier(cpu.deadline, this.due);
  }

  /** A request that only DISI holds back breaks in after the first cycle that DISI does not cover. */
  private holdForDisi(cycle: number): void {
    const { cpu } = this;
    cpu.interruptSince = later(earlier(cpu.interruptSince, cycle), cpu.disiEnd + 1 - this.recognition);
  }

  /** The first instruction boundary at or after this cycle is where an exception is taken. */
  get due(): number {
    const { cpu } = this;
    return earlier(cpu.trapDue, cpu.interruptSince + this.recognition);
  }

  /** Whether an exception is waiting for the current instruction to end. */
  get isPending(): boolean {
    return this.cpu.interruptSince <= this.cpu.cycles || this.cpu.trapDue !== Infinity;
  }

  /** Enters the handler of the exception that is due, if it still is. */
  take(): void {
    const { cpu } = this;
    const { recognition, latency, variableLatency, fetch } = cpu.model.timing.exception;
    const trap = cpu.trapDue <= cpu.cycles ? this.eligibleTrap() : undefined;
    const irq = trap === undefined ? this.eligibleRequest(cpu.cycles) : NONE;
    const since = trap === undefined ? cpu.interruptSince : cpu.cycles - recognition;
    const earliest = since + (cpu.corcon & Corcon.VAR ? variableLatency : latency);
    cpu.interruptSince = Infinity;
    if (trap !== undefined) {
      cpu.trapDue = Infinity;
      if (cpu.deliversTraps) enterException(cpu, trap.vector, trap.level, earliest, fetch, since);
      else cpu.stop(trap.kind, 'its flag was set by software');
    } else if (irq !== NONE) {
      const requested = cpu.requestCycles[irq];
      enterException(cpu, irq + FIRST_INTERRUPT_VECTOR, this.priorityOf(irq), earliest, fetch, requested);
      // If the handler leaves its flag set, that is a new request from here on.
      cpu.requestCycles[irq] = cpu.cycles;
    }
    this.reconsider();
  }
}
