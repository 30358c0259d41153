// ECAN, of the dsPIC33F and PIC24H (DS70185A) and of the dsPIC33E and PIC24E (DS70353C, whose sections are cited).
import type { Awaited } from '../../../chip/awaited.js';
import type { Field, Register, State } from '../../../chip/chip.js';
import { bitsOf } from '../../../chip/register-helpers.js';
import { CONFIGURATION, NO_FILTER, type SendResult } from '../controller.js';
import type { Message } from '../message.js';
import type { CanKind, CanModel } from '../model.js';
import { messageIn, wordsOf } from './buffer-words.js';
import { ClassicController, CONTROL_RESET, Flag } from './controller.js';
import { BufferMover } from './ecan-dma.js';
import { EcanFilters } from './ecan-filters.js';
import { RegisterWindow, type Cell } from './register-window.js';
import { TransmitBuffers, Tx } from './transmit-buffers.js';

/** The rest of CiINTF. */
const enum BufferFlag {
  Sent = 1,
  Received = 2,
  Overflow = 4,
  AlmostFull = 8,
}

const NO_INTERRUPT = 0x40;
/** The flag of each ICODE from 0x41 on. */
const CODED_FLAGS = [Flag.Error, Flag.Wake, BufferFlag.Overflow, BufferFlag.AlmostFull];
/** By DMABS. Firmware in the field uses the reserved code for 32. */
const BUFFER_COUNTS = [4, 6, 8, 12, 16, 24, 32, 32];
const FIFO_POINTER = 15;
const WAKE_FILTER = 0x4000;
const TRANSMIT_CONTROLS = ['TR01CON', 'TR23CON', 'TR45CON', 'TR67CON'];

interface EcanState {
  /** The transmit buffer that has been fetched for the next attempt. */
  fetched: { readonly buffer: number; readonly message: Message } | undefined;
  lastSent: number;
  lastReceived: number;
  /** Whether the frame that is being stored leaves one buffer of the FIFO free. */
  nearlyFills: boolean;
}

class Ecan extends ClassicController {
  readonly reception: Awaited;
  readonly transmission: Awaited;
  protected readonly buffers: TransmitBuffers;
  protected readonly frameFlags = { in: BufferFlag.Received, out: BufferFlag.Sent };
  private readonly state: State<EcanState>;
  private readonly window: RegisterWindow;
  private readonly showsFilters: Field;
  private readonly hasClockSelect: boolean;
  private readonly movers: Readonly<Record<'in' | 'out', BufferMover>>;
  private readonly filters: EcanFilters;
  private readonly full: readonly Cell[];
  private readonly overflowed: readonly Cell[];
  private readonly vector: Register;
  private readonly fifoControl: Register;
  private readonly writePointer: Field;
  private readonly readPointer: Field;

  constructor(can: CanModel) {
    const control = can.register('CTRL1');
    super(can, control, bitsOf(control, 3));
    const { chip } = can;
    this.state = chip.state<EcanState>(() => ({
      fetched: undefined,
      lastSent: 0,
      lastReceived: 0,
      nearlyFills: false,
    }));
    this.window = new RegisterWindow(can);
    this.showsFilters = bitsOf(control, 0);
    this.hasClockSelect = control.findField('CANCKS') !== undefined;
    this.movers = {
      in: new BufferMover(can, 'in', this.showsFilters, (buffer) => this.noteStored(buffer)),
      out: new BufferMover(can, 'out', this.showsFilters, (buffer, words) => {
        this.state.value.fetched =
          buffer === this.buffers.next ? { buffer, message: messageIn(words) } : undefined;
        can.bus.proceed();
      }),
    };
    this.filters = new EcanFilters(can, (name) => {
      if (name.startsWith('RXF0')) return this.movers[name === 'RXF0SID' ? 'in' : 'out'].filterCell;
      return this.window.add(can.register(name), 'filters');
    });
    this.vector = can.register('VEC').readOnly(0xffff);
    const fifo = can.register('FIFO').readOnly(0xffff);
    [this.readPointer, this.writePointer] = [bitsOf(fifo, 0, 6), bitsOf(fifo, 8, 6)];
    this.fifoControl = can.register('FCTRL').afterWrite((value, previous) => {
      if (value !== previous) this.readPointer.value = this.writePointer.value = this.fifoStart;
    });

    this.full = [0, 1].map((half) =>
      this.bindFlags(`RXFUL${half + 1}`, (cleared) => this.noteRead(cleared, half)),
    );
    this.overflowed = [1, 2].map((half) => this.bindFlags(`RXOVF${half}`, () => {}));
    const controls = TRANSMIT_CONTROLS.flatMap((name, pair) => this.bindTransmitControl(name, 2 * pair));
    this.buffers = new TransmitBuffers(chip, controls, Tx.Enabled | Tx.Request, this.abortAll);

    const bitsIn = (names: string[], mask: number): Awaited['bits'] =>
      names.map((name) => [can.register(name), mask]);
    this.reception = {
      line: this.line,
      bits: [[this.flags, BufferFlag.Received], ...bitsIn(['RXFUL1', 'RXFUL2', 'FIFO'], 0xffff)],
    };
    this.transmission = {
      line: this.line,
      bits: [[this.flags, BufferFlag.Sent], ...bitsIn(TRANSMIT_CONTROLS, Tx.Request * 0x101)],
    };
  }

