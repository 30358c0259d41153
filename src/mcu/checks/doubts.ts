import type { Port } from '../../cpu/port.js';
import type { Emulator, RunRequest } from '../emulator.js';
import { DeadInterrupts } from './dead-interrupts.js';
import { unmodelledModules } from './unmodelled-modules.js';

/** Follows what a test does, for the warnings that depend on it: a call of one function needs less of the chip than a run. */
export class Doubts {
  readonly interrupts: DeadInterrupts;
  private readonly setByTest = new Set<Port>();

  constructor(private readonly emulator: Emulator) {
    const { warnings } = emulator.chip;
    this.interrupts = new DeadInterrupts(emulator);
    warnings.addCheck(this.interrupts.check);
    warnings.addCheck((warn) => unmodelledModules(emulator, warn));
    warnings.onClear(() => this.setByTest.size > 0 && this.setByTest.clear());
  }

  beforeRun({ goal }: RunRequest): void {
    const { machine, mainAddress } = this.emulator;
    if (goal.isCall) this.interrupts.noteCall(machine.cpu.pc);
    else if (goal.endInstructions === undefined && (goal.address ?? -1) !== mainAddress)
      this.noteTimePassing();
  }

  /** A run to an address ends as soon as it may, so what it has just turned on has not been waited for. */
  afterRun({ endCycle, goal }: RunRequest): void {
    if (endCycle !== undefined || goal.predicate !== undefined) this.interrupts.noteEnabled();
  }

  private noteTimePassing(): void {
    this.emulator.chip.warnings.hasTimePassed = true;
    this.interrupts.noteEnabled();
  }

  /** A test that writes a register stands in for the hardware behind it. */
  noteSetByTest(port: Port): void {
    this.setByTest.add(port);
  }

  isSetByTest(port: Port): boolean {
    return this.setByTest.has(port);
  }
}
