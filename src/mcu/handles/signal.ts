import type { ClockEra } from '../../chip/clock.js';
import { EDGE_LIMIT, type Edge, type Level, type Wire } from '../../peripherals/pins/edge-log.js';
import { checkFunction } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { grouped } from '../../support/format.js';
import type { Emulator } from '../emulator.js';

export interface Recording {
  readonly edges: readonly Edge[];
  readonly level: Level;
  /** The cycle at which the log begins. */
  readonly since: number;
  readonly now: number;
  readonly clock: ClockEra;
}

/** A digital output as a test sees it: a pin, or a PWM module before any pin. */
export class Signal {
  readonly name: string;
  readonly #emulator: Emulator;
  readonly #wire: Wire;

  /** @internal */
  constructor(emulator: Emulator, wire: Wire) {
    this.name = wire.name;
    this.#emulator = emulator;
    this.#wire = wire;
  }

  /** @internal The last period is known even after the log has overflowed. */
  static recordingOf(signal: Signal, needsAll: boolean): Recording {
    const { level } = signal;
    const { now, clock } = signal.#emulator.chip;
    const { log } = signal.#wire;
    return { edges: needsAll ? signal.edges : log.edges(), level, since: log.since, now, clock: clock.era };
  }

  /** Its level now. */
  get level(): Level {
    return this.#wire.look();
  }

  /** Every change of level since power-on or `clearEdges`, oldest first. */
  get edges(): readonly Edge[] {
    this.#wire.look();
    if (!this.#wire.log.overflowed) return this.#wire.log.edges();
    throw new UsageError(
      `${this.name} has had more than ${grouped(EDGE_LIMIT)} edges, which is all that a log keeps. ` +
        'Call clearEdges() just before the part that you want to check.',
    );
  }

  /** Empties `edges`. */
  clearEdges(): this {
    this.#wire.look();
    this.#wire.log.clear();
    return this;
  }

  /** Calls `listener` at each edge, until `clearMocks`. */
  onEdge(listener: (edge: Edge) => void): this {
    checkFunction('onEdge', listener);
    this.#wire.look();
    this.#wire.log.listeners.push(this.#emulator.callbackErrors.guard(listener));
    return this;
  }
}
