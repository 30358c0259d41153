// A date and a time as the RTCC holds them: seven bytes in BCD.

export const enum Unit {
  Second,
  Minute,
  Hour,
  Weekday,
  Day,
  Month,
  Year,
}

export type Calendar = number[];

/** The bits that each unit has. */
export const UNIT_BITS = [0x7f, 0x7f, 0x3f, 0x07, 0x3f, 0x1f, 0xff];
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** By AMASK from 1, the bits of each unit that an alarm compares (DS39696B figure 29-4). */
const COMPARED: readonly (readonly number[])[] = [
  [],
  [0x0f],
  [0xff],
  [0xff, 0x0f],
  [0xff, 0xff],
  [0xff, 0xff, 0xff],
  [0xff, 0xff, 0xff, 0xff],
  [0xff, 0xff, 0xff, 0, 0xff],
  [0xff, 0xff, 0xff, 0, 0xff, 0xff],
];

export const fromBcd = (byte: number): number => (byte >> 4) * 10 + (byte & 15);
export const toBcd = (value: number): number => (Math.floor(value / 10) << 4) | (value % 10);

/** Returns whether the unit has gone round. */
function count(time: Calendar, unit: Unit, first: number, last: number): boolean {
  const next = fromBcd(time[unit]) + 1;
  time[unit] = toBcd(next > last ? first : next);
  return next > last;
}

/** The years are 2000 to 2099, so each fourth one is a leap year. */
export function addSecond(time: Calendar): void {
  if (!(count(time, Unit.Second, 0, 59) && count(time, Unit.Minute, 0, 59) && count(time, Unit.Hour, 0, 23)))
    return;
  const month = fromBcd(time[Unit.Month]);
  const days = month === 2 && fromBcd(time[Unit.Year]) % 4 === 0 ? 29 : (DAYS_IN_MONTH[month - 1] ?? 31);
  count(time, Unit.Weekday, 0, 6);
  if (count(time, Unit.Day, 1, days) && count(time, Unit.Month, 1, 12)) count(time, Unit.Year, 0, 99);
}

/** At the start of a second. */
export function isAlarmDue(time: Calendar, alarm: Calendar, setting: number): boolean {
  return (
    COMPARED[Math.max(setting - 1, 0)]?.every((bits, unit) => ((time[unit] ^ alarm[unit]) & bits) === 0) ??
    false
  );
}
