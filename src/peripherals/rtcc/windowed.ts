// The RTCC whose time and alarm are each behind one register and a pointer (DS39696B; DS70301A).
import type { MachineChip } from '../../chip/machine-chip.js';
import { maskOf, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { Configuration } from '../system/configuration.js';
import { Unit } from './calendar.js';
import { CRYSTAL_HZ, type RtccVariant, type UnitPair } from './variant.js';

const WINDOWS: readonly UnitPair[] = [
  [Unit.Minute, Unit.Second],
  [Unit.Weekday, Unit.Hour],
  [Unit.Month, Unit.Day],
  [undefined, Unit.Year],
];
const SECONDARY_OSCILLATOR = 4;

export function windowedRtcc(
  chip: MachineChip,
  config: Configuration,
  isUnlocked: () => boolean,
): RtccVariant {
  const [control, alarm, time, alarmTime] = ['RCFGCAL', 'ALCFGRPT', 'RTCVAL', 'ALRMVAL'].map((name) =>
    chip.register(name),
  );
  const power = chip.findRegister('RTCPWC');
  const oscillator = chip.findRegister('OSCCON');
  const { RTCEN, RTCWREN, RTCSYNC, HALFSEC, RTCOE, RTCPTR, CAL } = optionalFields(control);
  const { ALRMEN, CHIME, AMASK, ALRMPTR, ARPT, ALMSYNC, ALMEVT } = optionalFields(alarm);
  const source = optionalField(power, 'RTCCLK', 'RTCLK');
  const OUTSEL = power?.findField('RTCOUT') ?? optionalField(chip.findRegister('PADCFG1'), 'RTSECSEL');
  const secondaryEnable = oscillator?.findField('SOSCEN', 'LPOSCEN');
  const { COSC } = optionalFields(oscillator);

  control.readOnly(maskOf(RTCSYNC, HALFSEC)).afterWrite((_, previous) => {
    if (isUnlocked() || RTCWREN.of(previous) === 1) return;
    RTCWREN.value = 0;
    RTCEN.value = RTCEN.of(previous);
  });

  return {
    control,
    status: control,
    settings: power ? [control, alarm, power] : [control, alarm],
    calendar: [
      { register: time, of: 'time', pointer: RTCPTR, units: () => WINDOWS[RTCPTR.value] },
      {
        register: alarmTime,
        of: 'alarm',
        pointer: ALRMPTR,
        units: () => (ALRMPTR.value < 3 ? WINDOWS[ALRMPTR.value] : [undefined, undefined]),
      },
    ],
    bits: { RTCEN, RTCOE, OUTSEL, HALFSEC, SYNC: RTCSYNC, ALMSYNC, ALMEVT, ALRMEN, CHIME, AMASK, ARPT },
    isLocked: () => RTCWREN.value === 0,
    unlocking: 'set RTCWREN just after 0x55 and 0xAA go to NVMKEY',

    whyUnclocked() {
      const isOnLprc = config.readName(['RTCOSC', 'RTCCKSEL'], 'SOSC')?.includes('LPRC');
      if (
        power !== undefined ||
        isOnLprc ||
        secondaryEnable?.value !== 0 ||
        COSC.value === SECONDARY_OSCILLATOR
      )
        return;
      return 'The real-time clock stands still, as its crystal is off. The firmware must set SOSCEN (or LPOSCEN) in OSCCON.';
    },
    cyclesInSecond: () => (source.value > 1 ? 'the power line' : chip.clock.hz),
    trim: () => (((CAL.value << 24) >> 24) * 4) / CRYSTAL_HZ,
  };
}
