import type { Detach, DigitalWire, Tap } from './digital-wire.js';
import type { Fabric } from './fabric.js';
import type { Level, Selector } from './signals.js';

/** It stays on every wire that it has ever chosen, deaf to all but one, so that a restore need only put back a number. */
export class WireSelector implements Selector {
  private readonly id: number;
  private attached: Map<DigitalWire, Detach> | undefined = undefined;

  constructor(
    private readonly fabric: Fabric,
    private readonly tap: Tap,
  ) {
    this.id = fabric.selectorCount++;
  }

  get wire(): DigitalWire | undefined {
    const chosen = this.fabric.choices.value[this.id];
    return chosen === undefined ? undefined : this.fabric.wires[chosen];
  }

  get level(): Level {
    return this.wire?.level ?? 0;
  }

  select(name: string | undefined): void {
    this.selectWire(name === undefined ? undefined : this.fabric.wire(name));
  }

  selectWire(wire: DigitalWire | undefined): void {
    if (wire === this.wire) return;
    if (wire !== undefined) this.join(wire);
    this.fabric.choices.value[this.id] = wire?.id;
  }

  private join(wire: DigitalWire): void {
    this.attached ??= new Map();
    if (this.attached.has(wire)) return wire.catchUp();
    const { rank, module, listener, cares, isPatient } = this.tap;
    const detach = wire.attach({
      rank,
      module,
      listener: (level, cycle) => this.wire === wire && listener(level, cycle),
      cares: () => this.wire === wire && cares?.() !== false,
      isPatient,
    });
    this.attached.set(wire, detach);
  }

  detach(): void {
    for (const detach of this.attached?.values() ?? []) detach();
    this.attached = undefined;
  }
}
