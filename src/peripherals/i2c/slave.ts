// The slave half of an I2C module (DS70000195G 7). A master calls it at the falling edges that matter.
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { hex } from '../../support/format.js';
import type { I2cVariant } from './variant.js';

const TEN_BIT_HEADER = 0x1e;

interface SlaveState {
  /** What the next byte is to it. */
  phase: 'none' | 'address' | 'lower-address' | 'receive' | 'transmit';
  /** Whether both bytes of its 10-bit address have come since the last stop. */
  isTenBitMatched: boolean;
  /** Of the byte that is to be acknowledged. */
  isTaken: boolean;
  isHeld: boolean;
  needsAddress: boolean;
  isSending: boolean;
  /** Why the last byte is not acknowledged. */
  refusal: 'address' | 'overflow' | 'firmware' | undefined;
}

const IDLE = (): SlaveState => ({
  phase: 'none',
  isTenBitMatched: false,
  isTaken: false,
  isHeld: false,
  needsAddress: false,
  isSending: false,
  refusal: undefined,
});

export class I2cSlave {
  private readonly cell: State<SlaveState>;

  constructor(
    private readonly chip: MachineChip,
    private readonly name: string,
    private readonly variant: I2cVariant,
  ) {
    this.cell = chip.state(IDLE);
  }

  private get state(): SlaveState {
    return this.cell.value;
  }

  /** Why it holds SCL low. */
  get whyStretching(): string | undefined {
    const { bits, control, address } = this.variant;
    const { phase, isHeld } = this.state;
    if (phase === 'none' || phase === 'address') return undefined;
    if (bits.UA.value === 1)
      return `${this.name} holds the clock low (UA) until the firmware writes ${address!.name}.`;
    if (bits.SCLREL.value === 1 || !(isHeld || phase === 'transmit' || bits.STREN.value === 1))
      return undefined;
    const release = control.findField('SCLREL') === undefined ? 'CKP' : 'SCLREL';
    return `${this.name} holds the clock low until the firmware sets ${control.name}.${release}.`;
  }

  /** Why it did not acknowledge the last byte. */
  get whyRefusing(): string {
    const { variant } = this;
    const { refusal } = this.state;
    if (!variant.isSlave()) return 'The firmware has turned it off.';
    if (refusal === 'firmware') return 'The firmware refused it, with ACKDT.';
    if (refusal === 'overflow')
      return `Its buffer has overflowed. The firmware must read ${variant.received.name} after each byte, the address too, and clear the overflow bit.`;
    return `Its own address is ${hex(variant.ownAddress(), 2)}, of ${variant.isTenBit() ? 10 : 7} bits (${variant.address?.name}).`;
  }

  reset(): void {
    this.cell.value = IDLE();
  }

  /** A start, a repeated start or a stop. */
  condition(isStop: boolean): void {
    const { bits, slaveLine } = this.variant;
    if (!this.variant.isSlave()) return;
    this.cell.value = {
      ...IDLE(),
      phase: isStop ? 'none' : 'address',
      isTenBitMatched: this.state.isTenBitMatched && !isStop,
    };
    bits.P.value = Number(isStop);
    bits.S.value = Number(!isStop);
    if (isStop) bits.GCSTAT.value = bits.ADD10.value = 0;
    if ((isStop ? bits.PCIE : bits.SCIE).value === 1) slaveLine?.raise();
  }

  /** After the eighth clock of a byte from the master (table 7-3). */
  receive(byte: number): void {
    const { state, variant } = this;
    const { RBF, I2COV, BOEN, D_A, AHEN, DHEN, SCLREL, ACKTIM } = variant.bits;
    const isData = state.phase === 'receive';
    if (!isData) state.phase = this.phaseAfter(byte);
    state.isTaken = state.phase !== 'none';
    state.isHeld = false;
    state.refusal = state.isTaken ? undefined : 'address';
    if (!state.isTaken) return;
    D_A.value = Number(isData);
    if (RBF.value === 1 || (I2COV.value === 1 && BOEN.value === 0)) state.refusal = 'overflow';
    if (RBF.value === 1) I2COV.value = 1;
    else variant.received.value = byte;
    RBF.value = 1;
    state.isHeld = state.refusal === undefined && (isData ? DHEN : AHEN).value === 1;
    if (!state.isHeld) return;
    SCLREL.value = 0;
    ACKTIM.value = 1;
    variant.slaveLine?.raise();
  }

