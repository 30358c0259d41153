import type { Device } from '../devices/device.js';
import { Observed, type MachineSnapshot } from '../engine/machine.js';
import type { Image } from '../image/image.js';
import { Adc } from './handles/adc.js';
import { Analog } from './handles/analog.js';
import type { Can } from './handles/can.js';
import type { I2c } from './handles/i2c.js';
import type { Spi } from './handles/spi.js';
import type { Uart } from './handles/uart.js';
import type { Peripheral } from '../chip/chip.js';
import type { Moment } from '../chip/stimuli.js';
import type { Warning } from '../chip/warnings.js';
import { checkInteger, checkOptionNames, shown } from '../support/checks.js';
import type { Duration } from '../support/duration.js';
import { UsageError } from '../support/errors.js';
import { counted, programAddress } from '../support/format.js';
import { handleClass, handleKindOf } from '../support/handle.js';
import type { FlowOptions } from './bounds/annotations.js';
import { worstCase, type WorstCase, type WorstCaseOptions } from './bounds/worst-case.js';
import { worstStack, type WorstStack } from './bounds/worst-stack.js';
import { callFunction } from './call/call.js';
import { imageCheck } from './checks/image-warnings.js';
import { chipObserver } from './chip-observer.js';
import { variablesOf } from './values/variables.js';
import { Watch, type WatchEvent, type WatchOptions } from './checks/watch.js';
import { DEFAULT_MAX_CYCLES, Emulator, type RunRequest } from './emulator.js';
import { FirmwareFault } from './faults/firmware-fault.js';
import type {
  CallOf,
  FieldOf,
  Firmware,
  FunctionName,
  GlobalsOf,
  SfrName,
  StubOf,
  Unknown,
} from './typings/firmware-types.js';
import { globalsOf } from './handles/globals.js';
import { InterruptRequests, type InterruptRequest } from './handles/interrupt-request.js';
import { Flash, Memory } from './handles/memory.js';
import type { SpyOptions, StubOptions } from './mocks/function-mocks.js';
import type { FunctionMock } from './mocks/mock-function.js';
import { codeAddress, codeName, type Location } from './names.js';
import { checkMcuOptions, type McuOptions } from './options.js';
import { UserModels } from './mocks/user-models.js';
import type { Pin } from './handles/pin.js';
import { Signal } from './handles/signal.js';
import { AudioDac } from './handles/audio-dac.js';
import type { Dci } from './handles/dci.js';
import { Lcd } from './handles/lcd.js';
import type { Pmp } from './handles/pmp.js';
import { Rtcc } from './handles/rtcc.js';
import { Buses } from './handles/buses.js';
import { Signals } from './handles/signals.js';
import { vcdOf } from './handles/waveforms.js';
import { flagsOf, registersOf, type Flags, type Registers } from './handles/registers.js';
import { cycleLimitOf, runNotingLimit } from './runs/cycle-limit.js';
import { announceFault, announceRun } from './runs/run-observers.js';
import { Run } from './runs/run.js';
import { sweepInterrupt, type SweepOptions, type SweepResult } from './sweep/sweep.js';
import type { Trace } from './traces/trace.js';
import { Traces, type RecordOptions } from './traces/traces.js';
import { isTask, taskName } from './runs/tasks.js';
import { Sfr, sfrDefinition } from './handles/sfr.js';
import type { Suspended } from './call/suspension.js';
import { unmodelledRegisters } from './checks/unmodelled-registers.js';

/** A saved state of one chip. Mocks and logs belong to the test, and are not part of it. */
export interface Snapshot {
  /** The cycle count at which it was taken. */
  readonly cycles: number;
}

interface SavedState {
  readonly machine: MachineSnapshot;
  readonly suspended: Suspended | undefined;
}

/** A chip with firmware in it. `Types` is what `fwspec types` wrote for the image. */
export class Mcu<Types extends Firmware = Unknown> {
  readonly #emulator: Emulator;
  readonly #requests: InterruptRequests;
  readonly #snapshots = new WeakMap<Snapshot, SavedState>();
  readonly #sfrs = new Map<string | number, Sfr>();
  readonly #memory: Memory;
  readonly #flash: Flash;
  readonly #signals: Signals;
  readonly #buses: Buses;
  readonly #models: UserModels;
  #registers: Registers | undefined;
  #flags: Flags | undefined;
  #traces: Traces | undefined;
  #adc: Adc | undefined;
  #globals: object | undefined;
  /** What `cycles` shows while a condition is searched for its limit. */
  #supposedCycles: number | undefined;

