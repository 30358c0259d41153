// Why a run did not end.
import { handlerCycles } from '../../analysis/build-profile.js';
import type { CallNode } from '../../cpu/call-node.js';
import { Power } from '../../cpu/core-state.js';
import { cpuLevel } from '../../cpu/interrupts.js';
import { TRAP_LAYOUTS } from '../../cpu/traps.js';
import type { Machine } from '../../engine/machine.js';
import { ERASED_WORD } from '../../image/program-words.js';
import { busFaults } from '../../peripherals/can/explanations.js';
import { counted } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import type { FirmwareFault } from './firmware-fault.js';
import { describeCode } from '../names.js';
import { strayAdvice } from './advice.js';
import {
  blockedHandlers,
  handlerEntries,
  handlerName,
  interruptsOf,
  interruptsThatReach,
  whyNotRaised,
  whyMasked,
} from './interrupt-causes.js';
import { probeLoop } from './loop-probe.js';
import { explainPoll, RAISE_LIMIT } from './polling.js';
import { faultOf, type Diagnosis, type RunSoFar } from './report.js';
import { enabledButSilent, suspects } from './suspects.js';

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

function asleep(emulator: Emulator): string[] {
  const { machine } = emulator;
  const { interrupts, power } = machine.cpu;
  const all = interruptsOf(machine);
  const enabled = all.filter(({ irq }) => interrupts.isEnabled(irq));
  const state = `The chip is in ${power === Power.Sleep ? 'Sleep' : 'Idle'}`;
  if (enabled.length === 0) {
    const masked = all
      .filter(({ irq }) => interrupts.isRequested(irq))
      .flatMap((raised) => whyMasked(machine, raised));
    return [
      `${state}, and no interrupt is enabled that could wake it.`,
      ...(masked.length > 0 ? masked : ['Set the enable bit in IECx before the firmware sleeps.']),
    ];
  }
  // The CPU's level does not keep a request from waking it.
  const causes = enabled.flatMap((interrupt) => [
    ...whyMasked(machine, interrupt, true),
    ...whyNotRaised(emulator, interrupt),
  ]);
  return [
    `${state}, waiting for an interrupt: ${enabled.map(({ name }) => name).join(', ')}.`,
    ...(causes.length > 0 ? new Set(causes) : [`Give that peripheral its input. ${RAISE_LIMIT}`]),
  ];
}

function interruptStorm(machine: Machine, calls: CallNode, cycles: number): string[] | undefined {
  const handler = handlerEntries(calls)
    .sort((one, other) => other.calls - one.calls)
    .at(0);
  if (handler === undefined || handler.calls < STORM_ENTRIES || handlerCycles(calls) < cycles * STORM_SHARE)
    return undefined;
  const name = handlerName(machine, handler.address);
  return [
    `The handler ${name} ran ${counted(handler.calls, 'time')}, and left the program next to no time.`,
    'Check that it clears its flag in IFSx, and that it is shorter than the period of its interrupt.',
  ];
}

/** Why the handlers that lead to the goal of a run did not get there. */
function blockedWaysTo(emulator: Emulator, goal: number | undefined, run?: RunSoFar): string[] {
  if (goal === undefined) return [];
  const interrupts = interruptsThatReach(emulator.machine, ({ address }) => address === goal);
  const role = interrupts.some(({ handler }) => handler === goal) ? '' : ', which leads there,';
  return blockedHandlers(emulator, interrupts, role, run?.calls);
}

function diagnose(emulator: Emulator, run?: RunSoFar, goal?: number): Diagnosis {
  const { machine } = emulator;
  const { cpu } = machine;
  const hasHandlers = run !== undefined && handlerCycles(run.calls) > 0;
  const isErased = [cpu.pc, cpu.instructionAddress].every(
    (address) => cpu.program.read(address) === ERASED_WORD,
  );
  if (isErased) return { advice: ['The chip is running through erased flash.', strayAdvice(machine)] };
  const advice =
    inTrapHandler(machine) ??
    (cpu.power === Power.Running ? run && interruptStorm(machine, run.calls, run.cycles) : undefined);
  if (advice !== undefined) return { advice };
  const blocked = blockedWaysTo(emulator, goal, run);
  if (cpu.power !== Power.Running && hasHandlers) {
    const state = `The chip spends its time in ${cpu.power === Power.Sleep ? 'Sleep' : 'Idle'}, and wakes for its handlers.`;
    return { advice: [`${state} ${RAISE_LIMIT}`, ...blocked, ...suspects(emulator, run)] };
  }
  if (cpu.power !== Power.Running) return { advice: [...new Set([...asleep(emulator), ...blocked])] };

  const loop = probeLoop(emulator);
  if (typeof loop === 'string') {
    return {
      advice: [
        `The firmware keeps calling the stub of ${loop}. If it waits for some result, give that with mockReturnValue.`,
        RAISE_LIMIT,
      ],
    };
  }
  const poll = loop && explainPoll(emulator, loop, run);
  if (blocked.length > 0 && !poll?.isOnHardware) return { advice: blocked };
  if (poll !== undefined) return { ...poll, advice: [...new Set([...poll.advice, ...blocked])] };
  const causes = suspects(emulator, run);
  if (!loop?.isStuck) {
    const state = causes.length > 0 ? '' : ', and not waiting for anything that fwspec can see';
    return { advice: [`The firmware is still at work${state}. ${RAISE_LIMIT}`, ...causes] };
  }
  const way = hasHandlers ? 'only its interrupt handlers do anything' : 'no interrupt handler ran';
  const silent = hasHandlers || causes.length > 0 ? causes : enabledButSilent(emulator);
  return {
    advice: [
      `The firmware is in a loop that has no way out, and ${way}.`,
      ...(silent.length > 0 ? silent : ['To run such a loop for a while, use mcu.runFor.']),
    ],
  };
}

/** `cause` says what did not happen in time, `run` is what led up to it, and `goal` the address that it was to reach. */
export function timeoutFault(
  emulator: Emulator,
  cause: string,
  run?: RunSoFar,
  goal?: number,
): FirmwareFault {
  const { cpu } = emulator.machine;
  const address = cpu.power === Power.Running ? cpu.pc : cpu.instructionAddress;
  const diagnosis = diagnose(emulator, run, goal);
  // A frame can go astray with no trace in the firmware's loop, as when the test waits for its answer.
  const untold = [...emulator.builtIns.cans.attached.values()]
    .flatMap(busFaults)
    .filter((fault) => !diagnosis.advice.some((line) => line.includes(fault)));
  const advice = [...diagnosis.advice, ...untold];
  return faultOf(emulator.machine, { kind: 'timeout', cause, address }, { ...diagnosis, advice });
}