  /** A register of the buffer window. Its access rules cannot be declared, as the filter at its address has none. */
  private bindBufferRegister(name: string, onWrite: (cell: Cell, previous: number) => void): Cell {
    const register = this.can.register(name);
    const cell = this.window.add(register, 'buffers');
    register.afterWrite(
      (_, previous) => this.window.showsFilters || this.can.isReplaced || onWrite(cell, previous),
    );
    return cell;
  }

  private bindFlags(name: string, onCleared: (bits: number) => void): Cell {
    return this.bindBufferRegister(name, (cell, previous) => {
      if (!this.can.isWrittenByTest) cell.value &= previous;
      onCleared(previous & ~cell.value);
    });
  }

  private bindTransmitControl(name: string, first: number): Cell[] {
    const status = Tx.Status * 0x101;
    const word = this.bindBufferRegister(name, (cell, previous) => {
      if (!this.can.isWrittenByTest) cell.value = (cell.value & ~status) | (previous & status);
      this.buffers.follow(first, previous & 0xff);
      this.buffers.follow(first + 1, previous >> 8);
      if (this.state.value.fetched?.buffer !== this.buffers.next) this.state.value.fetched = undefined;
      this.can.bus.proceed();
    });
    return [bitsOf(word, 0, 8), bitsOf(word, 8, 8)];
  }

  /** CANCKS doubles the clock on the dsPIC33E, and halves it on the dsPIC33F (register 21-23 of each manual). */
  protected get clockTicks(): number {
    const isSet = this.clockSelect.value === 1;
    const isDoubled = this.can.chip.machine.cpu.model.enhanced ? isSet : !isSet && this.hasClockSelect;
    return isDoubled ? 1 / 2 : 1;
  }

  /** 21.12.3. */
  protected get canWake(): boolean {
    const { chip } = this.can;
    return (
      chip.power === 'sleep' &&
      (!chip.machine.cpu.model.enhanced || (this.segments.value & WAKE_FILTER) !== 0)
    );
  }

  override get isBusy(): boolean {
    return this.hasRequest || this.movers.in.isBusy;
  }

  override enterMode(): void {
    if (this.can.modes.present !== CONFIGURATION) return;
    this.state.value.fetched = undefined;
    this.movers.in.cancel();
    this.movers.out.cancel();
  }

  protected override followControl(): void {
    this.window.show(this.showsFilters.value === 1);
    this.movers.in.proceed();
    this.movers.out.proceed();
  }

  /** The manual gives the codes no order, so the lowest is shown. */
  protected showCode(): void {
    const { pending } = this;
    const { lastSent, lastReceived } = this.state.value;
    const other = NO_INTERRUPT + 1 + CODED_FLAGS.findIndex((flag) => pending & flag);
    const code = Math.min(
      pending & BufferFlag.Sent ? lastSent : other,
      pending & BufferFlag.Received ? lastReceived : other,
    );
    this.vector.value = (this.vector.value & 0xff00) | code;
  }

  whyStuck(direction: 'in' | 'out'): string | undefined {
    return this.movers[direction].whyStuck();
  }

  offer(): Message | undefined {
    const buffer = this.buffers.next;
    const state = this.state.value;
    if (state.fetched?.buffer !== buffer) state.fetched = undefined;
    if (buffer !== undefined && state.fetched === undefined) this.movers.out.start(buffer, []);
    return state.fetched?.message;
  }

