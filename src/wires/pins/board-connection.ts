import type { StateCell } from '../../engine/state-cell.js';
import { DigitalWire, Rank } from '../digital-wire.js';
import type { BoardPin, EdgeListener, LazyPin, Level, SwitchDrive } from '../signals.js';
import { WireSelector } from '../wire-selector.js';
import { Pad } from './pad.js';
import type { PinRouter } from './pin-router.js';

interface Applied {
  /** The id of the wire that it is on. */
  at: number | undefined;
  drive: Level | undefined;
  pull: Level | undefined;
}

/** Something on the board that is connected to a pin. If a function names the pin, it moves with the remapping. */
export class BoardConnection implements BoardPin, LazyPin {
  readonly lazy: LazyPin = this;
  isPatient: () => boolean = () => false;
  private readonly applied: StateCell<Applied>;
  private readonly selector: WireSelector;
  /** Has the edges of whichever pin it is on, and one for a move to a pin at the other level. */
  private readonly heard: DigitalWire;
  /** Only its sources are used: those of the levels that it applies. */
  private readonly outgoing: DigitalWire;
  private readonly undo: (() => void)[] = [];
  private isListening = false;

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
    }));
    this.heard = new DigitalWire(fabric, name);
    this.outgoing = new DigitalWire(fabric, name);
    this.selector = new WireSelector(fabric, {
      rank,
      listener: (level, cycle) => this.heard.set(level, cycle),
      isPatient: () => this.isPatient(),
    });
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

  glance(): void {
    this.wire?.catchUp(true);
  }

  listen(listener: EdgeListener): void {
    this.isListening = true;
    this.follow();
    this.undo.push(this.heard.attach({ rank: this.rank, listener }));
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
      this.selector.selectWire(undefined);
      this.leave();
      const applied = this.applied.value;
      applied.at = wire?.id;
      this.pad?.bank.addSource(this.outgoing);
      if (applied.drive !== undefined) this.drive(applied.drive);
      if (applied.pull !== undefined) this.pull(applied.pull);
    }
    if (!this.isListening) return;
    this.selector.selectWire(wire);
    this.heard.set(wire?.lastLevel ?? 0);
  }

  detach(): void {
    for (const step of this.undo.splice(0)) step();
    this.selector.detach();
    this.router.removeFollower(this);
    this.release();
  }
}
