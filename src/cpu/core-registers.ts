// The core's registers as they appear in data space (DS70000157G pp. 27-37).
import { signExtend } from '../isa/form.js';
import { usesBitReversal, usesXModulo } from './addressing.js';
import { Corcon, Paged, Reg, Sr } from './bits.js';
import { resetContexts } from './contexts.js';
import { Power } from './core-state.js';
import type { Cpu } from './cpu.js';
import { terminateDo } from './loops.js';

const NO_STACK_LIMIT = 0x3fffffff;
const WORD = 0x10000;

/** Works out again what follows from the page and modulo registers. */
export function refreshAddressing(cpu: Cpu): void {
  const { words } = cpu;
  if (cpu.model.eds) {
    cpu.readWindow = words[Reg.DSRPAG] << 15 || Paged.Nowhere;
    cpu.writeWindow = words[Reg.DSWPAG] << 15 || Paged.Nowhere;
  } else {
    cpu.readWindow = cpu.corcon & Corcon.PSV ? Paged.ProgramLow + (words[Reg.PSVPAG] << 15) : Paged.Window;
    cpu.writeWindow = Paged.Window;
  }
  const modulo = words[Reg.MODCON] & 0xf;
  const reversed = (words[Reg.MODCON] >> 8) & 0xf;
  cpu.circularPointers =
    (usesXModulo(cpu, modulo) ? 1 << modulo : 0) | (usesBitReversal(cpu, reversed) ? 1 << reversed : 0);
}

export function resetCore(cpu: Cpu): void {
  const { model, words } = cpu;
  words.fill(0, 0, Reg.FirstPeripheral);
  words[Reg.StackPointer] = model.enhanced ? 0x1000 : 0x800;
  if (model.eds) words[Reg.DSRPAG] = words[Reg.DSWPAG] = 1;
  if (model.dsp) words[Reg.XMODEND] = words[Reg.YMODEND] = 1;
  cpu.accumulators.fill(0);
  cpu.instructionAddress = cpu.program.image.resetAddress;
  cpu.jump(cpu.instructionAddress);
  cpu.sr = cpu.handover = cpu.received = cpu.frame = cpu.doStart = cpu.doEnd = cpu.disiEnd = 0;
  cpu.corcon = model.dsp ? Corcon.SATDW : 0;
  cpu.uninitialised = 0x7fff;
  cpu.stackLimit = NO_STACK_LIMIT;
  cpu.power = Power.Running;
  cpu.clearLatches();
  resetContexts(cpu);
  cpu.calls.reset();
  refreshAddressing(cpu);
}

/** SR with OAB and SAB made the OR of their pairs. */
export function withSummaryFlags(sr: number): number {
  return (
    (sr & ~(Sr.OAB | Sr.SAB)) | (sr & (Sr.OA | Sr.OB) ? Sr.OAB : 0) | (sr & (Sr.SA | Sr.SB) ? Sr.SAB : 0)
  );
}

function isDspRegister(register: number): boolean {
  return (
    (register >= Reg.ACCAL && register <= Reg.ACCBU) ||
    (register >= Reg.DCOUNT && register <= Reg.DOENDH) ||
    (register >= Reg.MODCON && register <= Reg.XBREV)
  );
}

/** `part` is 0 for ACCxL, 1 for ACCxH and 2 for ACCxU. */
function accumulatorWord(value: number, part: number): number {
  return (part === 2 ? Math.floor(value / WORD ** 2) : value >>> (part * 16)) & 0xffff;
}

function setAccumulatorWord({ accumulators }: Cpu, offset: number, word: number): void {
  const [index, part] = [offset < 3 ? 0 : 1, offset % 3];
  const low = part === 0 ? word : accumulatorWord(accumulators[index], 0);
  const high = part === 1 ? word : accumulatorWord(accumulators[index], 1);
  const upper = part === 2 ? word : accumulatorWord(accumulators[index], 2);
  accumulators[index] = (signExtend(upper, 8) * WORD + high) * WORD + low;
}

export function readCoreRegister(cpu: Cpu, register: number): number {
  if (register >= Reg.ACCAL && register <= Reg.ACCBU) {
    const offset = register - Reg.ACCAL;
    return accumulatorWord(cpu.accumulators[offset < 3 ? 0 : 1], offset % 3);
  }
  switch (register) {
    case Reg.PCL:
      return cpu.pc & 0xffff;
    case Reg.PCH:
      return cpu.pc >> 16;
    case Reg.DOSTARTL:
      return cpu.doStart & 0xffff;
    case Reg.DOSTARTH:
      return cpu.doStart >> 16;
    case Reg.DOENDL:
      return cpu.doEnd & 0xffff;
    case Reg.DOENDH:
      return cpu.doEnd >> 16;
    case Reg.SR:
      return cpu.sr;
    case Reg.CORCON:
      return cpu.corcon;
    case Reg.DISICNT:
      return Math.max(cpu.disiEnd - cpu.cycles, 0) & 0x3fff;
    default:
      return cpu.words[register];
  }
}

/** The bits that a register has, where that is not all 16. */
function implementedBits(cpu: Cpu, register: number): number {
  const { dsp, eds, repeatCountMask } = cpu.model;
  if (!dsp && isDspRegister(register)) return 0;
  switch (register) {
    case Reg.StackPointer:
    case Reg.SPLIM:
    case Reg.XMODSRT:
    case Reg.YMODSRT:
    case Reg.DOSTARTL:
    case Reg.DOENDL:
    case Reg.PCL:
      return 0xfffe;
    case Reg.DOSTARTH:
    case Reg.DOENDH:
    case Reg.PCH:
      return 0x7f;
    case Reg.DSRPAG:
      return eds ? 0x3ff : 0xff;
    case Reg.DSWPAG:
      return eds ? 0x1ff : 0xff;
    case Reg.TBLPAG:
      // Without EDS this address is free, and some parts keep a peripheral register there.
      return eds ? 0xff : 0xffff;
    case Reg.RCOUNT:
    case Reg.DCOUNT:
      return repeatCountMask;
    case Reg.SR:
      return dsp ? 0xffff : 0x1ff;
    case Reg.CORCON:
      return 0xffff & ~Corcon.EDT;
    case Reg.MODCON:
      return 0xcfff;
    case Reg.DISICNT:
      return 0x3fff;
    default:
      return 0xffff;
  }
}

