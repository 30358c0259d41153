// The flags of CAN FD, their summaries and codes, and its three interrupts.
import { raiseAsCausesArise } from '../../../chip/arising-causes.js';
import type { Register } from '../../../chip/chip.js';
import type { RequestLine } from '../../../chip/request-line.js';
import type { CanModel } from '../model.js';
import { Control, Status, type Fifo } from './fifo.js';

/** In CxINTL, and in CxINTH. */
export const enum Flag {
  Transmit = 0x0001,
  Receive = 0x0002,
  TimeBase = 0x0004,
  Mode = 0x0008,
  Event = 0x0010,
  Exhausted = 0x0400,
  Overflow = 0x0800,
  System = 0x1000,
  Error = 0x2000,
  Wake = 0x4000,
  Invalid = 0x8000,
  /** The others follow the FIFOs. */
  Sticky = TimeBase | Mode | System | Error | Wake | Invalid,
}

const NO_INTERRUPT = 0x40;
/** The flag of each ICODE from 0x41 on. The highest code is shown. */
const CODED_FLAGS = [
  Flag.Error,
  Flag.Wake,
  Flag.Overflow,
  Flag.System,
  0,
  Flag.TimeBase,
  Flag.Mode,
  Flag.Invalid,
  Flag.Event,
  Flag.Exhausted,
];

const codeOf = (fifos: number): number => (fifos === 0 ? NO_INTERRUPT : 31 - Math.clz32(fifos));

export class FdInterrupts {
  readonly flags: Register;
  readonly enables: Register;
  readonly receiveLine: RequestLine | undefined;
  readonly transmitLine: RequestLine | undefined;
  /** Each has a bit for each FIFO, and bit 0 for the TXQ. */
  readonly summaries: Readonly<Record<'RXIF' | 'TXIF' | 'RXOVIF' | 'TXATIF' | 'TXREQ', Register>>;
  private readonly codes: readonly Register[];
  private readonly raisers: readonly (() => void)[];

  constructor(
    can: CanModel,
    private readonly fifos: readonly Fifo[],
    private readonly events: Fifo,
  ) {
    const { chip, unit } = can;
    const summary = (name: string): Register => {
      can.register(`${name}H`).readOnly(0xffff);
      return can.register(`${name}L`);
    };
    const [RXIF, TXIF, RXOVIF, TXATIF] = ['RXIF', 'TXIF', 'RXOVIF', 'TXATIF'].map((name) =>
      summary(name).readOnly(0xffff),
    );
    this.summaries = { RXIF, TXIF, RXOVIF, TXATIF, TXREQ: summary('TXREQ') };
    this.codes = ['VECL', 'VECH'].map((name) => can.register(name).readOnly(0xffff));
    this.flags = can
      .register('INTL')
      .readOnly(0xffff & ~Flag.Sticky)
      .clearOnly(Flag.Sticky);
    can.followClearing(this.flags, () => this.publish());
    this.enables = can.register('INTH').afterWrite(() => {
      this.publish();
      can.bus.proceed();
    });
    this.receiveLine = chip.findInterrupt(`C${unit}RX`);
    this.transmitLine = chip.findInterrupt(`C${unit}TX`);
    // These two follow the level of their FIFOs, so clearing the flag in IFS does not end them.
    const persistent = (line: RequestLine | undefined, flag: Flag): (() => void) => {
      line?.afterClearing(() => this.pending & flag && line.raise());
      return raiseAsCausesArise(chip, line, () => this.pending & flag);
    };
    this.raisers = [
      persistent(this.receiveLine, Flag.Receive),
      persistent(this.transmitLine, Flag.Transmit),
      raiseAsCausesArise(
        chip,
        chip.findInterrupt(`C${unit}`),
        () => this.pending & ~(Flag.Receive | Flag.Transmit),
      ),
    ];
  }

  private get pending(): number {
    return this.flags.value & this.enables.value;
  }

  showFilter(filter: number): void {
    this.codes[0].value = (filter << 8) | (this.codes[0].value & 0xff);
  }

  /** Sets these flags, and brings all the status up to date. */
  publish(flags = 0): void {
    const { fifos, events, summaries, codes } = this;
    let [receive, transmit, overflow, exhausted, requests] = [0, 0, 0, 0, 0];
    events.publish();
    for (let number = 0; number < fifos.length; number++) {
      const fifo = fifos[number];
      const bit = 1 << number;
      fifo.publish();
      const { pending } = fifo;
      if (pending & Status.Level && fifo.transmits) transmit |= bit;
      else if (pending & Status.Level) receive |= bit;
      if (pending & Status.Overflow) overflow |= bit;
      if (pending & Status.Exhausted) exhausted |= bit;
      if (fifo.has(Control.Request)) requests |= bit;
    }
    summaries.RXIF.value = receive;
    summaries.TXIF.value = transmit;
    summaries.RXOVIF.value = overflow;
    summaries.TXATIF.value = exhausted;
    summaries.TXREQ.value = requests;
    const levels = (receive && Flag.Receive) | (transmit && Flag.Transmit) | (events.pending && Flag.Event);
    const troubles = (overflow && Flag.Overflow) | (exhausted && Flag.Exhausted);
    this.flags.value = (this.flags.value & Flag.Sticky) | flags | levels | troubles;

    const { pending } = this;
    const other = CODED_FLAGS.findLastIndex((flag) => pending & flag);
    const served = (pending & Flag.Receive ? receive : 0) | (pending & Flag.Transmit ? transmit : 0);
    codes[0].value = (codes[0].value & 0xff00) | (other < 0 ? codeOf(served) : NO_INTERRUPT + 1 + other);
    codes[1].value = (codeOf(receive) << 8) | codeOf(transmit);
    for (const raise of this.raisers) raise();
  }
}
