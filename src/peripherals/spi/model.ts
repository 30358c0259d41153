// The buffers of an SPI module, and its shift register as a master. The variants differ only in their registers.
import { NumberLog } from '../../chip/activity-log.js';
import { explainAwaited } from '../../chip/awaited.js';
import type { Alarm, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { modulesFoundBy } from '../../chip/module-instances.js';
import { followWrites } from '../../chip/register-helpers.js';
import { lowBits } from '../../support/bits.js';
import { SpiBus } from './bus.js';
import { classicSpi, findClassicSpi } from './classic.js';
import { SpiLines } from './lines.js';
import { findMsspSpi, msspSpi } from './mssp.js';
import { SpiOutsideMaster } from './outside-master.js';
import { SpiSlave } from './slave.js';
import type { SpiBuffers, SpiState, SpiVariant, WordFormat } from './variant.js';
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

/** In the log, the width of a word stands below the word that was received. */
const WIDTHS = 64;

function transferOf(cycle: number, sent: number, answer: number): SpiTransfer {
  return { sent, received: Math.floor(answer / WIDTHS), bits: answer % WIDTHS, cycle };
}

export const spisOf = modulesFoundBy((device, unit) => {
  const wide = findWideSpi(device, unit);
  const mssp = findMsspSpi(device, unit);
  const registers = wide ?? mssp ?? findClassicSpi(device, unit);
  return (
    registers && {
      registers,
      // SPIRBE and SPITBE.
      resetValues: wide ? { [`SPI${unit}STATL`]: 0x0028 } : {},
      outputs: ['SCK', 'SDO', 'SS'].map((name) => name + unit),
      attach: (chip) => new SpiModel(chip, unit, wide ? wideSpi : mssp ? msspSpi : classicSpi),
    }
  );
});

const EMPTY = (): SpiState => ({
  transmitBuffer: [],
  outgoing: undefined,
  receiveBuffer: [],
  loaded: undefined,
  isClocked: false,
});

export class SpiModel implements SpiBuffers {
  readonly transfers: NumberLog<SpiTransfer>;
  readonly bus: SpiBus;
  readonly variant: SpiVariant;
  readonly slave: SpiSlave;
  readonly outsideMaster: SpiOutsideMaster;
  private readonly cell: State<SpiState>;
  private readonly lines: SpiLines;
  private readonly alarm: Alarm;

  constructor(
    readonly chip: MachineChip,
    readonly unit: number,
    bindVariant: typeof wideSpi,
  ) {
    this.transfers = new NumberLog(chip, `mcu.spi(${unit})`, 'transfers', transferOf);
    this.cell = chip.state(EMPTY);
    this.bus = new SpiBus(chip, `SPI${unit}`, () => this.state.outgoing);
    this.alarm = chip.alarm(() => this.endWord());
    const variant = (this.variant = bindVariant(chip, unit, this));
    this.lines = new SpiLines(chip, unit, variant);
    this.slave = new SpiSlave(chip, this, variant);
    this.outsideMaster = new SpiOutsideMaster(this);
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
      explainAwaited(awaited, {
        fault: () => this.whyStuck,
        wait: () => (this.slave.isOn ? this.whySlaveWaits : this.whyIdle),
      });
    }
  }

  get state(): SpiState {
    return this.cell.value;
  }

  get whyOff(): string | undefined {
    return this.variant.isOn()
      ? undefined
      : `SPI${this.unit} is off: the firmware has not set ${this.variant.enable}.`;
  }

  private get whySlaveWaits(): string | undefined {
    if (this.slave.whyDeaf !== undefined || this.outsideMaster.waitingCount > 0) return this.slave.whyDeaf;
    return `SPI${this.unit} is a slave, and waits for a master. Be one with mcu.spi(${this.unit}).transfer(words) or send(words).`;
  }

  private get whyStuck(): string | undefined {
    if (!this.variant.isOverflowed()) return undefined;
    return (
      `The receive buffer of SPI${this.unit} has overflowed (SPIROV), which stops it. ` +
      'The firmware must read the buffer once for each word that it writes, and clear SPIROV.'
    );
  }

  private get whyIdle(): string | undefined {
    if (this.state.outgoing !== undefined || this.variant.isChosen?.() === false) return undefined;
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
    Object.assign(this.state, EMPTY());
    this.alarm.cancel();
  }

  /** Stops the run if the format is not modelled. */
  modelledFormat(): WordFormat | undefined {
    const format = this.variant.format();
    if (typeof format !== 'string') return format;
    this.chip.fault('not-modelled', `SPI${this.unit} uses ${format}, which is not modelled`);
    return undefined;
  }

  /** At the end of a word. */
  receive(sent: number, received: number, bits: number): void {
    const { variant, state } = this;
    this.transfers.add(this.chip.now, sent, received * WIDTHS + bits);
    const isKept = state.receiveBuffer.length < variant.depth() && !variant.isOverflowed();
    if (isKept) state.receiveBuffer.push(received);
    variant.notify(isKept ? 'word-received' : 'word-lost');
    if (state.transmitBuffer.length === 0) variant.notify('all-sent');
  }

  private followControls(): void {
    if (!this.variant.isOn()) this.reset();
    this.lines.follow(this.state.outgoing !== undefined);
    this.slave.follow();
    this.outsideMaster.resume();
    this.proceed();
  }

  private proceed(): void {
    const { variant, state } = this;
    if (this.slave.isOn) this.slave.load();
    else if (state.outgoing === undefined && state.transmitBuffer.length > 0 && variant.mayShift())
      this.startWord();
    variant.publish();
  }

  private startWord(): void {
    const { chip, variant, state } = this;
    const format = this.modelledFormat();
    if (format === undefined) return;
    const { bits } = format;
    const sent = lowBits(state.transmitBuffer.shift()!, bits);
    const bitCycles = format.bitTicks / chip.clock.doze;
    const word = { sent, bits, start: chip.now, bitCycles, mode: variant.mode() };
    this.lines.showSent((state.outgoing = word));
    this.alarm.set(word.start + bits * bitCycles);
    variant.notify('word-loaded');
  }

  private endWord(): void {
    const { state, lines } = this;
    const word = state.outgoing!;
    state.outgoing = undefined;
    const { hasDevice, answer } = this.bus.finish(word);
    const received = answer ?? lines.sampled(word);
    if (answer !== undefined) lines.showAnswer(word, answer);
    lines.checkPins(word, hasDevice, answer ?? 0);
    this.receive(word.sent, received, word.bits);
    this.proceed();
    if (state.outgoing === undefined) lines.endSelect();
  }
}
