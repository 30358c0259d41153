// The cores of the multi-core ADC, as their registers describe them.
import type { Field } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';

export const MOST_DEDICATED_CORES = 4;

/** By core, the inputs for CxCHS from 1 up (DS70005127D register 19-8). */
const ALTERNATES_GS = [['AN7', 'PGA1', 'AN0ALT'], ['AN18', 'PGA2', 'AN1ALT'], ['AN11', 'VBG'], ['AN15']];
const ALTERNATES_33C = [0, 1, 2, 3].map((core) => [`ANA${core}`, `PGA${core + 1}`, `ANC${core}`]);

export interface CoreSettings {
  /** As its fields begin: `C0`, `SHR`. */
  readonly prefix: string;
  readonly resolution: Field;
  readonly divider: Field;
  /** How long before its result an early interrupt comes: one core clock more than this. */
  readonly earliness: Field;
  /** Core clocks for which it goes on sampling after a trigger. */
  sampleClocks(): number;
  /** The input that it converts in place of the one with its own number. */
  alternate(): string | undefined;
  readonly power: Field;
  readonly ready: Field;
  readonly enable: Field;
  readonly interruptsWhenReady: Field;
}

/** The dedicated cores, and then the shared one. */
export function coreSettings(chip: MachineChip): CoreSettings[] {
  const [format, sharedClock, sharedTiming, clocks, delays, choices, power, warmUp] =
    '1H 2L 2H 3H 4L 4H 5L 5H'.split(' ').map((name) => chip.findRegister(`ADCON${name}`));
  const alternates = chip.device.family === 'dsPIC33C' ? ALTERNATES_33C : ALTERNATES_GS;
  const switchesOf = (
    prefix: string,
  ): Pick<CoreSettings, 'prefix' | 'power' | 'ready' | 'enable' | 'interruptsWhenReady'> => ({
    prefix,
    power: optionalField(power, `${prefix}PWR`),
    ready: optionalField(power, `${prefix}RDY`),
    enable: optionalField(clocks, `${prefix}EN`),
    interruptsWhenReady: optionalField(warmUp, `${prefix}CIE`),
  });

  const cores: CoreSettings[] = [];
  for (let core = 0; core < MOST_DEDICATED_CORES && chip.hasFields(`ADCORE${core}H`, 'RES'); core++) {
    const settings = chip.register(`ADCORE${core}H`);
    const { RES, ADCS, EISEL } = optionalFields(settings);
    const { SAMC } = optionalFields(chip.findRegister(`ADCORE${core}L`));
    const delay = optionalField(delays, `SAMC${core}EN`);
    const choice = optionalField(choices, `C${core}CHS`);
    settings.resetsTo(RES.mask);
    cores.push({
      ...switchesOf(`C${core}`),
      resolution: RES,
      divider: ADCS,
      earliness: EISEL,
      sampleClocks: () => delay.value && SAMC.value + 2,
      alternate: () => (choice.value === 0 ? undefined : alternates[core][choice.value - 1]),
    });
  }
  const { SHRRES } = optionalFields(format);
  const { SHRADCS, SHREISEL } = optionalFields(sharedClock);
  const { SHRSAMC } = optionalFields(sharedTiming);
  format?.resetsTo(SHRRES.mask);
  cores.push({
    ...switchesOf('SHR'),
    resolution: SHRRES,
    divider: SHRADCS,
    earliness: SHREISEL,
    sampleClocks: () => SHRSAMC.value + 2,
    alternate: () => undefined,
  });
  return cores;
}
