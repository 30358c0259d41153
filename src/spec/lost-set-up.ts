// What a spec does to a useMcu() chip at its top or in beforeAll is undone before the next test. This finds it.
import { isDeepStrictEqual } from 'node:util';
import { Sfr } from '../mcu/handles/sfr.js';
import { Mcu } from '../mcu/mcu.js';
import { shown } from '../support/checks.js';
import { handleKindOf, handlePrototypes } from '../support/handle.js';

/** The methods whose effect stays until `clearMocks`. */
const MOCKS = /^(stub|spy|watch|record|attach|on[A-Z]|mock(?!Clear|Reset))/;
/** The methods whose effect a run uses up. */
const INPUTS = /^(set|write|send|reply|drive|schedule|interrupt$|trigger|connect|pull)/;
const MOST_NAMED = 4;

/** What a spec has done to one chip outside its tests. */
class SetUp {
  readonly mocks = new Set<string>();
  readonly inputs = new Set<string>();
  private readonly sfrs = new Map<Sfr, number>();
  private memory!: Uint8Array;
  private registers!: object;

  constructor(private readonly mcu: Mcu) {
    this.settle();
  }

  private get ram(): Uint8Array {
    const { bytes, ramStart, model } = Mcu.emulatorOf(this.mcu).machine.cpu;
    return bytes.subarray(ramStart, model.ramEnd);
  }

  /** The inputs so far have served a purpose. */
  settle(): void {
    this.inputs.clear();
    this.memory = this.ram.slice();
    this.registers = { ...this.mcu.registers };
    for (const sfr of this.sfrs.keys()) this.sfrs.set(sfr, sfr.value);
  }

  /** Variables, registers and fields are written by assignment, which shows only in their values. */
  follow(sfr: Sfr): void {
    if (!this.sfrs.has(sfr)) this.sfrs.set(sfr, sfr.value);
  }

  get losses(): string[] {
    const written = [...this.sfrs].filter(([sfr, value]) => sfr.value !== value).map(([{ name }]) => name);
    if (Buffer.compare(this.memory, this.ram) !== 0) written.push('a variable');
    if (!isDeepStrictEqual(this.registers, { ...this.mcu.registers })) written.push('a CPU register');
    return [...this.mocks, ...this.inputs, ...written.map((what) => `a write to ${what}`)];
  }
}

const setUps = new Map<Mcu, SetUp>();
/** The chip of each handle that a spec got outside its tests. */
const owners = new WeakMap<object, Mcu>();
let isInsideHandle = false;
let unwrap: (() => void)[] = [];

function noteCall(mcu: Mcu, handle: object, method: string, [first]: unknown[]): void {
  const setUp = setUps.get(mcu)!;
  const owner = handle === mcu ? '' : ` of ${'name' in handle ? handle.name : handleKindOf(handle)!.noun}`;
  const call = `${method}(${handle === mcu && typeof first === 'string' ? shown(first) : ''})${owner}`;
  if (MOCKS.test(method)) setUp.mocks.add(call);
  else if (INPUTS.test(method)) setUp.inputs.add(call);
  else if (/^(clearMocks|snapshot|mockReset|mockRestore|detach)/.test(method)) setUp.mocks.clear();
}

function observed(name: string, member: (...args: unknown[]) => unknown): typeof member {
  return function (this: object, ...args): unknown {
    const mcu = this instanceof Mcu ? this : owners.get(this);
    const setUp = mcu && setUps.get(mcu);
    if (isInsideHandle || mcu === undefined || setUp === undefined) return member.apply(this, args);
    const { cycles } = Mcu.emulatorOf(mcu).machine.cpu;
    isInsideHandle = true;
    try {
      const result = member.apply(this, args);
      if (handleKindOf(result) !== undefined) owners.set(result as object, mcu);
      if (result instanceof Sfr) setUp.follow(result);
      if (this instanceof Sfr) setUp.follow(this);
      noteCall(mcu, this, name, args);
      return result;
    } finally {
      if (mcu.cycles !== cycles || /^(snapshot|restore|reset)$/.test(name)) setUp.settle();
      isInsideHandle = false;
    }
  };
}

/** The wrappers are there only between tests, so that tests pay nothing for them. */
function wrapHandles(): void {
  for (const prototype of handlePrototypes) {
    for (const [name, plain] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      const { value, get } = plain;
      if (name === 'constructor' || typeof (value ?? get) !== 'function') continue;
      Object.defineProperty(
        prototype,
        name,
        get ? { get: observed('', get) } : { value: observed(name, value) },
      );
      unwrap.push(() => Object.defineProperty(prototype, name, plain));
    }
  }
}

/** Notes what is done to the chip from now until `endSetUps`. */
export function watchSetUp(mcu: Mcu): void {
  if (unwrap.length === 0) wrapHandles();
  if (!setUps.has(mcu)) setUps.set(mcu, new SetUp(mcu));
}

/** Calls `warn` for each chip that is about to lose something. */
export function endSetUps(warn?: (mcu: Mcu, message: string) => void): void {
  if (unwrap.length === 0) return;
  for (const restore of unwrap) restore();
  unwrap = [];
  for (const [mcu, { losses }] of setUps) {
    if (losses.length === 0) continue;
    const more = losses.length > MOST_NAMED ? ` and ${losses.length - MOST_NAMED} more` : '';
    warn?.(
      mcu,
      `Each test starts with a fresh chip, which has lost what was done in beforeAll or at the top of the spec: ` +
        `${losses.slice(0, MOST_NAMED).join(', ')}${more}. Do it in beforeEach or in the test. ` +
        'If only beforeAll needs a mock, end that with mcu.clearMocks().',
    );
  }
  setUps.clear();
}
