// The comparators of the dsPIC33C, each with a DAC that can make a slope (DS70005280C; DS70005399D 13).
import type { ClockName } from '../../chip/clock.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { isUnclocked, optionalFields } from '../../chip/register-helpers.js';
import { supplyVolts } from '../../wires/supply.js';
import { Pace } from '../../wires/voltage.js';
import { choosesEdge, Comparator } from './comparator.js';
import { SlopeGenerator } from './slope-generator.js';

const FULL_SCALE = 4095;
const HYSTERESIS_STEP_VOLTS = 0.015;

type Clocks = readonly (readonly [clock: ClockName, divisor: number])[];

/** By CLKSEL. */
const WITH_AUXILIARY_PLL: Clocks = [
  ['AFVCO', 2],
  ['FVCO', 2],
  ['AFPLLO', 1],
  ['FPLLO', 1],
];
const WITH_ONE_PLL: Clocks = [
  ['FVCODIV', 1],
  ['FVCO', 2],
  ['FVCO', 3],
  ['FPLLO', 1],
];

export function attachSlopeDac(chip: MachineChip, unit: number): void {
  const common = chip.register('DACCTRL1L');
  const control = chip.register(`DAC${unit}CONL`);
  const { DACON, DACSIDL, CLKSEL, CLKDIV, FCLKDIV } = optionalFields(common);
  const { DACEN, IRQM, CBE, DACOEN, FLTREN, CMPSTAT, CMPPOL, INSEL, HYSPOL, HYSSEL } =
    optionalFields(control);
  const clocks = chip.hasFields('ACLKCON1') ? WITH_AUXILIARY_PLL : WITH_ONE_PLL;
  const inputs = [...[...'ABCD'].map((letter) => `CMP${unit}${letter}`), 'PGA1', 'PGA2', 'PGA3', 'AVSS'].map(
    (name) => chip.analog(name),
  );
  const dac = chip.analog(`DAC${unit}`);
  const supply = chip.analog('AVDD');
  const line = chip.findInterrupt(`CMP${unit}`);
  const isOn = (): boolean =>
    (DACON.value & DACEN.value) === 1 && (chip.power !== 'idle' || DACSIDL.value === 0);

  /** The cycles in two periods of the chosen clock, before CLKDIV. */
  function sourceCycles(): number {
    const [name, divisor] = clocks[CLKSEL.value];
    return isOn() && !isUnclocked(chip, DACSIDL)
      ? (2 * divisor * (chip.clock.ticksIn(name) ?? 0)) / chip.clock.doze
      : 0;
  }

  const generator: SlopeGenerator = new SlopeGenerator(
    chip,
    unit,
    () => sourceCycles() * (CLKDIV.value + 1),
    (cycle) => {
      dac.changed();
      comparator.update(cycle);
    },
  );
  const volts = (): number | undefined =>
    isOn() ? (generator.codeAt(chip.now) * supplyVolts(supply)) / FULL_SCALE : undefined;
  const pace = (): Pace => Math.min(generator.isMoving ? Pace.Smooth : Pace.Steady, supply.pace);
  dac.drive(volts, pace);
  chip.analog('DACOUT1').drive(
    () => (DACOEN.value === 1 ? volts() : undefined),
    () => (DACOEN.value === 1 ? pace() : Pace.Steady),
  );

  const comparator = new Comparator(chip, {
    unit,
    control,
    output: `CMP${unit}`,
    status: [CMPSTAT],
    isOn,
    plus: () => inputs[INSEL.value],
    minus: () => dac,
    hysteresis: () => HYSSEL.value * HYSTERESIS_STEP_VOLTS * (HYSPOL.value === 1 ? -1 : 1),
    isInverted: () => (CMPPOL.value === 1) !== generator.inverts,
    drivesPin: () => true,
    blankedAt: () => (generator.isBlanked || (CBE.value === 1 && generator.isReturning) ? 0 : undefined),
    filterPeriod: () => (chip.power === 'run' ? FLTREN.value * sourceCycles() * (FCLKDIV.value + 1) : 0),
    onEdge: (level) => choosesEdge(IRQM, level) && line?.raise(),
  });

  function configure(): void {
    comparator.configure();
    generator.configure();
  }

  const why = (): string => comparator.whySteady(`${control.name}.DACEN and DACCTRL1L.DACON`);
  control.readOnly(CMPSTAT.mask).explainWith((mask) => (mask === CMPSTAT.mask ? why() : undefined));
  for (const register of [common, control]) register.afterWrite(configure);
  chip.onPowerChange(() => DACEN.value === 1 && configure());
  chip.clock.onSourcesChange(() => DACEN.value === 1 && configure());
  line?.explainWith(() =>
    isOn() && IRQM.value === 0 ? `${control.name}.IRQM is 0, so no edge interrupts.` : why(),
  );
  chip.warnings.addCheck((warn) => {
    if (chip.warnings.hasTimePassed && isOn() && chip.power === 'run' && sourceCycles() === 0)
      warn(
        'not-modelled',
        `DAC${unit} is on, but its clock (DACCTRL1L.CLKSEL = ${CLKSEL.value}) is off or of an unknown frequency. It was taken to hold the level of DAC${unit}DATH.`,
      );
  });
}
