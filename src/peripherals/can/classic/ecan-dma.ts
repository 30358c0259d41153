// ECAN has its buffers in RAM, and asks the DMA controller for each of their eight words (DS70353C 21.8).
import type { Field, Register, State } from '../../../chip/chip.js';
import { findVector } from '../../../chip/machine-chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import { FIRST_INTERRUPT_VECTOR } from '../../../cpu/interrupts.js';
import type { CanModel } from '../model.js';
import { RegisterWindow, type Cell } from './register-window.js';

const BUFFER_WORDS = 8;
/** In cycles. A channel that is set up rightly has answered long before. */
const LONGEST_WAIT = 100;

interface Block {
  readonly buffer: number;
  readonly words: number[];
  /** How many have been moved. */
  moved: number;
  /** When a channel was asked for the next, if one was. */
  askedAt: number | undefined;
}

/** One direction, through CiRXD or CiTXD. */
export class BufferMover {
  /** The filter register that shares the address of the data register. */
  readonly filterCell: Cell;
  private readonly block: State<Block | undefined>;
  private readonly window: RegisterWindow;
  private readonly data: Register;
  private readonly request: RequestLine | undefined;
  private readonly requestNumber: number | undefined;

  constructor(
    private readonly can: CanModel,
    private readonly direction: 'in' | 'out',
    private readonly filterWindow: Field,
    onMoved: (buffer: number, words: readonly number[]) => void,
  ) {
    const { chip, unit } = can;
    const isIn = direction === 'in';
    this.block = chip.state<Block | undefined>(() => undefined);
    this.data = can.register(isIn ? 'RXD' : 'TXD');
    this.window = new RegisterWindow(can);
    this.window.add(this.data, 'buffers');
    this.filterCell = this.window.add(can.register(isIn ? 'RXF0SID' : 'RXF0EID'), 'filters');
    const names = (isIn ? ['RxRdy', 'Rx'] : ['TxReq', 'Tx']).map((name) => `C${unit}${name}`);
    const vector = findVector(chip.device, names[0]) ?? findVector(chip.device, names[1]);
    this.request = chip.findInterrupt(...names);
    this.requestNumber = vector && vector.vector - FIRST_INTERRUPT_VECTOR;
    this.request?.addressDmaWith(() => {
      const block = this.block.value;
      return block === undefined ? 0 : 2 * (block.buffer * BUFFER_WORDS + block.moved);
    });
    const step = (): void => {
      const block = this.block.value;
      if (block === undefined || this.window.showsFilters) return;
      block.words[block.moved++] = this.data.value;
      block.askedAt = undefined;
      if (block.moved === BUFFER_WORDS) this.block.value = undefined;
      this.proceed();
      if (block.moved === BUFFER_WORDS) onMoved(block.buffer, block.words);
    };
    if (isIn) this.data.afterRead(step);
    else this.data.afterWrite(step);
  }

  get isBusy(): boolean {
    return this.block.value !== undefined;
  }

  /** A block that no channel has begun gives way to the next. */
  start(buffer: number, words: number[]): void {
    const block = this.block.value;
    if (block === undefined || (block.moved === 0 && block.askedAt === undefined) || this.direction === 'in')
      this.block.value = { buffer, words, moved: 0, askedAt: undefined };
    this.proceed();
  }

  cancel(): void {
    this.block.value = undefined;
    this.proceed();
  }

  /** The data register is out of reach while WIN is set, but a word that has been asked for still gets through. */
  proceed(): void {
    const block = this.block.value;
    if (block?.askedAt !== undefined) return;
    this.window.show(this.filterWindow.value === 1);
    if (block === undefined || this.window.showsFilters) return;
    if (this.direction === 'in') this.data.value = block.words[block.moved];
    if (this.request?.wire.isHeard) block.askedAt = this.can.chip.now;
    this.request?.raise();
  }

  whyStuck(): string | undefined {
    const { can, data, direction } = this;
    const block = this.block.value;
    if (block === undefined || can.chip.now - (block.askedAt ?? -Infinity) < LONGEST_WAIT) return undefined;
    const start = `${can.name} cannot ${direction === 'in' ? 'store the frame that it received' : 'fetch the frame that it is to send'}`;
    if (this.window.showsFilters)
      return `${start} while C${can.unit}CTRL1.WIN is set. The firmware must clear it.`;
    return (
      `${start}, as no DMA channel ${direction === 'in' ? 'reads' : 'writes'} ${data.name}. The firmware must enable one with ` +
      `IRQSEL = ${this.requestNumber}, DIR = ${Number(direction === 'out')}, and the address of ${data.name} in its PAD register.`
    );
  }
}
