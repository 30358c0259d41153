// CxTREC and CxBDIAG: the error state of CAN FD, and what it has seen go wrong.
import type { Register } from '../../../chip/chip.js';
import { bitsOf } from '../../../chip/register-helpers.js';
import { CONFIGURATION, type BusError, type ErrorReport } from '../controller.js';
import type { CanModel } from '../model.js';
import { Flag } from './interrupts.js';

/** In CxBDIAG1H. Those of the data phase are a byte further up. */
const KINDS: Readonly<Record<BusError, number>> = {
  bit: 0x02,
  ack: 0x04,
  form: 0x08,
  stuff: 0x10,
  crc: 0x20,
};
export const enum Seen {
  Recovery = 0x0080,
  PassiveSender = 0x4000,
  LengthMismatch = 0x8000,
}
/** In CxTRECH. Configuration mode shows it too. */
const BUS_OFF = 0x20;

export class Diagnostics {
  private readonly counts: Register;
  private readonly state: Register;
  private readonly tallies: readonly Register[];
  private readonly soundFrames: Register;
  private readonly seen: Register;

  constructor(private readonly can: CanModel) {
    this.counts = can.register('TRECL').readOnly(0xffff);
    this.state = can.register('TRECH').readOnly(0xffff);
    this.tallies = [can.register('BDIAG0L'), can.register('BDIAG0H')];
    this.soundFrames = can.register('BDIAG1L');
    this.seen = can.register('BDIAG1H');
  }

  note(seen: Seen): void {
    this.seen.value |= seen;
  }

  countSoundFrame(): void {
    this.soundFrames.value++;
  }

  /** Returns the interrupt flags that this sets. */
  show(error: ErrorReport | undefined): number {
    const { errors, modes } = this.can;
    const isConfiguring = modes.present === CONFIGURATION;
    const previous = this.state.value;
    const wasConfiguring = previous === BUS_OFF;
    this.counts.value = errors.word;
    this.state.value = isConfiguring ? BUS_OFF : errors.flags;
    if (isConfiguring) return 0;
    const hasChanged = this.state.value !== previous && !wasConfiguring;
    if (hasChanged && previous & BUS_OFF) this.note(Seen.Recovery);
    if (error === undefined) return hasChanged ? Flag.Error : 0;
    const phase = Number(error.isInDataPhase);
    bitsOf(this.tallies[phase], error.isSender ? 8 : 0, 8).value++;
    this.seen.value |= KINDS[error.kind] << (8 * phase);
    this.soundFrames.value = 0;
    return Flag.Invalid | (hasChanged ? Flag.Error : 0);
  }
}
