// What the CAN of the dsPIC30F and ECAN have in common: modes, bit timing, error flags and the one interrupt.
import { raiseAsCausesArise } from '../../../chip/arising-causes.js';
import type { Awaited } from '../../../chip/awaited.js';
import type { Alarm, Field, InterruptLine, Register } from '../../../chip/chip.js';
import { afterTicks, bitsOf } from '../../../chip/register-helpers.js';
import { CONFIGURATION, DISABLE, LISTEN_ONLY, LOOPBACK, NORMAL } from '../controller.js';
import type { BitTiming, Controller, ErrorReport, Mode, SendResult } from '../controller.js';
import type { Message } from '../message.js';
import type { CanModel } from '../model.js';
import type { TransmitBuffers } from './transmit-buffers.js';

/** In CiINTF, and in CiINTE. */
export const enum Flag {
  Error = 0x20,
  Wake = 0x40,
  Invalid = 0x80,
  Interrupts = 0xff,
  ErrorStates = 0x3f00,
}

/** Configuration mode, asked for and present. */
export const CONTROL_RESET = 0x0480;
const LISTEN_ALL: Mode = { ...NORMAL, name: 'listen-all', takesAll: true };
const MODES = [NORMAL, DISABLE, LOOPBACK, LISTEN_ONLY, CONFIGURATION, undefined, undefined, LISTEN_ALL];
/** The information processing time, in quanta. */
const SHORTEST_PHASE_2 = 2;

export abstract class ClassicController implements Controller {
  readonly modes = MODES;
  readonly requestedMode: Field;
  readonly presentMode: Field;
  readonly stopsInIdle: Field;
  readonly timingRegisters: string;
  abstract readonly reception: Awaited;
  abstract readonly transmission: Awaited;
  protected abstract readonly buffers: TransmitBuffers;
  /** The flags that tell of a frame in each direction. */
  protected abstract readonly frameFlags: Readonly<Record<'in' | 'out', number>>;
  protected readonly abortAll: Field;
  protected readonly clockSelect: Field;
  protected readonly flags: Register;
  protected readonly enables: Register;
  protected readonly segments: Register;
  protected readonly line: InterruptLine | undefined;
  private readonly prescaler: Register;
  private readonly counts: Register;
  private readonly raiseArisen: () => void;
  private readonly captureEnd: Alarm;

  constructor(
    protected readonly can: CanModel,
    readonly control: Register,
    private readonly captures: Field,
  ) {
    const { chip, unit } = can;
    this.presentMode = bitsOf(control, 5, 3);
    this.requestedMode = bitsOf(control, 8, 3);
    this.clockSelect = bitsOf(control, 11);
    this.abortAll = bitsOf(control, 12);
    this.stopsInIdle = bitsOf(control, 13);
    control.readOnly(this.presentMode.mask);
    this.prescaler = can.lockOutsideConfiguration(can.register('CFG1'));
    this.segments = can.lockOutsideConfiguration(can.register('CFG2'));
    this.timingRegisters = `C${unit}CFG1, C${unit}CFG2, CANCKS`;
    this.counts = can.register('EC').readOnly(0xffff);
    this.flags = can
      .register('INTF')
      .readOnly(Flag.ErrorStates)
      .clearOnly(~Flag.ErrorStates & 0xffff);
    this.enables = can.register('INTE');
    this.line = chip.findInterrupt(`C${unit}`);
    this.raiseArisen = raiseAsCausesArise(chip, this.line, () => this.pending);
    can.followClearing(this.flags, () => this.publish());
    this.enables.afterWrite(() => {
      this.publish();
      can.bus.proceed();
    });
    this.captureEnd = chip.alarm(() => chip.wire('CANCapture').set(0));
    control.afterWrite((value, previous) => {
      if ((value ^ previous) & captures.mask) chip.wire('CANCaptureOn').set(captures.value ? 1 : 0);
      this.followControl();
      this.buffers.followAbortAll();
      can.bus.proceed();
    });
  }

  /** Ticks of the peripheral clock in a period of FCAN. */
  protected abstract get clockTicks(): number;
  /** Brings ICODE up to date. */
  protected abstract showCode(): void;
  protected abstract noteSent(buffer: number): void;
  protected abstract get canWake(): boolean;
  abstract offer(): Message | undefined;
  abstract receive(message: Message): string | undefined;

  protected followControl(): void {}

  enterMode(): void {}

  get hasRequest(): boolean {
    return this.buffers.next !== undefined;
  }

  get isBusy(): boolean {
    return this.hasRequest;
  }

  protected get pending(): number {
    return this.flags.value & this.enables.value & Flag.Interrupts;
  }

  /** DS70353C registers 21-1 and 21-2. */
  timing(): BitTiming {
    const [prescaler, segments] = [this.prescaler.value, this.segments.value];
    const phase1 = ((segments >> 3) & 7) + 1;
    const phase2 = segments & 0x80 ? ((segments >> 8) & 7) + 1 : Math.max(phase1, SHORTEST_PHASE_2);
    const nominal = {
      quantumTicks: 2 * ((prescaler & 0x3f) + 1) * this.clockTicks,
      quanta: 1 + (segments & 7) + 1 + phase1 + phase2,
      phase1,
      phase2,
      jumpWidth: ((prescaler >> 6) & 3) + 1,
    };
    return { nominal, data: nominal };
  }

  beginSending(): void {
    this.buffers.begin();
  }

  endSending(result: SendResult): void {
    const buffer = this.buffers.end(result);
    if (result === 'sent') this.noteSent(buffer);
  }

  showErrors(error?: ErrorReport): void {
    const { errors } = this.can;
    const states = errors.flags << 8;
    const hasWorsened = (states & ~this.flags.value) !== 0;
    this.counts.value = errors.word;
    this.flags.value = (this.flags.value & ~Flag.ErrorStates) | states;
    this.flag((hasWorsened ? Flag.Error : 0) | (error === undefined ? 0 : Flag.Invalid));
  }

  wake(): boolean {
    const wakes = this.canWake && (this.enables.value & ~this.flags.value & Flag.Wake) !== 0;
    if (wakes) this.flag(Flag.Wake);
    return wakes;
  }

  whyQuiet(direction: 'in' | 'out'): string | undefined {
    const { flags, enables, line } = this;
    const set = flags.value & this.frameFlags[direction];
    if (set === 0 || !line?.isEnabled || line.isRaised) return undefined;
    const flag = `The ${direction === 'in' ? 'receive' : 'transmit'} flag in ${flags.name}`;
    if (set & enables.value)
      return `${flag} is still set, so no new interrupt comes. The firmware must clear it.`;
    return direction === 'in' ? `${flag} is set, but not enabled in ${enables.name}.` : undefined;
  }

  protected flag(flags: number): void {
    this.flags.value |= flags;
    this.publish();
  }

  /** With CANCAP, IC2 gets a pulse of one bit for each frame that is accepted (DS70353C 21.13). */
  protected pulseCapture(): void {
    if (this.captures.value === 0) return;
    const { quanta, quantumTicks } = this.timing().nominal;
    this.can.chip.wire('CANCapture').set(1);
    this.captureEnd.set(afterTicks(this.can.chip, quanta * quantumTicks));
  }

  private publish(): void {
    this.showCode();
    this.raiseArisen();
  }
}
