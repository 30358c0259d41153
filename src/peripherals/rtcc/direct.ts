// The RTCC of the later PIC24F, with a register for each part of the time and a divider of its own.
import type { MachineChip } from '../../chip/machine-chip.js';
import { maskOf, optionalFields } from '../../chip/register-helpers.js';
import { Unit } from './calendar.js';
import { CRYSTAL_HZ, type CalendarRegister, type RtccVariant, type UnitPair } from './variant.js';

const REGISTERS: Readonly<Record<string, UnitPair>> = {
  TIMEL: [Unit.Second, undefined],
  TIMEH: [Unit.Hour, Unit.Minute],
  DATEL: [Unit.Day, Unit.Weekday],
  DATEH: [Unit.Year, Unit.Month],
};
const PRESCALES = [1, 16, 64, 256];

export function directRtcc(chip: MachineChip, isUnlocked: () => boolean): RtccVariant {
  const [control, alarm, source, divider, status] = ['CON1L', 'CON1H', 'CON2L', 'CON2H', 'STATL'].map(
    (name) => chip.register(`RTC${name}`),
  );
  const { RTCEN, WRLOCK, RTCOE, OUTSEL } = optionalFields(control);
  const { ALRMEN, CHIME, AMASK, ALMRPT } = optionalFields(alarm);
  const { FDIV, PS, CLKSEL } = optionalFields(source);
  const { HALFSEC, ALMSYNC, SYNC, ALMEVT } = optionalFields(status);
  const { clock } = chip;

  control.afterWrite(
    (_, previous) => !isUnlocked() && WRLOCK.of(previous) === 1 && (control.value = previous),
  );
  for (const register of [source, divider])
    register.afterWrite(
      (_, previous) => WRLOCK.value === 1 && chip.isRunning() && (register.value = previous),
    );
  status.readOnly(maskOf(HALFSEC, ALMSYNC, SYNC)).clearOnly(ALMEVT.mask);

  function sourceCycles(): number | undefined {
    if (CLKSEL.value === 0) return clock.hz && clock.hz / CRYSTAL_HZ;
    const ticks = clock.ticksIn(CLKSEL.value === 1 ? 'LPRC' : 'FP');
    return ticks && ticks / clock.doze;
  }

  return {
    control,
    status,
    settings: [control, alarm, source, divider, status],
    calendar: Object.entries(REGISTERS).flatMap(([name, units]): CalendarRegister[] => [
      { register: chip.register(name), of: 'time', units: () => units },
      { register: chip.register(`ALM${name}`), of: 'alarm', units: () => units },
    ]),
    bits: { RTCEN, RTCOE, OUTSEL, HALFSEC, SYNC, ALMSYNC, ALMEVT, ALRMEN, CHIME, AMASK, ARPT: ALMRPT },
    isLocked: () => WRLOCK.value === 1,
    unlocking: 'clear WRLOCK just after 0x55 and 0xAA go to NVMKEY',
    whyUnclocked: () => undefined,

    cyclesInSecond() {
      if (CLKSEL.value === 2) return 'the power line';
      const cycles = sourceCycles();
      return cycles && cycles * PRESCALES[PS.value] * (2 * (divider.value + 1) + FDIV.value / 16);
    },
    trim: () => 0,
  };
}
