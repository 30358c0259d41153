// CAN FD of the dsPIC33C. Its manual (DS70005340) was not at hand: this follows the vendor's generated driver, and the
// MCP2517FD, which has the same registers.
import type { Awaited } from '../../../chip/awaited.js';
import type { Field, Register, State } from '../../../chip/chip.js';
import { bitsOf } from '../../../chip/register-helpers.js';
import { hex } from '../../../support/format.js';
import { CONFIGURATION, DISABLE, NO_FILTER } from '../controller.js';
import type { BitTiming, Controller, ErrorReport, FrameTimes, SendResult } from '../controller.js';
import { whyWaiting } from '../explanations.js';
import { dataWord, rankOf, type Message } from '../message.js';
import type { CanKind, CanModel } from '../model.js';
import { FdClock } from './clock.js';
import { High, Low, MODES } from './control-bits.js';
import { Diagnostics, Seen } from './diagnostics.js';
import { Control, Fifo, Status } from './fifo.js';
import { FdFilter } from './filters.js';
import { FdInterrupts, Flag } from './interrupts.js';
import { headerOf, MessageRam } from './message-ram.js';
import { TimeBase } from './time-base.js';

/** SID11EN, in CxTDCH. */
const TWELVE_BIT_IDS = 0x100;
const FIFOS = 7;
const FILTERS = 16;

class CanFd implements Controller {
  readonly modes = MODES;
  readonly control: Register;
  readonly requestedMode: Field;
  readonly presentMode: Field;
  readonly stopsInIdle: Field;
  readonly timingRegisters: string;
  readonly reception: Awaited;
  readonly transmission: Awaited;
  readonly fd = {
    isIso: (): boolean => (this.low.value & Low.IsoCrc) !== 0,
    // TXBWS.
    pauseBits: (): number =>
      this.control.value >> 12 === 0 ? 0 : 1 << Math.min(this.control.value >> 12, 12),
  };
  private readonly low: Register;
  private readonly base: readonly Register[];
  private readonly delayCompensation: Register;
  private readonly clock: FdClock;
  private readonly timeBase: TimeBase;
  private readonly ram: MessageRam;
  /** The TXQ is number 0. */
  private readonly fifos: readonly Fifo[];
  private readonly events: Fifo;
  private readonly filters: readonly FdFilter[];
  private readonly interrupts: FdInterrupts;
  private readonly diagnostics: Diagnostics;
  /** The frame that was last offered, and then that on the bus. */
  private readonly chosen: State<{ fifo: number; place: number; isFd: boolean }>;

  constructor(private readonly can: CanModel) {
    const { chip, unit } = can;
    this.low = can.register('CONL').readOnly(Low.Busy);
    this.low.refreshWith(() => (bitsOf(this.low, 11).value = Number(can.bus.isBusy)), { followsTime: false });
    this.control = can.lockOutsideConfiguration(can.register('CONH'), High.Options);
    this.presentMode = bitsOf(this.control, 5, 3);
    this.requestedMode = bitsOf(this.control, 8, 3);
    this.stopsInIdle = bitsOf(this.low, 13);
    this.control.readOnly(this.presentMode.mask);
    this.timingRegisters = `C${unit}NBTCFG, C${unit}DBTCFG, CANCLKCON`;
    this.base = [can.register('FIFOBAL'), can.register('FIFOBAH')];
    can.register('TDCL');
    this.delayCompensation = can.register('TDCH');
    this.chosen = chip.state(() => ({ fifo: 0, place: 0, isFd: false }));
    this.ram = new MessageRam(chip.machine.cpu);
    this.diagnostics = new Diagnostics(can);

    const follow = (): void => this.follow();
    const followClock = (): void => {
      this.timeBase.follow();
      can.bus.proceed();
    };
    this.clock = new FdClock(can, this.low, followClock);
    this.timeBase = new TimeBase(
      can,
      () => this.clockCycles,
      () => this.interrupts.publish(Flag.TimeBase),
    );
    this.events = new Fifo(can, 'TEF', follow);
    this.fifos = Array.from({ length: 1 + FIFOS }, (_, number) => new Fifo(can, number || 'TXQ', follow));
    this.filters = Array.from({ length: FILTERS }, (_, number) => new FdFilter(can, number));
    const interrupts = (this.interrupts = new FdInterrupts(can, this.fifos, this.events));
    const { TXREQ, RXIF, TXIF } = interrupts.summaries;
    TXREQ.afterWrite((value) => {
      this.fifos.forEach((fifo, number) => (value >> number) & 1 && fifo.request());
      follow();
    });
    this.control.afterWrite(follow);
    this.low.afterWrite(followClock);
    chip.onPowerChange(() => this.timeBase.follow());

    const [queue, ...fifos] = this.fifos;
    const levelOf = ({ status }: Fifo): Awaited['bits'][number] => [status, Status.Level];
    const requests = this.fifos.map(({ control }) => [control, Control.Request] as const);
    this.reception = {
      line: interrupts.receiveLine,
      bits: [
        [interrupts.flags, Flag.Receive],
        [RXIF, 0xffff],
      ],
    };
    this.transmission = {
      line: interrupts.transmitLine,
      bits: [
        [interrupts.flags, Flag.Transmit],
        [TXIF, 0xffff],
        [TXREQ, 0xffff],
        levelOf(queue),
        levelOf(this.events),
        ...requests,
      ],
    };
    for (const fifo of fifos)
      fifo.status.explainWith((mask) => whyWaiting(can, fifo.transmits ? 'out' : 'in', mask, Status.Level));
  }

