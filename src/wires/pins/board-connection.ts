import type { StateCell } from '../../engine/state-cell.js';
import { DigitalWire, Rank, type Tap } from '../digital-wire.js';
import type { BoardPin, EdgeListener, LazyPin, Level, SwitchDrive } from '../signals.js';
import { Pad } from './pad.js';
import type { PinRouter } from './pin-router.js';

interface Applied {
  /** The id of the wire that it is on. */
  at: number | undefined;
  drive: Level | undefined;
  pull: Level | undefined;
  /** What its listeners were last told. */
  heard: Level;
}

const DEAF = -1;

/** Something on the board that is connected to a pin. If a function names the pin, it moves with the remapping. */
export class BoardConnection implements BoardPin, LazyPin {
  readonly lazy: LazyPin = this;
  isPatient: () => boolean = () => false;
  private readonly applied: StateCell<Applied>;
  /** The id of the wire that it hears. It stays on each that it has ever been on, so that a restore need not move it. */
  private readonly hearing: StateCell<number>;
  private readonly tapped = new Set<DigitalWire>();
  private listeners: readonly EdgeListener[] = [];
  /** Only its sources are used: those of the levels that it applies. */
  private readonly outgoing: DigitalWire;
  private readonly undo: (() => void)[] = [];

  constructor(
    private readonly router: PinRouter,
    readonly name: string,
    readonly rank: Rank,
  ) {
    const { fabric } = router;
    this.applied = fabric.machine.state<Applied>(() => ({
      at: undefined,
      drive: undefined,
      pull: undefined,
      heard: 0,
    }));
    this.hearing = fabric.resettingState(() => DEAF);
    this.outgoing = new DigitalWire(fabric, name);
    router.addFollower(this);
  }

  private get wire(): DigitalWire | undefined {
    const { at } = this.applied.value;
    return at === undefined ? undefined : this.router.fabric.wires[at];
  }

  get pad(): Pad | undefined {
    const { wire } = this;
    return wire instanceof Pad ? wire : undefined;
  }

  get level(): Level {
    return this.wire?.level ?? 0;
  }

  get isFloating(): boolean {
    const { pad } = this;
    if (pad === undefined) return this.wire === undefined;
    pad.catchUp();
    return (pad.bank.floating & pad.mask) !== 0;
  }

  /** For one that listens, and so is up to date: its level, unless it floats. */
  get drivenLevel(): Level | undefined {
    const { pad } = this;
    return pad !== undefined && pad.bank.floating & pad.mask ? undefined : this.wire?.lastLevel;
  }

  get isHeard(): boolean {
    return this.pad?.isHeard ?? false;
  }

  get isUrgent(): boolean {
    return this.pad?.isUrgent ?? false;
  }

  get isRecorded(): boolean {
    return this.pad?.isRecorded ?? false;
  }

  get switchDrive(): SwitchDrive | undefined {
    const { pad, wire, router } = this;
    if (pad === undefined) return wire && router.outputs.get(wire.name)?.switchDrive;
    return pad.bank.pushPullByModule & pad.mask ? router.outputOn(pad)?.switchDrive : undefined;
  }

  glance(done: unknown): unknown {
    const { wire } = this;
    const port = wire instanceof Pad ? wire.bank : wire;
    if (port !== done) port?.catchUp(true);
    return port;
  }

  listen(listener: EdgeListener): void {
    this.follow();
    this.hear(this.wire);
    this.listeners = [...this.listeners, listener];
  }

  /** A move to a pin at the other level is an edge too. */
  private hear(wire: DigitalWire | undefined): void {
    if (wire !== undefined && wire.id !== this.hearing.value) {
      if (this.tapped.has(wire)) wire.catchUp();
      else this.undo.push(wire.attach(this.tapOn(wire.id)));
      this.tapped.add(wire);
    }
    this.hearing.value = wire?.id ?? DEAF;
    this.tell(wire?.lastLevel ?? 0, this.router.fabric.now);
  }

  private tapOn(id: number): Tap {
    return {
      rank: this.rank,
      listener: (level, cycle) => this.hearing.value === id && this.tell(level, cycle),
      cares: () => this.hearing.value === id,
      isPatient: () => this.isPatient(),
    };
  }

  private tell(level: Level, cycle: number): void {
    const applied = this.applied.value;
    if (level === applied.heard) return;
    applied.heard = level;
    const { listeners } = this;
    for (let index = 0; index < listeners.length; index++) listeners[index](level, cycle);
  }

  /** Calls `listener` whenever `drivenLevel` may have changed. */
  onChange(listener: () => void): void {
    this.listen(listener);
    this.router.fabric.floatListeners.push(listener);
  }

  onDemand(catchUp: (isGlance: boolean) => void): void {
    this.undo.push(this.outgoing.onDemand(catchUp));
    this.pad?.bank.addSource(this.outgoing);
  }

  drive(level: Level, cycle?: number): void {
    this.applied.value.drive = level;
    const pad = this.padUpToDate(cycle);
    pad?.bank.drive(pad.mask, -level, cycle);
  }

  pull(level: Level, cycle?: number): void {
    this.applied.value.pull = level;
    const pad = this.padUpToDate(cycle);
    if (cycle !== undefined) pad?.bank.pull(pad.mask, -level, cycle);
    else if (pad !== undefined) this.connecting(pad, () => pad.bank.pull(pad.mask, -level));
  }

  /** The far end of a bus is connected only when firmware turns the port on, but a real one was there all along. */
  private connecting({ bank }: Pad, change: () => void): void {
    if (this.rank === Rank.Module) bank.quietly(change);
    else change();
  }

  /** An edge with a cycle of its own comes from a source that is catching up already. */
  private padUpToDate(cycle: number | undefined): Pad | undefined {
    const { pad } = this;
    if (cycle === undefined) pad?.catchUp();
    return pad;
  }

  release(): void {
    this.leave();
    const applied = this.applied.value;
    applied.drive = applied.pull = undefined;
  }

  /** For a source that is catching up. */
  endPull(cycle: number): void {
    const { pad } = this;
    this.applied.value.pull = undefined;
    pad?.bank.release(0, pad.mask, cycle);
  }

  private leave(): void {
    const { drive, pull } = this.applied.value;
    const pad = drive === undefined && pull === undefined ? undefined : this.padUpToDate(undefined);
    if (pad === undefined) return;
    this.connecting(pad, () =>
      pad.bank.release(drive === undefined ? 0 : pad.mask, pull === undefined ? 0 : pad.mask),
    );
  }

  follow(): void {
    const wire = this.router.boardWire(this.name);
    if (wire !== this.wire) {
      this.outgoing.catchUp();
      this.hearing.value = DEAF;
      this.leave();
      const applied = this.applied.value;
      applied.at = wire?.id;
      this.pad?.bank.addSource(this.outgoing);
      if (applied.drive !== undefined) this.drive(applied.drive);
      if (applied.pull !== undefined) this.pull(applied.pull);
    }
    if (this.listeners.length > 0) this.hear(wire);
  }

  detach(): void {
    for (const step of this.undo.splice(0)) step();
    this.listeners = [];
    this.router.removeFollower(this);
    this.release();
  }
}
