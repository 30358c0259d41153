// An SPI master's buffers and shift register. The variants differ only in their registers.
import { afterTicks, followWrites } from '../../chip/register-helpers.js';
import type { Alarm, Chip, State } from '../../chip/chip.js';
import { ActivityLog } from '../../chip/activity-log.js';
import { classicSpi, hasClassicSpi } from './classic.js';
import type { SpiBuffers, SpiState, SpiVariant } from './variant.js';
import { hasWideSpi, wideSpi } from './wide.js';

/** One word in each direction. */
export interface SpiTransfer {
  /** By the firmware. */
  readonly sent: number;
  /** By the firmware. */
  readonly received: number;
  /** The width of the word. */
  readonly bits: number;
  /** When its last bit ended. */
  readonly cycle: number;
}

export class SpiModel implements SpiBuffers {
  readonly transfers: ActivityLog<SpiTransfer>;
  /** Words that the test has queued for the next transfers. */
  readonly replies: State<number[]>;
  /** What is on the bus: gets each word as it ends, and gives the word that came back. */
  exchange: (word: number, bits: number) => number = () => 0;
  private readonly cell: State<SpiState>;
  private readonly variant: SpiVariant;
  private readonly alarm: Alarm;

  static bind(chip: Chip, unit: number): SpiModel | undefined {
    if (hasWideSpi(chip, unit)) return new SpiModel(chip, unit, wideSpi);
    return hasClassicSpi(chip, unit) ? new SpiModel(chip, unit, classicSpi) : undefined;
  }

  private constructor(
    private readonly chip: Chip,
    readonly unit: number,
    bindVariant: typeof classicSpi,
  ) {
    this.transfers = new ActivityLog(chip, `mcu.spi(${unit})`, 'transfers');
    this.replies = chip.state<number[]>(() => [], { keepOnReset: true });
    this.cell = chip.state<SpiState>(() => ({
      transmitBuffer: [],
      outgoing: undefined,
      bits: 0,
      receiveBuffer: [],
    }));
    this.alarm = chip.alarm(() => this.endWord());
    this.variant = bindVariant(chip, unit, this);
    followWrites(this.variant.controls, () => this.followControls());
    chip.onPowerChange(() => {
      if (this.alarm.cycle !== undefined && this.variant.isUnclocked()) {
        chip.fault(
          'not-modelled',
          `SPI${unit} lost its clock in the middle of a word, which is not modelled`,
        );
      }
    });
  }

  get state(): SpiState {
    return this.cell.value;
  }

  write(word: number): void {
    const { variant, state } = this;
    if (!variant.isOn() || state.transmitBuffer.length >= variant.depth()) return;
    state.transmitBuffer.push(word);
    variant.notify('word-written');
    this.proceed();
  }

  discardReceived(): void {
    if (this.state.receiveBuffer.shift() !== undefined) this.variant.notify('word-read');
    this.variant.publish();
  }

  private followControls(): void {
    if (!this.variant.isOn()) {
      Object.assign(this.state, { transmitBuffer: [], outgoing: undefined, receiveBuffer: [] });
      this.alarm.cancel();
    }
    this.proceed();
  }

  private proceed(): void {
    const { variant, state } = this;
    if (state.outgoing === undefined && state.transmitBuffer.length > 0 && variant.mayShift())
      this.startWord();
    variant.publish();
  }

  private startWord(): void {
    const { chip, variant, state } = this;
    const format = variant.format();
    if (typeof format === 'string') {
      return chip.fault('not-modelled', `SPI${this.unit} uses ${format}, which is not modelled`);
    }
    state.outgoing = state.transmitBuffer.shift()! % 2 ** format.bits;
    state.bits = format.bits;
    this.alarm.set(afterTicks(chip, format.bits * format.bitTicks));
    variant.notify('word-loaded');
  }

  private endWord(): void {
    const { variant, state } = this;
    const { bits } = state;
    const sent = state.outgoing!;
    state.outgoing = undefined;
    const received = this.exchange(sent, bits);
    this.transfers.add({ sent, received, bits, cycle: this.chip.now });
    const isKept = state.receiveBuffer.length < variant.depth() && !variant.refusesWords();
    if (isKept) state.receiveBuffer.push(received);
    variant.notify(isKept ? 'word-received' : 'word-lost');
    if (state.transmitBuffer.length === 0) variant.notify('all-sent');
    this.proceed();
  }
}
