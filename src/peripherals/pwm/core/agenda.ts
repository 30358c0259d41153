// Which events of a PWM module someone waits for.
import type { Unit } from './unit.js';

export interface Agenda {
  /** By unit, its next event and the units on which it depends. */
  readonly due: number[];
  readonly leaders: number[];
  /** Someone has looked, and may rely on an alarm for the very next event. */
  isWatched: boolean;
  /** The units that were lately found to have a listener, and for how many more alarms that is taken on trust. */
  heard: number;
  usesLeft: number;
}

const TRUSTED_USES = 64;

/** The time for the next alarm, or Infinity. */
export function nextAwaited(units: readonly Unit[], agenda: Agenda): number {
  const { due, leaders, isWatched } = agenda;
  if (--agenda.usesLeft < 0) {
    agenda.usesLeft = TRUSTED_USES;
    agenda.heard = 0;
  }
  let time = Infinity;
  let needed = isWatched ? -1 : agenda.heard;
  for (let index = 0; index < due.length; index++) {
    if ((needed >> index) & 1 || (due[index] === Infinity && leaders[index] === 0)) continue;
    const unit = units[index];
    if (unit.isHeard) {
      agenda.heard |= unit.bit;
      needed |= unit.bit;
    } else if (unit.isAwaited) {
      time = Math.min(time, unit.nextSignalAt);
      needed |= leaders[index];
    }
  }
  for (let done = 0; done !== needed;) {
    done = needed;
    for (let index = 0; index < due.length; index++) {
      if (!((done >> index) & 1)) continue;
      time = Math.min(time, due[index]);
      needed |= leaders[index];
    }
  }
  return time;
}

/** The sets of units that depend on each other alone, and for which nobody waits. */
export function unawaitedGroups(units: readonly Unit[], leaders: readonly number[]): number[] {
  let groups: number[] = [];
  units.forEach(({ bit }, index) => {
    const linked = bit | leaders[index];
    const joined = groups.reduce((all, group) => (group & linked ? all | group : all), linked);
    groups = [...groups.filter((group) => !(group & linked)), joined];
  });
  return groups.filter(
    (group) => !units.some((unit) => group & unit.bit && (unit.isHeard || unit.isAwaited)),
  );
}
