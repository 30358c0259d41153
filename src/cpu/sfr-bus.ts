import { accessMasksAt, type AccessMasks } from '../devices/sfr-lookup.js';
import { AccessLog } from './access-log.js';
import { dmaOrigin, type Origin } from './access-origin.js';
import { Reg } from './bits.js';
import { readCoreRegister, setCoreRegister, writeCoreRegister } from './core-registers.js';
import type { Cpu } from './cpu.js';

/** `mask` is the bits that the access covered: one byte or both. */
export type WriteHook = (value: number, previous: number, mask: number) => void;

/** The bit in a PMD register that turns a module off. */
export interface DisableBit {
  readonly name: string;
  /** A word index. */
  readonly register: number;
  readonly mask: number;
}

/** How a peripheral model behaves at one register. */
export class PortModel {
  readOnly = 0;
  /** Bits that firmware can clear but not set. */
  clearOnly = 0;
  /** Whether what firmware writes is lost while the PMD bit of its module is set. A user's model sees to that itself. */
  obeysPmd = true;
  /** Whether `refresh` can give another value as time passes, with no event and no access in between. */
  followsTime = false;
  /** Where registers take turns at the address: the value of the one with that name, while it is not its turn. */
  outOfView: ((name: string) => { value: number } | undefined) | undefined = undefined;
  /** Bring the stored value up to date before anyone looks at it. They have no other effect. */
  readonly refresh: (() => void)[] = [];
  readonly afterRead: ((mask: number) => void)[] = [];
  /** Called with the value that firmware wrote, before it is stored. */
  readonly beforeWrite: WriteHook[] = [];
  /** Called with the value that was stored. */
  readonly afterWrite: WriteHook[] = [];
}

/** What a test has put between the firmware and one register. */
export interface PortMock {
  /** The value that firmware sees in place of `value`. */
  read(value: number, mask: number, byDma?: Origin): number;
  /** The same without side effects. */
  peek(value: number): number;
  written(value: number, mask: number, byDma?: Origin): void;
  /** Whether reads give the same value each time and run none of the test's code. */
  readonly isSteady: boolean;
}

/** One word of SFR space. Without a model it is plain storage. */
export class Port {
  behaviour: PortModel | undefined = undefined;
  mock: PortMock | undefined = undefined;
  readonly reads = new AccessLog();
  readonly writes = new AccessLog();

  /** `register` is the word index: half the address. */
  constructor(
    readonly register: number,
    /** What the part's data says of its bits. */
    readonly access: AccessMasks,
  ) {}

  model(): PortModel {
    return (this.behaviour ??= new PortModel());
  }

  /** Whether a read only gives the stored value, and runs no model and none of the test's code. */
  get readsArePlain(): boolean {
    const { behaviour } = this;
    if (this.register < Reg.FirstPeripheral || this.mock !== undefined) return false;
    return behaviour === undefined || behaviour.refresh.length + behaviour.afterRead.length === 0;
  }

  /** Whether a read changes nothing, so that reading again gives the same until something else happens. */
  get readsAreSteady(): boolean {
    const { behaviour, mock } = this;
    if (this.register < Reg.FirstPeripheral || (mock !== undefined && !mock.isSteady)) return false;
    return behaviour === undefined || (!behaviour.followsTime && behaviour.afterRead.length === 0);
  }
}

const NO_HOOKS: readonly (() => void)[] = [];

function tell(hooks: readonly WriteHook[], value: number, previous: number, mask: number): void {
  for (let index = 0; index < hooks.length; index++) hooks[index](value, previous, mask);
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
  /** The last read, for explaining a timeout and for skipping a poll. */
  readonly lastRead = { register: 0, value: 0, mask: 0, cycle: -1, pc: 0 };

  /** How often in a row that read has given the same, with no write between. At `pollLimit` the slice ends. */
  repeatedReads = 0;
  pollLimit = 0;

  /** Accesses to any register, so that the engine can tell whether an instruction made one. */
  readCount = 0;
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

  private noteAccess(port: Port): void {
    if (port.reads.count === 0 && port.writes.count === 0) this.touched.add(port);
    if (this.cpu.nextEvent <= this.cpu.cycles && port.register >= Reg.FirstPeripheral) this.catchUp();
  }

  /** What firmware would read, without the side effects. */
  peek(register: number): number {
    const port = this.port(register);
    const value = this.stored(port);
    return port.mock === undefined ? value : port.mock.peek(value);
  }

  /** Sets the bits in `mask`, read-only ones too, without the side effects of a write. */
  poke(register: number, bits: number, mask: number): void {
    const value = (this.stored(this.port(register)) & ~mask) | (bits & mask);
    if (register < Reg.FirstPeripheral) setCoreRegister(this.cpu, register, value);
    else this.cpu.words[register] = value;
    this.cpu.interrupts.reconsider();
  }

  read(port: Port, mask: number): number {
    const { cpu, lastRead } = this;
    this.noteAccess(port);
    let value = this.stored(port);
    if (port.mock !== undefined) value = port.mock.read(value, mask);
    port.reads.add(value, mask, cpu.cycles, cpu.instructionAddress);
    this.readCount++;
    if (lastRead.pc !== cpu.instructionAddress || lastRead.value !== value) this.repeatedReads = 0;
    else if (++this.repeatedReads === this.pollLimit) cpu.deadline = 0;
    lastRead.register = port.register;
    lastRead.value = value;
    lastRead.mask = mask;
    lastRead.cycle = cpu.cycles;
    lastRead.pc = cpu.instructionAddress;
    const hooks = port.behaviour?.afterRead ?? NO_HOOKS;
    for (let index = 0; index < hooks.length; index++) hooks[index](mask);
    if (this.interruptsSlices && !port.readsAreSteady) cpu.deadline = 0;
    return value;
  }

  write(port: Port, bits: number, mask: number): void {
    const { cpu } = this;
    this.noteAccess(port);
    const value = this.store(port, bits, mask, false);
    port.writes.add(value, mask, cpu.cycles, cpu.instructionAddress);
    this.writeCount++;
    this.repeatedReads = 0;
    port.mock?.written(value, mask);
    if (this.interruptsSlices) cpu.deadline = 0;
  }

  /** With the side effects of a read by firmware. DMA runs in an event, so it gives its own cycle. */
  readByDma(port: Port, mask: number, channel: number, cycle: number): number {
    this.noteAccess(port);
    const stored = this.stored(port);
    const pc = dmaOrigin(channel);
    const value = port.mock?.read(stored, mask, { cycle, pc }) ?? stored;
    port.reads.add(value, mask, cycle, pc);
    const hooks = port.behaviour?.afterRead ?? NO_HOOKS;
    for (let index = 0; index < hooks.length; index++) hooks[index](mask);
    return value;
  }

  writeByDma(port: Port, bits: number, mask: number, channel: number, cycle: number): void {
    this.noteAccess(port);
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
