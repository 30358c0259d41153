import type { DmaTransfer, RamObserver } from '../../cpu/cpu.js';
import type { Machine } from '../../engine/machine.js';
import { UnwrittenRam } from './unwritten-ram.js';

/** What is told of the accesses from `start` up to `end`. */
interface Watch {
  readonly start: number;
  readonly end: number;
  isActive: boolean;
  hit(access: 'read' | 'write', address: number, dmaChannel?: number): void;
}

/** Whatever looks at the firmware's RAM accesses. While there is nothing, they take the fast path. */
export class RamChecks implements RamObserver {
  readonly unwritten: UnwrittenRam | undefined;
  private watches: readonly Watch[] = [];

  constructor(
    private readonly machine: Machine,
    checksUnwritten: boolean,
  ) {
    this.unwritten = checksUnwritten ? new UnwrittenRam(machine) : undefined;
    this.setWatches([]);
  }

  private setWatches(watches: readonly Watch[]): void {
    for (const watch of this.watches) watch.isActive = watches.includes(watch);
    this.watches = watches;
    this.machine.cpu.observeRam(watches.length > 0 || this.unwritten ? this : undefined);
  }

  /** Returns a function that ends the watch. */
  add(watch: Watch): () => void {
    this.setWatches([...this.watches, watch]);
    return () => this.setWatches(this.watches.filter((other) => other !== watch));
  }

  clearWatches(): void {
    if (this.watches.length > 0) this.setWatches([]);
  }

  private notify(access: 'read' | 'write', address: number, size: number, dmaChannel?: number): void {
    for (const watch of this.watches)
      if (address < watch.end && address + size > watch.start) watch.hit(access, address, dmaChannel);
  }

  read(address: number, size: number): void {
    this.unwritten?.read(address, size);
    this.notify('read', address, size);
  }

  write(address: number, size: number): void {
    this.unwritten?.write(address, size);
    this.notify('write', address, size);
  }

  transfer(transfer: DmaTransfer): void {
    const { channel, source, destination, size } = transfer;
    this.unwritten?.transfer(transfer);
    if (source !== undefined) this.notify('read', source, size, channel);
    if (destination !== undefined) this.notify('write', destination, size, channel);
  }
}
