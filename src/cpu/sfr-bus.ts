import { accessMasksAt } from '../devices/sfr-lookup.js';
import type { AccessLog } from './access-log.js';
import { dmaOrigin } from './access-origin.js';
import { Reg } from './bits.js';
import { readCoreRegister, setCoreRegister, writeCoreRegister } from './core-registers.js';
import type { Cpu } from './cpu.js';
import { Port, type DisableBit, type Shortcut, type WriteHook } from './port.js';

/** Ending a slice to skip a poll costs about as much as so many reads. */
export const WORTHWHILE_POLL = 320;

const NO_HOOKS: readonly (() => void)[] = [];

function tell(hooks: readonly WriteHook[], value: number, previous: number, mask: number): void {
  for (let index = 0; index < hooks.length; index++) hooks[index](value, previous, mask);
}

/** Told of each access that could be made again and again with nobody the wiser, just after its log has it. */
export interface Tracer {
  noteAccess(log: AccessLog, port: Port): void;
  /** Before that, of a write that took the port's shortcut. */
  noteShortcut(shortcut: Shortcut, value: number, mask: number): void;
}

/** The registers below RAM: the core's own, then models, mocks and logs for the rest. */
export class SfrBus {
  private readonly ports: (Port | undefined)[];
  /** What waits for a port to be made. */
  private readonly setUps: (((port: Port) => void) | undefined)[];
  /** By word index. It can stay empty as long as no PMD bit has been set. */
  disableBits: readonly (DisableBit | undefined)[] = [];
  /** The ports with anything in their logs, in the order of first access. */
  readonly touched = new Set<Port>();
  /** Runs the events that are due, so that an access sees the peripherals as they are now. */
  catchUp: () => void = () => {};
  /** Whether the engine wants to look up after each access that could have had an effect. */
  interruptsSlices = false;
  /** Whether the write that the models are being told of is a test's or the hardware's, and not the firmware's. */
  isForcing = false;
  /** Goes up whenever what a port has promised may have ceased to hold. */
  revision = 0;
  /** Whether a value has ever been stored behind a model's back. Any write may then show it, so none takes a shortcut. */
  modelsMayLag = false;
  /** The word index of the register that firmware read last, for explaining a timeout. */
  lastRead = 0;
  /** How many reads in a row gave the same as the last time, with no write that changed anything. At `pollLimit` the slice ends. */
  repeatedReads = 0;
  pollLimit = 0;
  tracer: Tracer | undefined = undefined;
  /** Counts the other accesses while there is a tracer. */
  writeCount = 0;

  constructor(private readonly cpu: Cpu) {
    this.ports = new Array(cpu.model.ramStart / 2);
    this.setUps = new Array(cpu.model.ramStart / 2);
  }

  port(register: number): Port {
    return this.ports[register] ?? this.makePort(register);
  }

  private makePort(register: number): Port {
    const port = (this.ports[register] = new Port(
      register,
      accessMasksAt(this.cpu.model.device, register * 2),
      this,
    ));
    this.setUps[register]?.(port);
    return port;
  }

  /** The same as `setUp(bus.port(register))`, but it costs nothing if the register is never used, as most are not. */
  prepare(register: number, setUp: (port: Port) => void): void {
    const port = this.ports[register];
    const earlier = this.setUps[register];
    if (port !== undefined) setUp(port);
    else this.setUps[register] = earlier === undefined ? setUp : (made): void => (earlier(made), setUp(made));
  }

  private stored(port: Port): number {
    if (port.register < Reg.FirstPeripheral) return readCoreRegister(this.cpu, port.register);
    const hooks = port.behaviour?.refresh ?? NO_HOOKS;
    for (let index = 0; index < hooks.length; index++) hooks[index]();
    return this.cpu.words[port.register];
  }

