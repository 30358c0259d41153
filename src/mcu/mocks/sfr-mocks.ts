import { attributed, type Origin } from '../../cpu/access-origin.js';
import type { Cpu } from '../../cpu/cpu.js';
import type { Port, PortMock } from '../../cpu/port.js';
import { checkBits } from '../../support/checks.js';
import type { SfrAccess } from '../handles/sfr.js';

/** Gets what the register holds, and returns what firmware reads. */
export type ReadMock = (access: SfrAccess) => number;

/** The mocks on one register: a whole word, or one byte of it. */
export class RegisterMock {
  always: number | ReadMock | undefined = undefined;
  readonly once: number[] = [];
  readonly writeListeners: ((value: number, access: SfrAccess) => void)[] = [];

  constructor(
    readonly name: string,
    readonly mask: number,
  ) {}

  extract(word: number): number {
    return this.mask === 0xff00 ? word >> 8 : word & this.mask;
  }

  insert(word: number, value: number): number {
    return (word & ~this.mask) | (this.mask === 0xff00 ? value << 8 : value);
  }

  check(value: unknown): number {
    return checkBits(`A mock value for ${this.name}`, value, this.mask === 0xffff ? 16 : 8);
  }
}

class WordMocks implements PortMock {
  readonly registers: RegisterMock[] = [];

  constructor(private readonly cpu: Cpu) {}

  get isSteady(): boolean {
    return this.registers.every(({ always, once }) => once.length === 0 && typeof always !== 'function');
  }

  private access(value: number, byDma: Origin | undefined): SfrAccess {
    if (byDma !== undefined) return { value, ...attributed(byDma) };
    return { value, cycle: this.cpu.cycles, pc: this.cpu.instructionAddress };
  }

  read(stored: number, mask: number, byDma?: Origin): number {
    let word = stored;
    for (const mock of this.registers) {
      const source = mock.mask & mask ? (mock.once.shift() ?? mock.always) : undefined;
      if (typeof source === 'number') word = mock.insert(word, source);
      else if (source) word = mock.insert(word, source(this.access(mock.extract(word), byDma)));
    }
    return word;
  }

  peek(stored: number): number {
    return this.registers.reduce(
      (word, mock) => (typeof mock.always === 'number' ? mock.insert(word, mock.always) : word),
      stored,
    );
  }

  written(word: number, mask: number, byDma?: Origin): void {
    for (const mock of this.registers) {
      if ((mock.mask & mask) === 0) continue;
      const value = mock.extract(word);
      for (const listener of mock.writeListeners) listener(value, this.access(value, byDma));
    }
  }
}

/** All SFR mocks of one chip. */
export class SfrMocks {
  private readonly mocked = new Map<Port, WordMocks>();

  constructor(private readonly cpu: Cpu) {}

  on(port: Port, name: string, mask: number): RegisterMock {
    const word = this.mocked.get(port) ?? new WordMocks(this.cpu);
    this.mocked.set(port, word);
    port.mock = word;
    let mock = word.registers.find((other) => other.mask === mask);
    if (mock === undefined) word.registers.push((mock = new RegisterMock(name, mask)));
    return mock;
  }

  remove(port: Port): void {
    port.mock = undefined;
    this.mocked.delete(port);
  }

  clear(): void {
    for (const port of this.mocked.keys()) this.remove(port);
  }
}
