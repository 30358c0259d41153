// The course of frames on a bus. A frame takes two or three events: the end of its first bit, up to which the other end
// can join in; the loss of the arbitration; and its result.
import { ActivityLog } from '../../chip/activity-log.js';
import type { Alarm, State } from '../../chip/chip.js';
import type { BusError, Mode } from './controller.js';
import { MOST_FAILURES } from './error-counters.js';
import { idText, type Message } from './message.js';
import type { CanModel } from './model.js';
import { mismatchText, ratesOf, type Rates } from './rates.js';
import { ERROR_DELIMITER_BITS, planTransfer, type Transfer } from './transfer.js';

const INTERMISSION_BITS = 3;
/** What an error-passive node waits on top, after a frame of its own. */
const SUSPEND_BITS = 8;

/** One frame on the bus, or one attempt at it. */
export interface Traffic {
  readonly start: number;
  readonly end: number;
  readonly sender: 'firmware' | 'test' | 'loopback';
  readonly message: Message;
  readonly error: BusError | undefined;
  /** Whether the chip put it in no buffer, though it was sound. */
  readonly isDropped: boolean;
}

interface Attempt {
  readonly start: number;
  /** OPMODE at its start. */
  readonly modeCode: number;
  readonly rates: Rates;
  /** The chip's frame, for as long as that takes part. */
  own: Message | undefined;
  /** Undefined during the first bit. */
  transfer: Transfer | undefined;
}

interface BusState {
  attempt: Attempt | undefined;
  freeAt: number;
  chipMayStartAt: number;
  /** Why the last frame for the chip is in no buffer, as sentences. */
  lastLoss: string | undefined;
}

export class Bus {
  readonly traffic: ActivityLog<Traffic>;
  readonly state: State<BusState>;
  private readonly alarm: Alarm;

  constructor(private readonly can: CanModel) {
    const { chip, unit } = can;
    this.traffic = new ActivityLog(chip, `mcu.can(${unit})`, 'frames on its bus');
    this.state = chip.state<BusState>(() => ({
      attempt: undefined,
      freeAt: 0,
      chipMayStartAt: 0,
      lastLoss: undefined,
    }));
    this.alarm = chip.alarm(() => this.advance());
  }

  get isBusy(): boolean {
    return this.state.value.attempt !== undefined;
  }

  /** Starts whatever can start. Call it after anything that may have changed that. */
  proceed(): void {
    const { controller, modes, errors, farEnd, chip } = this.can;
    if (modes.isSettled && this.can.isIdle) return;
    const state = this.state.value;
    const timing = controller.timing();
    const isClocked = typeof timing !== 'string' && !modes.isStopped;
    if (state.attempt !== undefined) {
      if (isClocked && state.attempt.modeCode === controller.presentMode.value) return;
      this.cutShort(state.attempt);
    }
    if (!modes.follow(state.freeAt)) return this.alarm.set(state.freeAt);
    if (farEnd.waitingCount > 0 && controller.wake()) farEnd.dequeue();
    const mode = modes.present;
    if (!isClocked || errors.isBusOff) return this.alarm.cancel();
    const own = mode.sends ? controller.offer() : undefined;
    const ownAt = own === undefined ? Infinity : Math.max(state.freeAt, state.chipMayStartAt);
    const due = Math.min(ownAt, mode.hears && farEnd.waitingCount > 0 ? state.freeAt : Infinity);
    const { now } = chip;
    if (due === Infinity) this.alarm.cancel();
    else if (due > now) this.alarm.set(due);
    else this.begin(now - due < 1 ? due : now, ownAt <= now ? own : undefined, ratesOf(this.can, timing));
  }

  private begin(start: number, own: Message | undefined, rates: Rates): void {
    const { controller, modes, lines } = this.can;
    this.state.value.attempt = {
      start,
      modeCode: controller.presentMode.value,
      rates,
      own,
      transfer: undefined,
    };
    if (own !== undefined) controller.beginSending();
    this.alarm.set(start + (own === undefined ? rates.farEnd : rates.chip).nominal);
    if (modes.present.loopback !== 'internal') lines.showStartOfFrame(start, own !== undefined);
  }