  private beginAccess(port: Port): void {
    if (port.reads.count === 0 && port.writes.count === 0) this.touched.add(port);
    if (this.cpu.nextEvent <= this.cpu.cycles && (port.register >= Reg.FirstPeripheral || port.isHeard))
      this.catchUp();
    if (!port.isReviewed) port.review();
  }

  /** All that there is to a plain read. */
  logRead(port: Port, value: number, mask: number, cycle: number, pc: number): void {
    const { reads } = port;
    this.lastRead = port.register;
    if (reads.count === 0) this.touched.add(port);
    if (reads.lastValue !== value) this.repeatedReads = 0;
    else if (++this.repeatedReads === this.pollLimit) this.notePoll(cycle, cycle - reads.lastCycle);
    reads.add(value, mask, cycle, pc);
  }

  /** The read that was logged last has come so many more times. */
  logPoll({ reads }: Port, period: number, times: number): void {
    const wasPoll = this.repeatedReads >= this.pollLimit;
    reads.addRepeats(1, period, times);
    this.repeatedReads += times;
    if (!wasPoll && this.repeatedReads >= this.pollLimit) this.notePoll(reads.lastCycle, period);
  }

  private notePoll(cycle: number, period: number): void {
    const { cpu } = this;
    if (Math.min(cpu.deadline, cpu.nextEvent) - cycle > period * WORTHWHILE_POLL) cpu.deadline = 0;
    else this.repeatedReads = 0;
  }

  logWrite(port: Port, value: number, mask: number, cycle: number, pc: number): void {
    if (port.writes.count === 0) this.touched.add(port);
    port.writes.add(value, mask, cycle, pc);
  }

  private traceShortcut({ shortcut, heededBits, register }: Port, value: number, mask: number): boolean {
    const { words, cycles } = this.cpu;
    if ((value ^ words[register]) & heededBits || !shortcut?.(value, mask, cycles)) return false;
    this.tracer!.noteShortcut(shortcut, value, mask);
    return true;
  }

  private trace(log: AccessLog, port: Port, isRepeatable: boolean): void {
    if (isRepeatable || port.isStatus) this.tracer!.noteAccess(log, port);
    else this.writeCount++;
  }

  /** What firmware would read, without the side effects. */
  peek(register: number): number {
    const port = this.port(register);
    const value = this.stored(port);
    return port.mock === undefined ? value : port.mock.peek(value);
  }

  /** Sets the bits in `mask`, read-only ones too, without the side effects of a write. */
  poke(register: number, bits: number, mask: number): void {
    const port = this.port(register);
    this.beginPoke(port);
    const value = (this.stored(port) & ~mask) | (bits & mask);
    if (register < Reg.FirstPeripheral) setCoreRegister(this.cpu, register, value);
    else this.cpu.words[register] = value;
    this.cpu.interrupts.noteEnables();
    this.cpu.interrupts.reconsider();
  }

  /** For a user's model, which stores a value as hardware does. Sources that rest on the old one hear of it. */
  storeByModel(port: Port, value: number): void {
    const { cpu } = this;
    const changed = (cpu.words[port.register] ^ value) & 0xffff;
    if (changed === 0) return;
    this.beginPoke(port);
    cpu.words[port.register] = (cpu.words[port.register] & ~changed) | (value & changed);
    cpu.interrupts.noteEnables();
  }

  private beginPoke({ behaviour }: Port): void {
    if (!this.modelsMayLag && behaviour?.ignoresRewrites) {
      this.modelsMayLag = true;
      for (const port of this.ports) port?.noteChange();
    }
    for (const hook of behaviour?.beforePoke ?? NO_HOOKS) hook();
  }

  read(port: Port, mask: number): number {
    const { cpu } = this;
    this.beginAccess(port);
    let value = this.stored(port);
    if (port.mock !== undefined) value = port.mock.read(value, mask);
    this.logRead(port, value, mask, cpu.cycles, cpu.instructionAddress);
    const hooks = port.behaviour?.afterRead ?? NO_HOOKS;
    for (let index = 0; index < hooks.length; index++) hooks[index](mask);
    if (this.tracer !== undefined) this.trace(port.reads, port, port.readsArePlain || port.readsAreSteady);
    if (this.interruptsSlices && !port.readsArePlain && !port.readsAreSteady) cpu.deadline = 0;
    return value;
  }