/** Sets a register as a debugger would: read-only bits too. */
export function setCoreRegister(cpu: Cpu, register: number, word: number): void {
  const value = word & implementedBits(cpu, register);
  if (register >= Reg.ACCAL && register <= Reg.ACCBU)
    return setAccumulatorWord(cpu, register - Reg.ACCAL, value);
  switch (register) {
    case Reg.PCL:
      cpu.pc = (cpu.pc & ~0xffff) | value;
      break;
    case Reg.PCH:
      cpu.pc = (cpu.pc & 0xffff) | (value << 16);
      break;
    case Reg.DOSTARTL:
      cpu.doStart = (cpu.doStart & ~0xffff) | value;
      break;
    case Reg.DOSTARTH:
      cpu.doStart = (cpu.doStart & 0xffff) | (value << 16);
      break;
    case Reg.DOENDL:
      cpu.doEnd = (cpu.doEnd & ~0xffff) | value;
      break;
    case Reg.DOENDH:
      cpu.doEnd = (cpu.doEnd & 0xffff) | (value << 16);
      break;
    case Reg.SR:
      cpu.sr = value;
      cpu.interrupts.reconsider();
      break;
    case Reg.CORCON:
      cpu.corcon = value;
      refreshAddressing(cpu);
      cpu.interrupts.reconsider();
      break;
    case Reg.DISICNT:
      cpu.disiEnd = cpu.cycles + value;
      cpu.interrupts.reconsider();
      break;
    case Reg.SPLIM:
      cpu.words[register] = cpu.stackLimit = value;
      break;
    case Reg.XMODEND:
    case Reg.YMODEND:
      cpu.words[register] = cpu.model.dsp ? value | 1 : 0;
      break;
    default:
      cpu.words[register] = value;
      if (register <= Reg.StackPointer) cpu.uninitialised &= ~(1 << register);
      else refreshAddressing(cpu);
  }
}

function statusAfterWrite(cpu: Cpu, value: number, mask: number): number {
  const { sr } = cpu;
  const cleared = sr & ~value & mask;
  let writable = Sr.Arithmetic | (cpu.interrupts.nestingDisabled ? 0 : Sr.IPL);
  if (cpu.model.enhanced) writable |= Sr.OA | Sr.OB | Sr.SA | Sr.SB;
  let next = (sr & ~writable) | (value & writable);
  next &= ~(cleared & (Sr.SA | Sr.SB));
  if (cleared & Sr.SAB) next &= ~(Sr.SA | Sr.SB);
  if (cleared & Sr.OAB && cpu.model.enhanced) next &= ~(Sr.OA | Sr.OB);
  return mask & 0xff00 ? withSummaryFlags(next) : next;
}

function writableCorconBits({ model: { dsp, enhanced } }: Cpu): number {
  const engine =
    Corcon.IF | Corcon.RND | Corcon.ACCSAT | Corcon.SATDW | Corcon.SATA | Corcon.SATB | Corcon.US0;
  return (enhanced ? Corcon.VAR : Corcon.PSV) | (dsp ? engine : 0) | (dsp && enhanced ? Corcon.US1 : 0);
}

/** A write by firmware. `value` is the whole register, of which the bits in `mask` were written. */
export function writeCoreRegister(cpu: Cpu, register: number, value: number, mask: number): void {
  const { enhanced } = cpu.model;
  if (register <= Reg.StackPointer) {
    const previous = cpu.words[register];
    cpu.words[register] = value;
    cpu.handover |= 1 << register;
    if (mask === 0xffff) cpu.uninitialised &= ~(1 << register);
    if (register === Reg.StackPointer) cpu.calls.stackLoaded(previous);
    return;
  }
  switch (register) {
    case Reg.PCL:
    case Reg.PCH:
      return;
    case Reg.CTXTSTAT:
      return enhanced ? undefined : setCoreRegister(cpu, register, value);
    case Reg.DOSTARTL:
    case Reg.DOSTARTH:
      return enhanced ? undefined : setCoreRegister(cpu, register, value);
    case Reg.SPLIM:
      if (mask === 0xffff || cpu.stackLimit !== NO_STACK_LIMIT) return setCoreRegister(cpu, register, value);
      cpu.words[register] = value & 0xfffe;
      return;
    case Reg.SR:
      return setCoreRegister(cpu, register, statusAfterWrite(cpu, value, mask));
    case Reg.CORCON: {
      // IPL3 can be cleared but not set.
      const writable = writableCorconBits(cpu) | (cpu.corcon & Corcon.IPL3);
      setCoreRegister(cpu, register, (cpu.corcon & ~writable) | (value & writable));
      if (value & Corcon.EDT) terminateDo(cpu);
      return;
    }
    case Reg.DISICNT:
      // A write can extend or end a running DISI, but not start one. The count starts with the next cycle.
      if (cpu.disiEnd > cpu.cycles) cpu.interrupts.disableUntil(cpu.cycles + 1 + (value & 0x3fff));
      return;
    default:
      setCoreRegister(cpu, register, value);
  }
}
