import type { Cpu } from '../cpu/cpu.js';
import type { PortModel } from '../cpu/sfr-bus.js';
import type { SfrDefinition } from '../devices/device.js';
import type { Machine } from '../engine/machine.js';
import { UsageError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import type { Field, Register, State, WriteListener } from './chip.js';

export class BoundField implements Field {
  readonly mask: number;

  constructor(
    private readonly register: { value: number },
    private readonly shift: number,
    width: number,
  ) {
    this.mask = ((1 << width) - 1) << shift;
  }

  get value(): number {
    return this.of(this.register.value);
  }

  set value(value: number) {
    this.register.value = (this.register.value & ~this.mask) | ((value << this.shift) & this.mask);
  }

  of(registerValue: number): number {
    return (registerValue & this.mask) >> this.shift;
  }
}

/** What takes a model's hooks off again, last first. */
export type Undo = (() => void)[];

/** A model's handle on the word that holds a register. */
export class BoundRegister implements Register {
  readonly name: string;
  readonly address: number;
  /** Once another model has taken the register over, this one has its value here, where firmware does not look. */
  standIn: State<number> | undefined = undefined;
  readonly explanations: ((mask: number) => string | undefined)[] = [];
  private readonly cpu: Cpu;

  constructor(
    machine: Machine,
    private readonly definition: SfrDefinition,
    private readonly port: PortModel,
    private readonly resetValues: Map<number, number>,
    private readonly undo?: Undo,
  ) {
    this.name = definition.name;
    this.address = definition.address & ~1;
    this.cpu = machine.cpu;
  }

  get value(): number {
    return this.standIn === undefined ? this.cpu.words[this.address >> 1] : this.standIn.value;
  }

  set value(value: number) {
    if (this.standIn === undefined) this.cpu.words[this.address >> 1] = value;
    else this.standIn.value = value & 0xffff;
  }

  findField(...names: string[]): Field | undefined {
    const { fields, address } = this.definition;
    for (let index = 0; index < names.length; index++) {
      if (!Object.hasOwn(fields, names[index])) continue;
      const field = fields[names[index]];
      return new BoundField(this, field[0] + (address & 1) * 8, field[1]);
    }
    return undefined;
  }

  field(...names: string[]): Field {
    const field = this.findField(...names);
    if (field !== undefined) return field;
    const hint = didYouMean(names[0], Object.keys(this.definition.fields));
    throw new UsageError(`${this.name} has no field ${names.join(' or ')}.${hint}`);
  }

  resetsTo(value: number): this {
    const { resetValues } = this;
    const index = this.address >> 1;
    const previous = resetValues.get(index);
    this.undo?.push(() =>
      previous === undefined ? resetValues.delete(index) : resetValues.set(index, previous),
    );
    resetValues.set(index, value);
    this.value = value;
    return this;
  }

  private setting<Key extends 'readOnly' | 'clearOnly' | 'followsTime'>(
    key: Key,
    value: PortModel[Key],
  ): this {
    const previous = this.port[key];
    this.undo?.push(() => (this.port[key] = previous));
    this.port[key] = value;
    return this;
  }

  private hook<Hook>(hooks: Hook[], hook: Hook): this {
    this.undo?.push(() => hooks.splice(hooks.lastIndexOf(hook), 1));
    hooks.push(hook);
    return this;
  }

  readOnly(mask: number): this {
    return this.setting('readOnly', this.port.readOnly | mask);
  }

  clearOnly(mask: number): this {
    return this.setting('clearOnly', this.port.clearOnly | mask);
  }

  refreshWith(refresh: () => void, { followsTime = true } = {}): this {
    return this.hook(this.port.refresh, refresh).setting('followsTime', this.port.followsTime || followsTime);
  }

  afterRead(listener: (mask: number) => void): this {
    return this.hook(this.port.afterRead, listener);
  }

  beforeWrite(listener: WriteListener): this {
    return this.hook(this.port.beforeWrite, listener);
  }

  afterWrite(listener: WriteListener): this {
    return this.hook(this.port.afterWrite, listener);
  }

  explainWith(why: (mask: number) => string | undefined): this {
    return this.hook(this.explanations, why);
  }
}
