// The high-speed comparators of the dsPIC30F SMPS and the GS parts, each with a DAC (DS70296D; DS70005127D 20).
import type { MachineChip } from '../../chip/machine-chip.js';
import { isUnclocked, optionalFields } from '../../chip/register-helpers.js';
import { BAND_GAP_VOLTS, supplyVolts } from '../../wires/supply.js';
import { Pace } from '../../wires/voltage.js';
import { Comparator } from './comparator.js';

const HIGH_GAIN = 1.8;
/** In volts by HYSSEL, for the DACs of 10 bits and of 12. */
const HYSTERESIS = { 10: [0, 0.015, 0.03, 0.045], 12: [0, 0.005, 0.01, 0.02] };

export const smpsRegisters = (unit: number): string[] => [
  `CMPCON${unit}`,
  `CMP${unit}CON`,
  `CMPDAC${unit}`,
  `CMP${unit}DAC`,
];

export function attachSmpsComparator(chip: MachineChip, unit: number): void {
  const names = smpsRegisters(unit);
  const control = chip.register(...names.slice(0, 2));
  const data = chip.register(...names.slice(2));
  const {
    CMPON,
    CMPSIDL,
    HYSSEL,
    HYSPOL,
    FLTREN,
    FCLKSEL,
    DACOE,
    INSEL,
    EXTREF,
    CMPSTAT,
    ALTINP,
    HGAIN,
    CMPPOL,
    RANGE,
  } = optionalFields(control);
  const code = data.field('CMREF');
  const bits = code.mask > 0x3ff ? 12 : 10;
  /** Where there are two of a pin, comparators 3 and 4 have the second. */
  const pinNamed = (name: string): string =>
    [`${name}${(unit + 1) >> 1}`, `${name}1`, name].find((spelt) => chip.pins.pinout.pins.has(spelt)) ?? name;
  const external = chip.analog(pinNamed('EXTREF'));
  const pins = [...'ABCD'].map((letter) => chip.analog(`CMP${unit}${letter}`));
  const amplifiers = ['PGA1', 'PGA2', 'AVSS', 'AVSS'].map((name) => chip.analog(name));
  const supply = chip.analog('AVDD');
  const dac = chip.analog(`DAC${unit}`);
  const line = chip.findInterrupt(`CMP${unit}`);

  function fullScale(): number {
    if (EXTREF.value === 1) return external.volts ?? 0;
    if (bits === 12) return supplyVolts(supply);
    return RANGE.value === 1 ? supplyVolts(supply) / 2 : BAND_GAP_VOLTS;
  }
  const volts = (): number => (code.value * fullScale()) / (1 << bits);
  const pace = (): Pace => (EXTREF.value === 1 ? external : supply).pace;
  dac.drive(() => (CMPON.value === 1 ? volts() * (HGAIN.value === 1 ? HIGH_GAIN : 1) : undefined), pace);
  chip.analog(pinNamed('DACOUT')).drive(
    () => (CMPON.value & DACOE.value ? volts() : undefined),
    () => (DACOE.value === 1 ? pace() : Pace.Steady),
  );

  const comparator = new Comparator(chip, {
    unit,
    control,
    output: `ACMP${unit}`,
    status: [CMPSTAT],
    isOn: () => CMPON.value === 1 && (chip.power !== 'idle' || CMPSIDL.value === 0),
    plus: () => (ALTINP.value === 1 ? amplifiers : pins)[INSEL.value],
    minus: () => dac,
    hysteresis: () => HYSTERESIS[bits][HYSSEL.value] * (HYSPOL.value === 1 ? -1 : 1),
    isInverted: () => CMPPOL.value === 1,
    drivesPin: () => true,
    filterPeriod: () =>
      isUnclocked(chip, CMPSIDL)
        ? 0
        : (FLTREN.value * (FCLKSEL.value === 1 ? (chip.clock.ticksIn('ACLK') ?? 1) : 1)) / chip.clock.doze,
    onEdge: (level) => level === 1 && line?.raise(),
  });
  const why = (): string => comparator.whySteady(`${control.name}.CMPON`);
  control.readOnly(CMPSTAT.mask).explainWith((mask) => (mask === CMPSTAT.mask ? why() : undefined));
  control.afterWrite(() => comparator.configure());
  for (const register of [control, data]) register.afterWrite(() => dac.changed());
  chip.onPowerChange(() => CMPSIDL.value === 1 && comparator.configure());
  line?.explainWith(why);
}
