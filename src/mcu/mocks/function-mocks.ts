import { Handover, Reg } from '../../cpu/bits.js';
import { checkInteger, checkOptionNames } from '../../support/checks.js';
import type { FunctionType } from '../../image/debug-info.js';
import { CALLBACK_ADDRESSES, isCallbackAddress } from '../../image/vector-table.js';
import { UsageError } from '../../support/errors.js';
import { prototypeOf, resultOf, type Callee } from '../call/callee.js';
import type { Emulator } from '../emulator.js';
import type { Location } from '../names.js';
import {
  encodeResult,
  liveArguments,
  readEntry,
  recordedArguments,
  returnAtOnce,
  returnCycles,
  type Entry,
} from './entry.js';
import { lengthsOf, type Lengths } from './lengths.js';
import { MockState, type FunctionMock, type Implementation, type MockResult } from './mock-function.js';

/** The options of `mcu.spy`. */
export interface SpyOptions {
  /** Accept that the compiler has copied the function into some callers, whose calls cannot be seen. */
  readonly allowInlined?: boolean;
  /**
   * For pointer parameters, how many elements `mock.calls` is to hold in place of the address: a number, or the name
   * of the parameter that has it, as in `{ data: 'count' }`.
   */
  readonly lengths?: Readonly<Record<string, string | number>>;
}

/** The options of `mcu.stub`. */
export interface StubOptions extends SpyOptions {
  /** What each call costs, its return included. By default, just the return. */
  readonly cycles?: number;
}

function checkNotInlined({ name, source }: Callee, kind: string): void {
  const { inlinedInto = [], clones = [], mayBeInlined } = source ?? {};
  let problem;
  if (inlinedInto.length > 0)
    problem = `inlined ${name} into ${inlinedInto.join(', ')}, so a ${kind} would miss those calls`;
  else if (clones.length > 0)
    problem = `made specialised copies of ${name} (${clones.join(', ')}), so a ${kind} would miss the calls to them`;
  else if (mayBeInlined) problem = `marked ${name} as inlined, so a ${kind} could miss calls`;
  else return;
  throw new UsageError(
    `The compiler ${problem}. Mark it __attribute__((noinline, noclone)), or pass { allowInlined: true } to catch the calls that remain.`,
  );
}

/** The hooks behind one stub or spy. */
class Interception {
  readonly face: FunctionMock;
  isStub = false;
  cycles: number;
  lengths: Lengths = new Map();
  private readonly state: MockState;
  private readonly unhookEntry: () => void;
  /** The calls that were let through and have not returned, by the stack address of their return address. */
  private readonly open = new Map<number, { result: MockResult; entry: Entry }>();
  private readonly returnHooks = new Map<number, () => void>();

  constructor(
    private readonly emulator: Emulator,
    readonly callee: Callee,
    remove: () => void,
  ) {
    this.cycles = returnCycles(emulator.machine.cpu);
    this.state = new MockState(callee.name);
    this.face = this.state.face((value) => void encodeResult(emulator, callee, value), remove);
    this.unhookEntry = emulator.machine.hooks.onEntry(callee.address, () => this.enter());
  }

  private enter(): void {
    const { emulator, callee } = this;
    const { cpu } = emulator.machine;
    const entry = readEntry(emulator, callee);
    const result = this.state.begin(
      () => recordedArguments(emulator, callee, entry, this.lengths),
      cpu.cycles,
    );
    const body = this.state.nextImplementation();
    if (body === undefined && !this.isStub) return this.awaitReturn(entry, result);
    try {
      const value = body?.(...liveArguments(emulator, callee, entry));
      returnAtOnce(emulator, callee, entry, encodeResult(emulator, callee, value), this.cycles);
      Object.assign(result, { type: 'return', value });
      (emulator.stubsRun ??= new Set()).add(callee);
    } catch (error) {
      Object.assign(result, { type: 'throw', value: error });
      // A run that goes on from here must not slip into the real function.
      cpu.handover |= Handover.Entered;
      throw error;
    }
  }

  private awaitReturn(entry: Entry, result: MockResult): void {
    const { slot, returnAddress } = entry;
    this.open.set(slot, { result, entry });
    if (this.returnHooks.has(returnAddress)) return;
    this.returnHooks.set(
      returnAddress,
      this.emulator.machine.hooks.onReturnTo(returnAddress, () => this.leave()),
    );
  }

