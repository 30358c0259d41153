import type { ClockEra } from '../../chip/clock.js';
import { checkFunction } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { grouped } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import { strictRecords } from '../../support/strict-data.js';
import { Rank, type Detach, type DigitalWire } from '../../wires/digital-wire.js';
import { EDGE_LIMIT } from '../../wires/edge-log.js';
import type { Edge, Level } from '../../wires/signals.js';
import type { Emulator } from '../emulator.js';

const strictEdge = strictRecords('An edge');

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
  readonly #wire: DigitalWire;
  readonly #whyUnknown: () => string | undefined;
  readonly #listeners: Detach[] = [];

  /** @internal */
  constructor(emulator: Emulator, wire: DigitalWire, whyUnknown: () => string | undefined) {
    this.name = wire.name;
    this.#emulator = emulator;
    this.#wire = wire;
    this.#whyUnknown = whyUnknown;
  }

  /** @internal */
  static clearListeners(signal: Signal): void {
    for (const detach of signal.#listeners.splice(0)) detach();
  }

  /** The present level, with the log brought up to date. */
  #look(): Level {
    const problem = this.#whyUnknown();
    if (problem !== undefined) throw new UsageError(problem);
    return this.#wire.level;
  }

  /** @internal The last period is known even after the log has overflowed. */
  static recordingOf(signal: Signal, needsAll: boolean): Recording {
    const { level } = signal;
    const { now, clock } = signal.#emulator.chip;
    const { log } = signal.#wire;
    return {
      edges: needsAll ? signal.#allEdges() : log.edges(),
      level,
      since: log.since,
      now,
      clock: clock.era,
    };
  }

  /** Its level now. */
  get level(): Level {
    return this.#look();
  }

  /** Every change of level since power-on or `clearEdges`, oldest first. */
  get edges(): readonly Edge[] {
    return this.#allEdges().map(strictEdge);
  }

  #allEdges(): Edge[] {
    this.#look();
    if (!this.#wire.log.overflowed) return this.#wire.log.edges();
    throw new UsageError(
      `${this.name} has had more than ${grouped(EDGE_LIMIT)} edges, which is all that a log keeps. ` +
        'Call clearEdges() just before the part that you want to check.',
    );
  }

  /** Empties `edges`. */
  clearEdges(): this {
    this.#look();
    this.#wire.log.clear(this.#emulator.chip.now);
    return this;
  }

  /** Calls `listener` at each edge, until `clearMocks`. */
  onEdge(listener: (edge: Edge) => void): this {
    checkFunction('onEdge', listener);
    this.#look();
    const guarded = this.#emulator.callbackErrors.guard(listener);
    this.#listeners.push(
      this.#wire.attach({
        rank: Rank.Test,
        listener: (level, cycle) => guarded(strictEdge({ cycle, level })),
      }),
    );
    return this;
  }
}

handleClass(Signal, { noun: 'a signal', value: 'level' });
