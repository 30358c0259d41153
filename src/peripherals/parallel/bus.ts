// What is on the far side of the parallel port, and what has crossed it.
import { NumberLog } from '../../chip/activity-log.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { checkBits } from '../../support/checks.js';

/** Something on the parallel bus, such as a display or a memory. */
export interface PmpDevice {
  /** Gets what the firmware writes, as the cycle ends. */
  write?(address: number, data: number, bits: number): void;
  /** What the firmware reads. */
  read?(address: number, bits: number): number;
}

/** One read or write on the parallel bus. */
export interface PmpTransfer {
  /** As the firmware sees it. */
  readonly direction: 'read' | 'write';
  /** What the enabled address lines showed. On the enhanced port, the bytes from the start of its chip select. */
  readonly address: number;
  /** For a read that no device answered, what the data register still held. */
  readonly data: number;
  /** 8 or 16. */
  readonly bits: number;
  /** The chip select that was active, or 0 for none. */
  readonly chipSelect: number;
  /** When it ended. */
  readonly cycle: number;
}

export type Access = Omit<PmpTransfer, 'cycle'>;

/** In the log, these stand above the data. */
const enum Manner {
  IsWrite = 1 << 16,
  IsWide = 1 << 17,
  ChipSelectShift = 18,
}

function transferOf(cycle: number, address: number, manner: number): PmpTransfer {
  const direction = manner & Manner.IsWrite ? 'write' : 'read';
  const bits = manner & Manner.IsWide ? 16 : 8;
  return {
    direction,
    address,
    data: manner & 0xffff,
    bits,
    chipSelect: manner >> Manner.ChipSelectShift,
    cycle,
  };
}

export class ParallelBus {
  readonly transfers: NumberLog<PmpTransfer>;
  /** By chip select. The one at 0 has none, and hears every cycle that no other does. */
  readonly devices = new Map<number, PmpDevice>();

  constructor(private readonly chip: MachineChip) {
    this.transfers = new NumberLog(chip, 'mcu.pmp', 'transfers', transferOf);
  }

  /** Returns the data that was on the bus. `deadStrobe` is the enable bit of a strobe that the cycle needs, if it is clear. */
  carry(access: Access, deadStrobe: string | undefined): number {
    const { direction, address, bits, chipSelect } = access;
    const device = this.devices.get(chipSelect) ?? this.devices.get(0);
    let { data } = access;
    if (deadStrobe !== undefined) {
      this.chip.warn(
        'unconnected-pin',
        `The strobe for a ${direction} on the parallel port is on no pin, so no device would notice it. The firmware must set ${deadStrobe}.`,
      );
      return data;
    }
    if (direction === 'write') device?.write?.(address, data, bits);
    else if (device?.read)
      data = checkBits(`A read of ${bits} bits on the parallel port`, device.read(address, bits), bits);
    const manner =
      (chipSelect << Manner.ChipSelectShift) |
      (direction === 'write' ? Manner.IsWrite : 0) |
      (bits === 16 ? Manner.IsWide : 0);
    this.transfers.add(this.chip.now, address, manner | data);
    return data;
  }
}
