// What compiled code asks of JavaScript in the middle of an instruction. A `site` says which instruction that is.
import { Reg } from '../../cpu/bits.js';
import { Site } from './layout.js';
import type { Workspace } from './workspace.js';

function maskOf(site: number, address: number): number {
  return site & Site.IsByte ? 0xff << ((address & 1) * 8) : 0xffff;
}

/** Returns -1, having changed nothing, for a read that must be the interpreter's. */
export function readSfr(workspace: Workspace, site: number, address: number): number {
  const cpu = workspace.resident!;
  const register = address >> 1;
  const port = cpu.bus.port(register);
  const mask = maskOf(site, address);
  const wait = register >= Reg.FirstPeripheral ? cpu.model.timing.peripheralReadWait : 0;
  let value;
  if (port.readsArePlain) {
    workspace.takeTime(cpu, site);
    cpu.cycles += wait;
    value = cpu.bus.read(register, mask);
    workspace.putBudget(cpu, cpu.deadline);
  } else {
    // A mock's function may change any register, and the instruction has already read some.
    if (port.mock !== undefined && !port.mock.isSteady) return -1;
    workspace.pause(cpu, site);
    cpu.cycles += wait;
    value = cpu.bus.read(register, mask);
    workspace.resume(cpu, site);
  }
  return (value & mask) >> ((address & 1) * 8);
}

export function writeSfr(workspace: Workspace, site: number, address: number, value: number): number {
  const cpu = workspace.resident!;
  const mask = maskOf(site, address);
  workspace.pause(cpu, site);
  cpu.bus.write(address >> 1, (value << ((address & 1) * 8)) & mask, mask);
  workspace.resume(cpu, site);
  return 0;
}

/** For CLRWDT and DISI, which have no operand to fetch or store. */
export function runOperation(workspace: Workspace, site: number): number {
  const cpu = workspace.resident!;
  const instruction = cpu.program.at(site & Site.Address);
  workspace.pause(cpu, site);
  instruction.operation(cpu, instruction);
  workspace.resume(cpu, site);
  return 0;
}
