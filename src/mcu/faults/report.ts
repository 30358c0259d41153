import type { Halt } from '../../cpu/halt.js';
import type { Machine } from '../../engine/machine.js';
import { formatInstruction } from '../../isa/disassemble.js';
import { grouped, hex, programAddress } from '../../support/format.js';
import { FirmwareFault, type TracedInstruction } from './firmware-fault.js';
import { describeCode, namesIn } from '../names.js';
import type { RunFacts } from '../runs/run.js';
import { recentAddresses } from './recent-instructions.js';
import { adviceFor } from './advice.js';
import { callStack, describeStack } from './call-stack.js';
import { codeFrame } from './code-frame.js';

const INSTRUCTIONS_SHOWN = 8;

export type RunSoFar = Pick<RunFacts, 'calls' | 'cycles'>;

export interface Diagnosis {
  /** The instruction to blame, where that is not the one at which the run stopped. */
  readonly address?: number;
  /** Whether that instruction ran long before, so that the stack and the last instructions say nothing of it. */
  readonly isEarlier?: boolean;
  readonly advice: readonly string[];
}

function lastInstructions({ cpu, image }: Machine, { address: blamed, kind }: Halt): TracedInstruction[] {
  const addresses = recentAddresses(cpu, INSTRUCTIONS_SHOWN);
  // An instruction that was refused, or is in the middle of a REPEAT, is not behind the PC.
  if (cpu.pc === blamed && kind !== 'timeout' && addresses.at(-1) !== blamed) addresses.push(blamed);
  const names = namesIn(image);
  return addresses.slice(-INSTRUCTIONS_SHOWN).map((address) => {
    const { decoded } = cpu.program.at(address);
    const text = decoded
      ? formatInstruction(decoded, address, names)
      : `.pword ${hex(cpu.program.read(address), 6)}`;
    return { address, text: cpu.program.canFetch(address) ? text : '(no memory)' };
  });
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...lines];
}

/** `diagnosis` takes the place of the usual advice for the kind of fault. */
export function faultOf(machine: Machine, halt: Halt, diagnosis?: Diagnosis): FirmwareFault {
  const { cpu, image } = machine;
  const pc = diagnosis?.address ?? halt.address;
  const isSameFunction = image.symbols.functionAt(pc) === image.symbols.functionAt(halt.address);
  const frames = callStack(machine, isSameFunction || diagnosis?.isEarlier ? pc : halt.address);
  // An overrun is found after the return, when the stack and the last instructions say nothing about it.
  const isOverrun = halt.kind === 'buffer-overrun';
  const isAfterwards = isOverrun || diagnosis?.isEarlier === true;
  const source = (isOverrun ? image.debug?.functionAt(pc)?.location : undefined) ?? image.debug?.lineAt(pc);
  const facts = {
    kind: halt.kind,
    pc,
    cycle: cpu.cycles,
    callStack: isAfterwards ? frames.slice(0, 1) : frames,
    lastInstructions: isAfterwards ? [] : lastInstructions(machine, halt),
  };
  const paragraphs = [
    [`${halt.kind}: ${halt.cause}`, `in ${describeCode(image, pc, source)}, at cycle ${grouped(cpu.cycles)}`],
    codeFrame(image, source),
    diagnosis?.advice ?? adviceFor(machine, halt, frames),
    section('Firmware call stack:', isAfterwards ? [] : describeStack(machine, frames)),
    section(
      'Last instructions:',
      facts.lastInstructions.map(({ address, text }) => `  ${programAddress(address)}  ${text}`),
    ),
  ];
  const text = paragraphs.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  return new FirmwareFault(text.join('\n\n'), facts);
}
