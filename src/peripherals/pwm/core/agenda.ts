// Which events and edges of a PWM module someone waits for.
import type { Unit } from './unit.js';

/** A number that stands for units has a bit for each. */
export interface Agenda {
  /** By unit: its next event, the next edge of its pairs, and the units on which it depends. */
  readonly due: number[];
  readonly edges: number[];
  readonly leaders: number[];
  /** The units that have an event or an edge to come. */
  live: number;
  /** Those whose events get an alarm, and whose edges do. Others may be in these sets too, until they are next emptied. */
  awaited: number;
  heard: number;
  alarmsLeft: number;
  /** Those that may be awaited only because a flag was cleared. */
  flagged: number;
  /** The units that may have to join the one set, or the other. */
  maybeAwaited: number;
  maybeHeard: number;
  /** A promise of dead time holds only for those that begin after it, so every edge up to this time gets an alarm. */
  promptUntil: number;
}

export const ALL_UNITS = -1;
/** After so many alarms, the units are asked again whether anyone still waits. */
const TRUSTED_ALARMS = 64;

export const emptyAgenda = (): Agenda => ({
  due: [],
  edges: [],
  leaders: [],
  live: 0,
  awaited: 0,
  heard: 0,
  alarmsLeft: 0,
  flagged: 0,
  maybeAwaited: 0,
  maybeHeard: 0,
  promptUntil: -Infinity,
});

/** Adds units to those that are awaited, and all on which they depend. */
export function awaitUnits(agenda: Agenda, units: number): void {
  const { leaders } = agenda;
  for (let done = 0, needed = agenda.awaited | units; done !== needed;) {
    agenda.awaited = done = needed;
    for (let index = 0; index < leaders.length; index++) if ((done >> index) & 1) needed |= leaders[index];
  }
}

/** Empties the sets, for `resolveDoubts` to fill them anew. */
export function distrust(agenda: Agenda): void {
  agenda.alarmsLeft = TRUSTED_ALARMS;
  agenda.maybeAwaited |= agenda.awaited;
  if (agenda.heard !== 0) agenda.maybeHeard = ALL_UNITS;
  agenda.awaited = agenda.heard = agenda.flagged = 0;
}

function askListeners(unit: Unit, agenda: Agenda): void {
  if (!unit.hasListener('isHeard')) return;
  if (unit.hasListener('isUrgent')) agenda.heard |= unit.bit;
  else agenda.promptUntil = Math.max(agenda.promptUntil, ...unit.pairs.map((pair) => pair.deadTimeEndsAt));
}

export const hasDoubts = (agenda: Agenda): boolean => (agenda.maybeAwaited | agenda.maybeHeard) !== 0;

export function resolveDoubts(units: readonly Unit[], agenda: Agenda): void {
  const { maybeAwaited, maybeHeard } = agenda;
  let awaited = 0;
  agenda.maybeAwaited = agenda.maybeHeard = 0;
  for (let index = 0; index < units.length; index++) {
    const unit = units[index];
    if (maybeHeard & ~agenda.heard & unit.bit) askListeners(unit, agenda);
    if (maybeAwaited & ~agenda.awaited & unit.bit && unit.isAwaited) awaited |= unit.bit;
  }
  awaitUnits(agenda, awaited | agenda.heard);
}

/** The time for the next alarm, or Infinity. */
export function nextAwaited({ due, edges, live, awaited, heard, promptUntil }: Agenda): number {
  let time = Infinity;
  for (let index = 0; live >> index !== 0; index++) {
    if (due[index] < time && (awaited >> index) & 1) time = due[index];
    if (edges[index] < time && ((heard >> index) & 1 || edges[index] <= promptUntil)) time = edges[index];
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
    (group) => !units.some((unit) => group & unit.bit && (unit.hasListener('isHeard') || unit.isAwaited)),
  );
}
