// The control bits of the transmit buffers, which the dsPIC30F and ECAN share (DS70353C register 21-25, 21.6).
import type { Chip, Field, State } from '../../../chip/chip.js';
import type { SendResult } from '../controller.js';

export const enum Tx {
  Priority = 0x03,
  AnswersRemote = 0x04,
  Request = 0x08,
  Error = 0x10,
  LostArbitration = 0x20,
  Aborted = 0x40,
  Enabled = 0x80,
  Status = Error | LostArbitration | Aborted,
}

/** The eight control bits of one buffer. */
export interface ControlByte {
  value: number;
}

export class TransmitBuffers {
  private readonly onBus: State<number | undefined>;

  /** A buffer sends once all of the bits `ready` are set. */
  constructor(
    chip: Chip,
    readonly controls: readonly ControlByte[],
    private readonly ready: number,
    private readonly abortAll: Field,
  ) {
    this.onBus = chip.state<number | undefined>(() => undefined);
  }

  /** Of equal priorities, the highest number goes first. */
  get next(): number | undefined {
    let best: number | undefined;
    for (let buffer = 0; buffer < this.controls.length; buffer++) {
      const { value } = this.controls[buffer];
      if ((value & this.ready) !== this.ready) continue;
      if (best === undefined || (value & Tx.Priority) >= (this.controls[best].value & Tx.Priority))
        best = buffer;
    }
    return best;
  }

  /** After its control bits have been written. */
  follow(buffer: number, previous: number): void {
    const control = this.controls[buffer];
    if (control.value & ~previous & Tx.Request) control.value &= ~Tx.Status;
    else if (previous & ~control.value & Tx.Request && buffer !== this.onBus.value)
      control.value |= Tx.Aborted;
    this.followAbortAll();
  }

  /** A frame that has begun is not aborted, unless it fails. */
  followAbortAll(): void {
    if (this.abortAll.value === 0) return;
    this.controls.forEach((control, buffer) => {
      if (control.value & Tx.Request && buffer !== this.onBus.value)
        control.value = (control.value & ~Tx.Request) | Tx.Aborted;
    });
    if (this.onBus.value === undefined) this.abortAll.value = 0;
  }

  begin(): void {
    this.onBus.value = this.next;
  }

  /** Returns the buffer. */
  end(result: SendResult): number {
    const buffer = this.onBus.value!;
    const control = this.controls[buffer];
    this.onBus.value = undefined;
    if (result === 'sent') control.value &= ~Tx.Request;
    else if ((control.value & Tx.Request) === 0) control.value |= Tx.Aborted;
    if (result === 'outranked') control.value |= Tx.LostArbitration;
    if (result === 'error') control.value |= Tx.Error;
    this.followAbortAll();
    return buffer;
  }
}