  write(port: Port, bits: number, mask: number): void {
    const { cpu } = this;
    this.beginAccess(port);
    const previous = cpu.words[port.register];
    const merged = (previous & ~mask) | (bits & mask);
    const isRewrite = port.rewritesArePlain && merged === previous;
    const isDone = isRewrite || (this.tracer !== undefined && this.traceShortcut(port, merged, mask));
    const value = isDone ? merged : this.store(port, bits, mask, false);
    port.writes.add(value, mask, cpu.cycles, cpu.instructionAddress);
    if (!isRewrite) this.repeatedReads = 0;
    port.mock?.written(value, mask);
    if (this.tracer !== undefined) this.trace(port.writes, port, isDone);
    if (this.interruptsSlices) cpu.deadline = 0;
  }

  /** With the side effects of a read by firmware. DMA runs in an event, so it gives its own cycle. */
  readByDma(port: Port, mask: number, channel: number, cycle: number): number {
    this.beginAccess(port);
    const stored = this.stored(port);
    const pc = dmaOrigin(channel);
    const value = port.mock?.read(stored, mask, { cycle, pc }) ?? stored;
    port.reads.add(value, mask, cycle, pc);
    const hooks = port.behaviour?.afterRead ?? NO_HOOKS;
    for (let index = 0; index < hooks.length; index++) hooks[index](mask);
    return value;
  }

  writeByDma(port: Port, bits: number, mask: number, channel: number, cycle: number): void {
    this.beginAccess(port);
    const value = this.store(port, bits, mask, false);
    const pc = dmaOrigin(channel);
    port.writes.add(value, mask, cycle, pc);
    port.mock?.written(value, mask, { cycle, pc });
  }

  /** Has the effect of a write, but is not logged, and sets read-only bits too. */
  force(register: number, bits: number, mask: number): void {
    if (register < Reg.FirstPeripheral) return this.poke(register, bits, mask);
    const { isForcing } = this;
    this.isForcing = true;
    try {
      this.store(this.port(register), bits, mask, true);
    } finally {
      this.isForcing = isForcing;
    }
  }

  /** The PMD bit that has its module off at present, if any. */
  disableBitOf({ register, behaviour }: Port): DisableBit | undefined {
    const bit = register < this.disableBits.length ? this.disableBits[register] : undefined;
    return bit !== undefined && this.cpu.words[bit.register] & bit.mask && behaviour?.obeysPmd
      ? bit
      : undefined;
  }

  /** Returns the register as written. */
  private store(port: Port, bits: number, mask: number, isForced: boolean): number {
    const { register, behaviour, access } = port;
    const { cpu } = this;
    const previous = this.stored(port);
    const value = (previous & ~mask) | (bits & mask);
    if (register < Reg.FirstPeripheral) {
      writeCoreRegister(cpu, register, value, mask);
    } else if (isForced || this.disableBitOf(port) === undefined) {
      if (behaviour !== undefined) tell(behaviour.beforeWrite, value, previous, mask);
      const current = cpu.words[register];
      // A model knows its own bits better than a data sheet's diagrams, which have misprints.
      const { readOnly, clearOnly } = behaviour ?? access;
      const kept = ~mask | (isForced ? 0 : access.unimplemented | readOnly | (clearOnly & ~current));
      const stored = (current & kept) | (value & ~kept);
      cpu.words[register] = stored;
      if (behaviour !== undefined) tell(behaviour.afterWrite, stored, previous, mask);
    }
    return value;
  }

  clearLogs(): void {
    for (const port of this.touched) {
      port.reads.clear();
      port.writes.clear();
    }
    if (this.touched.size > 0) this.touched.clear();
  }
}
