// Finds the motor-control PWM modules of the dsPIC30F, dsPIC33F and PIC24F, and gives them their reset values.
import { fieldBits, resetsToUnlessStated } from '../../../chip/find-registers.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { perDevice } from '../../../devices/per-device.js';
import { findSfr, hasSfr } from '../../../devices/sfr-lookup.js';
import type { Configuration } from '../../system/configuration.js';
import { ALL_UNITS } from '../core/agenda.js';
import { Timeline } from '../core/timeline.js';
import { FAULT_ENABLES, type FaultNames } from './fault-pin.js';
import { MotorControlPwm } from './module.js';

type Role =
  | 'control'
  | 'timer'
  | 'period'
  | 'compare'
  | 'pins'
  | 'updates'
  | 'deadTimes'
  | 'deadTimeChoices'
  | 'overrides'
  | 'key';

/** What the registers and signals of one module are called. */
export interface Names extends Readonly<Record<Role, string>> {
  readonly duties: readonly string[];
  readonly outputs: readonly (readonly string[])[];
  readonly faults: readonly FaultNames[];
  readonly interrupts: readonly string[];
  readonly wires: string;
  readonly all: readonly string[];
}

const PIN_ENABLES = 0x00ff;
const NOT_OVERRIDDEN = 0xff00;

/** The dsPIC30F has one module, whose registers have no number. */
const modulesOf = perDevice((device): Names[] =>
  (findSfr(device, 'P1TCON') ? ['1', '2'] : [''])
    .filter((unit) => hasSfr(device, `P${unit}TCON`, ['PTEN', 'PTMOD']))
    .map((unit) => {
      const has = (name: string): boolean => findSfr(device, name) !== undefined;
      const prefix = unit && `P${unit}`;
      const isSecond = unit === '2';
      const spelt = (name: string): string[] => (isSecond ? [`${name}2`] : [`${name}1`, name]);
      const roles = {
        control: `P${unit}TCON`,
        timer: `P${unit}TMR`,
        period: `P${unit}TPER`,
        compare: unit ? `P${unit}SECMP` : 'SEVTCMP',
        pins: `PWM${unit}CON1`,
        updates: `PWM${unit}CON2`,
        deadTimes: `${prefix}DTCON1`,
        deadTimeChoices: `${prefix}DTCON2`,
        overrides: `${prefix}OVDCON`,
        key: `PWM${unit}KEY`,
      };
      const duties = [1, 2, 3, 4].map((pair) => `P${unit}DC${pair}`).filter(has);
      const faults = [...'AB']
        .map((letter) => ({ control: `${prefix}FLT${letter}CON`, spellings: spelt(`FLT${letter}`) }))
        .filter(({ control }) => has(control));
      return {
        ...roles,
        duties,
        faults,
        outputs: duties.map((_, index) =>
          [...'HL'].map((side) => (isSecond ? `PWM2${side}${index + 1}` : `PWM${index + 1}${side}`)),
        ),
        interrupts: [...spelt('MPWM'), ...spelt('PWM')],
        wires: isSecond ? 'PWMSecondary' : 'PWM',
        all: [...Object.values(roles), ...duties, ...faults.map(({ control }) => control)],
      };
    }),
);

export function attachMotorControlPwm(chip: MachineChip, config: Configuration): void {
  for (const names of modulesOf(chip.device)) {
    const bitsOf = (name: string): number => fieldBits(findSfr(chip.device, name)!);
    for (const output of names.outputs.flat()) chip.output(output);
    resetsToUnlessStated(chip, names.overrides, bitsOf(names.overrides) & NOT_OVERRIDDEN);
    const pins = chip.register(names.pins);
    const faults = names.faults.map(({ control }) => chip.register(control));
    const attached = chip.defer(names.all, () => {
      const stopsInIdle = chip.register(names.control).field('PTSIDL');
      const timeline = new Timeline(chip, { ticks: () => 0.5, stopsInIdle: () => stopsInIdle.value === 1 });
      return new MotorControlPwm(timeline, config, names);
    });
    // The configuration can give the module its pins and its faults from reset (DS39735A registers 47-5 and 47-9).
    chip.onReset(() => {
      const hasPins = config.read('PWMPIN', 1) === 0;
      const hasFaults = config.read('PWMLOCK', 0) === 1;
      if (hasPins) pins.value = bitsOf(names.pins) & PIN_ENABLES;
      if (hasFaults) for (const fault of faults) fault.value = bitsOf(fault.name) & FAULT_ENABLES;
      if (!hasPins && !hasFaults) return;
      const { timeline } = attached();
      timeline.change(timeline.now, ALL_UNITS, () => timeline.configure(ALL_UNITS));
    });
  }
}
