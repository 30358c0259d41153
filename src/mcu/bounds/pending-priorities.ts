// Which handlers have yet to get their priority, judged by the stores to IPCx and IECx that the program can make.
import type { Setting } from '../../bounds/question.js';
import type { Cpu } from '../../cpu/cpu.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { tableSwitchOf, type Handler } from './handlers.js';

const RESET_PRIORITY = 4;

/** A store that may change a field. Its value is undefined if it is not known. */
interface Change {
  readonly at: number;
  readonly value: number | undefined;
}

class Field {
  readonly changes: Change[] = [];
  readonly address: number | undefined;
  readonly value: number;
  readonly held: number;

  constructor(
    cpu: Cpu,
    register: string,
    readonly shift: number,
    readonly mask: number,
  ) {
    this.address = findSfr(cpu.model.device, register)?.address;
    this.held = this.address === undefined ? 0 : cpu.words[this.address >> 1];
    this.value = (this.held >> shift) & mask;
  }
}

export class PendingPriorities {
  private readonly fields: Map<Handler, readonly [priority: Field, enable: Field]>;
  private readonly nestingOff: Field;
  private readonly table: Field;
  private readonly all: readonly Field[];

  constructor(cpu: Cpu, handlers: readonly Handler[]) {
    const fieldsOf = (irq: number): [Field, Field] => [
      new Field(cpu, `IPC${irq >> 2}`, (irq & 3) * 4, 7),
      new Field(cpu, `IEC${irq >> 4}`, irq & 15, 1),
    ];
    this.fields = new Map(handlers.map((handler) => [handler, fieldsOf(handler.irq!)]));
    this.nestingOff = new Field(cpu, 'INTCON1', 15, 1);
    this.table = new Field(cpu, 'INTCON2', Math.log2(tableSwitchOf(cpu)), 1);
    this.all = [...[...this.fields.values()].flat(), this.nestingOff, this.table];
  }

  readonly onSfrStore: Setting['onSfrStore'] = (address, at, from) => {
    for (const { held, shift, mask, value: present, changes } of this.all.filter(
      (field) => field.address === address,
    )) {
      const { known, bits } = from(held);
      const value = ((known >> shift) & mask) === mask ? (bits >> shift) & mask : undefined;
      if (value !== present) changes.push({ at, value });
    }
  };

  /** Whether NSTDIS is clear, or the program can clear it. */
  get mayNest(): boolean {
    return this.nestingOff.value === 0 || this.nestingOff.changes.some(({ value }) => value === 0);
  }

  /** Whether a vector can lead to its handler, now or after a store that the program can make. */
  isInUse(handler: Handler): boolean {
    if (handler.needsSwitch && this.table.changes.length === 0) return false;
    // One that several vectors share, such as the default handler, counts only where it is or will be enabled.
    const [, enable] = this.fields.get(handler)!;
    return !handler.isShared || enable.value === 1 || enable.changes.some(({ value }) => value === 1);
  }

  /** The store that shows that a handler has not been set up yet, if there is one. */
  storeToComeFor(handler: Handler): number | undefined {
    const [priority, enable] = this.fields.get(handler)!;
    // A store of 0 is the first half of `IPC0 &= ~7; IPC0 |= 4`, and one that is not known may have run already.
    const isToCome = ({ value }: Change): boolean =>
      value === undefined ? enable.value === 0 && priority.value === RESET_PRIORITY : value !== 0;
    const looksUnset = priority.value === RESET_PRIORITY || priority.value === 0;
    const store = looksUnset ? priority.changes.find(isToCome) : undefined;
    // Priorities may be set through a pointer, but not long after the first handler is enabled.
    const isAllAsReset = [...this.fields].every(
      ([each, [level, on]]) => (level.value === RESET_PRIORITY && on.value === 0) || !this.isInUse(each),
    );
    return (store ?? (isAllAsReset ? enable.changes[0] : undefined))?.at;
  }
}
