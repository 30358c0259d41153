// Why an interrupt has not been raised, or its handler has not run.
import { Intcon2, PC_MASK } from '../../cpu/bits.js';
import { Arrival, type CallNode } from '../../cpu/call-node.js';
import { vectorTable } from '../../cpu/exception-entry.js';
import type { Instruction } from '../../cpu/instruction.js';
import { cpuLevel, FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import type { Machine } from '../../engine/machine.js';
import { counted, programAddress } from '../../support/format.js';
import { moduleWithInterrupt } from '../checks/module-list.js';
import type { Emulator } from '../emulator.js';
import { codeName } from '../names.js';
import { reachableCode } from './reachable-code.js';

/** A handler with more vectors than this is the default one. */
const MOST_VECTORS = 3;

export interface Interrupt {
  /** `T1`, `U1RX`. */
  readonly name: string;
  readonly irq: number;
  /** The address in its vector. */
  readonly handler: number;
}

export function interruptsOf({ cpu, image }: Machine): Interrupt[] {
  const table = vectorTable(cpu);
  return image.device.vectors
    .filter(({ vector }) => cpu.interrupts.hasRequest(vector - FIRST_INTERRUPT_VECTOR))
    .map(({ name, vector }) => ({
      name: name.replace(/Interrupt$/, ''),
      irq: vector - FIRST_INTERRUPT_VECTOR,
      handler: cpu.program.read(table + 2 * vector) & PC_MASK,
    }));
}

/** The interrupts whose handlers can get to such an instruction. */
export function interruptsThatReach(
  machine: Machine,
  isWanted: (instruction: Instruction) => boolean,
): Interrupt[] {
  const { interrupts, program } = machine.cpu;
  const all = interruptsOf(machine);
  const isOwn = (handler: number): boolean =>
    all.filter((other) => other.handler === handler).length <= MOST_VECTORS;
  return all.filter(
    ({ irq, handler }) =>
      (interrupts.isEnabled(irq) || isOwn(handler)) && reachableCode(program, handler).some(isWanted),
  );
}

/** Each place in a run's tree of calls at which a handler broke in. */
export function handlerEntries(calls: CallNode): CallNode[] {
  const nodes = [calls];
  for (const node of nodes) for (const child of node.children) nodes.push(child);
  return nodes.filter((node) => node.arrival === Arrival.Exception);
}

export function timesServed({ handler }: Interrupt, calls: CallNode | undefined): number {
  const entries = calls === undefined ? [] : handlerEntries(calls);
  return entries.reduce((sum, node) => sum + (node.address === handler ? node.calls : 0), 0);
}

export function handlerName({ image }: Machine, handler: number): string {
  return codeName(image, handler) ?? programAddress(handler);
}

/** The limit of fwspec that keeps every model from raising it, if there is one. */
export function whyDead({ chip }: Emulator, { name, irq }: Interrupt): string | undefined {
  const sources = chip.sourcesOf(irq);
  if (sources.length === 0) {
    const module = moduleWithInterrupt(name);
    const cause = module === undefined ? `No model raises ${name}` : `fwspec has no model of ${module.name}`;
    return `${cause}. A test can stand in for that hardware with mcu.interrupt('${name}') or mcu.attach.`;
  }
  const limits = sources.map(({ explanations }) =>
    explanations.flatMap(({ why, notModelled }) => (notModelled && why()) || []).at(0),
  );
  return limits.every((limit) => limit !== undefined) ? limits[0] : undefined;
}

export function whyNotRaised(emulator: Emulator, interrupt: Interrupt): string[] {
  const limit = whyDead(emulator, interrupt);
  return limit === undefined ? emulator.chip.explainInterrupt(interrupt.name) : [limit];
}

/** What keeps the CPU from taking a request. With `wasServed`, its present level is taken to be a passing one. */
export function whyMasked({ cpu, image }: Machine, { name, irq }: Interrupt, wasServed = false): string[] {
  const { interrupts } = cpu;
  const priority = interrupts.priorityOf(irq);
  if (!interrupts.isEnabled(irq)) {
    const state = interrupts.isRequested(irq)
      ? `${name}IF is set and ${name}IE is not`
      : `${name}IE is clear`;
    return [`${state}. The firmware must enable the interrupt.`];
  }
  if (priority === 0) return [`${name} has priority 0 (${name}IP), which turns it off. It needs 1 to 7.`];
  if (wasServed) return [];
  if (image.device.trapLayout === 'enhanced' && (cpu.words[interrupts.intcon2] & Intcon2.GIE) === 0)
    return ['INTCON2.GIE is clear, which holds back every interrupt.'];
  return priority > cpuLevel(cpu)
    ? []
    : [`${name} has priority ${priority}, which is not above the CPU's level of ${cpuLevel(cpu)} (SR.IPL).`];
}

export function whyNotServed(emulator: Emulator, interrupt: Interrupt, wasServed = false): string[] {
  const isRaised = emulator.machine.cpu.interrupts.isRequested(interrupt.irq);
  return [
    ...whyMasked(emulator.machine, interrupt, wasServed),
    ...(isRaised ? [] : whyNotRaised(emulator, interrupt)),
  ];
}

/** For each handler a line that `role` completes, and then what is in its way. Those with nothing in the way are left out. */
export function blockedHandlers(
  emulator: Emulator,
  interrupts: readonly Interrupt[],
  role: string,
  calls: CallNode | undefined,
): string[] {
  return interrupts.flatMap((interrupt) => {
    const times = timesServed(interrupt, calls);
    const causes = whyNotServed(emulator, interrupt, times > 0);
    const history = times === 0 ? 'did not run' : `ran ${counted(times, 'time')}`;
    const name = handlerName(emulator.machine, interrupt.handler);
    return causes.length === 0 ? [] : [`The handler ${name}${role} ${history}.`, ...causes];
  });
}