  override endSending(result: SendResult): void {
    this.state.value.fetched = undefined;
    super.endSending(result);
  }

  protected noteSent(buffer: number): void {
    this.state.value.lastSent = buffer;
    this.flag(BufferFlag.Sent);
  }

  private get fifoStart(): number {
    return this.fifoControl.value & 0x1f;
  }

  private nextInFifo(buffer: number): number {
    return buffer + 1 < BUFFER_COUNTS[this.fifoControl.value >> 13] ? buffer + 1 : this.fifoStart;
  }

  private controlOf(buffer: number): number {
    return this.buffers.controls[buffer]?.value ?? 0;
  }

  private bufferOf(filter: number): number {
    const pointer = this.filters.pointerOf(filter);
    return pointer === FIFO_POINTER ? this.writePointer.value : pointer;
  }

  private isFree(buffer: number): boolean {
    return (
      ((this.full[buffer >> 4].value >> (buffer & 15)) & 1) === 0 &&
      (this.controlOf(buffer) & Tx.Enabled) === 0
    );
  }

  /** The lowest filter with a free buffer takes the frame. If there is none, the lowest overflows (21.7.2). */
  receive(message: Message): string | undefined {
    const { filters } = this;
    const matching = filters.enabled.filter((filter) => filters.matches(filter, message));
    if (matching.length === 0 && this.can.modes.present.takesAll) matching.push(filters.enabled[0] ?? 0);
    if (matching.length === 0) return NO_FILTER;
    const sends = (filter: number, bits: number): boolean =>
      filters.pointerOf(filter) !== FIFO_POINTER &&
      (this.controlOf(filters.pointerOf(filter)) & bits) === bits;
    const answers = (filter: number): boolean =>
      message.remote && sends(filter, Tx.Enabled | Tx.AnswersRemote);
    const filter =
      matching.find((each) => answers(each) || this.isFree(this.bufferOf(each))) ??
      matching.find((each) => !sends(each, Tx.Enabled));
    if (filter === undefined)
      return `matched only filter ${matching[0]}, which points to a transmit buffer. Check C${this.can.unit}BUFPNT${(matching[0] >> 2) + 1}`;
    this.vector.value = (filter << 8) | (this.vector.value & 0xff);
    this.pulseCapture();
    if (!answers(filter)) return this.store(message, filter);
    const control = this.buffers.controls[this.bufferOf(filter)];
    control.value = (control.value & ~Tx.Status) | Tx.Request;
    return undefined;
  }

  /** The FIFO moves on even when its frame is lost (21.7.3.1). */
  private store(message: Message, filter: number): string | undefined {
    const buffer = this.bufferOf(filter);
    const isForFifo = this.filters.pointerOf(filter) === FIFO_POINTER;
    if (isForFifo) this.writePointer.value = this.nextInFifo(buffer);
    if (!this.isFree(buffer)) {
      this.overflowed[buffer >> 4].value |= 1 << (buffer & 15);
      this.flag(BufferFlag.Overflow);
      return `was lost, as buffer ${buffer} was not free. The firmware must clear its RXFUL bit sooner`;
    }
    this.state.value.nearlyFills =
      isForFifo && this.nextInFifo(this.writePointer.value) === this.readPointer.value;
    this.movers.in.start(buffer, [...wordsOf(message), filter << 8]);
    return undefined;
  }

  private noteStored(buffer: number): void {
    const state = this.state.value;
    this.full[buffer >> 4].value |= 1 << (buffer & 15);
    state.lastReceived = buffer;
    this.flag(BufferFlag.Received | (state.nearlyFills ? BufferFlag.AlmostFull : 0));
  }

  private noteRead(cleared: number, half: number): void {
    const buffer = 16 * half + 31 - Math.clz32(cleared);
    if (cleared !== 0 && buffer >= this.fifoStart) this.readPointer.value = this.nextInFifo(buffer);
  }
}

export const ECAN: CanKind = {
  registers: [
    'CTRL1',
    'VEC',
    'FCTRL',
    'FIFO',
    'INTF',
    'INTE',
    'EC',
    'CFG1',
    'CFG2',
    'RXFUL1',
    ...TRANSMIT_CONTROLS,
    'RXF15EID',
  ],
  resetValues: { CTRL1: CONTROL_RESET, VEC: NO_INTERRUPT, FEN1: 0xffff },
  create: (can) => new Ecan(can),
};