  private get clockCycles(): number {
    const { ticks } = this.clock;
    return typeof ticks === 'string' || this.can.modes.isStopped
      ? Infinity
      : ticks / this.can.chip.clock.doze;
  }

  get hasRequest(): boolean {
    return this.fifos.some((fifo) => fifo.has(Control.Request));
  }

  get isBusy(): boolean {
    return this.hasRequest;
  }

  timing(): BitTiming | string {
    return this.clock.timing();
  }

  /** ABAT holds until the firmware clears it. */
  private follow(): void {
    if (this.control.value & High.AbortsAll) for (const fifo of this.fifos) fifo.abort();
    this.interrupts.publish();
    this.can.bus.proceed();
  }

  /** The FIFOs lie one after the other from CxFIFOBA on: the TEF and the TXQ if they are in use, and then all the others. */
  enterMode(wasConfiguring: boolean): void {
    const { control, events, fifos, can } = this;
    if (can.modes.present === CONFIGURATION) for (const fifo of [events, ...fifos]) fifo.reset();
    else if (wasConfiguring) {
      let address = (this.base[0].value & ~3) + this.base[1].value * 0x10000;
      if (control.value & High.StoresEvents) address = events.placeAt(address);
      for (const fifo of fifos.slice(control.value & High.HasQueue ? 0 : 1)) address = fifo.placeAt(address);
      if (this.delayCompensation.value & TWELVE_BIT_IDS)
        can.chip.fault(
          'not-modelled',
          `${can.name} uses identifiers of 12 bits (SID11EN), which are not modelled`,
        );
    }
    this.interrupts.publish(Flag.Mode);
  }

  private messageAt(address: number): Message {
    const { modes, errors } = this.can;
    return this.ram.messageAt(address, {
      allowsFd: modes.present.refusesFd !== true,
      allowsRateSwitch: (this.low.value & Low.NoRateSwitch) === 0,
      isPassive: errors.isPassive,
      forwardsEsi: (this.control.value & High.ForwardsEsi) !== 0,
    });
  }

  /** Returns why not, if so, and sets SERRIF. */
  private checkInRam(fifo: Fifo): string | undefined {
    const start = fifo.addressOf(0);
    if (this.ram.holds(start, fifo.depth * fifo.objectBytes)) return undefined;
    this.interrupts.publish(Flag.System);
    return `was lost, as ${fifo.name} is at ${hex(start)}, and does not lie in RAM. Check ${this.base[0].name}`;
  }

  /** Of equal priorities, the highest number goes first. A frame that is longer than its object ends the request. */
  offer(): Message | undefined {
    let fifo: Fifo | undefined;
    for (const each of this.fifos)
      if (each.has(Control.Request) && each.priority >= (fifo?.priority ?? 0)) fifo = each;
    if (fifo === undefined) return undefined;
    if (this.checkInRam(fifo) === undefined) {
      const place = fifo.nextPlace((address) => rankOf(this.messageAt(address)));
      const message = this.messageAt(fifo.addressOf(place));
      this.chosen.value = { fifo: this.fifos.indexOf(fifo), place, isFd: message.fd !== undefined };
      if (message.data.length <= fifo.payloadBytes) return message;
      this.noteLengthMismatch();
    }
    fifo.abort();
    this.interrupts.publish();
    return this.offer();
  }

  private noteLengthMismatch(): void {
    this.diagnostics.note(Seen.LengthMismatch);
    this.interrupts.publish(Flag.Invalid);
  }

  beginSending(): void {
    const { fifo, place } = this.chosen.value;
    const address = this.fifos[fifo].addressOf(place);
    this.fifos[fifo].begin(place);
    this.ram.noteFetched(address, this.messageAt(address));
  }

