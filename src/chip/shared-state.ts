import type { Chip, State } from './chip.js';

/** State whose value is replaced but never changed, so snapshots share it however large it is. */
export class SharedState<T> implements State<T> {
  // A snapshot copies data but not functions.
  private readonly cell: State<() => T>;

  constructor(chip: Chip, initial: T, options?: { readonly keepOnReset?: boolean }) {
    this.cell = chip.state(() => (): T => initial, options);
  }

  get value(): T {
    return this.cell.value();
  }

  set value(value: T) {
    this.cell.value = () => value;
  }
}