  private leave(): void {
    const { cpu } = this.emulator.machine;
    const call = this.open.get(cpu.words[Reg.StackPointer]);
    if (call?.entry.returnAddress !== cpu.pc) return;
    this.open.delete(call.entry.slot);
    Object.assign(call.result, {
      type: 'return',
      value: resultOf(this.emulator, this.callee, call.entry.resultAddress),
    });
  }

  abandonCalls(from: number): void {
    for (const slot of this.open.keys()) if (slot >= from) this.open.delete(slot);
  }

  unhook(): void {
    this.state.noteRemoval();
    this.unhookEntry();
    for (const unhook of this.returnHooks.values()) unhook();
  }
}

/** All stubs and spies of one chip. */
export class FunctionMocks {
  private readonly byAddress = new Map<number, Interception>();
  private readonly callbacks = new Map<Implementation, number>();

  constructor(private readonly emulator: Emulator) {}

  private intercept(target: Location, kind: string, { allowInlined, lengths }: SpyOptions): Interception {
    const callee = this.emulator.callees.find(target);
    const existing = this.byAddress.get(callee.address);
    if (existing === undefined && !allowInlined) checkNotInlined(callee, kind);
    const checked = lengths === undefined ? undefined : lengthsOf(callee, lengths);
    // A prototype that cannot be laid out is refused here, at the test's line, and not at the first call.
    void callee.prototype?.layout;
    const interception = existing ?? this.add(callee);
    interception.lengths = checked ?? interception.lengths;
    return interception;
  }

  private add(callee: Callee): Interception {
    const interception = new Interception(this.emulator, callee, () => this.remove(interception));
    this.byAddress.set(callee.address, interception);
    return interception;
  }

  /** An address at which the firmware can call a function of the test. */
  callbackAddress(body: Implementation, type: FunctionType): number {
    const { image } = this.emulator;
    const isFree = (at: number): boolean => !this.byAddress.has(at) && isCallbackAddress(image, at);
    const address = this.callbacks.get(body) ?? CALLBACK_ADDRESSES.find(isFree);
    if (address === undefined) {
      throw new UsageError(
        'There is no room for another callback. Pass the same function again, or call mcu.clearMocks().',
      );
    }
    if (!this.callbacks.has(body)) {
      const stub = this.add({
        name: 'callback',
        address,
        source: undefined,
        prototype: type.lacksParameters ? undefined : prototypeOf(image, 'callback', type),
      });
      stub.isStub = true;
      stub.face.mockImplementation(body);
      this.callbacks.set(body, address);
    }
    return address;
  }

  stub(target: Location, options: StubOptions): FunctionMock {
    checkOptionNames('stub', options, ['cycles', 'allowInlined', 'lengths']);
    if (options.cycles !== undefined) checkInteger('The cycles of a stub', options.cycles, 1);
    const interception = this.intercept(target, 'stub', options);
    interception.isStub = true;
    interception.cycles = options.cycles ?? interception.cycles;
    return interception.face;
  }

  spy(target: Location, options: SpyOptions): FunctionMock {
    checkOptionNames('spy', options, ['allowInlined', 'lengths']);
    return this.intercept(target, 'spy', options).face;
  }

  /** The function at this address, if a stub stands in for it. */
  stubAt(address: number): Callee | undefined {
    const interception = this.byAddress.get(address);
    return interception?.isStub ? interception.callee : undefined;
  }

  stubCyclesAt(address: number): number | undefined {
    const interception = this.byAddress.get(address);
    return interception?.isStub ? interception.cycles : undefined;
  }

  /** The calls from this stack address up will never return: the chip was restored or reset, or a call failed. */
  abandonCalls(from = 0): void {
    if (this.byAddress.size > 0) for (const each of this.byAddress.values()) each.abandonCalls(from);
  }

  private remove(interception: Interception): void {
    if (this.byAddress.get(interception.callee.address) !== interception) return;
    interception.unhook();
    this.byAddress.delete(interception.callee.address);
  }

  clearLogs(): void {
    for (const { face } of this.byAddress.values()) face.mockClear();
  }

  clear(): void {
    for (const interception of this.byAddress.values()) this.remove(interception);
    this.callbacks.clear();
  }
}
