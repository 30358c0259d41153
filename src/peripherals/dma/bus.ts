// The way from a DMA channel to RAM and the SFRs, and what the CPU does there in the same cycle.
import type { MachineChip } from '../../chip/machine-chip.js';
import type { State } from '../../chip/chip.js';
import { Reg } from '../../cpu/bits.js';
import type { Cpu, RamObserver } from '../../cpu/cpu.js';

/** In place of an address: reads give 0, and writes are lost. */
export const NOWHERE = -1;

/** In MSTRPR, puts DMA before the CPU (DS70595C table 3-2; DS70005399D register 3-4). */
const DMAPR = 0x0020;

interface CpuActivity {
  /** The last cycle in which it used the RAM that has one port. */
  usedRamAt: number;
  wroteAt: number;
  writtenStart: number;
  writtenEnd: number;
}

export class DmaBus implements RamObserver {
  private readonly cpu: Cpu;
  private readonly activity: State<CpuActivity>;
  private readonly priorities: { readonly value: number } | undefined;

  constructor(private readonly chip: MachineChip) {
    this.cpu = chip.machine.cpu;
    this.activity = chip.state(() => ({ usedRamAt: -1, wroteAt: -1, writtenStart: 0, writtenEnd: 0 }));
    this.priorities = chip.findRegister('MSTRPR');
  }

  /** The CPU's accesses matter only while a transfer waits, and only then do they leave the fast path. */
  followCpu(isFollowed: boolean): void {
    this.cpu.shareBus(isFollowed ? this : undefined);
  }

  read(address: number): void {
    if (this.hasOnePort(address)) this.activity.value.usedRamAt = this.cpu.cycles;
  }

  write(address: number, size: number): void {
    this.read(address);
    const activity = this.activity.value;
    // The second word of a MOV.D or a call is written in a later cycle.
    if (activity.wroteAt === this.cpu.cycles) return;
    activity.wroteAt = this.cpu.cycles;
    activity.writtenStart = address;
    activity.writtenEnd = address + size;
  }

  isRam(address: number): boolean {
    return address >= this.cpu.ramStart && address < this.cpu.model.ramEnd;
  }

  isDualPort(address: number): boolean {
    const { dmaRam } = this.chip.device;
    return dmaRam !== undefined && address >= dmaRam[0] && address < dmaRam[1];
  }

  hasOnePort(address: number): boolean {
    return this.isRam(address) && !this.isDualPort(address);
  }

  /** Whether DMA got the RAM with one port in the cycle that has just ended. Whoever loses it waits a cycle. */
  winRam(): boolean {
    if (this.activity.value.usedRamAt !== this.chip.now - 1) return true;
    if (((this.priorities?.value ?? 0) & DMAPR) === 0) return false;
    this.cpu.cycles++;
    return true;
  }

  /** Whether the CPU wrote there in the cycle that has just ended. */
  collides(address: number, size: number): boolean {
    const { wroteAt, writtenStart, writtenEnd } = this.activity.value;
    return wroteAt === this.chip.now - 1 && address < writtenEnd && address + size > writtenStart;
  }

  /** Returns what was moved. A peripheral that fetches a whole buffer may have no use for this part of it. */
  move(channel: number, from: number, to: number, size: number, fetchesWholeBuffer = false): number {
    const source = this.isRam(from) ? from : undefined;
    const destination = this.isRam(to) ? to : undefined;
    // What goes nowhere is not used either.
    const isPadded = fetchesWholeBuffer || !this.isPeripheral(to);
    this.cpu.ramObserver?.transfer?.({ channel, source, destination, size, isPadded });
    const value = this.load(channel, from, size);
    this.store(channel, to, size, value);
    return value;
  }

  private isPeripheral(address: number): boolean {
    return address >= Reg.FirstPeripheral * 2 && address < this.cpu.ramStart;
  }

  private load(channel: number, address: number, size: number): number {
    const { cpu } = this;
    if (this.isRam(address)) return size === 2 ? cpu.words[address >> 1] : cpu.bytes[address];
    if (!this.isPeripheral(address)) return 0;
    const shift = (address & 1) * 8;
    const mask = size === 2 ? 0xffff : 0xff << shift;
    return (cpu.bus.readByDma(cpu.bus.port(address >> 1), mask, channel, this.chip.now) & mask) >> shift;
  }

  private store(channel: number, address: number, size: number, value: number): void {
    const { cpu } = this;
    if (this.isPeripheral(address)) {
      const shift = (address & 1) * 8;
      const mask = size === 2 ? 0xffff : 0xff << shift;
      cpu.bus.writeByDma(cpu.bus.port(address >> 1), value << shift, mask, channel, this.chip.now);
    } else if (this.isRam(address)) {
      if (size === 2) cpu.words[address >> 1] = value;
      else cpu.bytes[address] = value;
    }
  }
}
