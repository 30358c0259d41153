// Why a run did not end.
import { handlerCycles } from '../../analysis/build-profile.js';
import { Arrival, type CallNode } from '../../cpu/call-tracker.js';
import { Power } from '../../cpu/cpu.js';
import { cpuLevel, FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import { TRAP_LAYOUTS } from '../../cpu/traps.js';
import type { Machine } from '../../engine/machine.js';
import { ERASED_WORD } from '../../image/program-words.js';
import { counted, programAddress } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import type { FirmwareFault } from './firmware-fault.js';
import { codeName, describeCode } from '../names.js';
import type { RunFacts } from '../runs/run.js';
import { strayAdvice } from './advice.js';
import { probeLoop } from './loop-probe.js';
import { explainPoll } from './polling.js';
import { faultOf, type Diagnosis } from './report.js';

const RAISE_LIMIT = 'If it only needs longer, raise maxCycles.';
const STORM_SHARE = 0.95;
const STORM_ENTRIES = 50;

function inTrapHandler({ cpu, image }: Machine): string[] | undefined {
  const trap = TRAP_LAYOUTS[image.device.trapLayout].find(({ level }) => level === cpuLevel(cpu));
  if (trap === undefined) return undefined;
  const { lastTrap } = cpu.interrupts;
  const cause =
    lastTrap?.kind === trap.kind
      ? [`The trap was ${lastTrap.cause}, in ${describeCode(image, lastTrap.address)}.`]
      : [];
  return [
    `The firmware is in its handler for the ${trap.kind} trap, which has not returned.`,
    ...cause,
    "To check what the handler does, use mcu.runUntil or mcu.runFor; to stop at the trap, leave out traps: 'deliver'.",
  ];
}

function asleep({ cpu, image }: Machine): string[] {
  const enabled = image.device.vectors
    .filter(({ vector }) => {
      const irq = vector - FIRST_INTERRUPT_VECTOR;
      return cpu.interrupts.hasRequest(irq) && cpu.interrupts.isEnabled(irq);
    })
    .map(({ name }) => name.replace(/Interrupt$/, ''));
  const state = `The chip is in ${cpu.power === Power.Sleep ? 'Sleep' : 'Idle'}`;
  if (enabled.length === 0)
    return [
      `${state}, and no interrupt is enabled that could wake it.`,
      'Set the enable bit in IECx before the firmware sleeps.',
    ];
  return [
    `${state}, waiting for an interrupt: ${enabled.join(', ')}.`,
    `Give that peripheral its input, or raise it: mcu.interrupt('${enabled[0]}')`,
  ];
}

function busiestHandler(calls: CallNode): CallNode | undefined {
  let busiest: CallNode | undefined;
  const pending = [calls];
  for (const node of pending) {
    if (node.arrival === Arrival.Exception && node.calls > (busiest?.calls ?? 0)) busiest = node;
    for (const child of node.children) pending.push(child);
  }
  return busiest;
}

function interruptStorm({ image }: Machine, calls: CallNode, cycles: number): string[] | undefined {
  const handler = busiestHandler(calls);
  if (handler === undefined || handler.calls < STORM_ENTRIES || handlerCycles(calls) < cycles * STORM_SHARE)
    return undefined;
  const name = codeName(image, handler.address) ?? programAddress(handler.address);
  return [
    `The handler ${name} ran ${counted(handler.calls, 'time')}, and left the program next to no time.`,
    'Check that it clears its flag in IFSx, and that it is shorter than the period of its interrupt.',
  ];
}

function diagnose(emulator: Emulator, run?: Pick<RunFacts, 'calls' | 'cycles'>): Diagnosis {
  const { machine } = emulator;
  const { cpu } = machine;
  const hasHandlers = run !== undefined && handlerCycles(run.calls) > 0;
  const isErased = [cpu.pc, cpu.instructionAddress].every(
    (address) => cpu.program.read(address) === ERASED_WORD,
  );
  if (isErased) return { advice: ['The chip is running through erased flash.', strayAdvice(machine)] };
  const advice =
    inTrapHandler(machine) ??
    (cpu.power === Power.Running ? run && interruptStorm(machine, run.calls, run.cycles) : asleep(machine));
  if (advice !== undefined) return { advice };

  const loop = probeLoop(emulator);
  if (typeof loop === 'string') {
    return {
      advice: [
        `The firmware keeps calling the stub of ${loop}. If it waits for some result, give that with mockReturnValue.`,
        RAISE_LIMIT,
      ],
    };
  }
  const poll = loop && explainPoll(emulator, loop, hasHandlers);
  if (poll !== undefined) return poll;
  if (!loop?.isStuck)
    return {
      advice: [
        `The firmware is still at work, and not waiting for anything that fwspec can see. ${RAISE_LIMIT}`,
      ],
    };
  const way = hasHandlers ? 'only its interrupt handlers do anything' : 'no interrupt handler ran';
  return {
    advice: [
      `The firmware is in a loop that has no way out, and ${way}.`,
      'To run such a loop for a while, use mcu.runFor.',
    ],
  };
}

/** `cause` says what did not happen in time, and `run` is what led up to it. */
export function timeoutFault(
  emulator: Emulator,
  cause: string,
  run?: Pick<RunFacts, 'calls' | 'cycles'>,
): FirmwareFault {
  const { cpu } = emulator.machine;
  const address = cpu.power === Power.Running ? cpu.pc : cpu.instructionAddress;
  return faultOf(emulator.machine, { kind: 'timeout', cause, address }, diagnose(emulator, run));
}
