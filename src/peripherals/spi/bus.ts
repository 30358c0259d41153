// The devices on an SPI bus. Each hears only the clocks that come while it is selected.
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { lowBits } from '../../support/bits.js';
import { checkBits } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import type { BoardConnection } from '../../wires/pins/board-connection.js';
import { jtagProblem } from '../../wires/pins/pin-problems.js';
import type { Level } from '../../wires/signals.js';
import { samplingCycle } from './lines.js';
import type { Shifting } from './variant.js';

/** Something on an SPI bus. */
export interface SpiDevice {
  /** Gets each word that the firmware sends, as it ends, and returns the word that came back meanwhile, if any. */
  exchange(word: number, bits: number): number | undefined | void;
  /** Its select pin has become active. */
  select?(): void;
  /** Its select pin is no longer active. */
  deselect?(): void;
}

interface Attached {
  readonly id: number;
  readonly device: SpiDevice;
  readonly pin: BoardConnection | undefined;
  readonly activeLevel: Level;
  isSelected: boolean;
}

/** The shift register of a device that is out of step with the master's words. */
interface Partial {
  /** How many bits of the present word had passed when it last took any, or was selected. */
  passed: number;
  count: number;
  value: number;
}

interface Progress {
  /** By the id of the device. */
  readonly partials: Record<number, Partial | undefined>;
  /** For the present word. */
  answers: number[];
  isHeard: boolean;
}

/** Whether a device took part in a word, and what came back, if anything. */
interface Outcome {
  readonly hasDevice: boolean;
  readonly answer: number | undefined;
}

const UNHEARD: Outcome = { hasDevice: false, answer: undefined };

export class SpiBus {
  /** Words that the test has queued for the next transfers. */
  readonly replies: State<number[]>;
  private readonly progress: State<Progress>;
  private readonly pins = new Map<string, BoardConnection>();
  private devices: Attached[] = [];
  private attachedCount = 0;

  /** `shifting` gives the word that is on the wires, if any. */
  constructor(
    private readonly chip: MachineChip,
    private readonly name: string,
    private readonly shifting: () => Shifting | undefined,
  ) {
    this.replies = chip.state<number[]>(() => [], { keepOnReset: true });
    this.progress = chip.state<Progress>(() => ({ partials: {}, answers: [], isHeard: false }));
    chip.machine.restoreListeners.push(() => {
      for (const attached of this.devices) attached.isSelected = isSelected(attached);
    });
  }

  attach(device: SpiDevice, select: string | undefined, activeLevel: Level): void {
    const pin = select === undefined ? undefined : this.selectPin(select);
    const attached = { id: this.attachedCount++, device, pin, activeLevel, isSelected: false };
    attached.isSelected = isSelected(attached);
    this.devices.push(attached);
  }

  detachAll(): void {
    this.devices = [];
    this.replies.value = [];
  }

  /** Ends a word. */
  finish(word: Shifting): Outcome {
    const progress = this.progress.value;
    if (this.devices.length + this.replies.value.length + progress.answers.length === 0 && !progress.isHeard)
      return UNHEARD;
    for (const attached of this.devices) {
      if (attached.isSelected && attached.pin !== undefined) this.checkForJtag(attached.pin);
      if (attached.isSelected) this.clockInto(attached, word, word.bits);
      else if (attached.pin?.drivenLevel === undefined) this.warnOfFloating(attached.pin!);
      const partial = progress.partials[attached.id];
      if (partial !== undefined) partial.passed = 0;
    }
    const { answers, isHeard } = progress;
    progress.answers = [];
    progress.isHeard = false;
    if (answers.length > 1) {
      throw new UsageError(
        `${answers.length} devices on ${this.name} answered at once. Give each its own select pin, and check that the firmware selects only one.`,
      );
    }
    const reply = this.replies.value.shift();
    return { hasDevice: isHeard, answer: reply === undefined ? answers[0] : this.checked(reply, word.bits) };
  }

  private selectPin(name: string): BoardConnection {
    let pin = this.pins.get(name);
    if (pin === undefined) {
      this.pins.set(name, (pin = this.chip.pin(name)));
      pin.onChange(() => this.followSelects());
    }
    return pin;
  }

  private followSelects(): void {
    for (const attached of this.devices)
      if (attached.isSelected !== isSelected(attached)) this.toggle(attached);
  }

  private toggle(attached: Attached): void {
    const word = this.shifting();
    const { partials } = this.progress.value;
    let passed = 0;
    while (word && passed < word.bits && samplingCycle(word, passed) <= this.chip.wires.now) passed++;
    attached.isSelected = !attached.isSelected;
    if (word && passed > 0 && passed < word.bits) this.warnOfMove(attached, passed, word.bits);
    if (attached.isSelected) {
      if (passed > 0) partials[attached.id] = { passed, count: 0, value: 0 };
      attached.device.select?.();
    } else {
      if (word) this.clockInto(attached, word, passed);
      delete partials[attached.id];
      attached.device.deselect?.();
    }
  }

  /** Gives a device the bits of the word that it has not had, up to `passed`. */
  private clockInto({ id, device }: Attached, { sent, bits }: Shifting, passed: number): void {
    const progress = this.progress.value;
    const partial = progress.partials[id];
    let heard = sent;
    // How much of its answer went out during the word before, when it was not yet known.
    let missed = 0;
    if (partial === undefined) {
      if (passed < bits) return;
    } else {
      let isWhole = false;
      missed = partial.count;
      for (; partial.passed < passed; partial.passed++) {
        partial.value = partial.value * 2 + ((sent >>> (bits - 1 - partial.passed)) & 1);
        if (++partial.count < bits) continue;
        [heard, isWhole] = [partial.value, true];
        partial.count = partial.value = 0;
      }
      if (!isWhole) return;
    }
    progress.isHeard = true;
    const answer = device.exchange(heard, bits);
    if (answer !== undefined) progress.answers.push(lowBits(this.checked(answer, bits) << missed, bits));
  }

  private checked(reply: unknown, bits: number): number {
    return checkBits(`A reply to ${bits} bits on ${this.name}`, reply, bits);
  }

  private warnOfMove({ pin, isSelected }: Attached, passed: number, bits: number): void {
    const [moved, outcome, cure] = isSelected
      ? ['selected', 'misses the start of it', 'select it before it writes the word']
      : [
          'deselected',
          'loses it',
          'wait until the word has been received (SPIRBF), not only until the buffer is free',
        ];
    this.chip.warn(
      'bus-timing',
      `${pin!.name} ${moved} a device on ${this.name} after ${passed} of the ${counted(bits, 'clock')} of a word, so the device ${outcome}. The firmware must ${cure}.`,
    );
  }

  private checkForJtag({ pad }: BoardConnection): void {
    const problem = pad && jtagProblem(this.chip.pins, pad);
    if (problem !== undefined) this.chip.warn('unconnected-pin', problem);
  }

  private warnOfFloating({ name }: BoardConnection): void {
    this.chip.warn(
      'unconnected-pin',
      `${name} selects a device on ${this.name}, but nothing drove it while a word was sent. The firmware must make it an output.`,
    );
  }
}

function isSelected({ pin, activeLevel }: Attached): boolean {
  return pin === undefined || pin.drivenLevel === activeLevel;
}
