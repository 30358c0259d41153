import { Handover } from '../cpu/bits.js';
import type { Halt } from '../cpu/halt.js';
import { Machine } from '../engine/machine.js';
import { runToGoal, type Goal } from '../engine/run-loop.js';
import type { StateCell } from '../engine/state-cell.js';
import type { Image } from '../image/image.js';
import { attachBuiltIns, type BuiltIns } from '../peripherals/built-in.js';
import { MachineChip } from '../chip/machine-chip.js';
import { UsageError } from '../support/errors.js';
import { counted } from '../support/format.js';
import { LoopChecks } from './bounds/loop-checks.js';
import { Callees, type Callee } from './call/callee.js';
import { CallbackErrors } from './mocks/callback-errors.js';
import { Doubts } from './checks/doubts.js';
import { PreservedRegisters } from './checks/preserved-registers.js';
import { RamChecks } from './checks/ram-checks.js';
import { fillRam } from './checks/ram-fill.js';
import { faultOf } from './faults/report.js';
import { diagnoseShootThrough } from './faults/shoot-through.js';
import { timeoutFault } from './faults/timeout.js';
import { diagnoseWatchdog } from './faults/watchdog-causes.js';
import { FunctionMocks } from './mocks/function-mocks.js';
import type { McuOptions } from './options.js';
import type { RunFacts, StopReason } from './runs/run.js';
import { freeRtosTasks } from './runs/free-rtos.js';
import { deepestStack, taskOfCall } from './runs/tasks.js';
import { SfrMocks } from './mocks/sfr-mocks.js';
import { Suspension } from './call/suspension.js';

export const DEFAULT_MAX_CYCLES = 100_000_000;

export interface RunRequest {
  readonly name: string;
  /** What is missing if the run is cut short: "main was not reached". */
  readonly unfinished: string;
  readonly goal: Omit<Goal, 'endCycle'>;
  /** For `runFor`, the cycle at which it is done. */
  readonly endCycle?: () => number;
  readonly maxCycles: number;
  /** Whether an exit is a good end. */
  readonly mayExit?: boolean;
}

/** The workings behind an Mcu, shared by its parts: it carries out runs and turns whatever cuts them short into faults. */
export class Emulator {
  readonly machine: Machine;
  readonly chip: MachineChip;
  readonly builtIns: BuiltIns;
  readonly suspension: Suspension;
  readonly sfrMocks: SfrMocks;
  readonly functionMocks = new FunctionMocks(this);
  readonly callbackErrors: CallbackErrors;
  readonly callees: Callees;
  readonly ram: RamChecks;
  readonly preserved: PreservedRegisters;
  readonly doubts: Doubts;
  readonly loopChecks: LoopChecks;
  /** The functions that stubs have stood in for during the current run. */
  stubsRun: Set<Callee> | undefined = undefined;
  /** How long the last run was, however it ended. */
  lastRunCycles = 0;
  runsStarted = 0;
  /** Where the stack starts once start-up has run, if the image says so. */
  readonly stackBase: number | undefined;
  readonly stackEnd: number | undefined;
  readonly mainAddress: number | undefined;
  private readonly editedBeforeStartUp: StateCell<boolean>;
  isRunning = false;

  constructor(
    readonly image: Image,
    readonly options: McuOptions,
  ) {
    const machine = (this.machine = new Machine(image));
    machine.cpu.deliversTraps = options.traps === 'deliver';
    machine.cpu.allowsResets = options.resets === 'allow';
    machine.compiles = options.engine !== 'interpreter';
    fillRam(machine.cpu.bytes.subarray(machine.cpu.ramStart, machine.cpu.model.ramEnd), options.ramFill ?? 0);
    this.callbackErrors = new CallbackErrors(machine.cpu);
    this.callees = new Callees(image);
    this.ram = new RamChecks(machine, options.uninitialisedReads === 'throw');
    this.preserved = new PreservedRegisters(machine.cpu);
    this.chip = new MachineChip(machine, options.fcy, options.allow);
    this.chip.isRunning = () => this.isRunning;
    this.builtIns = attachBuiltIns(this.chip, options);
    this.doubts = new Doubts(this);
    this.loopChecks = new LoopChecks(machine, (kind, message) => this.chip.warn(kind, message));
    this.suspension = new Suspension(machine);
    this.sfrMocks = new SfrMocks(machine.cpu);
    this.stackBase = image.symbols.linked('__SP_init')[0]?.address;
    this.stackEnd = image.symbols.linked('__SPLIM_init')[0]?.address;
    this.mainAddress = image.symbols.linked('_main').find((symbol) => symbol.space === 'program')?.address;
    this.editedBeforeStartUp = machine.state(() => false);
    const { handlers, stacks } = machine.cpu.calls;
    stacks.taskAt = freeRtosTasks(image, machine.cpu) ?? stacks.taskAt;
    this.chip.clock.onChange(() => handlers.clockChanges++);
    machine.resetListeners.push(() => {
      this.suspension.current = undefined;
      this.functionMocks.abandonCalls();
      this.editedBeforeStartUp.value = false;
    });
  }

