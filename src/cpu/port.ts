// One word of SFR space, with its model, its mock and its logs.
import type { AccessMasks } from '../devices/sfr-lookup.js';
import { AccessLog } from './access-log.js';
import type { Origin } from './access-origin.js';
import { Reg } from './bits.js';

/** `mask` is the bits that the access covered: one byte or both. */
export type WriteHook = ((value: number, previous: number, mask: number) => void) & {
  /** It has no effect unless one of these bits changes. */
  readonly heededBits?: number;
};

/** Marks a hook that has no effect when a write leaves the register, or these bits, as it was. Such a write then costs next to nothing. */
export function ignoringRewrites(hook: WriteHook, heededBits = 0xffff): WriteHook {
  return Object.assign(hook, { heededBits });
}

const ignoresRewrites = (hook: WriteHook): boolean => hook.heededBits !== undefined;

export const enum Outcome {
  /** It would have involved an event, an interrupt or a listener, so nothing was done. */
  Refused,
  Done,
  /** Done, and a log of the model that still has room has taken note of it. */
  Recorded,
}

/** Does all that a write of `value` in that cycle would, the store included, if that concerns only its own model and the stored value is up to date. */
export type Shortcut = (value: number, mask: number, cycle: number) => Outcome;

/** The same for a read. It gives the value, or -1 to refuse. */
export type ReadShortcut = (cycle: number) => number;

/** The bit in a PMD register that turns a module off. */
export interface DisableBit {
  readonly name: string;
  /** A word index. */
  readonly register: number;
  readonly mask: number;
}

/** How a peripheral model behaves at one register. */
export class PortModel {
  readOnly = 0;
  /** Bits that firmware can clear but not set. */
  clearOnly = 0;
  /** Whether what firmware writes is lost while the PMD bit of its module is set. A user's model sees to that itself. */
  obeysPmd = true;
  /** Whether `refresh` can give another value as time passes, with no event and no access in between. */
  followsTime = false;
  /** Where registers take turns at the address: the value of the one with that name, while it is not its turn. */
  outOfView: ((name: string) => { value: number } | undefined) | undefined = undefined;
  /** Bring the stored value up to date before anyone looks at it. They have no other effect. */
  refresh: (() => void)[] = [];
  readonly afterRead: ((mask: number) => void)[] = [];
  /** Called with the value that firmware wrote, before it is stored. */
  readonly beforeWrite: WriteHook[] = [];
  /** Called before a test or a user's model changes the stored value with no write. */
  readonly beforePoke: (() => void)[] = [];
  /** Called with the value that was stored. */
  readonly afterWrite: WriteHook[] = [];
  /** For compiled code and the loop skipper, with the hooks that it stands for. */
  shortcut: { readonly write: Shortcut; readonly hooks: readonly WriteHook[] } | undefined = undefined;
  /** For compiled code, with the hooks on reads that it stands for. */
  readShortcut: { readonly read: ReadShortcut; readonly hooks: readonly unknown[] } | undefined = undefined;

  get readHooks(): unknown[] {
    return [...this.refresh, ...this.afterRead];
  }

  /** Whether it counts on hearing of every change to the stored value. */
  get ignoresRewrites(): boolean {
    return this.beforeWrite.some(ignoresRewrites) || this.afterWrite.some(ignoresRewrites);
  }

  get writeHooks(): WriteHook[] {
    return this.beforeWrite.concat(this.afterWrite);
  }

  /** It stands for the hooks that there are now. A write that any later one heeds goes the long way. */
  useShortcut(write: Shortcut): void {
    this.shortcut = { write, hooks: this.writeHooks };
  }
}

/** What a test has put between the firmware and one register. */
export interface PortMock {
  /** The value that firmware sees in place of `value`. */
  read(value: number, mask: number, byDma?: Origin): number;
  /** The same without side effects. */
  peek(value: number): number;
  written(value: number, mask: number, byDma?: Origin): void;
  /** Whether reads give the same value each time and run none of the test's code. */
  readonly isSteady: boolean;
}

