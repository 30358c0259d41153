// The test as the master of an I2C bus. Its steps are those of the chip's own master.
import type { ActivityLog } from '../../chip/activity-log.js';
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { OutsideMaster } from '../../chip/outside-master.js';
import type { Duration } from '../../support/duration.js';
import { hex } from '../../support/format.js';
import { SHAPES, type I2cLines, type Step } from './lines.js';
import type { BusStep } from './model.js';
import type { I2cSlave } from './slave.js';

export interface I2cMasterSettings {
  readonly hz: number;
  readonly timeout: Duration;
}

interface Action {
  readonly step: Step | 'pause';
  /** The byte that is sent or acknowledged, or the bit with which the master answers. */
  readonly value: number;
  /** For a byte of an address. Of the two of a 10-bit one, the log has the last. */
  readonly called?: { readonly address: number; readonly isRead: boolean; readonly isLast: boolean };
}

export interface I2cMessage {
  readonly actions: readonly Action[];
  readonly allowsNack: boolean;
}

/** After a stop, the bus stays free for so many half periods, in which the firmware can deal with the last byte. */
const PAUSE = 18;

/** A write if there are `bytes`, and then a read of `count` bytes if that is not 0. */
export function i2cActions(
  address: number,
  isTenBit: boolean,
  bytes: readonly number[] | undefined,
  count: number,
): Action[] {
  const condition = (step: Step): Action => ({ step, value: 0 });
  const sending = (value: number, called?: Action['called']): Action[] => [
    { step: 'send', value },
    { step: 'await-acknowledge', value, called },
  ];
  const first = isTenBit ? 0xf0 | ((address >> 7) & 6) : address << 1;
  const actions = [condition('SEN')];
  if (bytes !== undefined || isTenBit) {
    const called = { address, isRead: bytes === undefined, isLast: bytes !== undefined };
    if (isTenBit) actions.push(...sending(first, { ...called, isLast: false }));
    actions.push(...sending(isTenBit ? address & 0xff : first, called));
    for (const byte of bytes ?? []) actions.push(...sending(byte));
    if (count > 0) actions.push(condition('RSEN'));
  }
  if (count > 0) actions.push(...sending(first | 1, { address, isRead: true, isLast: true }));
  for (let left = count; left > 0; left--)
    actions.push(condition('RCEN'), { step: 'ACKEN', value: Number(left === 1) });
  return [...actions, condition('PEN'), { step: 'pause', value: 0 }];
}

/** What the master needs of the module. */
export interface I2cSlaveSide {
  readonly unit: number;
  readonly slave: I2cSlave;
  readonly lines: I2cLines;
  readonly steps: ActivityLog<BusStep>;
  /** Why no message can start. */
  whyUnready(): string | undefined;
}

export class I2cOutsideMaster extends OutsideMaster<I2cMessage> {
  readonly settings: State<I2cMasterSettings>;
  /** What the slave puts on SDA in the present step. */
  private readonly answer: State<number>;

  constructor(
    chip: MachineChip,
    private readonly side: I2cSlaveSide,
  ) {
    super(chip, `mcu.i2c(${side.unit})`);
    this.settings = chip.state<I2cMasterSettings>(() => ({ hz: 100_000, timeout: '100ms' }), {
      keepOnReset: true,
    });
    this.answer = chip.state(() => 0, { keepOnReset: true });
  }

  get whyBlocked(): string | undefined {
    return this.isInMessage ? this.side.slave.whyStretching : this.side.whyUnready();
  }

  protected get timeout(): Duration {
    return this.settings.value.timeout;
  }

  protected beginStep({ actions }: I2cMessage, index: number): number | undefined {
    if (index === actions.length) return undefined;
    const { slave, lines } = this.side;
    const { step, value } = actions[index];
    const halfCycles = 1 / (2 * this.settings.value.hz * this.chip.clock.secondsIn(1));
    if (step === 'pause') return PAUSE * halfCycles;
    if (step === 'SEN') lines.checkPins();
    this.answer.value =
      step === 'RCEN'
        ? slave.transmit()
        : step === 'await-acknowledge'
          ? Number(!slave.acknowledge())
          : value;
    lines.showClock(step, this.progress.at, halfCycles);
    lines.showData(step, this.progress.at, halfCycles, this.answer.value);
    return SHAPES[step].length * halfCycles;
  }

  protected endStep(message: I2cMessage, index: number): void {
    const { slave, steps } = this.side;
    const { step, value } = message.actions[index];
    if (step === 'send') slave.receive(value);
    else if (step === 'await-acknowledge') this.endByte(message, message.actions[index]);
    else if (step === 'ACKEN') slave.answered(value === 0);
    else if (step === 'RCEN') {
      slave.endTransmitted();
      this.progress.words.push(this.answer.value);
      steps.add({ kind: 'data', byte: this.answer.value, isAcknowledged: true, cycle: this.chip.now });
    } else if (step !== 'pause') slave.condition(step === 'PEN');
  }

  private endByte({ actions, allowsNack }: I2cMessage, { value, called }: Action): void {
    const { slave, steps, unit } = this.side;
    const { progress } = this;
    const isAcknowledged = this.answer.value === 0;
    const cycle = this.chip.now;
    slave.endReceived();
    if (called === undefined) steps.add({ kind: 'data', byte: value, isAcknowledged, cycle });
    else if (called.isLast || !isAcknowledged)
      steps.add({
        kind: 'address',
        byte: (called.address << 1) | Number(called.isRead),
        isAcknowledged,
        cycle,
      });
    if (isAcknowledged) return;
    // Only the stop and the pause are left.
    progress.steps = actions.length - 2;
    const what = called === undefined ? `the byte ${hex(value, 2)}` : `the address ${hex(called.address, 2)}`;
    if (!allowsNack) progress.problem = `I2C${unit} did not acknowledge ${what}. ${slave.whyRefusing}`;
  }
}
