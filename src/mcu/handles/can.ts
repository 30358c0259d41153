import type { Warn } from '../../chip/warnings.js';
import type { BitTime } from '../../peripherals/can/controller.js';
import { whyAbsent } from '../../peripherals/can/explanations.js';
import type { CanFrame } from '../../peripherals/can/far-end.js';
import type { CanModel } from '../../peripherals/can/model.js';
import { checkChoice, checkFunction, checkInteger, checkOptionNames } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { strictRecords } from '../../support/strict-data.js';
import { checkMessage, type CanMessage } from './can-message.js';

const strictFrame = strictRecords('A CAN frame', 'fd', 'bitRateSwitch');

/** The options of `mcu.can(n).send`. */
export interface CanSendOptions {
  /** Spoils the frame in that way. It is not sent again. */
  readonly error?: 'crc' | 'stuff' | 'form';
}

/** The options of `mcu.can(n).configure`. What is left out stays as it was. */
export interface CanBusOptions {
  /** The rate of the other nodes, in bits per second. */
  readonly bitRate?: number;
  /** Their rate for the data of a CAN FD frame that switches its rate. */
  readonly dataBitRate?: number;
  /** With `false`, no node acknowledges the firmware's frames, as if the chip were alone on the bus. */
  readonly acknowledge?: boolean;
}

function checkRate(name: string, rate: number): number {
  checkInteger(`The option ${name}`, typeof rate === 'number' ? Math.floor(rate) : rate, 1);
  return rate;
}

/** The rest of a CAN bus. Until `configure`, it has the bit rate that the firmware has set, and acknowledges every frame. */
export class Can {
  readonly #frames: () => readonly CanFrame[];
  readonly #model: CanModel;
  /** How many frames the present test has queued: between runs, and from a callback. */
  #sent = 0;
  #replied = 0;

