// Fault confinement (CAN 2.0B section 8; DS70353C 21.10.2).
import type { Alarm, Chip, State } from '../../chip/chip.js';
import type { ErrorReport } from './controller.js';
import { IDLE_BITS } from './mode-control.js';

const WARNING_LEVEL = 96;
const PASSIVE_LEVEL = 128;
const MOST = 255;
const SENDER_PENALTY = 8;
/** So many failures in a row take a sender off the bus. */
export const MOST_FAILURES = (MOST + 1) / SENDER_PENALTY;
const RECOVERY_BITS = 128 * IDLE_BITS;

export class ErrorCounters {
  private readonly counts: State<{ transmit: number; receive: number }>;
  private readonly recovery: Alarm;

  constructor(chip: Chip, onRecovery: () => void) {
    this.counts = chip.state(() => ({ transmit: 0, receive: 0 }));
    this.recovery = chip.alarm(() => {
      this.clear();
      onRecovery();
    });
  }

  get transmit(): number {
    return this.counts.value.transmit;
  }

  get receive(): number {
    return this.counts.value.receive;
  }

  /** Both, as every module shows them. */
  get word(): number {
    return (Math.min(this.transmit, MOST) << 8) | this.receive;
  }

  get isPassive(): boolean {
    return Math.max(this.transmit, this.receive) >= PASSIVE_LEVEL;
  }

  get isBusOff(): boolean {
    return this.transmit > MOST;
  }

  /** EWARN, RXWARN, TXWARN, RXBP, TXBP and TXBO, from bit 0 up. A warning ends where the passive state begins. */
  get flags(): number {
    const { transmit, receive, isBusOff } = this;
    const stateOf = (count: number): number =>
      count >= PASSIVE_LEVEL ? 0b1000 : count >= WARNING_LEVEL ? 0b10 : 0;
    const warning = Number(Math.max(transmit, receive) >= WARNING_LEVEL);
    return warning | stateOf(receive) | (isBusOff ? 0b100000 : stateOf(transmit) << 1);
  }

  clear(): void {
    this.counts.value = { transmit: 0, receive: 0 };
    this.recovery.cancel();
  }

  countSuccess(isSender: boolean): void {
    const counts = this.counts.value;
    if (isSender) counts.transmit = Math.max(counts.transmit - 1, 0);
    else counts.receive = Math.min(Math.max(counts.receive - 1, 0), PASSIVE_LEVEL - 1);
  }

  /** The bus is recessive from `quietFrom` on. A passive node that is merely alone on the bus does not go off it. */
  countError({ kind, isSender }: ErrorReport, quietFrom: number, bitCycles: number): void {
    const counts = this.counts.value;
    if (!isSender) counts.receive = Math.min(counts.receive + 1, MOST);
    else if (kind !== 'ack' || !this.isPassive) counts.transmit += SENDER_PENALTY;
    if (this.isBusOff) this.recovery.set(quietFrom + RECOVERY_BITS * bitCycles);
  }
}
