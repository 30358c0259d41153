// An I2C master, alone on its bus (DS70000195F 5). Each step takes whole periods of the baud rate generator.
import { afterTicks, deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import type { Chip, Field } from '../../chip/chip.js';
import { ActivityLog } from '../../chip/activity-log.js';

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
}

export interface I2cModel {
  readonly unit: number;
  readonly steps: ActivityLog<BusStep>;
  targets: I2cTargets | undefined;
}

interface BusState {
  step: Step | undefined;
  /** Whether the next byte is the first after a start. */
  awaitsAddress: boolean;
  /** The address byte that a device acknowledged. */
  target: number | undefined;
}

type Step = 'SEN' | 'RSEN' | 'PEN' | 'RCEN' | 'ACKEN' | 'send' | 'await-acknowledge';

/** In half periods of SCL. */
const LENGTHS: Readonly<Record<Step, number>> = {
  SEN: 2,
  RSEN: 3,
  PEN: 3,
  RCEN: 16,
  ACKEN: 2,
  send: 16,
  'await-acknowledge': 2,
};
const COMMANDS = ['SEN', 'RSEN', 'PEN', 'RCEN', 'ACKEN'] as const;
const RELEASED_BUS = 0xff;

/** The dsPIC30F has one module, with no number in its names. */
function namesOf(chip: Chip, unit: number): { prefix: string; control: string } | undefined {
  for (const prefix of unit === 1 ? ['I2C1', 'I2C'] : [`I2C${unit}`]) {
    const control = [`${prefix}CONL`, `${prefix}CON1`, `${prefix}CON`].find((name) =>
      deviceHas(chip, { [name]: ['I2CEN', ...COMMANDS] }),
    );
    const others = {
      [`${prefix}STAT`]: ['TBF', 'RBF', 'ACKSTAT'],
      [`${prefix}TRN`]: [],
      [`${prefix}RCV`]: [],
      [`${prefix}BRG`]: [],
    };
    if (control !== undefined && deviceHas(chip, others)) return { prefix, control };
  }
  return undefined;
}

/** Ticks in one period of SCL. The manuals add a typical delay of the pins, which counts where the clock is known. */
function periodFormula({ clock, device }: Chip, controlName: string): (reload: number) => number {
  const delay = (nanoseconds: number): number => (nanoseconds * (clock.hz ?? 0) * clock.doze) / 1e9;
  if (!controlName.endsWith('CON')) return (reload) => 2 * (reload + 2) + delay(120);
  if (device.family === 'dsPIC33E' || device.family === 'PIC24E') return (reload) => reload + 2 + delay(120);
  return (reload) => reload + 1 + delay(device.family === 'dsPIC30F' ? 900 : 100);
}

export function bindI2c(chip: Chip, unit: number): I2cModel | undefined {
  const names = namesOf(chip, unit);
  if (names === undefined) return undefined;
  const control = chip.register(names.control);
  const [status, transmitted, received, divider] = ['STAT', 'TRN', 'RCV', 'BRG'].map((name) =>
    chip.register(names.prefix + name),
  );
  const { I2CEN, I2CSIDL, SCLREL } = optionalFields(control);
  const { ACKSTAT, TRSTAT, BCL, IWCOL, I2COV, P, S, RBF, TBF } = optionalFields(status);
  const commands: readonly Field[] = COMMANDS.map((name) => control.field(name));
  const commandMask = maskOf(...commands);
  const line = chip.findInterrupt(`M${names.prefix}`, `MI2C${unit}`, 'MI2C');
  const period = periodFormula(chip, names.control);
  const state = chip.state<BusState>(() => ({ step: undefined, awaitsAddress: false, target: undefined }));
  const alarm = chip.alarm(endStep);
  const model: I2cModel = {
    unit,
    steps: new ActivityLog(chip, `mcu.i2c(${unit})`, 'bytes'),
    targets: undefined,
  };

  function begin(step: Step): void {
    state.value.step = step;
    alarm.set(afterTicks(chip, (LENGTHS[step] * period(divider.value)) / 2));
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
    ACKSTAT.value = Number(!isAcknowledged);
    if (S.value === 1)
      model.steps.add({ kind: awaitsAddress ? 'address' : 'data', byte, isAcknowledged, cycle: chip.now });
  }

  function collect(): void {
    const { target, awaitsAddress } = state.value;
    const byte = target !== undefined && target & 1 ? model.targets!.read(target >> 1) : RELEASED_BUS;
    if (RBF.value === 1) I2COV.value = 1;
    else received.value = byte;
    RBF.value = 1;
    if (S.value === 1 && !awaitsAddress)
      model.steps.add({ kind: 'data', byte, isAcknowledged: true, cycle: chip.now });
  }

  control.resetsTo(SCLREL.mask).afterWrite((value, previous) => {
    if (I2CEN.value === 0) {
      alarm.cancel();
      state.value = { step: undefined, awaitsAddress: false, target: undefined };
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
  transmitted.resetsTo(0xff).afterWrite((value, previous) => {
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
  return model;
}