  /** A chip at reset. */
  constructor(image: Image, options: McuOptions = {}) {
    if (typeof image !== 'object' || image?.words === undefined) {
      throw new UsageError(`An Mcu needs an image from loadImage or assemble, not ${shown(image)}.`);
    }
    checkMcuOptions(options);
    const emulator = (this.#emulator = new Emulator(image, options));
    this.#requests = new InterruptRequests(emulator);
    this.#memory = new Memory(emulator);
    this.#flash = new Flash(emulator);
    this.#buses = new Buses(emulator, (condition) =>
      this.runUntil(condition, { maxCycles: Number.MAX_SAFE_INTEGER }),
    );
    this.#signals = new Signals(emulator);
    this.#models = new UserModels(emulator.chip, options.peripherals);
    emulator.chip.warnings.addCheck(imageCheck(image));
    emulator.machine.reset('power-on');
    chipObserver?.onCreate(this);
  }

  /** @internal */
  static emulatorOf(mcu: Mcu): Emulator {
    return mcu.#emulator;
  }

  /** @internal Those since `clearMocks`. */
  static tracesOf(mcu: Mcu): readonly Trace[] {
    return mcu.#traces?.all ?? [];
  }

  /** The firmware that it runs. */
  get image(): Image {
    return this.#emulator.image;
  }

  /** The facts about its part. */
  get device(): Device {
    return this.#emulator.image.device;
  }

  /** The limit of each run but `runFor`. */
  get maxCycles(): number {
    return this.#emulator.options.maxCycles ?? DEFAULT_MAX_CYCLES;
  }

  /** Instruction cycles since power-on. */
  get cycles(): number {
    return this.#supposedCycles ?? this.#emulator.chip.now;
  }

  /** Instructions since power-on; each pass of a REPEAT is one. */
  get instructions(): number {
    this.#emulator.machine.observed |= Observed.Core;
    return this.#emulator.machine.cpu.instructions;
  }

  /** The task that has the CPU, by its name in `run.tasks`. */
  get task(): string {
    const { machine } = this.#emulator;
    machine.observed |= Observed.Core;
    return taskName(machine.cpu.calls.stacks.current);
  }

