import { Corcon, Reg, Sr } from '../../cpu/bits.js';
import { refreshAddressing } from '../../cpu/core-registers.js';
import { Power } from '../../cpu/core-state.js';
import type { Cpu } from '../../cpu/cpu.js';
import type { Machine } from '../../engine/machine.js';
import { restartTrace } from '../faults/recent-instructions.js';

const SCALARS = ['pc', 'sr', 'corcon', 'handover', 'uninitialised', 'doStart', 'doEnd', 'frame'] as const;

export type Context = Record<(typeof SCALARS)[number], number> & {
  readonly registers: readonly number[];
  readonly accumulatorA: number;
  readonly accumulatorB: number;
  /** Only inside a DO loop. */
  readonly doStack: Int32Array | undefined;
};

export interface Suspended {
  readonly context: Context;
  readonly power: Power;
  readonly exceptionsTaken: number;
  /** Whether the last call came back. If not, it left the CPU wherever it failed. */
  readonly hasReturned: boolean;
}

/** A typed array of this size would take as long to make as a short call to run. */
function coreWords({ words }: Cpu): number[] {
  const copy = new Array<number>(Reg.FirstPeripheral);
  for (let register = 0; register < Reg.FirstPeripheral; register++) copy[register] = words[register];
  return copy;
}

function capture(cpu: Cpu): Context {
  const { pc, sr, corcon, handover, uninitialised, doStart, doEnd, frame, accumulators } = cpu;
  const registers = coreWords(cpu);
  return {
    pc,
    sr,
    corcon,
    handover,
    uninitialised,
    doStart,
    doEnd,
    frame,
    registers,
    accumulatorA: accumulators[0],
    accumulatorB: accumulators[1],
    doStack: sr & Sr.DA ? cpu.doStack.slice() : undefined,
  };
}

function install(cpu: Cpu, context: Context): void {
  for (const field of SCALARS) cpu[field] = context[field];
  cpu.words.set(context.registers);
  cpu.accumulators.set([context.accumulatorA, context.accumulatorB]);
  if (context.doStack !== undefined) cpu.doStack.set(context.doStack);
  refreshAddressing(cpu);
  cpu.interrupts.reconsider();
}

/**
 * The program that `mcu.call` interrupted. After a call the test wants to see the registers as the function left
 * them, while the program needs its own back. So they are put back only when the program next runs.
 */
export class Suspension {
  /** Replaced, never changed, so that snapshots can share it. */
  current: Suspended | undefined = undefined;
  private isInCall = false;

  constructor(private readonly machine: Machine) {}

  /** The program's W15, even after a call that failed. */
  get stackPointer(): number {
    return (this.current?.context.registers ?? this.machine.cpu.words)[Reg.StackPointer];
  }

  /** Sets the program aside, as an interrupt would. */
  beginCall(): void {
    const { cpu } = this.machine;
    if (this.current?.hasReturned === false) install(cpu, this.current.context);
    else if (this.current !== undefined)
      this.current = { ...this.current, context: this.withLastingEffects() };
    const { power, exceptionsTaken } = this.current ?? cpu;
    this.current = {
      context: this.current?.context ?? capture(cpu),
      power,
      exceptionsTaken,
      hasReturned: false,
    };
    this.isInCall = true;
    this.machine.setPower(Power.Running);
    cpu.sr &= ~(Sr.RA | Sr.DA);
    cpu.corcon &= ~Corcon.DL;
    cpu.frame = 0;
  }

  endCall(hasReturned: boolean): void {
    this.isInCall = false;
    if (!hasReturned || this.current === undefined) return;
    const { cpu } = this.machine;
    const { context, power, exceptionsTaken } = this.current;
    this.current = { context, power, exceptionsTaken, hasReturned };
    cpu.pc = context.pc;
    cpu.frame = context.frame;
    cpu.words[Reg.StackPointer] = context.registers[Reg.StackPointer];
  }

  /** The program's context, but with the modes that the function set on purpose: priority, CORCON, pages. */
  private withLastingEffects(): Context {
    const { cpu } = this.machine;
    const { context } = this.current!;
    const registers = coreWords(cpu);
    for (let register = 0; register <= Reg.StackPointer; register++)
      registers[register] = context.registers[register];
    for (const register of [Reg.RCOUNT, Reg.DCOUNT, cpu.model.tablePageRegister])
      registers[register] = context.registers[register];
    const corcon = (cpu.corcon & ~Corcon.DL) | (context.corcon & Corcon.DL);
    return { ...context, registers, corcon, sr: (context.sr & ~Sr.IPL) | (cpu.sr & Sr.IPL) };
  }

  /** Gives the program its registers back. */
  resume(): void {
    const { current } = this;
    if (current === undefined) return;
    const { cpu } = this.machine;
    install(cpu, current.hasReturned ? this.withLastingEffects() : current.context);
    // An interrupt during the call would have woken the program.
    this.machine.setPower(cpu.exceptionsTaken === current.exceptionsTaken ? current.power : Power.Running);
    restartTrace(cpu, cpu.pc);
    this.current = undefined;
  }

  /** Makes a change to the registers now, and to those that the program will get back. */
  edit(change: () => void): void {
    const { cpu } = this.machine;
    const { current } = this;
    change();
    if (current === undefined || this.isInCall) return;
    const live = capture(cpu);
    install(cpu, current.context);
    change();
    this.current = { ...current, context: capture(cpu) };
    install(cpu, live);
  }
}