/** The core's registers that are kept in data space, and where storing the same value again has no effect. */
const STORED_IN_CORE: readonly number[] = [
  ...[Reg.DSRPAG, Reg.DSWPAG, Reg.TBLPAG, Reg.RCOUNT],
  ...[Reg.MODCON, Reg.XMODSRT, Reg.XMODEND, Reg.YMODSRT, Reg.YMODEND, Reg.XBREV],
];

/** Without a model it is plain storage. */
export class Port {
  readonly reads = new AccessLog();
  readonly writes = new AccessLog();
  /** Whether the next five are up to date. Until they are, they promise nothing. */
  isReviewed = false;
  /** A read only gives the stored value, and runs no model and none of the test's code. */
  readsArePlain = false;
  /** The same holds for a write of the value that is stored already. */
  rewritesArePlain = false;
  /** Only for a write that changes none of `heededBits`. */
  shortcut: Shortcut | undefined = undefined;
  heededBits = 0;
  readShortcut: ReadShortcut | undefined = undefined;
  private ownModel: PortModel | undefined = undefined;
  private ownMock: PortMock | undefined = undefined;

  /** `register` is the word index: half the address. */
  constructor(
    readonly register: number,
    /** What the part's data says of its bits. */
    readonly access: AccessMasks,
    private readonly bus: { revision: number; readonly modelsMayLag: boolean },
  ) {}

  get behaviour(): PortModel | undefined {
    return this.ownModel;
  }

  set behaviour(model: PortModel | undefined) {
    this.ownModel = model;
    this.noteChange();
  }

  get mock(): PortMock | undefined {
    return this.ownMock;
  }

  set mock(mock: PortMock | undefined) {
    this.ownMock = mock;
    this.noteChange();
  }

  /** For adding to it at once. Whoever keeps it, and changes it later, calls `noteChange`. */
  model(): PortModel {
    this.noteChange();
    return (this.ownModel ??= new PortModel());
  }

  noteChange(): void {
    if (this.isReviewed) this.bus.revision++;
    this.isReviewed = this.readsArePlain = this.rewritesArePlain = false;
    this.shortcut = this.readShortcut = undefined;
  }

  review(): void {
    const { ownModel: model, register } = this;
    this.isReviewed = true;
    const isStored = register >= Reg.FirstPeripheral || STORED_IN_CORE.includes(register);
    if (!isStored || this.ownMock !== undefined) return;
    if (model === undefined) return void (this.readsArePlain = this.rewritesArePlain = true);
    const { readHooks, readShortcut, writeHooks, shortcut } = model;
    if (!readHooks.every((hook) => readShortcut?.hooks.includes(hook))) return;
    const others = writeHooks.filter((hook) => !shortcut?.hooks.includes(hook));
    this.readsArePlain = readHooks.length === 0;
    this.readShortcut = readShortcut?.read;
    if (this.bus.modelsMayLag && writeHooks.length > 0) return;
    this.rewritesArePlain = this.readsArePlain && writeHooks.every(ignoresRewrites);
    this.shortcut = others.every(ignoresRewrites) ? shortcut?.write : undefined;
    this.heededBits = others.reduce((bits, { heededBits = 0 }) => bits | heededBits, 0);
  }

  get isHeard(): boolean {
    return this.ownMock !== undefined || this.ownModel !== undefined;
  }

  /** SR and CORCON, whose state is all in the core, where the loop skipper can compare it. */
  get isStatus(): boolean {
    return (this.register === Reg.SR || this.register === Reg.CORCON) && !this.isHeard;
  }

  /** Whether a read changes nothing, so that reading again gives the same until something else happens. */
  get readsAreSteady(): boolean {
    const { ownModel: model, ownMock: mock } = this;
    if (this.register < Reg.FirstPeripheral || (mock !== undefined && !mock.isSteady)) return false;
    return model === undefined || (!model.followsTime && model.afterRead.length === 0);
  }
}
