// The deadman timer, which counts instructions and raises a trap (DS70005155A; DS70005399D 25).
import type { MachineChip } from '../../chip/machine-chip.js';
import { deviceHas, optionalFields } from '../../chip/register-helpers.js';
import { singleModule } from '../../chip/single-module.js';
import { raiseTrap } from '../../cpu/traps.js';
import { grouped, hex } from '../../support/format.js';
import type { Configuration } from './configuration.js';

const FIRST_KEY = 0x40;
const SECOND_KEY = 0x08;
/** In INTCON3. */
const TRAP_FLAG = 0x8000;
const COUNTS = 2 ** 32;

const isForcedOn = (config: Configuration): boolean =>
  config.read('DMTEN', 0) === 1 || config.read('DMTDIS', 1) === 0;

const addModule = singleModule({
  noun: 'deadman timer',
  registers: /^DMT/,
  isIn: (device) =>
    deviceHas({ device }, { DMTCON: ['ON'], DMTPRECLR: ['STEP1'], DMTCLR: ['STEP2'], DMTSTAT: ['WINOPN'] }),
  attach,
});

export function addDeadmanTimer(chip: MachineChip, config: Configuration): void {
  const model = addModule(chip, config);
  if (isForcedOn(config) && chip.hasFields('DMTCON', 'ON')) model();
}

function attach(chip: MachineChip, config: Configuration): void {
  const { cpu } = chip.machine;
  const [control, first, second, status] = ['CON', 'PRECLR', 'CLR', 'STAT'].map((name) =>
    chip.register(`DMT${name}`),
  );
  const [ON, STEP1, STEP2] = [control.field('ON'), first.field('STEP1'), second.field('STEP2')];
  const { BAD1, BAD2, DMTEVENT, WINOPN } = optionalFields(status);
  const half = (...names: string[]): number => {
    const word = names.find((name) => config.hasWord(name));
    return word === undefined ? 0xffff : cpu.program.read(chip.device.config[word]) & 0xffff;
  };
  const limit = (): number => half('FDMTCNTH') * 0x10000 + half('FDMTCNTL');
  const opening = (): number => half('FDMTIVTH', 'FDMTINTVH') * 0x10000 + half('FDMTIVTL', 'FDMTINTVL');
  /** The count of instructions at which it was last cleared. */
  const start = chip.state<number | undefined>(() => undefined);
  const isOn = (): boolean => ON.value === 1 || isForcedOn(config);
  // The count stays where it was when the event came.
  const frozen = chip.state<number | undefined>(() => undefined);
  const count = (): number => frozen.value ?? cpu.instructions - (start.value ?? cpu.instructions);
  const alarm = chip.alarm(watch);
  const line = chip.findInterrupt('DMT');

  /** An instruction takes a cycle or more, so the count cannot be up before so many cycles have passed. */
  function watch(): void {
    if (!isOn() || frozen.value !== undefined || chip.power !== 'run') return alarm.cancel();
    start.value ??= cpu.instructions;
    // The count is compared as it rises, so a limit of 0 is met only when it has gone round.
    const left = (limit() || COUNTS) - count();
    if (left > 0) alarm.set(chip.now + left);
    else strike(`the deadman timer was not cleared within ${grouped(limit())} instructions`);
  }

  function strike(cause: string): void {
    if (frozen.value !== undefined) return;
    frozen.value = count();
    DMTEVENT.value = 1;
    // The dsPIC33C's data sheet lists an interrupt as well as the trap.
    line?.raise();
    if (!cpu.model.enhanced) return chip.fault('soft-trap', cause);
    if (cpu.deliversTraps) cpu.words[cpu.interrupts.intcon3] |= TRAP_FLAG;
    raiseTrap(cpu, 'soft-trap', cause);
  }

  function whyRefused(): string | undefined {
    if (STEP2.value !== SECOND_KEY) return `${hex(STEP2.value, 2)} was written to DMTCLR, whose key is 0x08`;
    if (STEP1.value !== FIRST_KEY) return 'DMTCLR was written before DMTPRECLR had its key';
    if (count() >= opening()) return undefined;
    return `the deadman timer was cleared after ${grouped(count())} instructions, but its window opens at ${grouped(opening())}`;
  }

  function restart(): void {
    ON.value = Number(isOn());
    watch();
  }

  function show(name: string, value: () => number, followsTime: boolean): void {
    for (const [suffix, shift] of [
      ['L', 0],
      ['H', 16],
    ] as const) {
      const register = chip.findRegister(name + suffix);
      register
        ?.readOnly(0xffff)
        .refreshWith(() => (register.value = (value() >>> shift) & 0xffff), { followsTime });
    }
  }

  // Firmware cannot turn it off again.
  control.afterWrite((_, previous) => {
    if (chip.isRunning()) ON.value |= ON.of(previous);
    restart();
  });
  first.afterWrite(() => {
    if (!isOn() || STEP1.value === FIRST_KEY) return;
    BAD1.value = 1;
    strike(`${hex(STEP1.value, 2)} was written to DMTPRECLR.STEP1, whose key is 0x40`);
  });
  second.afterWrite(() => {
    if (!isOn()) return;
    const cause = whyRefused();
    if (cause !== undefined) {
      BAD2.value = 1;
      return strike(cause);
    }
    first.value = second.value = status.value = 0;
    start.value = frozen.value = undefined;
    watch();
  });
  status.readOnly(0xffff).refreshWith(() => (WINOPN.value = Number(isOn() && count() >= opening())));
  status.explainWith(() =>
    isOn()
      ? `The window of the deadman timer opens after ${grouped(opening())} instructions.`
      : 'The deadman timer is off: the firmware has not set DMTCON.ON.',
  );
  show('DMTCNT', count, true);
  show('DMTPSCNT', limit, false);
  show('DMTPSINTV', opening, false);
  const held = chip.findRegister('DMTHOLDREG')?.readOnly(0xffff);
  for (const name of ['DMTCNTL', 'DMTCNTH'])
    chip.findRegister(name)?.afterRead(() => held && (held.value = count() >>> 16));
  chip.onPowerChange(watch);
  chip.onReset(restart);
  if (isForcedOn(config)) restart();
}
