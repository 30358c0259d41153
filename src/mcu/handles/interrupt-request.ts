import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import { findVector } from '../../chip/machine-chip.js';
import { UsageError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import type { Emulator } from '../emulator.js';
import type { Mcu } from '../mcu.js';

/** Those that a restore or a reset took back before they were served. */
const withdrawn = new WeakSet<InterruptRequest>();

const servedAt = new WeakMap<InterruptRequest, number>();

export function isWithdrawn(request: InterruptRequest): boolean {
  return withdrawn.has(request);
}

/** An interrupt that a test raised. */
export class InterruptRequest {
  readonly #mcu: Mcu;

  /** @internal */
  constructor(
    mcu: Mcu,
    /** As the handler is named: `T1Interrupt`. */
    readonly name: string,
    /** Its place in the vector table. */
    readonly vector: number,
    /** The cycle at which its flag was set. */
    readonly requestedAt: number,
  ) {
    this.#mcu = mcu;
  }

  /** The chip on which it was raised. */
  get mcu(): Mcu {
    return this.#mcu;
  }

  /** The cycle at which the handler's first instruction began; undefined until then. */
  get servedAt(): number | undefined {
    return servedAt.get(this);
  }

  /** Cycles from the request to the handler's first instruction; undefined until it is served. */
  get latency(): number | undefined {
    return this.servedAt === undefined ? undefined : this.servedAt - this.requestedAt;
  }
}

/** Raises interrupts for a test, and notes when each is served. */
export class InterruptRequests {
  private waiting: InterruptRequest[] = [];

  constructor(private readonly emulator: Emulator) {
    const { cpu } = emulator.machine;
    emulator.chip.onInterrupt((vector) => {
      if (this.waiting.length === 0) return;
      for (const request of this.waiting) if (request.vector === vector) servedAt.set(request, cpu.cycles);
      this.waiting = this.waiting.filter((request) => request.servedAt === undefined);
    });
  }

  raise(mcu: Mcu, name: string): InterruptRequest {
    const { cpu, scheduler, image } = this.emulator.machine;
    const { device } = image;
    const entry = findVector(device, String(name));
    if (entry === undefined || !cpu.interrupts.hasRequest(entry.vector - FIRST_INTERRUPT_VECTOR)) {
      const known = device.vectors
        .filter(({ vector }) => vector >= FIRST_INTERRUPT_VECTOR)
        .map((vector) => vector.name.replace(/Interrupt$/, ''));
      const hint = device.generic
        ? ' A family has no interrupts: name a part as the device.'
        : didYouMean(String(name), known);
      throw new UsageError(`The ${device.name} has no interrupt named ${name}.${hint}`);
    }
    const request = new InterruptRequest(mcu, entry.name, entry.vector, scheduler.now);
    this.waiting.push(request);
    cpu.interrupts.request(entry.vector - FIRST_INTERRUPT_VECTOR, scheduler.now);
    return request;
  }

  /** After a restore or a reset, the requests made before it are gone. */
  forget(): void {
    if (this.waiting.length === 0) return;
    for (const request of this.waiting) withdrawn.add(request);
    this.waiting = [];
  }
}
