// The high-speed PWM of the dsPIC33E, and of the dsPIC33F and dsPIC30F for power supplies.
import { resetsToUnlessStated } from '../../../chip/find-registers.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { optionalField } from '../../../chip/register-helpers.js';
import { perDevice } from '../../../devices/per-device.js';
import type { Configuration } from '../../system/configuration.js';
import { Timeline } from '../core/timeline.js';
import { protectWithKey } from '../core/write-key.js';
import { ChopClock } from './chop-clock.js';
import { Generator } from './generator.js';
import { Master, MASTERS, type Common } from './master.js';
import { GeneratorRegisters } from './registers.js';
import { variantOf } from './variant.js';

const REGISTERS =
  /^([PS]T(CON2?|PER)|S?SEVTCMP|MDC|CHOP|PWMKEY|(PWMC(ON|AP)|(IO|FCL|TRG|LEB|AUX)CON|[PS]DC|S?PHASE|(ALT)?DTR|S?TRIG|LEBDLY)\d+)$/;
/** Fault 32, latched, where a part has the Class B fault. */
const CLASS_B_FAULT = 0x00f8;

const layoutOf = perDevice(({ sfrs }) => {
  const names = sfrs.map(({ name }) => name).filter((name) => REGISTERS.test(name));
  return { names, numbers: names.flatMap((name) => /^FCLCON(\d+)$/.exec(name)?.slice(1).map(Number) ?? []) };
});

function attach(chip: MachineChip, config: Configuration, numbers: readonly number[]): void {
  const control = chip.register('PTCON');
  const enable = control.field('PTEN');
  const stopsInIdle = optionalField(control, 'PTSIDL');
  const variant = variantOf(chip);
  const timeline = new Timeline(chip, {
    ticks: variant.ticksInCount,
    stopsInIdle: () => stopsInIdle.value === 1,
  });
  const whyUnknown = (): string | undefined => (enable.value === 1 ? timeline.whyNoClock('ACLK') : undefined);
  const whyStill = (): string | undefined =>
    enable.value === 0 ? 'PTCON.PTEN is clear, so the PWM is off.' : whyUnknown()?.concat('.');
  const common: Common = { timeline, variant, enable, whyStill, whyUnknown };
  const registers = numbers.map((number) => new GeneratorRegisters(chip, number));
  protectWithKey(
    chip,
    config,
    chip.findRegister('PWMKEY'),
    registers.flatMap(({ IOCON, FCLCON }) => [IOCON, FCLCON]),
  );
  const masters = MASTERS.filter((names) => chip.hasFields(names.control)).map(
    (names) => new Master(common, names),
  );
  const neighbours = {
    masters,
    chopClock: new ChopClock(common, masters[0]),
    generators: new Map<number, Generator>(),
  };
  numbers.forEach((number, index) =>
    neighbours.generators.set(number, new Generator(common, neighbours, number, registers[index])),
  );
}

export function attachHighSpeedPwm(chip: MachineChip, config: Configuration): void {
  if (!chip.hasFields('PTCON', 'PTEN', 'SEIEN')) return;
  const { names, numbers } = layoutOf(chip.device);
  for (const { period, sync } of MASTERS) if (resetsToUnlessStated(chip, period, 0xfff8)) chip.output(sync);
  for (const number of numbers) {
    if (chip.hasFields('PWMKEY')) resetsToUnlessStated(chip, `FCLCON${number}`, CLASS_B_FAULT);
    for (const side of 'HL') chip.output(`PWM${number}${side}`);
  }
  chip.defer(names, () => attach(chip, config, numbers));
}
