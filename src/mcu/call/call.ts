import { counted } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { faultOf } from '../faults/report.js';
import { FirmwareFault } from '../faults/firmware-fault.js';
import type { Mcu } from '../mcu.js';
import type { Location } from '../names.js';
import { Run } from '../runs/run.js';
import { argumentName, encodeArguments } from './arguments.js';
import { GUARD_BYTES, type Buffers } from './buffers.js';
import { resultOf, type Callee } from './callee.js';
import { invoke } from './invoke.js';
import { watchStray } from './stray-pointers.js';

function checkGuards({ machine }: Emulator, callee: Callee, buffers: Buffers): void {
  const overrun = buffers.findOverrun(machine.cpu.bytes);
  if (overrun === undefined) return;
  const { buffer, distance } = overrun;
  const amount = `${Math.abs(distance) === GUARD_BYTES ? 'at least ' : ''}${counted(Math.abs(distance), 'byte')}`;
  const side = distance > 0 ? 'past the end' : 'before the start';
  const owner = buffer.argument < 0 ? 'its result' : argumentName(callee, buffer.argument);
  const cause = `${callee.name} wrote ${amount} ${side} of the ${buffer.size}-byte buffer for ${owner}`;
  throw faultOf(machine, { kind: 'buffer-overrun', cause, address: callee.address });
}

export function callFunction(mcu: Mcu, emulator: Emulator, target: Location, args: unknown[]): Run {
  const { cpu } = emulator.machine;
  const callee = emulator.callees.find(target);
  emulator.ensureStartedUp(mcu.maxCycles);
  const encoded = encodeArguments(emulator, callee, args);
  const { buffers } = encoded;
  const strayChecks = buffers.strays.map((stray) =>
    watchStray(emulator, stray, `${argumentName(callee, stray.argument)} of ${callee.name}`),
  );
  let facts, clobbers;
  try {
    [facts, clobbers] = invoke(emulator, callee, encoded, mcu.maxCycles);
  } catch (error) {
    // A long overrun reaches the return address, and the crash that follows would hide its cause.
    if (error instanceof FirmwareFault) checkGuards(emulator, callee, buffers);
    throw error;
  } finally {
    for (const check of strayChecks) check();
  }
  if (buffers.size > 0) {
    checkGuards(emulator, callee, buffers);
    buffers.copyBack(cpu.bytes);
    for (const buffer of buffers.placed) {
      if (typeof buffer.value === 'string' && args[buffer.argument] === buffer.value)
        args[buffer.argument] = buffers.textOf(buffer, cpu.bytes);
    }
  }
  const value = resultOf(emulator, callee, encoded.resultAddress);
  return new Run(mcu, facts, value, { args, clobbers, returns: callee.prototype?.type.returns });
}
