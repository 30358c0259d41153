import type { Alarm, State } from '../../chip/chip.js';
import type { Level } from '../../wires/signals.js';
import { cyclesInto, Word, type Framing } from './frame.js';
import type { TimedFormat, UartModel } from './model.js';
import { Sampler } from './sampler.js';

interface Progress {
  /** When the last frame ends. Not a whole cycle, so that a fractional bit time adds up. */
  end: number;
  /** The bit time at which the incoming word began, unless the far end has its own. */
  bitTicks: number | undefined;
  isLoopedBack: boolean;
}

/**
 * The receive shift register of a UART. A far end in the firmware's own format hands it whole words. One in another
 * format, and whatever drives the pin, are sampled bit by bit.
 */
export class Receiver {
  readonly sampler: Sampler;
  private readonly progress: State<Progress>;
  private readonly alarm: Alarm;

  constructor(private readonly uart: UartModel) {
    const { chip, variant } = uart;
    this.progress = chip.state<Progress>(() => ({ end: 0, bitTicks: undefined, isLoopedBack: false }));
    this.alarm = chip.alarm(() => this.finish());
    this.sampler = new Sampler(chip, {
      framing: () => (this.isListening && !variant.isUnclocked() ? uart.modelledFormat() : undefined),
      onWord: (word) => this.accept(word),
      isMeasuring: () => variant.measuresBaud(),
      onMeasured(bitCycles) {
        variant.setMeasured(bitCycles * chip.clock.doze);
        uart.proceed();
      },
    });
  }

  get isListening(): boolean {
    const { variant } = this.uart;
    return variant.isOn() && variant.receives() && !variant.loopsBack();
  }

  followControls(): void {
    const { variant, lines } = this.uart;
    const state = this.uart.state.value;
    if (!variant.isOn()) state.receiveBuffer = [];
    this.sampler.arm();
    if (state.incoming === undefined || this.isUndisturbed) return;
    // The sender is taken to use whatever format the firmware settles on, so it starts this word again.
    state.incoming = undefined;
    this.progress.value.end = 0;
    this.alarm.cancel();
    lines.stopReceiving();
  }

  private get isUndisturbed(): boolean {
    const { variant } = this.uart;
    const { bitTicks, isLoopedBack } = this.progress.value;
    if (!variant.isOn() || !variant.receives() || variant.loopsBack() !== isLoopedBack) return false;
    const format = variant.format();
    return bitTicks === undefined || (typeof format !== 'string' && format.bitTicks === bitTicks);
  }

  /** Whether the far end holds its next word back until the receive buffer has room. */
  get isHoldingBack(): boolean {
    const { variant, state, farEnd } = this.uart;
    const isFull = state.value.receiveBuffer.length >= variant.depth;
    return isFull && (farEnd.nextWord?.waitsForRoom === true || variant.controlsFlow());
  }

  /** Takes the next word of the far end, if it can. */
  proceed(): void {
    const { chip, farEnd, state } = this.uart;
    const next = farEnd.nextWord;
    if (next === undefined || state.value.incoming !== undefined || !this.isListening) return;
    const format = this.isHoldingBack ? undefined : this.uart.modelledFormat();
    if (format === undefined) return;
    const start = Math.max(chip.now, this.progress.value.end);
    const own = farEnd.framing;
    if (own === undefined) this.start(next.word, start, format);
    else this.startInOwnFormat(next.word, start, format, own);
    this.uart.lines.showReceived(next.word, start, own ?? format);
  }

  start(word: number, start: number, format: TimedFormat): void {
    const { variant, state } = this.uart;
    const progress = this.progress.value;
    const marks = Word.FramingError | Word.Break | (format.parity === 'none' ? 0 : Word.ParityError);
    state.value.incoming = this.losesWord() ? Word.Lost : word & (((1 << format.dataBits) - 1) | marks);
    progress.isLoopedBack = variant.loopsBack();
    progress.bitTicks = format.bitTicks;
    progress.end = start + cyclesInto(word, format, format.stopBits);
    this.alarm.set(start + cyclesInto(word, format, format.receivedAfter));
  }

  private startInOwnFormat(word: number, start: number, format: TimedFormat, own: Framing): void {
    const { variant, state, farEnd } = this.uart;
    const progress = this.progress.value;
    state.value.incoming = Word.Lost;
    progress.isLoopedBack = false;
    progress.bitTicks = undefined;
    // After a stop bit that is low, the line must be high for a while before the next start bit.
    progress.end = start + cyclesInto(word, own, own.stopBits + (word & Word.FramingError ? 1 : 0));
    this.alarm.set(progress.end);
    if (!variant.measuresBaud()) farEnd.checkAgainst(format, own);
    if (!this.losesWord()) this.sampler.hearFrame(word, start, own);
  }

  /** An edge on the pin, with an idle line as 1. */
  hearEdge(level: Level, cycle: number): void {
    if (level === 1 && !this.sampler.isBusy) return;
    if (level === 1 || !this.losesWord()) this.sampler.hearEdge(level, cycle);
    this.uart.publish();
  }

  /** For a start bit: one that wakes the receiver, or finds it without a clock, begins no word. */
  private losesWord(): boolean {
    const { variant } = this.uart;
    const wakes = variant.awaitsWakeUp() && !variant.loopsBack();
    if (wakes) variant.notify('woken');
    return wakes || variant.isUnclocked();
  }

  private finish(): void {
    const { variant, farEnd, lines } = this.uart;
    const state = this.uart.state.value;
    const { isLoopedBack, bitTicks } = this.progress.value;
    const word = state.incoming!;
    state.incoming = undefined;
    if (!isLoopedBack) {
      farEnd.dequeue();
      lines.checkReceivePin();
    }
    if (variant.measuresBaud() && bitTicks !== undefined) {
      this.uart.refuse('baud rate detection (ABAUD) from a far end that has no baud rate of its own');
      this.uart.proceed();
    } else this.accept(word);
  }

  private accept(word: number): void {
    const { variant } = this.uart;
    if (word !== Word.Lost && !variant.isUnclocked()) {
      variant.receive(word & Word.Break ? Word.FramingError : word);
      if (word & Word.Break) variant.notify('break-received');
    }
    this.uart.proceed();
  }
}
