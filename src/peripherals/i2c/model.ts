// An I2C module, and its master half (DS70000195G 5). Each step takes whole periods of the baud rate generator.
import { isUnclocked, maskOf } from '../../chip/register-helpers.js';
import type { Field } from '../../chip/chip.js';
import { ActivityLog } from '../../chip/activity-log.js';
import { explainAwaited } from '../../chip/awaited.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { modulesFoundBy } from '../../chip/module-instances.js';
import { hex } from '../../support/format.js';
import { I2cLines, SHAPES, type Step } from './lines.js';
import { whyRefused, type Refusal } from './refusal.js';
import { findMsspI2c, msspI2c } from './mssp.js';
import { I2cOutsideMaster } from './outside-master.js';
import { I2cSlave } from './slave.js';
import { namesOf, standardI2c } from './standard.js';
import { COMMANDS, type I2cVariant } from './variant.js';
import type { Duration } from '../../support/duration.js';

/** One thing that crossed the wires. */
export interface BusStep {
  readonly kind: 'address' | 'data';
  readonly byte: number;
  readonly isAcknowledged: boolean;
  readonly cycle: number;
}

/** What is on the bus. An address byte has the direction in bit 0. */
export interface I2cTargets {
  start(addressByte: number): boolean;
  write(address: number, byte: number): boolean;
  read(address: number): number;
  stop(address: number): void;
  /** How long the device holds the clock low after a byte. */
  stretch(address: number): Duration | undefined;
  /** For messages. */
  addresses(): number[];
}

export interface I2cModel {
  readonly unit: number;
  readonly steps: ActivityLog<BusStep>;
  readonly outsideMaster: I2cOutsideMaster;
  targets: I2cTargets | undefined;
  /** The last address that was sent, if nobody acknowledged it. */
  readonly refusedAddress: number | undefined;
}

interface BusState {
  isOn: boolean;
  /** Whether the chip has sent a start, and no stop yet. */
  hasBus: boolean;
  /** The cycle up to which a device holds the clock low. */
  heldUntil: number;
  step: Step | undefined;
  /** When that step began, and half a period of its clock. */
  start: number;
  halfCycles: number;
  /** Whether the next byte is the first after a start. */
  awaitsAddress: boolean;
  /** The address byte that a device acknowledged. */
  target: number | undefined;
  /** Whether the master has refused a byte, after which the device sends no more. */
  isReleased: boolean;
  /** The last byte that was not acknowledged, until a later address is. */
  refusal: Refusal | undefined;
}

const IDLE = (): BusState => ({
  isOn: false,
  hasBus: false,
  heldUntil: 0,
  step: undefined,
  start: 0,
  halfCycles: 0,
  awaitsAddress: false,
  target: undefined,
  isReleased: false,
  refusal: undefined,
});

/** SCLREL, where the module has it. */
const CONTROL_AT_RESET = 0x1000;
const RELEASED_BUS = 0xff;

export const i2csOf = modulesFoundBy((device, unit) => {
  const outputs = [`SCL${unit}`, `SDA${unit}`];
  const mssp = findMsspI2c(device, unit);
  if (mssp !== undefined) {
    const resetValues = { [`SSP${unit}MSK`]: 0xff };
    return {
      registers: mssp,
      givesWay: true,
      resetValues,
      outputs,
      attach: (chip) => attachI2c(chip, unit, msspI2c(chip, unit)),
    };
  }
  const names = namesOf(device, unit);
  const others = ['CONH', 'CON2', 'STAT', 'TRN', 'RCV', 'BRG', 'ADD', 'MSK'];
  return (
    names && {
      registers: [names.control, ...others.map((name) => names.prefix + name)],
      resetValues: { [names.control]: CONTROL_AT_RESET, [`${names.prefix}TRN`]: 0xff },
      outputs,
      attach: (chip) => attachI2c(chip, unit, standardI2c(chip, unit, names)),
    }
  );
});