  /** @internal */
  constructor(model: CanModel) {
    this.#model = model;
    this.#frames = model.farEnd.frames.shownAs(strictFrame);
    model.chip.warnings.onClear(() => (this.#sent = this.#replied = 0));
    model.chip.warnings.addCheck((warn) => this.#checkArrival(warn));
  }

  /** Gives the other nodes bit rates of their own, or has them withhold their acknowledgement. It holds from the next frame on. */
  configure(options: CanBusOptions): this {
    checkOptionNames('configure', options, ['bitRate', 'dataBitRate', 'acknowledge']);
    const { farEnd, chip } = this.#model;
    const { bitRate, dataBitRate, acknowledge } = options;
    const settings = { ...farEnd.settings.value };
    if (bitRate !== undefined) settings.bitRate = checkRate('bitRate', bitRate);
    if (dataBitRate !== undefined) settings.dataBitRate = checkRate('dataBitRate', dataBitRate);
    if (dataBitRate !== undefined) this.#requireFd('has no data bit rate');
    if (acknowledge !== undefined)
      settings.acknowledges = checkChoice('The option acknowledge', acknowledge, [true, false]);
    // A rate needs the frequency of the clock, and it is better to hear of that here than in a run.
    if (bitRate !== undefined || dataBitRate !== undefined) chip.clock.secondsIn(1);
    farEnd.settings.value = settings;
    return this;
  }

  /** Queues a frame for the firmware. Frames go in order, back to back, from the moment that the module is on the bus. */
  send(frame: CanMessage, options: CanSendOptions = {}): this {
    const message = checkMessage(frame);
    if (message.fd !== undefined) this.#requireFd('cannot receive a CAN FD frame');
    checkOptionNames('send', options, ['error']);
    const { error } = options;
    if (error !== undefined) checkChoice('The option error', error, ['crc', 'stuff', 'form']);
    const { chip, farEnd, bus } = this.#model;
    if (chip.isRunning()) this.#replied++;
    else this.#sent++;
    farEnd.enqueue({ message, error });
    bus.proceed();
    return this;
  }

  /** Destroys the firmware's next `count` attempts to send, each with a bit error. 32 in a row take it off the bus. */
  injectErrors(count: number): this {
    this.#model.farEnd.settings.value.errorsToInject = checkInteger('The number of errors', count, 0);
    return this;
  }

  /** What the firmware has sent. A frame counts once it has been acknowledged and has ended. */
  get frames(): readonly CanFrame[] {
    return this.#frames();
  }

  /** Whether all that the test sent has arrived, and all that the firmware asked to send has left. */
  get isIdle(): boolean {
    return this.#model.isIdle;
  }

  /** How many of the frames given to `send` have yet to arrive. */
  get pending(): number {
    return this.#model.farEnd.waitingCount;
  }

  /** The rate that the firmware has set, in bits per second. */
  get bitRate(): number {
    return this.#rateOf(this.#bitTime('nominal'));
  }

  /** The rate that the firmware has set for the data of CAN FD frames. */
  get dataBitRate(): number {
    this.#requireFd('has no data bit rate');
    return this.#rateOf(this.#bitTime('data'));
  }

  /** Where in a bit the firmware has the module sample the bus, from 0 to 1. */
  get samplePoint(): number {
    const { quanta, phase2 } = this.#bitTime('nominal');
    return (quanta - phase2) / quanta;
  }

  /** The state that the module's error counters have put it in. */
  get errorState(): 'active' | 'passive' | 'bus-off' {
    const { isBusOff, isPassive } = this.#model.errors;
    return isBusOff ? 'bus-off' : isPassive ? 'passive' : 'active';
  }

  /** Calls `listener` as each frame of the firmware ends. It may `send` a reply. */
  onFrame(listener: (frame: CanFrame) => void): this {
    const { farEnd } = this.#model;
    checkFunction('onFrame', listener);
    farEnd.listeners = [...farEnd.listeners, (frame): void => listener(strictFrame(frame))];
    return this;
  }

  /** Empties `frames`. */
  clear(): this {
    this.#model.farEnd.frames.clear();
    this.#model.bus.traffic.clear();
    return this;
  }

  #requireFd(lack: string): void {
    const { controller, name, chip } = this.#model;
    if (controller.fd === undefined)
      throw new UsageError(`${name} of the ${chip.device.name} is a classic CAN module, and ${lack}.`);
  }

  #bitTime(phase: 'nominal' | 'data'): BitTime {
    const timing = this.#model.controller.timing();
    if (typeof timing === 'string') throw new UsageError(`There is no bit timing yet. ${timing}`);
    return timing[phase];
  }

  #rateOf({ quanta, quantumTicks }: BitTime): number {
    const { clock } = this.#model.chip;
    // Twelve digits drop the rounding errors of the dividers, so that 500,000 is exactly that.
    return Number((clock.doze / clock.secondsIn(quanta * quantumTicks)).toPrecision(12));
  }

  /** A test may rightly end on the firmware's frame, while the reply to that is on the way. A filter may rightly drop one. */
  #checkArrival(warn: Warn): void {
    const model = this.#model;
    const { unit, controller, farEnd } = model;
    if (this.#sent + this.#replied === 0) return;
    const left = Math.min(farEnd.waitingCount, this.#sent + this.#replied);
    const never = `given to mcu.can(${unit}).send never reached the firmware.`;
    const stuck = controller.whyStuck?.('in');
    if (stuck !== undefined) warn('unused-stimulus', `A frame ${never} ${stuck}`);
    const obstacle = left === 0 ? undefined : whyAbsent(model, 'hears');
    if (obstacle === undefined && left <= this.#replied) return;
    const advice =
      obstacle ?? `Run the chip for longer, as with mcu.runUntil(() => mcu.can(${unit}).isIdle).`;
    warn('unused-stimulus', `${counted(left, 'frame')} ${never} ${advice}`);
  }
}

handleClass(Can, { noun: 'a CAN bus', value: 'frames' });
