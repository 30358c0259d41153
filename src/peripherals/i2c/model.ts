// An I2C master, alone on its bus (DS70000195G 5). Each step takes whole periods of the baud rate generator.
import { isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import type { Field } from '../../chip/chip.js';
import { ActivityLog } from '../../chip/activity-log.js';
import { explainAwaited } from '../../chip/awaited.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { modulesFoundBy } from '../../chip/module-instances.js';
import { I2cLines, SHAPES, type Step } from './lines.js';
import { whyRefused, type Refusal } from './refusal.js';
import { COMMANDS, namesOf, periodFormula, type Names } from './registers.js';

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
  /** For messages. */
  addresses(): number[];
}

export interface I2cModel {
  readonly unit: number;
  readonly steps: ActivityLog<BusStep>;
  targets: I2cTargets | undefined;
  /** The last address that was sent, if nobody acknowledged it. */
  readonly refusedAddress: number | undefined;
}

interface BusState {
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
  const names = namesOf(device, unit);
  return (
    names && {
      registers: [names.control, ...['STAT', 'TRN', 'RCV', 'BRG', 'ADD'].map((name) => names.prefix + name)],
      resetValues: { [names.control]: CONTROL_AT_RESET, [`${names.prefix}TRN`]: 0xff },
      outputs: [`SCL${unit}`, `SDA${unit}`],
      attach: (chip) => attachI2c(chip, unit, names),
    }
  );
});

function attachI2c(chip: MachineChip, unit: number, names: Names): I2cModel {
  const control = chip.register(names.control);
  const [status, transmitted, received, divider] = ['STAT', 'TRN', 'RCV', 'BRG'].map((name) =>
    chip.register(names.prefix + name),
  );
  const { I2CEN, I2CSIDL, ACKDT } = optionalFields(control);
  const { ACKSTAT, TRSTAT, BCL, IWCOL, I2COV, P, S, RBF, TBF } = optionalFields(status);
  const commands: readonly Field[] = COMMANDS.map((name) => control.field(name));
  const commandMask = maskOf(...commands);
  const line = chip.findInterrupt(`M${names.prefix}`, `MI2C${unit}`, 'MI2C');
  const period = periodFormula(chip, names.control);
  const state = chip.state(IDLE);
  const lines = new I2cLines(chip, unit);
  const alarm = chip.alarm(endStep);
  const model: I2cModel = {
    unit,
    steps: new ActivityLog(chip, `mcu.i2c(${unit})`, 'bytes'),
    targets: undefined,
    get refusedAddress() {
      const { refusal } = state.value;
      return refusal?.byte === undefined ? refusal?.address : undefined;
    },
  };

  function begin(step: Step): void {
    const bus = state.value;
    bus.step = step;
    bus.start = chip.now;
    bus.halfCycles = period(divider.value) / 2 / chip.clock.doze;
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
    control.value &= ~commandMask;
    line?.raise();
    if (step === 'await-acknowledge') deliver(transmitted.value & 0xff);
    else if (step === 'RCEN') collect();
    else if (step !== 'ACKEN') signal(step === 'PEN');
  }

  function signal(isStop: boolean): void {
    const bus = state.value;
    const { target } = bus;
    P.value = Number(isStop);
    S.value = Number(!isStop);
    bus.awaitsAddress = !isStop;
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

  control.afterWrite((value, previous) => {
    if (I2CEN.of(value ^ previous)) lines.turn(I2CEN.value === 1);
    if (I2CEN.value === 0) {
      alarm.cancel();
      state.value = { ...IDLE(), refusal: state.value.refusal };
      control.value &= ~commandMask;
      status.value &= ~maskOf(TRSTAT, BCL, P, S, RBF, TBF);
    } else if (state.value.step !== undefined) {
      // Steps cannot be queued: the command bits ignore writes until this one is over.
      control.value = (value & ~commandMask) | (previous & commandMask);
    } else if (value & commandMask) {
      const first = commands.findIndex((command) => command.value === 1);
      control.value = (value & ~commandMask) | commands[first].mask;
      begin(COMMANDS[first]);
    }
  });
  status.readOnly(~maskOf(BCL, IWCOL, I2COV) & 0xffff).clearOnly(maskOf(BCL, IWCOL, I2COV));
  transmitted.afterWrite((value, previous) => {
    const isBusy = state.value.step !== undefined;
    transmitted.value = (isBusy ? previous : value) & 0xff;
    if (isBusy) IWCOL.value = 1;
    if (isBusy || I2CEN.value === 0) return;
    TBF.value = TRSTAT.value = 1;
    begin('send');
  });
  received.readOnly(0xffff).afterRead(() => (RBF.value = 0));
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
        [control, commandMask],
      ],
    },
    {
      fault: () =>
        state.value.refusal && whyRefused(unit, state.value.refusal, model.targets?.addresses() ?? []),
      wait() {
        if (I2CEN.value === 0) return `I2C${unit} is off: the firmware has not set ${control.name}.I2CEN.`;
        if (state.value.step !== undefined) return undefined;
        const lost = IWCOL.value ? ` IWCOL is set: it wrote ${transmitted.name} during an earlier step.` : '';
        return `I2C${unit} is idle: the firmware has begun no step that could end.${lost}`;
      },
    },
  );
  // Alone on its bus, the master never collides, and nobody addresses the slave.
  chip.findInterrupt(`I2C${unit}BC`, `I2C${unit}BCL`);
  const ownAddress = chip.findRegister(`${names.prefix}ADD`);
  const hasAddress = (): boolean => I2CEN.value === 1 && (ownAddress?.value ?? 0) !== 0;
  chip
    .findInterrupt(`S${names.prefix}`, `SI2C${unit}`, 'SI2C')
    ?.explainWith(
      () =>
        hasAddress() ? `I2C${unit} has a slave address, and fwspec has no master to call it.` : undefined,
      { notModelled: true },
    );
  return model;
}