  /** As the ninth clock starts: whether it acknowledges. */
  acknowledge(): boolean {
    const { state } = this;
    const { ACKDT, ACKTIM } = this.variant.bits;
    ACKTIM.value = 0;
    if (state.isHeld && ACKDT.value === 1) {
      state.refusal = 'firmware';
      state.phase = 'none';
      state.isTaken = false;
    }
    state.isHeld = false;
    return state.isTaken && state.refusal === undefined;
  }

  /** After the ninth clock. */
  endReceived(): void {
    const { state, variant } = this;
    const { STREN, RBF, SCLREL, UA, AHEN, D_A } = variant.bits;
    if (!state.isTaken) return;
    // The module with holds stretches after every byte, and the earlier one after data that is unread (figures 7-4, 7-14).
    const stretches = STREN.value === 1 && (AHEN.mask !== 0 || (RBF.value === 1 && D_A.value === 1));
    if (state.refusal !== undefined && state.phase === 'transmit') state.phase = 'none';
    if (state.refusal === undefined && (stretches || state.phase === 'transmit')) SCLREL.value = 0;
    UA.value = Number(state.needsAddress && state.refusal === undefined);
    state.needsAddress = false;
    variant.slaveLine?.raise();
  }

  /** The firmware has written a byte for the master. Returns whether the buffer takes it. */
  load(): boolean {
    if (!this.state.isSending) this.variant.bits.TBF.value = 1;
    return !this.state.isSending;
  }

  /** As the first clock of a byte for the master starts. */
  transmit(): number {
    const { state, variant } = this;
    if (state.phase !== 'transmit') return 0xff;
    if (variant.bits.TBF.value === 0) {
      this.chip.warn(
        'bus-timing',
        `The firmware released the clock of ${this.name} with no byte to send. It must write ${variant.transmitted.name} first.`,
      );
    }
    state.isSending = true;
    return variant.transmitted.value & 0xff;
  }

  /** After its eighth clock. */
  endTransmitted(): void {
    if (!this.state.isSending) return;
    this.state.isSending = false;
    this.variant.bits.TBF.value = 0;
    this.variant.bits.D_A.value = 1;
  }

  /** After its ninth clock. */
  answered(isAcknowledged: boolean): void {
    const { state, variant } = this;
    const { ACKSTAT, SCLREL, R_W, TRSTAT } = variant.bits;
    if (state.phase !== 'transmit') return;
    ACKSTAT.value = Number(!isAcknowledged);
    if (isAcknowledged) SCLREL.value = 0;
    else state.phase = 'none';
    // On the MSSP, the bit also tells that a transmission goes on.
    if (!isAcknowledged && R_W === TRSTAT) R_W.value = 0;
    if (isAcknowledged || variant.tellsOfLastByte) variant.slaveLine?.raise();
  }

  private phaseAfter(byte: number): SlaveState['phase'] {
    const { state, variant } = this;
    const { GCEN, GCSTAT, IPMIEN, ADD10, R_W } = variant.bits;
    if (state.phase === 'lower-address') {
      state.needsAddress = state.isTenBitMatched = variant.matches(byte, 'lower');
      ADD10.value = Number(state.isTenBitMatched);
      return state.isTenBitMatched ? 'receive' : 'none';
    }
    if (state.phase !== 'address') return 'none';
    const isRead = (byte & 1) === 1;
    let phase: SlaveState['phase'] = isRead ? 'transmit' : 'receive';
    if (byte === 0 && GCEN.value === 1) GCSTAT.value = 1;
    else if (IPMIEN.value === 1) phase = 'receive';
    else if (variant.isTenBit()) {
      if (byte >> 3 !== TEN_BIT_HEADER || !variant.matches(byte, 'upper')) return 'none';
      if (isRead && !state.isTenBitMatched) return 'none';
      if (!isRead) phase = 'lower-address';
      state.needsAddress = !isRead;
    } else if (!variant.matches(byte, 'whole')) return 'none';
    R_W.value = Number(phase === 'transmit');
    return phase;
  }
}
