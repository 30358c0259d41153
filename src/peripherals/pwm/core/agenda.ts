// Which events and edges of a PWM module someone waits for. A number that stands for units has a bit for each.
import type { Unit } from './unit.js';

export interface Agenda {
  /** By unit: its next event and the next edge of its pairs. */
  readonly due: number[];
  readonly edges: number[];
  /** The units that have either to come. */
  live: number;
  /** By unit: those on which it depends, and its group, which is all that it is linked with in either direction. */
  readonly leaders: number[];
  readonly groups: number[];
  /** The units on which another depends, and those whose edges are events, as a unit settles at each. */
  followed: number;
  tied: number;
  /** Those whose events get an alarm, and whose edges do. Others can be among them, until `distrust`. */
  awaited: number;
  heard: number;
  /** Those whose edges a plant takes when it next looks. */
  trailed: number;
  /** The groups of all these. The others rest until someone looks or writes. */
  awake: number;
  /** The units that may have to join `awaited` or `heard`. */
  maybeAwaited: number;
  maybeHeard: number;
  /** Those that may be awaited only because a flag was cleared. */
  flagged: number;
  alarmsLeft: number;
  /** A promise of dead time holds only for those that begin after it, so every edge up to this time gets an alarm. */
  promptUntil: number;
}

export const ALL_UNITS = -1;
/** After so many alarms, the units are asked again whether anyone still waits. */
const TRUSTED_ALARMS = 64;

export const emptyAgenda = (): Agenda => ({
  due: [],
  edges: [],
  live: 0,
  leaders: [],
  groups: [],
  followed: 0,
  tied: 0,
  awaited: 0,
  heard: 0,
  trailed: 0,
  awake: 0,
  maybeAwaited: 0,
  maybeHeard: 0,
  flagged: 0,
  alarmsLeft: 0,
  promptUntil: -Infinity,
});

/** `byUnit` has a set for each unit. */
export function unionOf(byUnit: readonly number[], units: number): number {
  let union = 0;
  for (let index = 0; index < byUnit.length; index++) if ((units >> index) & 1) union |= byUnit[index];
  return union;
}

/** To be called after `leaders` has changed. */
export function findGroups(agenda: Agenda): void {
  const { leaders, groups } = agenda;
  agenda.followed = unionOf(leaders, ALL_UNITS);
  leaders.forEach((_, index) => (groups[index] = 1 << index));
  leaders.forEach((some, index) => {
    const group = unionOf(groups, some | (1 << index));
    for (let member = 0; member < groups.length; member++) if ((group >> member) & 1) groups[member] = group;
  });
}

/** Adds units to those that are awaited, and all on which they depend. */
export function awaitUnits(agenda: Agenda, units: number): void {
  for (let done = 0, needed = agenda.awaited | units; done !== needed;) {
    agenda.awaited = done = needed;
    needed |= unionOf(agenda.leaders, done);
  }
  agenda.awake = unionOf(agenda.groups, agenda.awaited | agenda.trailed);
}

/** Empties `awaited` and `heard`, for `resolveDoubts` to fill them anew. */
export function distrust(agenda: Agenda): void {
  agenda.alarmsLeft = TRUSTED_ALARMS;
  agenda.maybeAwaited |= agenda.awaited;
  if (agenda.heard !== 0) agenda.maybeHeard = ALL_UNITS;
  agenda.awaited = agenda.heard = agenda.flagged = 0;
}

function askListeners(unit: Unit, agenda: Agenda): void {
  agenda.trailed &= ~unit.bit;
  if (!unit.hasListener('isHeard')) return;
  if (unit.hasListener('isUrgent')) return void (agenda.heard |= unit.bit);
  agenda.trailed |= unit.bit;
  for (const pair of unit.pairs) agenda.promptUntil = Math.max(agenda.promptUntil, pair.deadTimeEndsAt);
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
export function nextAwaited({ due, edges, live, awaited, heard, trailed, promptUntil }: Agenda): number {
  let time = Infinity;
  for (let index = 0; live >> index !== 0; index++) {
    if ((awaited >> index) & 1 && due[index] < time) time = due[index];
    const isPrompt = (heard >> index) & 1 || ((trailed >> index) & 1 && edges[index] <= promptUntil);
    if (isPrompt && edges[index] < time) time = edges[index];
  }
  return time;
}

/** Of the groups among some units, those for which nobody waits. */
export function unawaitedGroups(units: readonly Unit[], { groups }: Agenda, among: number): number[] {
  const isNeeded = (unit: Unit): boolean => unit.hasListener('isHeard') || unit.isAwaited;
  return [...new Set(groups)].filter(
    (group) => group & among && !units.some((unit) => group & unit.bit && isNeeded(unit)),
  );
}