  private advance(): void {
    const { attempt } = this.state.value;
    const transfer = attempt?.transfer;
    if (attempt === undefined) this.proceed();
    else if (transfer === undefined) this.arbitrate(attempt, this.can.modes.present);
    else if (attempt.own !== undefined && !transfer.isOwn) {
      attempt.own = undefined;
      this.alarm.set(transfer.decidedAt);
      this.can.controller.endSending('outranked', transfer.times);
    } else this.conclude(transfer, this.can.modes.present);
  }

  private arbitrate(attempt: Attempt, mode: Mode): void {
    const { controller, errors, farEnd, lines, chip } = this.can;
    const { start, rates } = attempt;
    if (attempt.own === undefined && mode.sends && this.state.value.chipMayStartAt <= start) {
      attempt.own = controller.offer();
      if (attempt.own !== undefined) controller.beginSending();
    }
    const settings = farEnd.settings.value;
    const { transfer, levels } = planTransfer({
      start,
      own: attempt.own,
      other: mode.hears ? farEnd.nextFrame : undefined,
      mode,
      rates,
      isIso: controller.fd?.isIso() ?? true,
      isPassive: errors.isPassive,
      isAcknowledged: settings.acknowledges,
      isSabotaged: settings.errorsToInject > 0,
    });
    attempt.transfer = transfer;
    this.alarm.set(transfer.outrankedAt ?? transfer.decidedAt);
    if (mode.loopback !== 'internal') lines.showFrame(start, levels);
    if (mode.loopback !== undefined) return;
    lines.checkPins(mode.acknowledges === true);
    if (transfer.isOwn && settings.errorsToInject > 0) settings.errorsToInject--;
    // Firmware finds the rate of a bus by listening at wrong ones.
    const mismatch = transfer.error && mode.acknowledges && mismatchText(this.can, rates);
    if (mismatch) chip.warn('bus-timing', mismatch);
  }

  private conclude(transfer: Transfer, mode: Mode): void {
    const { controller, errors, farEnd } = this.can;
    const { message, isOwn, error, times, bitCycles } = transfer;
    const state = this.state.value;
    state.attempt = undefined;
    state.freeAt = times.end + INTERMISSION_BITS * bitCycles;
    if (mode.sends && error === undefined) errors.countSuccess(isOwn);
    else if (mode.sends) errors.countError(error!, times.end - ERROR_DELIMITER_BITS * bitCycles, bitCycles);
    if (isOwn) {
      const pause = Math.max(errors.isPassive ? SUSPEND_BITS : 0, controller.fd?.pauseBits() ?? 0);
      state.chipMayStartAt = state.freeAt + pause * bitCycles;
      controller.endSending(error === undefined ? 'sent' : 'error', times);
    } else if (!transfer.isRepeated || ++farEnd.failures.value === MOST_FAILURES) farEnd.dequeue();
    const isDropped =
      (!isOwn || mode.loopback !== undefined) && !this.deliver(transfer, mode) && error === undefined;
    controller.showErrors(error);
    const sender = mode.loopback === 'internal' ? 'loopback' : isOwn ? 'firmware' : 'test';
    this.traffic.add({ start: times.start, end: times.end, sender, message, error: error?.kind, isDropped });
    this.proceed();
    if (sender === 'firmware' && error === undefined) farEnd.receive(message, times.end);
  }

  /** Returns whether the frame is in a buffer. */
  private deliver({ message, error, times }: Transfer, mode: Mode): boolean {
    const { controller, name, chip, unit } = this.can;
    let loss;
    if (error === undefined || mode.takesAll) loss = controller.receive(message, times);
    else if (message.fd !== undefined && mode.refusesFd) {
      loss = `is a CAN FD frame, which is an error in ${mode.name} mode`;
      chip.warn(
        'unused-stimulus',
        `A frame given to mcu.can(${unit}).send never reached the firmware. It ${loss}.`,
      );
    } else loss = `had a ${error.kind === 'crc' ? 'CRC' : error.kind} error`;
    this.state.value.lastLoss = loss && `The last frame for ${name}, ${idText(message)}, ${loss}.`;
    return loss === undefined;
  }

  /** The module has stopped in the middle of a frame. Whoever sent it will send it again. */
  private cutShort({ own, start }: Attempt): void {
    const { controller, lines, chip } = this.can;
    this.state.value.attempt = undefined;
    lines.stop();
    if (own !== undefined) controller.endSending('cut', { start, control: start, end: chip.now });
  }
}
