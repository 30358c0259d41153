// What the handler and the code that it broke into have in common, from a closely watched repeat of a failing trial.
import { isByDma } from '../../cpu/access-origin.js';
import { Reg } from '../../cpu/bits.js';
import type { Cpu } from '../../cpu/cpu.js';
import { dataRegisters } from '../../cpu/register-use.js';
import { sfrAt } from '../../devices/sfr-lookup.js';
import { hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { follow } from './follow.js';
import type { Trial } from './trial.js';

const enum Phase {
  Before,
  Handler,
  After,
}

export interface Access {
  readonly kind: 'read' | 'write';
  /** The instruction that made it. */
  readonly pc: number;
}

interface DataAccess extends Access {
  readonly address: number;
  readonly phase: Phase;
}

/** A variable or SFR that both use and one writes, or a register that the handler did not give back. */
export interface Shared {
  readonly name: string;
  readonly isUnsaved: boolean;
  /** The program's last access before the handler, and its first after. */
  readonly before: Access | undefined;
  readonly handler: Access;
  readonly after: Access | undefined;
}

/** Code that hangs after the handler is watched no longer than this. */
const MOST_INSTRUCTIONS_AFTER = 100_000;
const W_REGISTERS = 15;

/** The W registers come first, by number. */
function contextOf(cpu: Cpu): Map<string, number> {
  const context = new Map<string, number>();
  for (let register = 0; register < W_REGISTERS; register++) context.set(`W${register}`, cpu.words[register]);
  context.set('ACCA', cpu.accumulators[0]).set('ACCB', cpu.accumulators[1]).set('CORCON', cpu.corcon);
  for (let register = Reg.ACCBU + 1; register < Reg.FirstPeripheral; register++) {
    const name = sfrAt(cpu.model.device, register * 2)?.name;
    if (name !== undefined && !context.has(name) && name !== 'CTXTSTAT')
      context.set(name, cpu.words[register]);
  }
  return context;
}

/** Finds the registers that differ after the handler, and the first instruction that then uses each. */
class UnsavedRegisters {
  readonly found: Shared[] = [];
  private atEntry = new Map<string, number>();
  private last = new Map<string, number>();
  private readonly changedAt = new Map<string, number>();
  /** The W registers that are wrong, and that the program has neither used nor overwritten yet. */
  private wrong: number | undefined = undefined;

  constructor(private readonly cpu: Cpu) {}

  note(phase: Phase): void {
    const { cpu } = this;
    if (phase === Phase.Before) {
      this.atEntry = this.last = contextOf(cpu);
    } else if (phase === Phase.Handler) {
      const context = contextOf(cpu);
      for (const [name, value] of context)
        if (value !== this.last.get(name)) this.changedAt.set(name, cpu.instructionAddress);
      this.last = context;
    } else {
      this.wrong ??= this.compare();
      const next = cpu.program.at(cpu.pc);
      const used = this.wrong & (dataRegisters(next) | next.pointers);
      for (let register = 0; register < W_REGISTERS; register++)
        if ((used >> register) & 1) this.add(`W${register}`);
      this.wrong &= ~(used | next.initialises);
    }
  }

  private compare(): number {
    let wrong = 0;
    [...contextOf(this.cpu)].forEach(([name, value], index) => {
      if (value === this.atEntry.get(name) || !this.changedAt.has(name)) return;
      if (index < W_REGISTERS) wrong |= 1 << index;
      else this.add(name);
    });
    return wrong;
  }

  private add(name: string): void {
    const handler: Access = { kind: 'write', pc: this.changedAt.get(name)! };
    this.found.push({
      name,
      isUnsaved: true,
      before: undefined,
      handler,
      after: { kind: 'read', pc: this.cpu.pc },
    });
  }
}

function sfrAccesses({ bus }: Cpu, phaseAt: (cycle: number) => Phase): DataAccess[] {
  return [...bus.touched]
    .filter(({ register }) => register >= Reg.FirstPeripheral)
    .flatMap(({ register, reads, writes }) =>
      [
        ...reads.entries().map((entry) => ({ ...entry, kind: 'read' as const })),
        ...writes.entries().map((entry) => ({ ...entry, kind: 'write' as const })),
      ]
        .filter(({ pc }) => !isByDma(pc))
        .sort((a, b) => a.cycle - b.cycle)
        .map(({ kind, pc, cycle }) => ({ kind, pc, address: register * 2, phase: phaseAt(cycle) })),
    );
}

/** Those that the program uses on both sides of the handler, if there are any: it broke into the middle of that use. */
function sharedData({ image }: Emulator, accesses: readonly DataAccess[]): Shared[] {
  const owners = new Map<number, { name: string; accesses: DataAccess[] }>();
  for (const access of accesses) {
    const word = access.address & ~1;
    const { name, address } = image.symbols.variableAt(access.address) ??
      sfrAt(image.device, word) ?? { name: hex(word), address: word };
    if (!owners.has(address)) owners.set(address, { name, accesses: [] });
    owners.get(address)!.accesses.push(access);
  }
  const shared = [...owners.values()].flatMap(({ name, accesses }): Shared[] => {
    const inHandler = accesses.filter(({ phase }) => phase === Phase.Handler);
    const inProgram = accesses.filter(({ phase }) => phase !== Phase.Handler);
    const wordsOf = (list: DataAccess[]): Set<number> => new Set(list.map(({ address }) => address >> 1));
    const [used, written] = [wordsOf(inProgram), wordsOf(inProgram.filter(({ kind }) => kind === 'write'))];
    const handler =
      inHandler.find(({ kind, address }) => kind === 'write' && used.has(address >> 1)) ??
      inHandler.find(({ address }) => written.has(address >> 1));
    if (handler === undefined) return [];
    const before = inProgram.findLast(({ phase }) => phase === Phase.Before);
    const later = inProgram.filter(({ phase }) => phase === Phase.After);
    // Where the handler has written over the program's data, the harm shows when that is read back.
    const isOverwritten = before?.kind === 'write' && handler.kind === 'write';
    const after = later.find(({ kind }) => isOverwritten && kind === 'read') ?? later[0];
    return [{ name, isUnsaved: false, before, handler, after }];
  });
  const torn = shared.filter(({ before, after }) => before !== undefined && after !== undefined);
  return torn.length > 0 ? torn : shared;
}

/** Calls `run`, which carries out `trial`. The SFR logs must be empty. */
export function findShared(emulator: Emulator, trial: Trial<unknown>, run: () => void): Shared[] {
  const { cpu } = emulator.machine;
  const accesses: DataAccess[] = [];
  const registers = new UnsavedRegisters(cpu);
  let [handlerEnd, instructionsAfter] = [Infinity, 0];
  const phaseNow = (): Phase =>
    trial.breakIn === undefined ? Phase.Before : trial.isInHandler ? Phase.Handler : Phase.After;

  const stop = follow(emulator, {
    access(kind, address): void {
      // The frames of calls and handlers take turns in the same memory, and share nothing.
      const pointer = cpu.words[Reg.StackPointer];
      const floor = trial.isInHandler ? trial.breakIn!.run.slot : pointer - 4;
      if (address < floor || address > pointer + 2)
        accesses.push({ kind, address, pc: cpu.instructionAddress, phase: phaseNow() });
    },
    boundary(): boolean {
      const phase = phaseNow();
      if (phase === Phase.Before || trial.breakIn!.address !== undefined) registers.note(phase);
      if (phase === Phase.After) handlerEnd = Math.min(handlerEnd, cpu.cycles);
      return phase === Phase.Before || ++instructionsAfter < MOST_INSTRUCTIONS_AFTER;
    },
  });
  try {
    run();
  } finally {
    stop();
  }
  const handlerStart = trial.breakIn?.run.startedAt ?? Infinity;
  const phaseAt = (cycle: number): Phase =>
    cycle < handlerStart ? Phase.Before : cycle < handlerEnd ? Phase.Handler : Phase.After;
  return [...registers.found, ...sharedData(emulator, [...accesses, ...sfrAccesses(cpu, phaseAt)])];
}
