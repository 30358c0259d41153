// Looks at the chip after every instruction, whichever of the test's runs executes it.
import { Power } from '../../cpu/core-state.js';
import { EventKind } from '../../engine/scheduler.js';
import type { Emulator } from '../emulator.js';

export interface Follower {
  /** At the start, after each instruction and after the entry to a handler. Returns whether to go on. */
  boundary(): boolean;
  /** Before a write to RAM lands, and after a read. */
  access(kind: 'read' | 'write', address: number): void;
}

/** Returns a function that ends it. It changes nothing in what the chip does. */
export function follow({ machine, ram }: Emulator, follower: Follower): () => void {
  const { cpu, scheduler, powerListeners } = machine;
  let [instructions, exceptions] = [-1, -1];
  const visit = (): void => {
    // An access to an SFR runs due events in the middle of its instruction.
    const isBoundary = cpu.instructions !== instructions || cpu.exceptionsTaken !== exceptions;
    [instructions, exceptions] = [cpu.instructions, cpu.exceptionsTaken];
    if (isBoundary && !follower.boundary()) stop();
    else if (cpu.power === Power.Running) scheduler.schedule(cpu.cycles + 1, visit, EventKind.External);
  };
  const onPower = (power: Power, cycle: number): void => {
    if (power === Power.Running && scheduler.cycleOf(visit) === undefined)
      scheduler.schedule(cycle, visit, EventKind.External);
  };
  const unwatch = ram.add({ start: 0, end: Infinity, isActive: true, hit: follower.access });
  const stop = (): void => {
    if (!powerListeners.includes(onPower)) return;
    powerListeners.splice(powerListeners.indexOf(onPower), 1);
    scheduler.cancel(visit);
    unwatch();
  };
  powerListeners.push(onPower);
  scheduler.schedule(cpu.cycles, visit, EventKind.External);
  return stop;
}
