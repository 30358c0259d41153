import type { Field, Register } from '../../chip/chip.js';
import type { Unit } from './calendar.js';

export const CRYSTAL_HZ = 32_768;

/** The units in the high and the low byte of a register. */
export type UnitPair = readonly [high: Unit | undefined, low: Unit | undefined];

/** A register that shows a part of the time, or of the alarm's. */
export interface CalendarRegister {
  readonly register: Register;
  readonly of: 'time' | 'alarm';
  units(): UnitPair;
  /** For a window: the field that chooses the units, and counts down with each access. */
  readonly pointer?: Field;
}

/** The registers of one generation of RTCC. */
export interface RtccVariant {
  readonly control: Register;
  /** These keep their values through any reset but that of power-on. */
  readonly settings: readonly Register[];
  readonly calendar: readonly CalendarRegister[];
  /** Has HALFSEC and SYNC. */
  readonly status: Register;
  readonly bits: Readonly<
    Record<
      | 'RTCEN'
      | 'RTCOE'
      | 'OUTSEL'
      | 'HALFSEC'
      | 'SYNC'
      | 'ALMSYNC'
      | 'ALMEVT'
      | 'ALRMEN'
      | 'CHIME'
      | 'AMASK'
      | 'ARPT',
      Field
    >
  >;
  isLocked(): boolean;
  /** What firmware must do to unlock it, as a clause. */
  readonly unlocking: string;
  /** Why its clock does not run on the chip. */
  whyUnclocked(): string | undefined;
  /** Cycles in one second of its own. Undefined if the instruction clock is unknown, or a clock that is not modelled. */
  cyclesInSecond(): number | string | undefined;
  /** The share of a second by which calibration shortens each minute. */
  trim(): number;
}
