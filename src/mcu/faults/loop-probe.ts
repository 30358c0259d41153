// Finds out what a loop waits for by trying: a copy of the core runs on alone, with no peripherals, mocks or interrupts.
import { Reg } from '../../cpu/bits.js';
import { Cpu, type CpuSnapshot } from '../../cpu/cpu.js';
import { execute } from '../../cpu/execute.js';
import type { Emulator } from '../emulator.js';

/** Enough to leave a handler that happened to be running. */
const SETTLING_STEPS = 2000;
const WATCHED_STEPS = 1000;
const LARGEST_LOOP = 200;

/** A place in data space that a loop reads and never writes. */
export interface Input {
  readonly address: number;
  readonly size: number;
  readonly value: number;
  /** The instruction that reads it. */
  readonly pc: number;
}

export interface Loop {
  readonly addresses: ReadonlySet<number>;
  /** Whether it comes round to the very same state, so that it can never end by itself. */
  readonly isStuck: boolean;
  readonly inputs: readonly Input[];
  /** Whether the loop ends once the input has this value. */
  endsWith(input: Input, value: number): boolean;
}

/** The copy sees each SFR as the firmware last did. */
function copyOf(original: Cpu): Cpu {
  const cpu = new Cpu(original.model, original.program);
  cpu.restore(original.snapshot());
  const { bus } = original;
  for (const { register } of bus.touched)
    if (register >= Reg.FirstPeripheral) cpu.words[register] = bus.peek(register);
  const { register, mock, reads } = bus.port(bus.lastRead);
  if (register >= Reg.FirstPeripheral && mock !== undefined) cpu.words[register] = reads.lastValue;
  return cpu;
}

function step(cpu: Cpu): void {
  execute(cpu, cpu.program.at(cpu.pc));
}

function recordLoop(cpu: Cpu): Omit<Loop, 'endsWith'> | undefined {
  const addresses = new Set<number>();
  const reads = new Map<number, Input>();
  const written = new Set<number>();
  const noteRead = (address: number, size: number): void => {
    const value = size === 1 ? cpu.bytes[address] : cpu.words[address >> 1];
    if (!reads.has(address)) reads.set(address, { address, size, value, pc: cpu.instructionAddress });
  };
  cpu.observeRam({ read: noteRead, write: (address, size) => written.add(address).add(address + size - 1) });
  cpu.bus.clearLogs();
  const { pc, sr } = cpu;
  const memory = Buffer.from(cpu.bytes);
  let isStuck = false;
  for (let count = 0; count < WATCHED_STEPS && !isStuck; count++) {
    addresses.add(cpu.pc);
    cpu.bus.lastRead = 0;
    step(cpu);
    if (cpu.bus.lastRead >= Reg.FirstPeripheral) noteRead(cpu.bus.lastRead * 2, 2);
    if (cpu.halt !== undefined || addresses.size > LARGEST_LOOP) return undefined;
    isStuck = cpu.pc === pc && cpu.sr === sr && memory.equals(cpu.bytes);
  }
  cpu.observeRam(undefined);
  for (const { register, writes } of cpu.bus.touched) if (writes.count > 0) written.add(register * 2);
  return { addresses, isStuck, inputs: [...reads.values()].filter(({ address }) => !written.has(address)) };
}

function endsWith(
  cpu: Cpu,
  start: CpuSnapshot,
  loop: ReadonlySet<number>,
  { address, size }: Input,
  value: number,
): boolean {
  cpu.restore(start);
  cpu.halt = undefined;
  cpu.unblockWrites();
  if (size === 1) cpu.bytes[address] = value;
  else cpu.words[address >> 1] = value;
  for (let count = 0; count < loop.size * 4 && loop.has(cpu.pc) && cpu.halt === undefined; count++) step(cpu);
  return cpu.halt === undefined && !loop.has(cpu.pc);
}

/** The small loop that the firmware is in, or the name of a stub that it is about to call, which the copy cannot run. */
export function probeLoop({ machine, functionMocks, stubsRun }: Emulator): Loop | string | undefined {
  const cpu = copyOf(machine.cpu);
  for (let count = 0; count < SETTLING_STEPS; count++) {
    const stub = functionMocks.stubAt(cpu.pc);
    if (stub !== undefined) return stubsRun?.has(stub) ? stub.name : undefined;
    step(cpu);
    if (cpu.halt !== undefined) return undefined;
  }
  const start = cpu.snapshot();
  const loop = recordLoop(cpu);
  // The copy may have got to a loop that the firmware has yet to reach.
  const places = machine.cpu.calls
    .stack(machine.cpu.pc)
    .filter(({ callAddress }) => callAddress === undefined);
  if (loop === undefined || !places.some(({ address }) => loop.addresses.has(address))) return undefined;
  // One that ends when nothing is changed was only slow.
  const isIdle = (input: Input): boolean => !endsWith(cpu, start, loop.addresses, input, input.value);
  return {
    ...loop,
    inputs: loop.inputs.filter(isIdle),
    endsWith: (input: Input, value: number) => endsWith(cpu, start, loop.addresses, input, value),
  };
}
