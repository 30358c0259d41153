import type { Alarm, Register, State } from '../../chip/chip.js';
import { cyclesInto, Word } from './frame.js';
import type { UartModel } from './model.js';

interface Progress {
  /** When the last frame ends. Not a whole cycle, so that a fractional bit time adds up. */
  end: number;
  isEnabled: boolean;
  /** Whether the word in the shift register waits for CTS. */
  isHeld: boolean;
  /** Whether the far end has that word already. */
  isDelivered: boolean;
}

/** The transmit buffer and shift register of a UART. */
export class Transmitter {
  private readonly progress: State<Progress>;
  private readonly alarm: Alarm;
  private readonly status: Register;
  /** Only some UARTs set TRMT early. On the others, a read of the status needs no model. */
  private hasBeenEarly = false;

  constructor(private readonly uart: UartModel) {
    const { chip } = uart;
    this.status = chip.register(`U${uart.unit}STA`);
    this.progress = chip.state(() => ({ end: 0, isEnabled: false, isHeld: false, isDelivered: false }));
    this.alarm = chip.alarm(() => (this.progress.value.end > chip.now ? this.nearlyFinish() : this.finish()));
  }

  get isHeld(): boolean {
    return this.progress.value.isHeld;
  }

  write(word: number): void {
    const { variant, state } = this.uart;
    if (state.value.transmitBuffer.length >= variant.depth) return variant.notify('word-refused');
    state.value.transmitBuffer.push(word);
    this.uart.publish();
  }

  followControls(wasOn: boolean): void {
    const { variant } = this.uart;
    const progress = this.progress.value;
    const isOn = variant.isOn();
    const isEnabled = isOn && variant.transmits();
    if (wasOn && !isOn) this.abort();
    else if (progress.isEnabled && !isEnabled) this.abort(variant.keepsWordsWhileDisabled);
    if (isEnabled && !progress.isEnabled) variant.notify('transmitter-enabled');
    progress.isEnabled = isEnabled;
  }

  abort(keepsBuffer = false): void {
    const { chip, state, lines, farEnd } = this.uart;
    this.deliverIfNearlySent();
    if (!keepsBuffer) state.value.transmitBuffer = [];
    Object.assign(state.value, { outgoing: undefined, isNearlySent: false });
    Object.assign(this.progress.value, { end: 0, isHeld: false });
    this.alarm.cancel();
    lines.stopTransmitting();
    farEnd.sampler.cutAt(chip.now);
  }

  /** Starts the next word, if it can. */
  proceed(start: number): void {
    const { variant, lines } = this.uart;
    const state = this.uart.state.value;
    const progress = this.progress.value;
    const loads = state.outgoing === undefined && state.transmitBuffer.length > 0 && progress.isEnabled;
    const format = loads || progress.isHeld ? this.uart.modelledFormat() : undefined;
    if (format === undefined) return;
    if (loads) {
      const data = state.transmitBuffer.shift()! & ((1 << format.dataBits) - 1);
      state.outgoing = variant.sendsBreak() ? Word.Break : data;
    }
    const word = state.outgoing!;
    progress.isHeld = !lines.isClearToSend;
    if (!progress.isHeld) {
      const { farEnd, receiver } = this.uart;
      const own = farEnd.framing;
      progress.end = start + cyclesInto(word, format, format.stopBits);
      progress.isDelivered = own !== undefined;
      this.alarm.set(start + cyclesInto(word, format, format.emptyAfter));
      lines.showTransmitted(word, start, format);
      if (own !== undefined) {
        farEnd.checkAgainst(format, own);
        farEnd.sampler.hearFrame(word, start, format);
      }
      if (variant.loopsBack()) receiver.start(word, start, format);
    }
    if (loads && word !== Word.Break) variant.notify('word-loaded');
  }

  /**
   * The far end samples the middle of the stop bit. So it has the word as soon as anyone can have seen TRMT set, and
   * even if firmware then cuts the stop bit short.
   */
  private deliverIfNearlySent(): void {
    const { isNearlySent, outgoing, transmitBuffer } = this.uart.state.value;
    if (isNearlySent && transmitBuffer.length === 0) this.deliver(outgoing!, this.progress.value.end);
  }

  /** Delivers at once what it still holds, each word with the cycle at which it would have ended. */
  drain(): void {
    while (this.uart.state.value.outgoing !== undefined && !this.isHeld) this.finish();
    this.alarm.cancel();
    this.uart.farEnd.sampler.drain();
  }

  private deliver(word: number, cycle: number): void {
    if (this.progress.value.isDelivered) return;
    this.progress.value.isDelivered = true;
    this.uart.farEnd.receive(word, cycle);
  }

  private nearlyFinish(): void {
    const { state } = this.uart;
    if (!this.hasBeenEarly) this.status.refreshWith(() => this.deliverIfNearlySent(), { followsTime: false });
    this.hasBeenEarly = state.value.isNearlySent = true;
    this.alarm.set(this.progress.value.end);
    this.uart.publish();
  }

  private finish(): void {
    const { variant, farEnd } = this.uart;
    const state = this.uart.state.value;
    const { end, isDelivered } = this.progress.value;
    const word = state.outgoing!;
    state.outgoing = undefined;
    state.isNearlySent = false;
    if (word === Word.Break) variant.notify('break-sent');
    else if (state.transmitBuffer.length === 0) variant.notify('all-sent');
    this.proceed(end);
    this.uart.publish();
    if (!isDelivered) farEnd.receive(word, end);
  }
}
