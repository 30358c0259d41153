// An SPI master's buffers and shift register. The variants differ only in their registers.
import { ActivityLog } from '../../chip/activity-log.js';
import { explainAwaited } from '../../chip/awaited.js';
import type { Alarm, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { modulesFoundBy } from '../../chip/module-instances.js';
import { followWrites } from '../../chip/register-helpers.js';
import { SpiBus } from './bus.js';
import { classicSpi, findClassicSpi } from './classic.js';
import { SpiLines } from './lines.js';
import type { SpiBuffers, SpiState, SpiVariant } from './variant.js';
import { findWideSpi, wideSpi } from './wide.js';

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

export const spisOf = modulesFoundBy((device, unit) => {
  const wide = findWideSpi(device, unit);
  const registers = wide ?? findClassicSpi(device, unit);
  return (
    registers && {
      registers,
      // SPIRBE and SPITBE.
      resetValues: wide ? { [`SPI${unit}STATL`]: 0x0028 } : {},
      outputs: ['SCK', 'SDO', 'SS'].map((name) => name + unit),
      attach: (chip) => new SpiModel(chip, unit, wide ? wideSpi : classicSpi),
    }
  );
});

export class SpiModel implements SpiBuffers {
  readonly transfers: ActivityLog<SpiTransfer>;
  readonly bus: SpiBus;
  private readonly cell: State<SpiState>;
  private readonly variant: SpiVariant;
  private readonly lines: SpiLines;
  private readonly alarm: Alarm;

  constructor(
    readonly chip: MachineChip,
    readonly unit: number,
    bindVariant: typeof wideSpi,
  ) {
    this.transfers = new ActivityLog(chip, `mcu.spi(${unit})`, 'transfers');
    this.cell = chip.state<SpiState>(() => ({ transmitBuffer: [], outgoing: undefined, receiveBuffer: [] }));
    this.bus = new SpiBus(chip, `SPI${unit}`, () => this.state.outgoing);
    this.alarm = chip.alarm(() => this.endWord());
    const variant = (this.variant = bindVariant(chip, unit, this));
    this.lines = new SpiLines(chip, unit, variant);
    followWrites(variant.controls, () => this.followControls());
    chip.onPowerChange(() => {
      if (this.alarm.cycle !== undefined && variant.isUnclocked()) {
        chip.fault(
          'not-modelled',
          `SPI${unit} lost its clock in the middle of a word, which is not modelled`,
        );
      }
    });
    for (const awaited of variant.awaited) {
      awaited.line?.explainWith(() => this.whySlaveWaits, { notModelled: true });
      explainAwaited(awaited, { fault: () => this.whyStuck, wait: () => this.whySlaveWaits ?? this.whyIdle });
    }
  }

  get state(): SpiState {
    return this.cell.value;
  }

  get whyOff(): string | undefined {
    return this.variant.isOn() ? undefined : `SPI${this.unit} is off: the firmware has not set SPIEN.`;
  }

  private get whySlaveWaits(): string | undefined {
    if (!this.variant.isOn() || this.variant.isMaster()) return undefined;
    return `SPI${this.unit} is a slave, as MSTEN is clear, and fwspec has no master to clock it.`;
  }

  private get whyStuck(): string | undefined {
    if (!this.variant.isOverflowed()) return undefined;
    return (
      `The receive buffer of SPI${this.unit} has overflowed (SPIROV), which stops it. ` +
      'The firmware must read the buffer once for each word that it writes, and clear SPIROV.'
    );
  }

  private get whyIdle(): string | undefined {
    if (this.state.outgoing !== undefined) return undefined;
    return (
      this.whyOff ??
      `SPI${this.unit} has no word to send. A master receives only while it sends, so the firmware must write its buffer first.`
    );
  }

  write(word: number): void {
    const { variant, state } = this;
    if (!variant.isOn() || state.transmitBuffer.length >= variant.depth()) return;
    state.transmitBuffer.push(word);
    variant.notify('word-written');
    variant.publish();
    this.proceed();
  }

  discardReceived(): void {
    if (this.state.receiveBuffer.shift() !== undefined) this.variant.notify('word-read');
    this.variant.publish();
  }

  reset(): void {
    if (this.state.outgoing !== undefined) this.lines.stop();
    Object.assign(this.state, { transmitBuffer: [], outgoing: undefined, receiveBuffer: [] });
    this.alarm.cancel();
  }

  private followControls(): void {
    if (!this.variant.isOn()) this.reset();
    this.lines.follow(this.state.outgoing !== undefined);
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
    const { bits } = format;
    const sent = state.transmitBuffer.shift()! % 2 ** bits;
    const bitCycles = format.bitTicks / chip.clock.doze;
    const word = { sent, bits, start: chip.now, bitCycles, mode: variant.mode() };
    this.lines.showSent((state.outgoing = word));
    this.alarm.set(word.start + bits * bitCycles);
    variant.notify('word-loaded');
  }

  private endWord(): void {
    const { variant, state, lines } = this;
    const word = state.outgoing!;
    state.outgoing = undefined;
    const { hasDevice, answer } = this.bus.finish(word);
    const received = answer ?? lines.sampled(word);
    if (answer !== undefined) lines.showAnswer(word, answer);
    lines.checkPins(word, hasDevice, answer ?? 0);
    this.transfers.add({ sent: word.sent, received, bits: word.bits, cycle: this.chip.now });
    const isKept = state.receiveBuffer.length < variant.depth() && !variant.isOverflowed();
    if (isKept) state.receiveBuffer.push(received);
    variant.notify(isKept ? 'word-received' : 'word-lost');
    if (state.transmitBuffer.length === 0) variant.notify('all-sent');
    this.proceed();
    if (state.outgoing === undefined) lines.endSelect();
  }
}
