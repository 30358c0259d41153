// The registers that the classic channels share, and the trap for their collisions (DS70182B and DS70348C, 22.9 and 22.10).
import type { Field, Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { Intcon1 } from '../../cpu/bits.js';
import { raiseTrap } from '../../cpu/traps.js';

export const STATUS_REGISTERS = [
  'DMACS0',
  'DMACS1',
  'DSADR',
  'DMAPWC',
  'DMARQC',
  'DMAPPS',
  'DMALCA',
  'DSADRL',
  'DSADRH',
];

export type Collision = 'ram' | 'peripheral' | 'request';

export class ClassicStatus {
  /** The dsPIC33F and PIC24H: two registers hold all flags, and a channel reaches only the dual-port RAM. */
  readonly isEarly: boolean;
  private readonly writeCollisions: Register;
  private readonly requestCollisions: Register | undefined;
  private readonly pingPong: Register;
  private readonly lastChannel: Field;
  private readonly lastAddress: Register;
  private readonly lastAddressHigh: Register | undefined;

  constructor(private readonly chip: MachineChip) {
    this.writeCollisions = chip.register('DMACS0', 'DMAPWC');
    this.isEarly = this.writeCollisions.name === 'DMACS0';
    if (this.isEarly) this.writeCollisions.clearOnly(0xffff);
    else this.writeCollisions.readOnly(0xffff);
    this.requestCollisions = chip.findRegister('DMARQC')?.readOnly(0xffff);
    this.pingPong = chip.register('DMACS1', 'DMAPPS').readOnly(0xffff);
    this.lastChannel = chip.register('DMACS1', 'DMALCA').readOnly(0xffff).field('LSTCH');
    this.lastAddress = chip.register('DSADR', 'DSADRL').readOnly(0xffff);
    this.lastAddressHigh = chip.findRegister('DSADRH')?.readOnly(0xffff);
    chip.register('INTCON1').afterWrite((value, previous) => {
      if ((previous & ~value & Intcon1.DMACERR) === 0) return;
      this.writeCollisions.value = 0;
      if (this.requestCollisions !== undefined) this.requestCollisions.value = 0;
    });
  }

  noteTransfer(channel: number, address: number): void {
    this.lastChannel.value = channel;
    this.lastAddress.value = address;
    if (this.lastAddressHigh !== undefined) this.lastAddressHigh.value = address >> 16;
  }

  noteBuffer(channel: number, buffer: number): void {
    this.pingPong.value = (this.pingPong.value & ~(1 << channel)) | (buffer << channel);
  }

  /** After a write collision, a channel ignores its requests until the flag is cleared. */
  isBlocked(channel: number): boolean {
    return ((this.writeCollisions.value >> channel) & (this.isEarly ? 0x0101 : 1)) !== 0;
  }

  /** XWCOL is the low byte of DMACS0 and PWCOL the high one. Both together stand for a collision of requests. */
  collide(channel: number, collision: Collision, cause: string): void {
    if (this.isEarly)
      this.writeCollisions.value |=
        { ram: 0x0001, peripheral: 0x0100, request: 0x0101 }[collision] << channel;
    else if (collision === 'peripheral') this.writeCollisions.value |= 1 << channel;
    else if (collision === 'request') this.requestCollisions!.value |= 1 << channel;
    // In RAM, the later controller lets the CPU prevail and flags nothing (DS70348C table 22-4).
    else return;
    raiseTrap(this.chip.machine.cpu, 'dma-error', cause);
  }
}
