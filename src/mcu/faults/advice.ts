// What each fault means, for someone who has not met it before, and what to do about it.
import { Reg } from '../../cpu/bits.js';
import type { FaultKind, Halt } from '../../cpu/halt.js';
import { Flow } from '../../cpu/instruction.js';
import type { Machine } from '../../engine/machine.js';
import { counted, hex, programAddress } from '../../support/format.js';
import type { FirmwareFrame } from './firmware-fault.js';
import { describeCode, isErased } from '../names.js';
import { lastJumper } from './recent-instructions.js';

const DELIVER = "To run the firmware's own trap handler instead, set the option traps: 'deliver'.";
const ALLOW = "To let the chip reset and start again, set the option resets: 'allow'.";
const DEEP_RECURSION = 8;

const GENERAL: Readonly<Record<FaultKind, string>> = {
  'address-error': 'Check the pointer or the index used on this line.',
  'stack-error': 'Check that pushes match pops, and that each LNK has its ULNK.',
  'math-error': 'Scale the values down, turn on saturation in CORCON, or disable this trap in INTCON1.',
  'hard-trap': 'Look for a write to INTCON4, or to INTCON2.SWTRAP.',
  'soft-trap': 'Look for a write to INTCON3, or for DO loops that are left by a jump.',
  'oscillator-failure': 'Look for a write to INTCON1.OSCFAIL.',
  'dma-error': 'Look for a write to INTCON1.DMACERR.',
  'illegal-opcode':
    'The chip resets on such a word. Check that the image was built for this device, and that it did not jump into data.',
  'uninitialised-pointer':
    'The chip resets on this. Load the register first; in a test of assembly, pass it as an argument or set it in mcu.registers.',
  'trap-conflict': 'A trap handler caused a second trap, which resets the chip. Fix the handler.',
  'software-reset': 'The call stack shows who asked for the reset.',
  watchdog:
    'The firmware must execute ClrWdt() more often than the watchdog period; the call stack shows where it was held up.',
  'unhandled-interrupt':
    'The chip would reset. Write the handler, check the spelling of its name, or do not enable this interrupt.',
  'undefined-loop':
    'The manuals leave the result undefined, so a real chip may do anything here. Rearrange the loop.',
  'not-modelled': 'fwspec stops here rather than guess what the chip would do.',
  breakpoint: 'This is often a failed assertion: the call stack shows who reached it.',
  exit: 'The program is over, so nothing more can happen. If that is expected, use mcu.runFor, which ends at an exit.',
  timeout: '',
  'uninitialised-read':
    'On a real chip it holds whatever was there at power-on. Give it a value before this line; if it is meant to survive a reset, have the test write it first.',
  'buffer-overrun':
    'On a real chip this corrupts whatever lies beside the buffer. Pass a larger buffer if this one is too small; otherwise check the bounds in the function.',
  'shoot-through': 'On a real board this shorts the supply through both switches.',
};

const FOR_TRAP = /-(error|trap|failure)$/;
const FOR_RESET = /^(software-reset|watchdog)$/;

/** Whose memory an address is, for a reader who thinks in variables. */
function describeData({ cpu, image }: Machine, address: number): string | undefined {
  const variable = image.symbols.variableAt(address);
  const offset = address - (variable?.address ?? 0);
  if (variable !== undefined)
    return offset === 0
      ? `the variable ${variable.name}`
      : `${counted(offset, 'byte')} into the variable ${variable.name}`;
  if (address >= cpu.frame && cpu.frame !== 0 && address < cpu.words[Reg.StackPointer])
    return 'a local variable of this function';
  return address < 0x20 ? 'at or near NULL' : undefined;
}

