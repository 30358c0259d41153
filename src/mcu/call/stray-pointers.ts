// Address 0 is W0, so a null pointer does not trap. A test that gives a value where a pointer is due would pass unseen.
import { isByDma } from '../../cpu/access-origin.js';
import { Mode } from '../../cpu/instruction.js';
import type { Cpu } from '../../cpu/cpu.js';
import { sfrAt } from '../../devices/sfr-lookup.js';
import type { PointerType } from '../../image/debug-info.js';
import { hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { describeCode } from '../names.js';

const W_REGISTERS_END = 0x20;
const ACCESSES = ['writes', 'reads'] as const;

export interface StrayPointer {
  readonly type: PointerType;
  readonly address: number;
  /** The index of the argument that led to it. */
  readonly argument: number;
}

/** Whether it points below RAM, and not at a register that firmware would reach through a pointer of this type. */
export function isStray(
  { machine, image }: Emulator,
  { target, space }: PointerType,
  address: number,
): boolean {
  if (
    address >= machine.cpu.ramStart ||
    target.kind === 'function' ||
    (space !== undefined && space !== 'eds')
  )
    return false;
  return (
    address < W_REGISTERS_END || (!image.device.generic && sfrAt(image.device, address & ~1) === undefined)
  );
}

/** An instruction that names the register itself does not go through the pointer. */
function isIndirect(cpu: Cpu, pc: number, access: (typeof ACCESSES)[number]): boolean {
  const { sourceMode, destinationMode, pointers } = cpu.program.at(pc);
  return pointers !== 0 && (access === 'reads' ? sourceMode : destinationMode) !== Mode.File;
}

/** Call it before the function runs, and what it returns afterwards: that warns if the pointer was followed. */
export function watchStray(
  { machine, chip, image }: Emulator,
  { type, address }: StrayPointer,
  subject: string,
): () => void {
  const { cpu } = machine;
  const end = Math.min(address + Math.max(type.target.size, 1), cpu.ramStart);
  const ports = Array.from({ length: ((end + 1) >> 1) - (address >> 1) }, (_, index) =>
    cpu.bus.port((address >> 1) + index),
  );
  const logs = ACCESSES.flatMap((access) =>
    ports.map((port) => ({ access, log: port[access], before: port[access].count })),
  );
  return () => {
    for (const { access, log, before } of logs) {
      const found =
        log.count > before &&
        log
          .entries()
          .slice(before)
          .find(({ pc }) => !isByDma(pc) && isIndirect(cpu, pc, access));
      if (!found) continue;
      const given =
        address === 0 ? 'a null pointer' : `the pointer ${hex(address)}, which leads to no variable,`;
      return chip.warnings.raise(
        'null-pointer',
        `The test gave ${given} for ${subject}, and ${describeCode(image, found.pc)} ${access === 'reads' ? 'read' : 'wrote'} through it. ` +
          "For an out parameter give an array such as [0], and for &x give mcu.memory.pointerTo('x').",
      );
    }
  };
}