function attachI2c(chip: MachineChip, unit: number, variant: I2cVariant): I2cModel {
  const { control, command, status, transmitted, received, divider, masterLine: line } = variant;
  const { I2CSIDL, ACKDT, ACKSTAT, TRSTAT, BCL, IWCOL, I2COV, P, S, RBF, TBF, UA } = variant.bits;
  const commands: readonly Field[] = COMMANDS.map((name) => command.field(name));
  const commandMask = maskOf(...commands);
  const state = chip.state(IDLE);
  const lines = new I2cLines(chip, unit);
  const alarm = chip.alarm(endStep);
  const steps = new ActivityLog<BusStep>(chip, `mcu.i2c(${unit})`, 'bytes');
  const slave = new I2cSlave(chip, `I2C${unit}`, variant);
  const outsideMaster = new I2cOutsideMaster(chip, { unit, slave, lines, steps, whyUnready });
  const model: I2cModel = {
    unit,
    steps,
    outsideMaster,
    targets: undefined,
    get refusedAddress() {
      const { refusal } = state.value;
      return refusal?.byte === undefined ? refusal?.address : undefined;
    },
  };

  function whyOff(): string | undefined {
    return state.value.isOn ? undefined : `I2C${unit} is off: the firmware has not set ${variant.enable}.`;
  }

  function whyUnready(): string | undefined {
    if (state.value.hasBus) return `The firmware is the master of I2C${unit}, and has sent no stop.`;
    return variant.isSlave() ? undefined : (whyOff() ?? `I2C${unit} is a master only, by its SSPM.`);
  }

  function whyUncalled(): string | undefined {
    if (outsideMaster.waitingCount > 0) return outsideMaster.whyBlocked;
    const call = `mcu.i2c(${unit}).write(${hex(variant.ownAddress(), 2)}, bytes)`;
    return `As a slave, I2C${unit} waits for a master. Be one with ${call}, read or send.`;
  }

  function begin(step: Step): void {
    const bus = state.value;
    bus.step = step;
    bus.hasBus ||= step === 'SEN';
    bus.start = Math.max(chip.now, bus.heldUntil);
    bus.halfCycles = variant.period() / 2 / chip.clock.doze;
    alarm.set(bus.start + SHAPES[step].length * bus.halfCycles);
    lines.showClock(step, bus.start, bus.halfCycles);
    if (step === 'ACKEN') bus.isReleased = ACKDT.value === 1;
    if (step !== 'RCEN' && step !== 'await-acknowledge')
      showData(step, step === 'send' ? transmitted.value : ACKDT.value);
    if (step === 'SEN' && divider.value < 2) {
      chip.warn(
        'bus-timing',
        `${divider.name} is ${divider.value}, and the I2C module does not work with less than 2. The firmware must set it before the first start.`,
      );
    }
  }

  function showData(step: Step, value: number): void {
    lines.showData(step, state.value.start, state.value.halfCycles, value);
  }

  function endStep(): void {
    const bus = state.value;
    const { step } = bus;
    if (step === 'send') {
      TBF.value = 0;
      return begin('await-acknowledge');
    }
    bus.step = undefined;
    command.value &= ~commandMask;
    line?.raise();
    if (step === 'await-acknowledge') deliver(transmitted.value & 0xff);
    else if (step === 'RCEN') collect();
    else if (step !== 'ACKEN') signal(step === 'PEN');
    if (step !== 'RCEN' && bus.target !== undefined && !bus.isReleased)
      bus.heldUntil = chip.now + chip.clock.cyclesIn(model.targets?.stretch(bus.target >> 1) ?? 0);
  }

  function signal(isStop: boolean): void {
    const bus = state.value;
    const { target } = bus;
    P.value = Number(isStop);
    S.value = Number(!isStop);
    bus.awaitsAddress = bus.hasBus = !isStop;
    outsideMaster.resume();
    bus.target = undefined;
    bus.isReleased = false;
    if (isStop && target !== undefined) model.targets?.stop(target >> 1);
  }

  function deliver(byte: number): void {
    const bus = state.value;
    const { targets } = model;
    const { awaitsAddress, target } = bus;
    bus.awaitsAddress = false;
    TRSTAT.value = 0;
    const isAcknowledged = awaitsAddress
      ? targets?.start(byte) === true
      : target !== undefined && (target & 1) === 0 && targets!.write(target >> 1, byte);
    if (awaitsAddress && isAcknowledged) bus.target = byte;
    if (awaitsAddress) {
      bus.refusal = isAcknowledged ? undefined : { address: byte >> 1 };
      lines.checkPins();
    } else if (!isAcknowledged && target !== undefined) bus.refusal = { address: target >> 1, byte };
    ACKSTAT.value = Number(!isAcknowledged);
    showData('await-acknowledge', ACKSTAT.value);
    if (S.value === 1)
      model.steps.add({ kind: awaitsAddress ? 'address' : 'data', byte, isAcknowledged, cycle: chip.now });
  }

  function collect(): void {
    const { target, awaitsAddress, isReleased } = state.value;
    const isSending = target !== undefined && (target & 1) === 1 && !isReleased;
    const byte = isSending ? model.targets!.read(target >> 1) : RELEASED_BUS;
    showData('RCEN', byte);
    if (RBF.value === 1) I2COV.value = 1;
    else received.value = byte;
    RBF.value = 1;
    if (S.value === 1 && !awaitsAddress)
      model.steps.add({ kind: 'data', byte, isAcknowledged: true, cycle: chip.now });
  }

  function followMode(): void {
    const isOn = variant.isMaster() || variant.isSlave();
    if (isOn !== state.value.isOn) {
      lines.turn(isOn);
      alarm.cancel();
      slave.reset();
      state.value = { ...IDLE(), isOn, refusal: state.value.refusal };
    }
    if (!isOn && variant.isChosen()) {
      // A slave MSSP has a setting in the place of SEN.
      if (command === control) command.value &= ~commandMask;
      status.value &= ~maskOf(TRSTAT, BCL, P, S, RBF, TBF, UA);
    }
    outsideMaster.resume();
  }

  function followCommand(value: number, previous: number): void {
    if (!variant.isMaster()) return;
    const others = value & ~commandMask;
    // Steps cannot be queued: the command bits ignore writes until this one is over.
    if (state.value.step !== undefined) command.value = others | (previous & commandMask);
    else if (value & commandMask && outsideMaster.isInMessage && S.value === 1) {
      command.value = others;
      BCL.value = 1;
      variant.collisionLine?.raise();
    } else if (value & commandMask) {
      const first = commands.findIndex((bit) => bit.value === 1);
      command.value = others | commands[first].mask;
      begin(COMMANDS[first]);
    }
  }

  control.afterWrite(followMode);
  command.afterWrite(followCommand);
  transmitted.afterWrite((value, previous) => {
    // What a test puts in the one buffer of an MSSP between runs is for the firmware to read.
    if (!variant.isChosen() || (transmitted === received && !chip.isRunning())) return;
    const isForSlave =
      variant.isSlave() && (!variant.isMaster() || (outsideMaster.isInMessage && !state.value.hasBus));
    const isBusy = isForSlave ? !slave.load() : state.value.step !== undefined;
    transmitted.value = (isBusy ? previous : value) & 0xff;
    if (isBusy) IWCOL.value = 1;
    if (isBusy || isForSlave || !variant.isMaster()) return;
    TBF.value = TRSTAT.value = 1;
    begin('send');
  });
  received.afterRead(() => variant.isChosen() && (RBF.value = 0));
  variant.address?.afterWrite(() => {
    UA.value = 0;
    outsideMaster.resume();
  });
  chip.onPowerChange(() => {
    if (alarm.cycle !== undefined && isUnclocked(chip, I2CSIDL)) {
      chip.fault('not-modelled', `I2C${unit} lost its clock in the middle of a step, which is not modelled`);
    }
  });
  explainAwaited(
    {
      line,
      bits: [
        [status, 0xffff],
        [command, commandMask],
      ],
    },
    {
      fault: () =>
        state.value.refusal && whyRefused(unit, state.value.refusal, model.targets?.addresses() ?? []),
      wait() {
        if (!variant.isChosen() || state.value.step !== undefined) return undefined;
        if (!variant.isMaster()) return whyOff() ?? whyUncalled();
        const lost = IWCOL.value ? ` IWCOL is set: it wrote ${transmitted.name} during an earlier step.` : '';
        return `I2C${unit} is idle: the firmware has begun no step that could end.${lost}${variant.isSlave() && variant.ownAddress() !== 0 ? ` ${whyUncalled() ?? ''}` : ''}`.trimEnd();
      },
    },
  );
  if (variant.slaveLine !== line) variant.slaveLine?.explainWith(() => whyOff() ?? whyUncalled());
  return model;
}