function overflowAdvice(machine: Machine, frames: readonly FirmwareFrame[]): string {
  const counts = new Map<string | undefined, number>();
  for (const frame of frames) counts.set(frame.function, (counts.get(frame.function) ?? 0) + 1);
  const [name, depth] = [...counts].reduce((most, entry) => (entry[1] > most[1] ? entry : most));
  const base = machine.image.symbols.linked('__SP_init')[0]?.address;
  const size =
    base === undefined
      ? 'The stack is full'
      : `All ${counted(machine.cpu.stackLimit - base, 'byte')} of the stack are in use`;
  if (depth < DEEP_RECURSION) return `${size}. Make large local arrays static, or leave the stack more RAM.`;
  return `${size}, and ${name ?? 'one function'} is ${counted(depth, 'call')} deep. Check what ends the recursion, or limit its depth.`;
}

/** How the program got to an address that holds no code. */
export function strayAdvice(machine: Machine): string {
  const { cpu, image } = machine;
  const { instruction, target } = lastJumper(cpu);
  if (!isErased(image, target))
    return `It ran off the end of the code after ${describeCode(image, target)}. Is a RETURN or a final loop missing?`;
  if (!instruction?.decoded) return 'Check the address at which it was started.';
  const from = describeCode(image, instruction.address);
  if (instruction.flow === Flow.Return) {
    return `The return in ${from} went to ${programAddress(target)}. Something overwrote the return address: look for a write past the end of a local array, or for pushes that do not match pops.`;
  }
  const check =
    instruction.target === 0
      ? 'Check the function pointer used there.'
      : 'Is that code in another image, such as a bootloader?';
  return `It got there from ${from}, which went to ${programAddress(target)}. ${check}`;
}

function specificAdvice(
  machine: Machine,
  { kind, cause, address }: Halt,
  frames: readonly FirmwareFrame[],
): string {
  if (cause.includes('set by software') && kind.endsWith('-error'))
    return 'Look for a write to INTCON1 shortly before this point.';
  if (kind === 'address-error' && !machine.cpu.program.canFetch(address)) return strayAdvice(machine);
  if (cause.includes('odd address')) {
    return 'A 16-bit value must lie at an even address. Look for a cast from a byte pointer, or a pointer into a packed struct; copy such data with memcpy.';
  }
  if (cause.includes('mapped to flash'))
    return 'Constants and string literals are in flash, and cannot be written. Copy the data to RAM first.';
  if (cause.startsWith('stack overflow')) return overflowAdvice(machine, frames);
  if (cause.startsWith('stack underflow'))
    return 'More was popped than pushed. A routine that ends in RETURN must be run with mcu.call.';
  if (kind === 'dma-error')
    return 'Leave a channel and what it writes alone until its block is complete, or turn the channel off first.';
  if (cause.startsWith('DMA channel'))
    return "Check the channel's start address and count against its buffer. The call stack shows only where the CPU was.";
  if (cause === 'division by zero') return 'The divisor on this line is 0. Check it before dividing.';
  return GENERAL[kind];
}

/** Sentences, one to a line. */
export function adviceFor(machine: Machine, halt: Halt, frames: readonly FirmwareFrame[]): string[] {
  const { kind, dataAddress, cause } = halt;
  const owner =
    dataAddress === undefined || kind === 'stack-error' ? undefined : describeData(machine, dataAddress);
  const { deliversTraps, allowsResets } = machine.cpu;
  const isMissingTrapHandler = kind === 'unhandled-interrupt' && !cause.includes('Interrupt');
  return [
    ...(owner === undefined ? [] : [`${hex(dataAddress!)} is ${owner}.`]),
    isMissingTrapHandler
      ? "The chip would reset. To see the trap's cause, leave out the option traps: 'deliver'."
      : specificAdvice(machine, halt, frames),
    ...(FOR_TRAP.test(kind) && !deliversTraps ? [DELIVER] : []),
    ...(FOR_RESET.test(kind)
      ? [
          allowsResets
            ? 'A reset ends mcu.call even where resets are allowed, as the function cannot return.'
            : ALLOW,
        ]
      : []),
  ];
}
