import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import { findVector } from '../../chip/machine-chip.js';
import type { Warn } from '../../chip/warnings.js';
import type { VectorDefinition } from '../../devices/device.js';
import { vectorByFlag } from '../../devices/other-names.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import { didYouMean } from '../../support/suggest.js';
import type { Emulator } from '../emulator.js';
import { interruptsOf, whyMasked } from '../faults/interrupt-causes.js';
import type { Mcu } from '../mcu.js';

/** Those that a restore or a reset took back before they were served. */
const withdrawn = new WeakSet<InterruptRequest>();

const servedAt = new WeakMap<InterruptRequest, number>();

/** Those of which the test has asked whether they were served, so that it may mean them not to be. */
const lookedAt = new WeakSet<InterruptRequest>();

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
    lookedAt.add(this);
    return servedAt.get(this);
  }

  /** Cycles from the request to the handler's first instruction; undefined until it is served. */
  get latency(): number | undefined {
    return this.servedAt === undefined ? undefined : this.servedAt - this.requestedAt;
  }
}

handleClass(InterruptRequest, { noun: 'an interrupt request', value: 'servedAt' });

export function requestableVector({ machine: { cpu, image } }: Emulator, name: string): VectorDefinition {
  const { device } = image;
  const entry = findVector(device, String(name)) ?? vectorByFlag(device, String(name));
  if (entry === undefined || !cpu.interrupts.hasRequest(entry.vector - FIRST_INTERRUPT_VECTOR)) {
    const known = device.vectors
      .filter(({ vector }) => vector >= FIRST_INTERRUPT_VECTOR)
      .map((vector) => vector.name.replace(/Interrupt$/, ''));
    const hint = device.generic
      ? ' A family has no interrupts: name a part as the device.'
      : didYouMean(String(name), known);
    throw new UsageError(`The ${device.name} has no interrupt named ${name}.${hint}`);
  }
  return entry;
}

/** Raises interrupts for a test, and notes when each is served. */
export class InterruptRequests {
  private waiting: InterruptRequest[] = [];
  /** Those that the present test counts on, each with `pollsOf` at the time. */
  private readonly awaited = new Map<InterruptRequest, number>();

  constructor(private readonly emulator: Emulator) {
    const { cpu } = emulator.machine;
    emulator.chip.onInterrupt((vector) => {
      if (this.waiting.length === 0) return;
      for (const request of this.waiting) {
        if (request.vector !== vector) continue;
        servedAt.set(request, cpu.cycles);
        this.awaited.delete(request);
      }
      this.waiting = this.waiting.filter((request) => !servedAt.has(request));
    });
    emulator.chip.onPowerChange((mode) => {
      if (mode !== 'run') return;
      for (const request of this.awaited.keys())
        if (cpu.interrupts.isEnabled(request.vector - FIRST_INTERRUPT_VECTOR)) this.awaited.delete(request);
    });
    emulator.chip.warnings.onClear(() => this.awaited.size > 0 && this.awaited.clear());
    emulator.chip.warnings.addCheck((warn) => this.checkArrival(warn));
  }

  /** How often firmware has read the register with that flag, other than to change a bit of it. */
  private pollsOf(irq: number): number {
    const { cpu, image } = this.emulator.machine;
    const { reads, writes } = cpu.bus.port((findSfr(image.device, 'IFS0')!.address >> 1) + (irq >> 4));
    return reads.count - writes.count;
  }

  /** A request has arrived if its handler ran, it woke the chip, or firmware looked at its flag or cleared it. */
  private checkArrival(warn: Warn): void {
    const { machine } = this.emulator;
    for (const [request, polls] of this.awaited) {
      const irq = request.vector - FIRST_INTERRUPT_VECTOR;
      if (lookedAt.has(request) || !machine.cpu.interrupts.isRequested(irq) || this.pollsOf(irq) > polls)
        continue;
      const interrupt = interruptsOf(machine).find((candidate) => candidate.irq === irq)!;
      const [cause = 'Run the chip after raising it.'] = whyMasked(machine, interrupt);
      warn('unused-stimulus', `mcu.interrupt('${interrupt.name}') was never served. ${cause}`);
    }
  }

  raise(mcu: Mcu, name: string): InterruptRequest {
    const { cpu, scheduler } = this.emulator.machine;
    const entry = requestableVector(this.emulator, name);
    const irq = entry.vector - FIRST_INTERRUPT_VECTOR;
    const request = new InterruptRequest(mcu, entry.name, entry.vector, scheduler.now);
    this.waiting.push(request);
    // A run can end just after an action that raises one again and again.
    if (!this.emulator.isRunning || !this.emulator.doubts.interrupts.wasServed(irq))
      this.awaited.set(request, this.pollsOf(irq));
    cpu.interrupts.request(irq, scheduler.now);
    this.emulator.chip.standIns.noteRaised(irq, `mcu.interrupt('${entry.name.replace(/Interrupt$/, '')}')`);
    return request;
  }

  /** After a restore or a reset, the requests made before it are gone. */
  forget(): void {
    if (this.waiting.length === 0) return;
    for (const request of this.waiting) withdrawn.add(request);
    this.awaited.clear();
    this.waiting = [];
  }
}
