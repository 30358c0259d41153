import { NumberLog } from '../../chip/activity-log.js';
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { SharedState } from '../../chip/shared-state.js';
import { grouped } from '../../support/format.js';
import { bitsBeforeStop, Word, type Framing, type Parity } from './frame.js';
import { Sampler } from './sampler.js';

/** Something that the firmware transmitted. */
export interface UartFrame {
  /** 0 for a break. */
  readonly value: number;
  /** Whether it is a break, not a character. */
  readonly isBreak: boolean;
  /** When its last stop bit ended. A far end with its own baud rate has it in the middle of the first. */
  readonly cycle: number;
  /** What a far end with its own baud rate found wrong with it. */
  readonly error?: 'parity' | 'framing';
}

/** A word that waits to go to the chip. */
export interface WaitingWord {
  readonly word: number;
  /** Whether the sender holds it back while the receive buffer is full. */
  readonly waitsForRoom: boolean;
}

export interface OwnFormat {
  readonly baud: number;
  readonly dataBits: number;
  readonly parity: Parity;
  readonly stopBits: number;
}

function frameOf(cycle: number, word: number): UartFrame {
  const error = word & Word.FramingError ? 'framing' : word & Word.ParityError ? 'parity' : undefined;
  const sound = { value: word & Word.Data, isBreak: word === Word.Break, cycle: Math.ceil(cycle) };
  return error === undefined ? sound : { ...sound, error };
}

const spelt = ({ dataBits, parity, stopBits }: Framing): string =>
  `${dataBits}${parity[0].toUpperCase()}${stopBits}`;

/** What is on the other end of a UART's wires: the words that wait to go to the chip, and those that came from it. */
export class FarEnd {
  readonly frames: NumberLog<UartFrame>;
  listeners: readonly ((frame: UartFrame) => void)[] = [];
  /** Without one, it has whatever format the firmware sets. */
  readonly format: State<OwnFormat | undefined>;
  /** Receives in that format. */
  readonly sampler: Sampler;
  private readonly queue: SharedState<{ readonly words: readonly WaitingWord[]; readonly next: number }>;

  constructor(
    private readonly chip: MachineChip,
    private readonly unit: number,
  ) {
    this.frames = new NumberLog(chip, `mcu.uart(${unit})`, 'bytes', frameOf);
    this.format = chip.state<OwnFormat | undefined>(() => undefined, { keepOnReset: true });
    this.queue = new SharedState(chip, { words: [], next: 0 }, { keepOnReset: true });
    this.sampler = new Sampler(chip, {
      framing: () => this.framing,
      onWord: (word, cycle) => this.receive(word, cycle),
    });
  }

  get framing(): Framing | undefined {
    const format = this.format.value;
    if (format === undefined) return undefined;
    const { baud, dataBits, parity, stopBits } = format;
    return { bitCycles: 1 / (baud * this.chip.clock.secondsIn(1)), dataBits, parity, stopBits };
  }

  get waitingCount(): number {
    const { words, next } = this.queue.value;
    return words.length - next;
  }

  get nextWord(): WaitingWord | undefined {
    const { words, next } = this.queue.value;
    return words[next];
  }

  enqueue(added: readonly WaitingWord[]): void {
    const { words, next } = this.queue.value;
    this.queue.value = { words: words.slice(next).concat(added), next: 0 };
  }

  dequeue(): void {
    const { words, next } = this.queue.value;
    this.queue.value = { words, next: next + 1 };
  }

  receive(word: number, cycle: number): void {
    this.frames.add(cycle, word);
    if (this.listeners.length === 0) return;
    const frame = frameOf(cycle, word);
    for (const listener of this.listeners) listener(frame);
  }

  /** Warns if the two ends differ in format, or drift apart by half a bit within a frame. */
  checkAgainst(chips: Framing, own: Framing): void {
    const drift = Math.abs(own.bitCycles / chips.bitCycles - 1) * (bitsBeforeStop(0, chips) + 0.5);
    if (drift < 0.5 && own.dataBits === chips.dataBits && own.parity === chips.parity) return;
    const setting = (framing: Framing): string =>
      `${grouped(Math.round(1 / this.chip.clock.secondsIn(framing.bitCycles)))} baud, ${spelt(framing)}`;
    this.chip.warn(
      'bus-timing',
      `UART${this.unit} is set to ${setting(chips)}, and its far end to ${setting(own)}, so bytes are garbled. ` +
        `Check U${this.unit}BRG, U${this.unit}MODE and the clock.`,
    );
  }
}
