import { ActivityLog } from '../../chip/activity-log.js';
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { SharedState } from '../../chip/shared-state.js';
import type { BusError } from './controller.js';
import type { Message } from './message.js';

/** A frame that the firmware sent. */
export interface CanFrame {
  /** The identifier: 11 bits, or 29 if it is extended. */
  readonly id: number;
  /** Its bytes. A remote frame has none. */
  readonly data: readonly number[];
  /** Whether the identifier has 29 bits. */
  readonly extended: boolean;
  /** Whether it asks for data, and carries none. */
  readonly remote: boolean;
  /** When its last end-of-frame bit ended. */
  readonly cycle: number;
  /** The length code, which in a remote frame is the length asked for. `toEqual` leaves it out. */
  readonly dlc: number;
  /** Present only in a CAN FD frame. */
  readonly fd?: true;
  /** In a CAN FD frame, whether its data went at the data bit rate. */
  readonly bitRateSwitch?: boolean;
}

/** A frame that waits to go to the chip. */
export interface WaitingFrame {
  readonly message: Message;
  readonly error: BusError | undefined;
}

export interface FarSettings {
  /** Without these, it has whatever rates the firmware sets. */
  bitRate: number | undefined;
  dataBitRate: number | undefined;
  acknowledges: boolean;
  /** How many of the chip's next frames it will destroy. */
  errorsToInject: number;
}

function frameOf({ id, data, extended, remote, dlc, fd }: Message, cycle: number): CanFrame {
  const frame = {
    id,
    data: [...data],
    extended,
    remote,
    cycle,
    dlc,
    ...(fd && { fd: true as const, bitRateSwitch: fd.switchesRate }),
  };
  return Object.defineProperty(frame, 'dlc', { enumerable: false });
}

/** The other nodes of a CAN bus: the frames that wait to go to the chip, and those that came from it. */
export class FarEnd {
  readonly frames: ActivityLog<CanFrame>;
  listeners: readonly ((frame: CanFrame) => void)[] = [];
  readonly settings: State<FarSettings>;
  /** How often the next frame has been destroyed. */
  readonly failures: State<number>;
  /** A snapshot shares the list, which is only ever added to, and has its own part of it. */
  private readonly queue: SharedState<{
    readonly list: WaitingFrame[];
    readonly next: number;
    readonly end: number;
  }>;

  constructor(chip: MachineChip, unit: number) {
    const kept = { keepOnReset: true };
    this.frames = new ActivityLog(chip, `mcu.can(${unit})`, 'frames');
    this.settings = chip.state<FarSettings>(
      () => ({ bitRate: undefined, dataBitRate: undefined, acknowledges: true, errorsToInject: 0 }),
      kept,
    );
    this.failures = chip.state(() => 0, kept);
    this.queue = new SharedState(chip, { list: [], next: 0, end: 0 }, kept);
  }

  get waitingCount(): number {
    const { next, end } = this.queue.value;
    return end - next;
  }

  get nextFrame(): WaitingFrame | undefined {
    const { list, next, end } = this.queue.value;
    return next < end ? list[next] : undefined;
  }

  enqueue(frame: WaitingFrame): void {
    let { list, next } = this.queue.value;
    const { end } = this.queue.value;
    if (end < list.length || next === end) [list, next] = [list.slice(next, end), 0];
    this.queue.value = { list, next, end: list.push(frame) };
  }

  dequeue(): void {
    const { list, next, end } = this.queue.value;
    this.queue.value = { list, next: next + 1, end };
    this.failures.value = 0;
  }

  receive(message: Message, cycle: number): void {
    const frame = frameOf(message, Math.ceil(cycle));
    this.frames.add(frame);
    for (const listener of this.listeners) listener(frame);
  }
}
