function copyOf<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (Object.getPrototypeOf(value) !== Object.prototype) return structuredClone(value);
  const copy = { ...value };
  for (const key in copy) copy[key] = copyOf(copy[key]);
  return copy;
}

/**
 * Plain data that belongs in snapshots. It is copied only when it is next used after a snapshot or a restore, so
 * state that a test never touches costs nothing.
 */
export class StateCell<T> {
  private current: T;
  private isShared = false;

  /** It adds itself to `used` whenever it stops sharing its value with a snapshot. */
  constructor(
    readonly initial: () => T,
    readonly index: number,
    private readonly used: StateCell<unknown>[],
  ) {
    this.current = initial();
    used.push(this);
  }

  /** Do not keep the result: a restore replaces it. */
  get value(): T {
    return this.isShared ? this.unshare() : this.current;
  }

  set value(value: T) {
    this.current = value;
    if (this.isShared) this.used.push(this);
    this.isShared = false;
  }

  private unshare(): T {
    return (this.value = copyOf(this.current));
  }

  snapshot(): T {
    this.isShared = true;
    return this.current;
  }

  restore(value: T): void {
    this.current = value;
    this.isShared = true;
  }
}
