import { Rank, type Detach, type DigitalWire } from '../digital-wire.js';
import type { Level, Output, PinDrive, SwitchDrive } from '../signals.js';
import { Pad } from './pad.js';
import type { PinRouter } from './pin-router.js';

/** A counter is patient only with a source that keeps the edges of all its pins in order. */
const canWait = (pin: DigitalWire): boolean =>
  pin instanceof Pad ? !pin.isUrgent && !pin.bank.isHeardInside(pin.bit, 'isHeard') : !pin.isHeard;

/** An output function: the wire of its name, which also reaches the pins that it has taken. */
export class ModuleOutput implements Output {
  readonly name: string;
  /** Why a test cannot trust its level now, as a clause. */
  whyUnknown: () => string | undefined = () => undefined;
  switchDrive: SwitchDrive | undefined = undefined;
  private isRouted = false;

  constructor(
    private readonly router: PinRouter,
    readonly wire: DigitalWire,
  ) {
    this.name = wire.name;
    wire.keepsEdges = true;
  }

  get level(): Level {
    return this.wire.level;
  }

  get isHeard(): boolean {
    return this.wire.isHeard;
  }

  /** Whether anyone hears it but a plant that can wait. */
  get isUrgent(): boolean {
    return this.wire.isUrgent;
  }

  get isRecorded(): boolean {
    const { wires } = this.router.fabric;
    return this.wire.isRecorded || this.router.routesOf(this).some((id) => wires[id].isRecorded);
  }

  set(level: Level, cycle?: number): void {
    this.wire.set(level, cycle);
  }

  onDemand(catchUp: () => void): Detach {
    return this.wire.onDemand(catchUp);
  }

  takePins(drive: PinDrive = 'push-pull'): void {
    if (!this.isRouted) this.route();
    this.router.setDrive(this, drive);
  }

  releasePins(): void {
    if (this.isRouted) this.router.setDrive(this, undefined);
  }

  private route(): void {
    const { router } = this;
    const { wires } = router.fabric;
    this.isRouted = true;
    this.wire.attach({
      rank: Rank.Pins,
      listener: (level, cycle) => {
        const routes = router.routesOf(this);
        for (let index = 0; index < routes.length; index++) wires[routes[index]].set(level, cycle);
      },
      cares: () => router.routesOf(this).some((id) => wires[id].isHeard),
      isPatient: () => router.routesOf(this).every((id) => canWait(wires[id])),
    });
  }
}
