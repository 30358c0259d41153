// A UART's buffers and shift registers, and the line to the outside. The variants differ only in their registers.
import { deviceHas, followWrites } from '../../chip/register-helpers.js';
import type { Alarm, Chip, Register, State } from '../../chip/chip.js';
import { ActivityLog } from '../../chip/activity-log.js';
import { SharedState } from '../../chip/shared-state.js';
import { classicUart, hasClassicUart } from './classic.js';
import { hasMultiprotocolUart, multiprotocolUart } from './multiprotocol.js';
import { Word, type FrameFormat, type UartState, type UartVariant } from './variant.js';

/** A start bit and twelve zeros. */
const BREAK_BITS = 13;

/** Something that the firmware transmitted. */
export interface UartFrame {
  /** 0 for a break. */
  readonly value: number;
  /** Whether it is a break, not a character. */
  readonly isBreak: boolean;
  /** When its last stop bit ended. */
  readonly cycle: number;
}

/** A word that waits to go to the chip. */
interface WaitingWord {
  readonly word: number;
  /** Whether the sender holds it back while the receive buffer is full. */
  readonly waitsForRoom: boolean;
}

interface Line {
  readonly words: readonly WaitingWord[];
  readonly next: number;
}

interface Timing {
  /** When the last frame in each direction ends. Not whole cycles, so that a fractional bit time adds up. */
  transmitEnd: number;
  receiveEnd: number;
  /** The bit time at which the incoming word began. */
  receiveBitTicks: number;
  isLoopedBack: boolean;
}

function bitsBeforeStop(word: number, { dataBits, parityBits }: FrameFormat): number {
  return word & Word.Break ? BREAK_BITS : 1 + dataBits + parityBits;
}

export class UartModel {
  readonly frames: ActivityLog<UartFrame>;
  listeners: readonly ((frame: UartFrame) => void)[] = [];
  private readonly state: State<UartState & Timing>;
  private readonly line: SharedState<Line>;
  private readonly variant: UartVariant;
  private readonly received: Register;
  private readonly transmitAlarm: Alarm;
  private readonly receiveAlarm: Alarm;

  static bind(chip: Chip, unit: number): UartModel | undefined {
    if (!deviceHas(chip, { [`U${unit}TXREG`]: [], [`U${unit}RXREG`]: [], [`U${unit}BRG`]: [] }))
      return undefined;
    if (hasMultiprotocolUart(chip, unit)) return new UartModel(chip, unit, multiprotocolUart);
    return hasClassicUart(chip, unit) ? new UartModel(chip, unit, classicUart) : undefined;
  }

  private constructor(
    readonly chip: Chip,
    readonly unit: number,
    bindVariant: typeof classicUart,
  ) {
    this.frames = new ActivityLog(chip, `mcu.uart(${unit})`, 'bytes');
    this.line = new SharedState<Line>(chip, { words: [], next: 0 }, { keepOnReset: true });
    this.state = chip.state<UartState & Timing>(() => ({
      transmitBuffer: [],
      outgoing: undefined,
      incoming: undefined,
      receiveBuffer: [],
      wasOn: false,
      wasTransmitting: false,
      transmitEnd: 0,
      receiveEnd: 0,
      receiveBitTicks: 0,
      isLoopedBack: false,
    }));
    this.transmitAlarm = chip.alarm(() => this.endTransmission());
    this.receiveAlarm = chip.alarm(() => this.endReception());
    this.variant = bindVariant(chip, unit, this.state);
    followWrites(this.variant.controls, () => this.followControls());
    chip.register(`U${unit}TXREG`).afterWrite((value, _, mask) => {
      if (mask & 0xff) this.write(value & mask & Word.Data);
    });
    this.received = chip.register(`U${unit}RXREG`).readOnly(0xffff);
    this.received.afterRead((mask) => {
      if ((mask & 0xff) === 0) return;
      this.state.value.receiveBuffer.shift();
      this.proceed();
    });
    chip.onPowerChange(() => {
      if (this.variant.isOn() && this.variant.isUnclocked()) this.loseClock();
    });
  }

  get format(): FrameFormat | string {
    return this.variant.format();
  }

  get waitingCount(): number {
    const { words, next } = this.line.value;
    return words.length - next;
  }

  get isTransmitting(): boolean {
    return this.state.value.outgoing !== undefined;
  }

  enqueue(added: readonly WaitingWord[]): void {
    const { words, next } = this.line.value;
    this.line.value = { words: words.slice(next).concat(added), next: 0 };
    this.proceed();
  }

  /** Delivers at once what the transmitter still holds, each word with the cycle at which it would have ended. */
  drain(): void {
    while (this.isTransmitting) this.endTransmission();
    this.transmitAlarm.cancel();
  }

  private write(word: number): void {
    const { variant } = this;
    const { transmitBuffer } = this.state.value;
    if (!variant.isOn()) return;
    if (transmitBuffer.length < variant.depth) transmitBuffer.push(word);
    else variant.notify('word-refused');
    this.proceed();
  }

