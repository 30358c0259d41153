// What the models know to be wrong, for a hang whose cause cannot be traced from the loop itself.
import { Reg } from '../../cpu/bits.js';
import type { Port } from '../../cpu/port.js';
import type { Emulator } from '../emulator.js';
import { interruptsOf, whyDead, whyNotServed } from './interrupt-causes.js';
import type { RunSoFar } from './report.js';

/** A register counts as polled if its last few reads lie in the second half of the run. */
const POLLS = 3;

function isPolled({ register, reads, writes, mock }: Port, since: number): boolean {
  if (register < Reg.FirstPeripheral || mock !== undefined || reads.count < writes.count + POLLS)
    return false;
  return reads.overflowed || reads.entries().at(-POLLS)!.cycle >= since;
}

/** The enabled interrupts that a limit of fwspec keeps from coming. */
export function deadInterruptCauses(emulator: Emulator): string[] {
  return interruptsOf(emulator.machine).flatMap((interrupt) => {
    const limit = emulator.doubts.interrupts.isAwaited(interrupt) && whyDead(emulator, interrupt);
    return limit ? [`The interrupt ${interrupt.name} is enabled, but nothing can raise it. ${limit}`] : [];
  });
}

/** What is in the way of each enabled interrupt. */
export function enabledButSilent(emulator: Emulator): string[] {
  const { machine } = emulator;
  const enabled = interruptsOf(machine).filter(({ irq }) => machine.cpu.interrupts.isEnabled(irq));
  return [...new Set(enabled.flatMap((interrupt) => whyNotServed(emulator, interrupt)))];
}

export function suspects(emulator: Emulator, run: RunSoFar | undefined): string[] {
  const { cpu } = emulator.machine;
  const polled = [...cpu.bus.touched].filter((port) => isPolled(port, cpu.cycles - (run?.cycles ?? 0) / 2));
  const faults = polled.flatMap(({ register }) => emulator.chip.explain(register * 2, 0xffff));
  return [...new Set(faults), ...deadInterruptCauses(emulator)];
}
