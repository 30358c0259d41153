// The CAN of the dsPIC30F, whose buffers are registers. Its manual (DS70046) was not at hand: the layout is that of the
// vendor's headers, and the behaviour that of ECAN wherever the bits have the same names.
import type { Awaited } from '../../../chip/awaited.js';
import type { Field, Register } from '../../../chip/chip.js';
import { bitsOf } from '../../../chip/register-helpers.js';
import { DISABLE, NO_FILTER } from '../controller.js';
import { passes, type Message, type Pattern } from '../message.js';
import type { CanKind, CanModel } from '../model.js';
import { messageIn, wordsOf } from './buffer-words.js';
import { ClassicController, CONTROL_RESET, Flag } from './controller.js';
import { TransmitBuffers, Tx } from './transmit-buffers.js';

const BUFFER_WORDS = ['SID', 'EID', 'DLC', 'B1', 'B2', 'B3', 'B4'];
/** In CiRXnCON. */
const enum Rx {
  Full = 0x80,
  Remote = 0x08,
  RollsOver = 0x04,
  /** JTOFF, a copy of DBEN. */
  Offset = 0x02,
}
const FIRST_TRANSMIT_FLAG = 0x04;
const FIRST_OVERFLOW_FLAG = 0x8000;
/** The flag of each ICODE from 1 on. The lowest code is shown. */
const CODED_FLAGS = [Flag.Error, 0x10, 0x08, 0x04, 0x02, 0x01, Flag.Wake];
/** The filters of each receive buffer, which has the mask of its own number. */
const FILTERS = [
  [0, 1],
  [2, 3, 4, 5],
];

function patternIn([sid, high, low]: readonly Register[]): Pattern {
  return {
    sid: (sid.value >> 2) & 0x7ff,
    eid: ((high.value & 0xfff) << 6) | (low.value >> 10),
    ide: (sid.value & 1) === 1,
  };
}

class Dspic30fCan extends ClassicController {
  readonly reception: Awaited;
  readonly transmission: Awaited;
  protected readonly buffers: TransmitBuffers;
  protected readonly frameFlags = { in: 0x03, out: 0x1c };
  private readonly code: Field;
  private readonly outgoing: readonly Register[][];
  private readonly incoming: readonly Register[][];
  private readonly receiveControls: readonly Register[];
  private readonly filters: readonly Register[][];
  private readonly masks: readonly Register[][];

  constructor(can: CanModel) {
    const control = can.register('CTRL');
    super(can, control, bitsOf(control, 15));
    this.code = bitsOf(control, 1, 3);
    control.readOnly(this.code.mask);
    const wordsIn = (buffer: string): Register[] => BUFFER_WORDS.map((word) => can.register(buffer + word));
    const pattern = (name: string): Register[] =>
      ['SID', 'EIDH', 'EIDL'].map((word) => can.lockOutsideConfiguration(can.register(name + word)));
    this.outgoing = ['TX0', 'TX1', 'TX2'].map(wordsIn);
    this.incoming = ['RX0', 'RX1'].map(wordsIn);
    this.filters = FILTERS.flat().map((filter) => pattern(`RXF${filter}`));
    this.masks = ['RXM0', 'RXM1'].map(pattern);

    const transmitControls = this.outgoing.map((_, buffer) =>
      can
        .register(`TX${buffer}CON`)
        .readOnly(Tx.Status)
        .afterWrite((_value, previous) => {
          this.buffers.follow(buffer, previous);
          can.bus.proceed();
        }),
    );
    this.buffers = new TransmitBuffers(can.chip, transmitControls, Tx.Request, this.abortAll);
    const first = can.register('RX0CON').readOnly(Rx.Remote | Rx.Offset | 1);
    first.afterWrite((value) => (first.value = (value & ~Rx.Offset) | ((value & Rx.RollsOver) >> 1)));
    this.receiveControls = [first, can.register('RX1CON').readOnly(Rx.Remote | 7)];
    for (const register of this.receiveControls) register.clearOnly(Rx.Full);

    const awaited = (controls: readonly Register[], bit: number, flags: number): Awaited => ({
      line: this.line,
      bits: [[this.flags, flags], ...controls.map((register) => [register, bit] as const)],
    });
    this.reception = awaited(this.receiveControls, Rx.Full, this.frameFlags.in);
    this.transmission = awaited(transmitControls, Tx.Request, this.frameFlags.out);
  }

  /** FCY, or four times that. */
  protected get clockTicks(): number {
    return this.clockSelect.value === 1 ? 1 : 1 / 4;
  }

  protected get canWake(): boolean {
    return this.can.modes.present === DISABLE || this.can.modes.isStopped;
  }

  protected showCode(): void {
    this.code.value = CODED_FLAGS.findIndex((flag) => this.pending & flag) + 1;
  }

  protected noteSent(buffer: number): void {
    this.flag(FIRST_TRANSMIT_FLAG << buffer);
  }

  /** A transmit buffer has gaps in its identifier, and its DLC further up. */
  offer(): Message | undefined {
    const buffer = this.buffers.next;
    if (buffer === undefined) return undefined;
    const [sid, eid, dlc, ...data] = this.outgoing[buffer].map(({ value }) => value);
    return messageIn([
      ((sid >> 11) << 8) | (sid & 0xff),
      ((eid >> 12) << 8) | (eid & 0xff),
      (dlc & 0xfe00) | ((dlc >> 3) & 15),
      ...data,
    ]);
  }

  receive(message: Message): string | undefined {
    const [first, second] = FILTERS.map((filters, buffer) =>
      filters.find((filter) =>
        passes(message, patternIn(this.filters[filter]), patternIn(this.masks[buffer])),
      ),
    );
    const filter = first ?? second ?? (this.can.modes.present.takesAll ? 0 : undefined);
    if (filter === undefined) return NO_FILTER;
    const rollsOver = (~this.receiveControls[0].value & (Rx.Full | Rx.RollsOver)) === 0;
    const buffer = FILTERS[0].includes(filter) && !rollsOver ? 0 : 1;
    const control = this.receiveControls[buffer];
    if (control.value & Rx.Full) {
      this.flag((FIRST_OVERFLOW_FLAG >> buffer) | Flag.Error);
      return `was lost, as its buffer was full. The firmware must clear ${control.name}.RXFUL sooner`;
    }
    wordsOf(message).forEach((word, index) => (this.incoming[buffer][index].value = word));
    const kept = buffer === 0 ? control.value & (Rx.RollsOver | Rx.Offset) : 0;
    control.value = kept | Rx.Full | (message.remote ? Rx.Remote : 0) | filter;
    this.pulseCapture();
    this.flag(1 << buffer);
    return undefined;
  }
}

export const DSPIC30F_CAN: CanKind = {
  registers: [
    'CTRL',
    'CFG1',
    'CFG2',
    'INTF',
    'INTE',
    'EC',
    'RX0CON',
    'RX1CON',
    'TX0CON',
    'TX1CON',
    'TX2CON',
    'RXF0SID',
  ],
  resetValues: { CTRL: CONTROL_RESET },
  create: (can) => new Dspic30fCan(can),
};