  private followControls(): void {
    const { variant } = this;
    const state = this.state.value;
    const isOn = variant.isOn();
    const transmits = isOn && variant.transmits();
    if ((state.wasTransmitting && !transmits) || (state.wasOn && !isOn)) this.abortTransmission();
    if (transmits && !state.wasTransmitting) variant.notify('transmitter-enabled');
    if (!isOn) state.receiveBuffer = [];
    state.wasOn = isOn;
    state.wasTransmitting = transmits;
    if (state.incoming !== undefined && !this.isReceptionUndisturbed()) {
      // The sender is taken to use whatever format the firmware settles on, so it starts this word again.
      state.incoming = undefined;
      state.receiveEnd = 0;
      this.receiveAlarm.cancel();
    }
    this.proceed();
  }

  private isReceptionUndisturbed(): boolean {
    const { variant, format } = this;
    const { receiveBitTicks, isLoopedBack } = this.state.value;
    if (!variant.isOn() || !variant.receives() || variant.loopsBack() !== isLoopedBack) return false;
    return typeof format !== 'string' && format.bitTicks === receiveBitTicks;
  }

  private abortTransmission(): void {
    Object.assign(this.state.value, { transmitBuffer: [], outgoing: undefined, transmitEnd: 0 });
    this.transmitAlarm.cancel();
  }

  private loseClock(): void {
    this.abortTransmission();
    this.proceed();
  }

  /** Starts whatever can start, and shows the result to the firmware. */
  private proceed(): void {
    const { variant } = this;
    const state = this.state.value;
    if (variant.isOn()) {
      if (state.outgoing === undefined && variant.transmits()) this.startTransmission(this.chip.now);
      if (state.incoming === undefined && variant.receives() && !variant.loopsBack()) this.takeFromLine();
    }
    if (state.receiveBuffer.length > 0) this.received.value = state.receiveBuffer[0] & Word.Data;
    variant.publish();
  }

  private modelledFormat(): FrameFormat | undefined {
    const { format } = this;
    if (typeof format !== 'string') return format;
    this.refuse(format);
    return undefined;
  }

  private refuse(setting: string): void {
    this.chip.fault('not-modelled', `UART${this.unit} uses ${setting}, which is not modelled`);
  }

  private cyclesOf(bits: number, format: FrameFormat): number {
    return (bits * format.bitTicks) / this.chip.clock.doze;
  }

  private startTransmission(start: number): void {
    const { variant } = this;
    const state = this.state.value;
    const format = state.transmitBuffer.length === 0 ? undefined : this.modelledFormat();
    if (format === undefined) return;
    const data = state.transmitBuffer.shift()! & ((1 << format.dataBits) - 1);
    const word = (state.outgoing = variant.sendsBreak() ? Word.Break : data);
    state.transmitEnd = start + this.cyclesOf(bitsBeforeStop(word, format) + format.stopBits, format);
    this.transmitAlarm.set(state.transmitEnd);
    if (word !== Word.Break) variant.notify('word-loaded');
    if (variant.loopsBack()) this.startReception(word, start, format);
  }

  private endTransmission(): void {
    const { variant } = this;
    const state = this.state.value;
    const isBreak = state.outgoing === Word.Break;
    const frame = { value: state.outgoing! & Word.Data, isBreak, cycle: Math.ceil(state.transmitEnd) };
    state.outgoing = undefined;
    if (isBreak) variant.notify('break-sent');
    else if (state.transmitBuffer.length === 0) variant.notify('all-sent');
    this.startTransmission(state.transmitEnd);
    variant.publish();
    this.frames.add(frame);
    for (const listener of this.listeners) listener(frame);
  }

  private takeFromLine(): void {
    const { variant } = this;
    const state = this.state.value;
    const { words, next } = this.line.value;
    if (next === words.length) return;
    const isFull = state.receiveBuffer.length >= variant.depth;
    if (isFull && (words[next].waitsForRoom || variant.controlsFlow())) return;
    const format = this.modelledFormat();
    if (format !== undefined)
      this.startReception(words[next].word, Math.max(this.chip.now, state.receiveEnd), format);
  }

  private startReception(word: number, start: number, format: FrameFormat): void {
    const { variant } = this;
    const state = this.state.value;
    const stopBit = bitsBeforeStop(word, format);
    const isLostToWakeUp = variant.awaitsWakeUp() && !variant.loopsBack();
    if (isLostToWakeUp) variant.notify('woken');
    const kept =
      ((1 << format.dataBits) - 1) | Word.FramingError | Word.Break | (format.parityBits && Word.ParityError);
    state.incoming = isLostToWakeUp || variant.isUnclocked() ? Word.Lost : word & kept;
    state.isLoopedBack = variant.loopsBack();
    state.receiveBitTicks = format.bitTicks;
    state.receiveEnd = start + this.cyclesOf(stopBit + format.stopBits, format);
    // A word is complete once its first stop bit has been sampled, in the middle.
    this.receiveAlarm.set(start + this.cyclesOf(stopBit + 0.5, format));
  }

  private endReception(): void {
    const { variant } = this;
    const state = this.state.value;
    const word = state.incoming!;
    state.incoming = undefined;
    if (!state.isLoopedBack) {
      const { words, next } = this.line.value;
      this.line.value = { words, next: next + 1 };
    }
    if (variant.measuresBaud()) this.refuse('baud rate detection (ABAUD)');
    else if (word !== Word.Lost && !variant.isUnclocked()) {
      variant.receive(word & Word.Break ? Word.FramingError : word);
      if (word & Word.Break) variant.notify('break-received');
    }
    this.proceed();
  }
}
