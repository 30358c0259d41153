// Which channel has the DMA bus, and when. A transfer takes the cycles after that of its request, and shows at their end.
import type { Alarm, Field, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { afterTicks, isUnclocked } from '../../chip/register-helpers.js';
import { lowestSetBit } from '../../support/bits.js';
import { DmaBus } from './bus.js';

/** A channel, as the arbiter sees it. */
export interface Requester {
  /** Whether its next transfer needs the RAM that the CPU uses through the same port. */
  readonly needsSharedRam: boolean;
  onRequest(): void;
  transfer(): void;
}

export interface Arbitration {
  /** Ticks of the peripheral clock. */
  readonly transferTicks: number;
  readonly stopsInIdle: Field;
  /** Picks one of several channels, a bit for each. `previous` is the one whose transfer has only just ended, or -1. */
  choose(waiting: number, previous: number): number;
}

interface Queue {
  /** A bit for each channel with a request, and by channel the soonest that its transfer can end. */
  waiting: number;
  readonly earliest: number[];
  /** The channel that has the bus, but not yet the RAM; or -1. */
  stalled: number;
  previous: number;
  previousEnd: number;
  /** Requests of this cycle that came before the transfer which ends in it was made. */
  heldBack: number;
}

export class Arbiter {
  readonly bus: DmaBus;
  readonly channels: Requester[] = [];
  private readonly queue: State<Queue>;
  private readonly transferEnd: Alarm;

  constructor(
    private readonly chip: MachineChip,
    private readonly rules: Arbitration,
  ) {
    this.bus = new DmaBus(chip);
    this.queue = chip.state<Queue>(() => ({
      waiting: 0,
      earliest: [],
      stalled: -1,
      previous: -1,
      previousEnd: -Infinity,
      heldBack: 0,
    }));
    this.transferEnd = chip.alarm(() => this.serve());
    const follow = (): void => this.bus.followCpu(this.transferEnd.cycle !== undefined);
    chip.machine.restoreListeners.push(follow);
    chip.onReset(follow);
    chip.onPowerChange(() => this.transferEnd.cycle === undefined && this.resume());
  }

  get isStopped(): boolean {
    return isUnclocked(this.chip, this.rules.stopsInIdle);
  }

  isWaiting(channel: number): boolean {
    return ((this.queue.value.waiting >> channel) & 1) === 1;
  }

  /** A peripheral's request. What comes of it must not depend on the order of two events in one cycle. */
  hear(channel: number): void {
    if (this.isStopped) return;
    if (this.isWaiting(channel) && this.transferEnd.cycle === this.chip.now)
      this.queue.value.heldBack |= 1 << channel;
    else this.channels[channel].onRequest();
  }

  /** With `goesOn`, the transfer follows one of the same request, and needs no cycle to be recognised. */
  ask(channel: number, goesOn = false): void {
    const queue = this.queue.value;
    queue.waiting |= 1 << channel;
    queue.earliest[channel] = goesOn
      ? queue.previousEnd
      : afterTicks(this.chip, 1 + this.rules.transferTicks);
    this.plan();
  }

  withdraw(channel: number): void {
    if (!this.isWaiting(channel)) return;
    const queue = this.queue.value;
    queue.waiting &= ~(1 << channel);
    queue.heldBack &= ~(1 << channel);
    if (queue.stalled === channel) queue.stalled = -1;
    this.plan();
  }

  private resume(): void {
    const queue = this.queue.value;
    if (queue.waiting === 0) return;
    queue.previousEnd = this.chip.now;
    this.plan();
  }

  private get busFreeEnd(): number {
    return this.queue.value.previousEnd + this.rules.transferTicks / this.chip.clock.doze;
  }

  private get nextEnd(): number {
    const { waiting, earliest } = this.queue.value;
    let end = Infinity;
    for (let rest = waiting; rest !== 0; rest &= rest - 1) end = Math.min(end, earliest[lowestSetBit(rest)]);
    return Math.max(end, this.busFreeEnd);
  }

  private plan(): void {
    const isBusy = this.queue.value.waiting !== 0 && !this.isStopped;
    const end = isBusy ? Math.ceil(this.nextEnd) : undefined;
    if (end === undefined) this.transferEnd.cancel();
    else if (this.transferEnd.cycle !== end) this.transferEnd.set(end);
    this.bus.followCpu(isBusy);
  }

  private winnerAt(end: number): number {
    const { waiting, earliest, stalled, previous } = this.queue.value;
    // A channel that waits for RAM holds up all others (DS70348C 22.8).
    if (stalled >= 0) return stalled;
    let ready = 0;
    for (let rest = waiting; rest !== 0; rest &= rest - 1)
      if (earliest[lowestSetBit(rest)] <= end) ready |= rest & -rest;
    if ((ready & (ready - 1)) === 0) return lowestSetBit(ready);
    return this.rules.choose(ready, end === this.busFreeEnd ? previous : -1);
  }

  private serve(): void {
    const end = this.nextEnd;
    const channel = this.winnerAt(end);
    const queue = this.queue.value;
    const { heldBack } = queue;
    queue.heldBack = 0;
    if (this.channels[channel].needsSharedRam && !this.bus.winRam()) {
      queue.stalled = channel;
      queue.previousEnd = this.chip.now + 1 - this.rules.transferTicks / this.chip.clock.doze;
    } else {
      queue.waiting &= ~(1 << channel);
      queue.stalled = -1;
      queue.previous = channel;
      queue.previousEnd = end;
      this.channels[channel].transfer();
    }
    for (let rest = heldBack; rest !== 0; rest &= rest - 1) this.channels[lowestSetBit(rest)].onRequest();
    this.plan();
  }
}
