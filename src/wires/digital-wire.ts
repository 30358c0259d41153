import { UsageError } from '../support/errors.js';
import { EdgeLog } from './edge-log.js';
import type { Fabric } from './fabric.js';
import type { EdgeListener, Level, Wire } from './signals.js';

/** Who is told of an edge first, and whose voltage counts last. */
export const enum Rank {
  Pins,
  Module,
  UserModel,
  Test,
}

/** A listener on a wire. */
export interface Tap {
  readonly rank: Rank;
  /** Orders the modules, so that it does not matter which of them firmware happened to use first. */
  readonly module?: string;
  readonly listener: EdgeListener;
  /** Whether an edge could change anything now. The default is always. */
  readonly cares?: () => boolean;
  /** Whether it can be told of edges late, as it calls `catchUp` before they matter. The default is never. */
  readonly isPatient?: () => boolean;
}

/** Gives what a source has overdue. `isIdle` tells that it has nothing, now or to come. */
type CatchUp = ((isGlance: boolean) => void) & { readonly isIdle?: () => boolean };

export type Detach = () => void;

const MOST_ECHOES = 1000;

const comesAfter = (one: Tap, other: Tap): boolean =>
  one.rank === other.rank ? (one.module ?? '') > (other.module ?? '') : one.rank > other.rank;

/** A level or an event, with its listeners. The lists are replaced, not changed, as a listener can add another. */
export class DigitalWire implements Wire {
  readonly id: number;
  /** Whether it keeps its edges for a test to look at. */
  keepsEdges = false;
  private taps: readonly Tap[] = [];
  /** Those of the taps. Taps come in many shapes, which V8 would have to tell apart at each edge. */
  private listeners: readonly EdgeListener[] = [];
  private sources: readonly CatchUp[] = [];
  private edgeLog: EdgeLog | undefined = undefined;
  private isTelling = false;
  private isCatchingUp = false;
  /** The level and cycle of each edge that a listener made while it was being told of an earlier one. */
  private echoes: number[] | undefined = undefined;

  constructor(
    protected readonly fabric: Fabric,
    readonly name: string,
  ) {
    this.id = fabric.wires.push(this) - 1;
  }

  get log(): EdgeLog {
    return (this.edgeLog ??= new EdgeLog(this.fabric.machine));
  }

  get hasEdges(): boolean {
    return this.edgeLog !== undefined && this.edgeLog.count > 0;
  }

  get level(): Level {
    this.catchUp();
    return this.lastLevel;
  }

  /** The level as its source last set it. */
  get lastLevel(): Level {
    return this.fabric.levels.value[this.id] ?? 0;
  }

  get isHeard(): boolean {
    const { taps } = this;
    for (let index = 0; index < taps.length; index++) if (taps[index].cares?.() !== false) return true;
    return false;
  }

  get isUrgent(): boolean {
    return this.taps.some(({ cares, isPatient }) => cares?.() !== false && isPatient?.() !== true);
  }

  get isRecorded(): boolean {
    return this.keepsEdges && this.edgeLog?.overflowed !== true;
  }

  set(level: Level, cycle = this.fabric.now): void {
    const levels = this.fabric.levels.value;
    if (level === (levels[this.id] ?? 0)) return;
    levels[this.id] = level;
    this.announce(level, cycle);
  }

  pulse(cycle?: number): void {
    if (this.listeners.length > 0) this.tell(1, cycle ?? this.fabric.now);
  }

  /** Logs an edge, and tells the listeners. */
  announce(level: Level, cycle: number): void {
    if (this.keepsEdges) (this.edgeLog ?? this.log).add(level, cycle);
    if (this.listeners.length > 0) this.tell(level, cycle);
  }

  /** Every listener hears of one edge before any hears of the next. */
  private tell(level: Level, cycle: number): void {
    if (this.isTelling) return void (this.echoes ??= []).push(level, cycle);
    this.isTelling = true;
    try {
      const { listeners } = this;
      for (let index = 0; index < listeners.length; index++) listeners[index](level, cycle);
      if (this.echoes !== undefined) this.tellEchoes(this.echoes);
    } finally {
      this.isTelling = false;
      this.echoes = undefined;
    }
  }

  private tellEchoes(echoes: readonly number[]): void {
    for (let index = 0; index < echoes.length; index += 2) {
      if (index > 2 * MOST_ECHOES) {
        throw new UsageError(
          `${this.name} oscillates in no time: a listener keeps changing it. Make the change from an alarm or mcu.schedule.`,
        );
      }
      for (const listener of this.listeners) listener(echoes[index] as Level, echoes[index + 1]);
    }
  }

  listen(listener: EdgeListener): void {
    this.attach({ rank: Rank.Module, listener });
  }

  attach(tap: Tap): Detach {
    this.catchUp();
    this.setTaps(
      this.taps.toSpliced(this.taps.findLastIndex((other) => !comesAfter(other, tap)) + 1, 0, tap),
    );
    if (tap.rank > Rank.Module) this.fabric.heardFromOutside.set(tap, this);
    return () => {
      this.setTaps(this.taps.filter((other) => other !== tap));
      this.fabric.heardFromOutside.delete(tap);
    };
  }

  private setTaps(taps: readonly Tap[]): void {
    this.taps = taps;
    this.listeners = taps.map(({ listener }) => listener);
  }

  onDemand(catchUp: CatchUp): Detach {
    this.sources = [...this.sources, catchUp];
    return () => void (this.sources = this.sources.filter((other) => other !== catchUp));
  }

  /** Whether `catchUp` is known to have nothing to do. */
  get isIdle(): boolean {
    const { sources } = this;
    for (let index = 0; index < sources.length; index++) if (sources[index].isIdle?.() !== true) return false;
    return true;
  }

  /** Has its sources give what is overdue, and make their next event. After a glance, they can leave that out. */
  catchUp(isGlance = false): void {
    const { sources } = this;
    if (sources.length === 0 || this.isCatchingUp) return;
    this.isCatchingUp = true;
    try {
      for (let index = 0; index < sources.length; index++) sources[index](isGlance);
    } finally {
      this.isCatchingUp = false;
    }
  }
}
