import type { Port, PortModel, ReadShortcut, Shortcut } from '../cpu/port.js';
import type { SfrDefinition } from '../devices/device.js';
import type { Machine } from '../engine/machine.js';
import { UsageError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import type { Field, Register, State, WriteListener } from './chip.js';

/** Where a word is stored. Models read fields all the time, so a field goes there without asking its register. */
interface Place {
  readonly home: { readonly words: Uint16Array };
  readonly index: number;
}

export class BoundField implements Field {
  readonly mask: number;

  constructor(
    private readonly place: Place,
    protected readonly shift: number,
    width: number,
  ) {
    this.mask = ((1 << width) - 1) << shift;
  }

  get value(): number {
    const { place } = this;
    return (place.home.words[place.index] & this.mask) >> this.shift;
  }

  set value(value: number) {
    const { home, index } = this.place;
    const { words } = home;
    words[index] ^= (words[index] ^ (value << this.shift)) & this.mask;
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
  home: Place['home'];
  index: number;
  /** Still the same after an eviction, when the port has another. */
  private readonly model: PortModel;
  readonly explanations: ((mask: number) => string | undefined)[] = [];

  constructor(
    protected readonly machine: Machine,
    private readonly definition: SfrDefinition,
    protected readonly port: Port,
    private readonly resetValues: Map<number, number>,
    private readonly undo?: Undo,
  ) {
    this.model = port.model();
    this.name = definition.name;
    this.address = definition.address & ~1;
    this.home = machine.cpu;
    this.index = this.address >> 1;
  }

  get value(): number {
    return this.home.words[this.index];
  }

  set value(value: number) {
    this.home.words[this.index] = value;
  }

  get isEvicted(): boolean {
    return this.home !== this.machine.cpu;
  }

  /** Once another model has taken the register over, this one has its value where firmware does not look. */
  evictTo(standIn: State<Uint16Array>): void {
    this.home = {
      get words(): Uint16Array {
        return standIn.value;
      },
    };
    this.index = 0;
  }

  moveBack(): void {
    this.home = this.machine.cpu;
    this.index = this.address >> 1;
  }

  findField(...names: string[]): Field | undefined {
    const { fields, address } = this.definition;
    for (let index = 0; index < names.length; index++) {
      if (!Object.hasOwn(fields, names[index])) continue;
      const field = fields[names[index]];
      return this.fieldAt(field[0] + (address & 1) * 8, field[1]);
    }
    return undefined;
  }

  protected fieldAt(shift: number, width: number): Field {
    return new BoundField(this, shift, width);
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
    const previous = this.model[key];
    this.undo?.push(() => (this.model[key] = previous));
    this.model[key] = value;
    if (key !== 'followsTime') this.model.shortcut = undefined;
    this.port.noteChange();
    return this;
  }

  private add<Item>(list: Item[], item: Item): this {
    this.undo?.push(() => list.splice(list.lastIndexOf(item), 1));
    list.push(item);
    return this;
  }

  private hook<Hook>(hooks: Hook[], hook: Hook): this {
    this.undo?.push(() => this.port.noteChange());
    this.port.noteChange();
    return this.add(hooks, hook);
  }

  /** It stands for the hooks and masks that the register has so far. */
  shortcut(write: Shortcut): this {
    this.model.useShortcut(write);
    this.port.noteChange();
    return this;
  }

  /** The same for reads. */
  readShortcut(read: ReadShortcut, hooks = this.model.readHooks): this {
    this.model.readShortcut = { read, hooks };
    this.port.noteChange();
    return this;
  }

  readOnly(mask: number): this {
    return this.setting('readOnly', this.model.readOnly | mask);
  }

  clearOnly(mask: number): this {
    return this.setting('clearOnly', this.model.clearOnly | mask);
  }

  refreshWith(refresh: () => void, { followsTime = true } = {}): this {
    return this.hook(this.model.refresh, refresh).setting(
      'followsTime',
      this.model.followsTime || followsTime,
    );
  }

  afterRead(listener: (mask: number) => void): this {
    return this.hook(this.model.afterRead, listener);
  }

  beforeWrite(listener: WriteListener): this {
    return this.hook(this.model.beforeWrite, listener);
  }

  afterWrite(listener: WriteListener): this {
    return this.hook(this.model.afterWrite, listener);
  }

  explainWith(why: (mask: number) => string | undefined): this {
    return this.add(this.explanations, why);
  }
}
