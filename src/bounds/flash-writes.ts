// A write to flash stalls the CPU, so code that may start one has no bound for its cycles.
import type { Device } from '../devices/device.js';
import { findSfr } from '../devices/sfr-lookup.js';
import { Obstacle } from './question.js';
import type { Range } from './values/range.js';

const WR = 0x8000;

export class FlashWrites {
  private readonly control: number;
  private readonly key: number;
  /** The instructions that follow a store to NVMKEY. Only they can set WR. */
  private readonly unlocked = new Set<number>();

  constructor(device: Device) {
    [this.control, this.key] = ['NVMCON', 'NVMKEY'].map((name) => findSfr(device, name)?.address ?? NaN);
  }

  /** The instruction `at` leaves `word` in one of these places. */
  check({ least, most }: Range, { known, bits }: Range, at: number): void {
    if (least === most && least === this.key) this.unlocked.add(at + 2);
    if (!(least <= this.control + 1 && most >= this.control)) return;
    if ((least === most && bits & WR) || ((bits | ~known) & WR && this.unlocked.has(at)))
      throw new Obstacle('flash-write', at);
  }
}