  #isInTask(name: string): boolean {
    const { machine } = this.#emulator;
    machine.observed |= Observed.Core;
    return isTask(machine.cpu.calls.stacks.current, name);
  }

  /** The CPU registers by the manual's names. A write here sets read-only bits too. */
  get registers(): Registers {
    return (this.#registers ??= registersOf(this.#emulator));
  }

  /** The bits of SR, readable and writable. */
  get flags(): Flags {
    return (this.#flags ??= flagsOf(this.#emulator));
  }

  /** Data space, by address or symbol. */
  get memory(): Memory {
    return this.#memory;
  }

  /** Program space, as 24-bit words. */
  get flash(): Flash {
    return this.#flash;
  }

  /** The C variables. A static that shares its name is `['file.c:name']` or `['function:name']`. */
  get globals(): GlobalsOf<Types> {
    return (this.#globals ??= globalsOf(this.#emulator)) as GlobalsOf<Types>;
  }

  /** A special function register, by name or address. */
  sfr<Name extends SfrName<Types> | number>(name: Name): Sfr<FieldOf<Types, Name>> {
    let sfr = this.#sfrs.get(name);
    if (sfr === undefined)
      this.#sfrs.set(name, (sfr = new Sfr(this.#emulator, sfrDefinition(this.device, name))));
    return sfr;
  }

  /** The far end of a UART's wires. */
  uart(unit: number): Uart {
    return this.#buses.uart(unit);
  }

  /** The bus of an SPI module. */
  spi(unit: number): Spi {
    return this.#buses.spi(unit);
  }

  /** The bus of an I2C module. */
  i2c(unit: number): I2c {
    return this.#buses.i2c(unit);
  }

  /** The rest of the bus of a CAN module. */
  can(unit: number): Can {
    return this.#buses.can(unit);
  }

  /** The bus of the parallel port. */
  get pmp(): Pmp {
    return this.#buses.pmp;
  }

  /** The real-time clock and calendar. */
  get rtcc(): Rtcc {
    return new Rtcc(this.#emulator.builtIns.rtcc());
  }

  /** The outputs of the audio DAC. */
  get audioDac(): AudioDac {
    return new AudioDac(this.#emulator.builtIns.audioDac());
  }

  /** The codec on the data converter interface. */
  get dci(): Dci {
    return this.#buses.dci;
  }

  /** The glass on the segment LCD driver. */
  get lcd(): Lcd {
    return new Lcd(this.#emulator.builtIns.lcd());
  }

  /** The analog inputs. */
  get adc(): Adc {
    return (this.#adc ??= new Adc(this.#emulator));
  }

  /** The voltage of a pin or of a signal inside the chip, such as `'CMP1A'` or `'DAC1'`. */
  analog(name: string): Analog {
    return new Analog(this.#emulator, name);
  }

  /** The SFRs that firmware has accessed in this test and that are plain storage, for want of a model. */
  get unmodelledRegisters(): readonly string[] {
    return unmodelledRegisters(this.#emulator);
  }

  /** What makes a pass doubtful, once for each cause, since `clearMocks`. */
  get warnings(): readonly Warning[] {
    return this.#emulator.chip.warnings.all;
  }

  /** An I/O pin, by its port name such as `'RB3'`, or by a function that it has now, such as `'AN0'` or `'U1TX'`. */
  pin(name: string): Pin {
    return this.#signals.pin(name);
  }

  /** An output, wherever it is routed: `'PWM1H'`, `'CCP2'` or `'OC1'`. A number is that of OCn, or else of CCPn. */
  pwm(module: number | string): Signal {
    return this.#signals.pwm(module);
  }

  /** Samples a number now and at each interval as the chip runs, until `clearMocks`. */
  record(read: () => number | boolean | bigint, options: RecordOptions): Trace {
    return (this.#traces ??= new Traces(this.#emulator)).record(read, options);
  }

  /** The text of a VCD file with the levels of pins and PWM outputs, what firmware wrote to SFRs, and traces. */
  toVcd(names: readonly (string | Trace)[]): string {
    return vcdOf(this, this.#emulator, names, Mcu.tracesOf(this));
  }

  /** Calls `action` once, when a run gets to a cycle or a time since power-on, or `{ after: '5ms' }` from now. */
  schedule(moment: Moment, action: () => void): void {
    const { builtIns, callbackErrors, isRunning } = this.#emulator;
    // An action that schedules its own next turn always leaves one waiting.
    builtIns.stimuli.add(
      moment,
      typeof action === 'function' ? callbackErrors.guard(action) : action,
      !isRunning,
    );
  }

  /** Attaches a peripheral model until `clearMocks`, unless it is attached already, and returns what it returned. */
  attach<Handle>(model: Peripheral<Handle>): Handle {
    return this.#models.attach(model);
  }

  /** Sets the request flag of an interrupt such as `'T1'`, as the hardware would. */
  interrupt(name: string): InterruptRequest {
    return this.#requests.raise(this, name);
  }

  /**
   * Looks for a race. For each place at which the handler of an interrupt such as `'T1'` can break into `act`, it
   * restores the chip, runs `act` with the interrupt there, lets the handler end, and gives `check` what `act` returned.
   */
  sweepInterrupt<Result>(
    name: string,
    act: () => Result,
    check: (result: Result) => unknown,
    options: SweepOptions = {},
  ): SweepResult {
    this.#emulator.assertIdle('sweepInterrupt');
    return sweepInterrupt(this, this.#emulator, name, act, check, options);
  }

  /**
   * Works out from the code the cycles and the stack that no call of a function can exceed, or no run of the handler of
   * an interrupt such as `'T1'`. Nothing runs. Where there is no bound, it throws a UsageError that says what to supply.
   */
  worstCase(target: Location, options: WorstCaseOptions = {}): WorstCase {
    return worstCase(this, this.#emulator, target, options);
  }

  /** Works out the most stack that the whole program can use, with its handlers nested as the priorities now allow. */
  worstStack(options: FlowOptions = {}): WorstStack {
    return worstStack(this, this.#emulator, options);
  }

  /** A fault's JavaScript stack starts at the test's own line, which is the caller of `method`. */
  #run<Value>(method: 'step' | 'runFor' | 'runUntil' | 'call', run: () => Run<Value>): Run<Value> {
    this.#emulator.assertIdle(method);
    this.#emulator.lastRunCycles = 0;
    try {
      return announceRun(run());
    } catch (error) {
      const { lastRunCycles } = this.#emulator;
      const isFault = error instanceof FirmwareFault;
      if (isFault) Error.captureStackTrace(error, this[method]);
      if (isFault || lastRunCycles > 0) announceFault(this, lastRunCycles);
      throw error;
    }
  }

  #continue(method: 'step' | 'runFor' | 'runUntil', request: () => RunRequest): Run<number | undefined> {
    const emulator = this.#emulator;
    return this.#run(method, () => {
      emulator.suspension.resume();
      const facts = emulator.run(request());
      return new Run(this, facts, facts.stoppedBy === 'exit' ? emulator.machine.cpu.words[0] : undefined);
    });
  }

  /** Executes so many instructions; each pass of a REPEAT is one. */
  step(count = 1): Run<number | undefined> {
    const name = counted(checkInteger('The number of steps', count, 0), 'step');
    return this.#continue('step', () => ({
      name,
      unfinished: `the chip did not take ${name}`,
      goal: { endInstructions: this.instructions + count },
      maxCycles: this.maxCycles,
      mayExit: true,
    }));
  }

  /** Runs for so many cycles or so long, up to the end of an instruction, or until the firmware exits. */
  runFor(duration: Duration): Run<number | undefined> {
    const { maxCycles = Infinity } = this.#emulator.options;
    const endCycle = this.#emulator.chip.clock.endOf(duration);
    const name = `runFor(${shown(duration)})`;
    return this.#continue('runFor', () => ({
      name,
      unfinished: `${name} did not end`,
      goal: {},
      endCycle,
      maxCycles,
      mayExit: true,
    }));
  }

  /**
   * Stops before the instruction at a symbol or address, or once a predicate holds. From that very address, it runs
   * until it gets there again, so that a loop can be measured; only `main` counts as reached already. With `task`, it
   * stops only in that task.
   */
  runUntil(
    target: Location | (() => unknown),
    options: { readonly maxCycles?: number; readonly task?: string } = {},
  ): Run<number | undefined> {
    checkOptionNames('runUntil', options, ['maxCycles', 'task']);
    const { task } = options;
    if (task !== undefined && typeof task !== 'string')
      throw new UsageError(`The option task is a task's name, not ${shown(task)}.`);
    const when = task === undefined ? undefined : (): boolean => this.#isInTask(task);
    const inTask = task === undefined ? '' : ` in the task ${task}`;
    const maxCycles = checkInteger('maxCycles', options.maxCycles ?? this.maxCycles, 1);
    if (typeof target === 'function') {
      const limit = cycleLimitOf(target, (cycle) => this.#holdsAt(target, cycle), this.cycles, maxCycles);
      const holds = (): boolean => isMet(target()) && (when?.() ?? true);
      return runNotingLimit(limit, this.#emulator.machine.cpu, holds, (predicate) =>
        this.#continue('runUntil', () => ({
          name: 'runUntil',
          unfinished: `the condition did not hold${inTask}`,
          goal: { predicate },
          maxCycles,
        })),
      );
    }
    if (typeof target === 'boolean')
      throw new UsageError('runUntil needs a function to ask as it runs. Put () => before the condition.');
    const address = codeAddress(this.image, target);
    const place =
      typeof target === 'string' ? target : (codeName(this.image, address) ?? programAddress(address));
    const { machine, mainAddress } = this.#emulator;
    return this.#continue('runUntil', () => ({
      name: `runUntil(${place})`,
      unfinished: `${place} was not reached${machine.cpu.pc === address ? ' again' : ''}${inTask}`,
      goal: { address, when, mayStay: address === mainAddress },
      maxCycles,
    }));
  }

  #holdsAt(condition: () => unknown, cycle: number): boolean {
    this.#supposedCycles = cycle;
    try {
      return isMet(condition());
    } finally {
      this.#supposedCycles = undefined;
    }
  }

  /** Calls a function by the XC16 convention. The program that it interrupts can go on afterwards. */
  call<Target extends FunctionName<Types> | number>(
    target: Target,
    ...args: Parameters<CallOf<Types, Target>>
  ): Run<ReturnType<CallOf<Types, Target>>> {
    return this.#run('call', () => callFunction(this, this.#emulator, target, args) as Run<Unknown>);
  }

  /** Gives a C prototype to a function that has none: one in assembly, in a library, or at `where` in a HEX. */
  declare(prototype: string, where?: Location): void {
    this.#emulator.callees.declare(prototype, where);
  }

  /** Replaces a function, for every caller, with a mock that returns zero until it is told otherwise. */
  stub<Target extends FunctionName<Types> | number>(
    target: Target,
    options: StubOptions = {},
  ): FunctionMock<StubOf<Types, Target>> {
    return this.#emulator.functionMocks.stub(target, options) as Unknown;
  }

  /** Logs the calls of a function and their results, at no cost in cycles. */
  spy<Target extends FunctionName<Types> | number>(
    target: Target,
    options: SpyOptions = {},
  ): FunctionMock<StubOf<Types, Target>> {
    return this.#emulator.functionMocks.spy(target, options) as Unknown;
  }

  /** Calls back when firmware writes a variable, a part of one, or an address. Returns a function that ends that. */
  watch(where: Location, callback: (event: WatchEvent) => void, options: WatchOptions = {}): () => void {
    return this.#emulator.ram.add(new Watch(this.#emulator, where, callback, options));
  }

  /** Saves the whole chip, with its peripherals and their pending events. */
  snapshot(): Snapshot {
    const { machine, suspension } = this.#emulator;
    this.#emulator.assertIdle('snapshot');
    // Otherwise each test that starts from here would work out the same overdue edges.
    this.#emulator.chip.pins.catchUp();
    const snapshot = { cycles: machine.cpu.cycles };
    this.#snapshots.set(snapshot, { machine: machine.snapshot(), suspended: suspension.current });
    return snapshot;
  }

  /** Puts the chip back to a snapshot that it made, cycle count included. */
  restore(snapshot: Snapshot): void {
    this.#emulator.assertIdle('restore');
    const saved = this.#snapshots.get(snapshot);
    if (saved === undefined) throw new UsageError('restore takes a snapshot that this same Mcu made.');
    const afterwards = chipObserver?.onRewind(this);
    this.#emulator.machine.restore(saved.machine);
    this.#emulator.suspension.current = saved.suspended;
    this.#emulator.functionMocks.abandonCalls();
    this.#requests.forget();
    this.#traces?.afterRestore();
    afterwards?.();
  }

  /** Resets the chip as its MCLR pin would. RAM and flash keep their contents, and the totals go on. */
  reset(): void {
    this.#emulator.assertIdle('reset');
    this.#emulator.machine.reset('external');
    this.#requests.forget();
  }

  /** Removes every mock, stub, spy and watch, and empties every log. */
  clearMocks(): void {
    const afterwards = chipObserver?.onRewind(this);
    this.#traces?.clear();
    this.#emulator.sfrMocks.clear();
    this.#signals.clearListeners();
    this.#models.detachTemporary();
    this.#buses.disconnect();
    this.#emulator.functionMocks.clear();
    this.#emulator.loopChecks.clear();
    this.#emulator.ram.clearWatches();
    this.#emulator.machine.cpu.bus.clearLogs();
    this.#emulator.chip.warnings.clear();
    afterwards?.();
  }
}

handleClass(Mcu, { noun: 'the chip', explain: adviceOnName });

function adviceOnName({ image, device }: Mcu, name: string): string | undefined {
  if (variablesOf(image).all.has(name))
    return `${name} is a variable of the firmware. Use mcu.globals.${name}.`;
  if (device.sfrs.some((sfr) => sfr.name === name)) return `${name} is an SFR. Use mcu.sfr('${name}').value.`;
  const isCode = image.symbols.named(name).some(({ space }) => space === 'program');
  return isCode ? `${name} is a function of the firmware. Use mcu.call('${name}').` : undefined;
}

/** A promise and a handle are truthy, so they would end every run at once. */
function isMet(result: unknown): boolean {
  if (result instanceof Promise) throw new UsageError('The predicate of runUntil must not be async.');
  const kind = handleKindOf(result);
  if (kind !== undefined) {
    const name = result instanceof Signal || result instanceof Sfr ? result.name : kind.noun;
    throw new UsageError(
      `The predicate of runUntil returned ${name} itself. Test its ${kind.value ?? 'properties'}.`,
    );
  }
  return Boolean(result);
}