  /** Whether this is C whose start-up code has not begun to run. */
  get awaitsStartUp(): boolean {
    const { image, mainAddress } = this;
    return (
      image.format !== 'assembly' && mainAddress !== undefined && this.machine.cpu.pc === image.resetAddress
    );
  }

  noteRamEdit(): void {
    if (this.awaitsStartUp) this.editedBeforeStartUp.value = true;
  }

  /** Compiled code needs its stack, its variables and its constants window. */
  ensureStartedUp(maxCycles: number): void {
    if (!this.awaitsStartUp || this.suspension.current !== undefined) return;
    if (this.editedBeforeStartUp.value) {
      throw new UsageError(
        "The start-up code has not run yet, and would overwrite what the test wrote to RAM. Call mcu.runUntil('main') first.",
      );
    }
    this.run({
      name: 'start-up',
      unfinished: 'main was not reached',
      goal: { address: this.mainAddress },
      maxCycles,
    });
  }

  assertIdle(what: string): void {
    if (!this.isRunning) return;
    throw new UsageError(
      `${what} cannot be used inside a mock, stub or predicate, while the chip is running.`,
    );
  }

  /** A trap flag that a function sets as it ends is taken only after the return, and is still its doing. */
  private takeLateTrap(): Halt | undefined {
    const { cpu } = this.machine;
    if (cpu.trapDue === Infinity || cpu.deliversTraps) return undefined;
    cpu.trapDue = cpu.cycles;
    cpu.interrupts.take();
    return cpu.halt;
  }

  run(request: RunRequest): RunFacts {
    const { cpu } = this.machine;
    const { cycles: startCycle, instructions } = cpu;
    const limit = startCycle + request.maxCycles;
    const { endCycle } = request;

    const { address, mayStay, when, predicate, endInstructions, isCall = false } = request.goal;
    const end = endCycle ? (): number => Math.min(endCycle(), limit) : (): number => limit;
    let outcome, activity;
    cpu.calls.startRun(isCall);
    this.stubsRun = undefined;
    this.isRunning = true;
    this.runsStarted++;
    this.doubts.beforeRun(request);
    this.callbackErrors.hold();
    try {
      outcome = runToGoal(this.machine, {
        address,
        mayStay,
        when,
        predicate,
        endInstructions,
        isCall,
        endCycle: end,
      });
      if (isCall && outcome === 'address') outcome = this.takeLateTrap() ?? outcome;
    } finally {
      this.isRunning = false;
      activity = cpu.calls.endRun();
      this.doubts.afterRun(request);
      this.lastRunCycles = cpu.cycles - startCycle;
      cpu.halt = undefined;
      this.callbackErrors.release();
    }
    const { calls, handlers, stacks } = activity;
    // A spy hears of a return even if the run ends with it.
    if (cpu.handover & Handover.Returned) this.machine.hooks.fire();
    // When firmware exits, the CPU stops but its last words still leave the UARTs.
    if (typeof outcome === 'object' && outcome.kind === 'exit')
      for (const uart of this.builtIns.uarts.attached.values()) uart.transmitter.drain();

    const task = isCall && outcome !== 'address' ? taskOfCall(stacks) : '';
    const inTask = (halt: Halt): Halt => ({ ...halt, cause: halt.cause + task });
    let stoppedBy: StopReason;
    if (outcome === 'cycles' && !(endCycle && cpu.cycles >= endCycle())) {
      const cause = `${request.unfinished} within ${counted(request.maxCycles, 'cycle')}${task}`;
      throw timeoutFault(
        this,
        cause,
        { calls, cycles: cpu.cycles - startCycle },
        isCall ? undefined : address,
      );
    } else if (typeof outcome === 'string') {
      stoppedBy = isCall ? 'return' : outcome;
    } else if (outcome.kind === 'exit' && request.mayExit) {
      stoppedBy = 'exit';
    } else if (outcome.kind === 'watchdog' && outcome.cause.includes('not cleared')) {
      throw faultOf(
        this.machine,
        inTask(outcome),
        diagnoseWatchdog(this, { calls, cycles: cpu.cycles - startCycle }),
      );
    } else if (outcome.kind === 'shoot-through' && outcome.details !== undefined) {
      throw faultOf(this.machine, outcome, diagnoseShootThrough(this, outcome.details));
    } else {
      throw faultOf(this.machine, inTask(outcome.kind === 'exit' ? cutShort(outcome, request) : outcome));
    }
    const facts = {
      name: request.name,
      cycles: cpu.cycles - startCycle,
      startCycle,
      clock: this.chip.clock.era,
      instructions: cpu.instructions - instructions,
      stackBytes: deepestStack(stacks, isCall),
      stoppedBy,
      calls,
      handlers,
      stacks,
      stubs: this.stubsRun,
    };
    this.loopChecks.noteRun(facts);
    return facts;
  }
}

function cutShort(halt: Halt, request: RunRequest): Halt {
  return { ...halt, cause: `${halt.cause}, and ${request.unfinished}` };
}