  endSending(result: SendResult, times: FrameTimes): void {
    const { control, events } = this;
    const fifo = this.fifos[this.chosen.value.fifo];
    if (result === 'sent') {
      const address = fifo.noteSent();
      this.diagnostics.countSoundFrame();
      if (address !== undefined && control.value & High.StoresEvents)
        this.store(
          events,
          this.ram.headerAt(address),
          this.timeBase.stampOf(times, this.chosen.value.isFd),
          [],
        );
    } else {
      const outcome = result === 'error' ? Status.Error : result === 'outranked' ? Status.LostArbitration : 0;
      fifo.noteFailure(outcome, (control.value & High.LimitsAttempts) !== 0);
    }
    this.interrupts.publish();
  }

  /** Returns why it could not. */
  private store(fifo: Fifo, header: number[], stamp: number[], data: number[]): string | undefined {
    if (fifo.isFull) {
      fifo.status.value |= Status.Overflow;
      return `was lost, as ${fifo.name} was full. The firmware must read it sooner, and set UINC for each frame`;
    }
    const problem = this.checkInRam(fifo);
    if (problem === undefined)
      this.ram.write(fifo.push(), [...header, ...(fifo.has(Control.Stamps) ? stamp : []), ...data]);
    return problem;
  }

  /** The lowest filter whose FIFO has room takes the frame. If there is none, the lowest overflows. */
  receive(message: Message, times: FrameTimes): string | undefined {
    const { fifos, diagnostics, can } = this;
    if (can.modes.present.loopback === undefined) diagnostics.countSoundFrame();
    if (message.fd?.isPassive) diagnostics.note(Seen.PassiveSender);
    const matching = this.filters.filter((filter) =>
      filter.matches(message, this.low.value & Low.DeviceNetBits),
    );
    if (matching.length === 0) return NO_FILTER;
    const usable = matching.filter(({ fifo }) => {
      if (fifo === 0 || fifo > FIFOS) return false;
      return !fifos[fifo].transmits || (message.remote && fifos[fifo].has(Control.AnswersRemote));
    });
    const filter = usable.find(({ fifo }) => fifos[fifo].transmits || !fifos[fifo].isFull) ?? usable.at(0);
    if (filter === undefined)
      return `matched only filter ${matching[0].number}, which points to no receive FIFO. Check F${matching[0].number}BP`;
    const fifo = fifos[filter.fifo];
    this.interrupts.showFilter(filter.number);
    if (fifo.transmits) return void fifo.request();
    if (message.data.length > fifo.payloadBytes && !fifo.isFull) this.noteLengthMismatch();
    const length = Math.ceil(Math.min(message.data.length, fifo.payloadBytes) / 2);
    const data = Array.from({ length }, (_, index) => dataWord(message, index));
    return this.store(
      fifo,
      headerOf(message, filter.number),
      this.timeBase.stampOf(times, message.fd !== undefined),
      data,
    );
  }

  /** Going off the bus empties the transmit FIFOs. */
  showErrors(error?: ErrorReport): void {
    if (this.can.errors.isBusOff) for (const fifo of this.fifos) if (fifo.transmits) fifo.reset();
    this.interrupts.publish(this.diagnostics.show(error));
  }

  wake(): boolean {
    const { flags, enables } = this.interrupts;
    const isAsleep =
      (this.low.value & Low.On) !== 0 && (this.can.modes.present === DISABLE || this.can.modes.isStopped);
    const wakes = isAsleep && (enables.value & ~flags.value & Flag.Wake) !== 0;
    if (wakes) this.interrupts.publish(Flag.Wake);
    return wakes;
  }

  whyQuiet(direction: 'in' | 'out'): string | undefined {
    const { enables, flags, receiveLine } = this.interrupts;
    const filled = this.fifos.find((fifo) => !fifo.transmits && fifo.status.value & Status.Ready);
    if (
      direction === 'out' ||
      filled === undefined ||
      !receiveLine?.isEnabled ||
      flags.value & enables.value & Flag.Receive
    )
      return undefined;
    return `${filled.name} of ${this.can.name} holds a frame. For an interrupt, the firmware must set ${filled.control.name}.TFNRFNIE and ${enables.name}.RXIE.`;
  }
}

export const CAN_FD: CanKind = {
  registers: ['CONL', 'CONH', 'INTL', 'TXQCONL', `FIFOCON${FIFOS}L`, `MASK${FILTERS - 1}H`],
  resetValues: { CONL: 0x0760, CONH: 0x0498 },
  create: (can) => new CanFd(can),
};
