// A channel between one peripheral register and a buffer: dsPIC33F and PIC24H (DS70182B), dsPIC33E and PIC24E (DS70348C).
import type { Field, Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import { raiseDmaAddressError } from '../../cpu/traps.js';
import { sfrAt } from '../../devices/sfr-lookup.js';
import { lowestSetBit } from '../../support/bits.js';
import { hex } from '../../support/format.js';
import { Arbiter } from './arbiter.js';
import { NOWHERE } from './bus.js';
import { Channel } from './channel.js';
import { ClassicStatus } from './classic-status.js';
import { readyPeripheralsOf, type ReadyPeripherals } from './ready-peripherals.js';
import { StartAddress } from './start-address.js';

export const CLASSIC_REGISTERS = ['CON', 'REQ', 'STA', 'STAL', 'STAH', 'STB', 'STBL', 'STBH', 'PAD', 'CNT'];

const enum Mode {
  OneShot = 0b01,
  PingPong = 0b10,
}

const enum Addressing {
  PostIncrement = 0b00,
  /** The upper bit alone selects it (DS70348C 22.6.6). */
  PeripheralIndirect = 0b10,
}

interface Progress {
  /** Of this block. */
  transfers: number;
  /** Bytes from the start address. */
  offset: number;
  /** 0 for A, 1 for B. */
  buffer: number;
  /** A peripheral's request waits behind a forced transfer. */
  isRequestedToo: boolean;
}

const START: Progress = { transfers: 0, offset: 0, buffer: 0, isRequestedToo: false };

class ClassicChannel extends Channel {
  protected readonly fieldNames;
  private readonly fields: Readonly<
    Record<'CHEN' | 'SIZE' | 'DIR' | 'HALF' | 'NULLW' | 'AMODE' | 'MODE' | 'FORCE' | 'IRQSEL', Field>
  >;
  private readonly starts: readonly StartAddress[];
  private readonly peripheral: Register;
  private readonly count: Register;
  private readonly progress: State<Progress>;
  private readonly ready: ReadyPeripherals;

  constructor(
    chip: MachineChip,
    arbiter: Arbiter,
    private readonly status: ClassicStatus,
    unit: number,
  ) {
    const [control, request] = [chip.register(`DMA${unit}CON`), chip.register(`DMA${unit}REQ`)];
    super(chip, arbiter, unit, [control, request]);
    const { CHEN, SIZE, DIR, HALF, NULLW, AMODE, MODE } = optionalFields(control);
    const { FORCE, IRQSEL } = optionalFields(request);
    this.fields = { CHEN, SIZE, DIR, HALF, NULLW, AMODE, MODE, FORCE, IRQSEL };
    this.fieldNames = { select: `${request.name}.IRQSEL`, start: `${request.name}.FORCE` };
    this.starts = [new StartAddress(chip, `DMA${unit}STA`), new StartAddress(chip, `DMA${unit}STB`)];
    this.peripheral = chip.register(`DMA${unit}PAD`);
    this.count = chip.register(`DMA${unit}CNT`).readOnly(status.isEarly ? 0xfc00 : 0xc000);
    this.progress = chip.state(() => ({ ...START }));
    this.ready = readyPeripheralsOf(chip.device);

    control.afterWrite((value, previous) => CHEN.of(value ^ previous) === 1 && this.switchOnOrOff());
    request.afterWrite((value, previous) => {
      this.listen(CHEN.value === 1);
      if (FORCE.of(value & ~previous) === 1 ? this.standsAside() : this.hasStandIn) return;
      // Firmware cannot take FORCE back.
      if (FORCE.of(previous) === 1) FORCE.value = 1;
      else if (FORCE.of(value) === 1) this.force();
    });
    control.explainWith((mask) => (mask === 0xffff || CHEN.value === 0 ? undefined : this.whyNoTransfer()));
    request.explainWith(() => (FORCE.value === 1 ? this.whyNoTransfer() : undefined));
  }

  protected get irq(): number {
    return this.fields.IRQSEL.value;
  }

  protected get length(): number {
    return this.count.value + 1;
  }

  private switchOnOrOff(): void {
    const { CHEN, FORCE } = this.fields;
    this.listen(CHEN.value === 1);
    if (this.hasStandIn) return;
    if (CHEN.value === 0) {
      FORCE.value = 0;
      return;
    }
    Object.assign(this.progress.value, START);
    for (const start of this.starts) start.showStart();
    this.status.noteBuffer(this.unit, 0);
    if (FORCE.value === 1) this.force();
  }

  private collideRequests(): void {
    const cause = `${this.fieldNames.start} was set while a request from ${this.sourceName} was being served`;
    this.status.collide(this.unit, 'request', cause);
  }

  private force(): void {
    const { CHEN, FORCE } = this.fields;
    if (CHEN.value === 0) {
      // Only the later controller holds FORCE clear in a channel that is off (DS70348C register 22-2).
      if (!this.status.isEarly) FORCE.value = 0;
    } else if (this.status.isBlocked(this.unit)) {
      FORCE.value = 0;
    } else if (this.arbiter.isWaiting(this.unit)) {
      FORCE.value = 0;
      this.collideRequests();
    } else {
      this.arbiter.ask(this.unit);
    }
  }

  onRequest(): void {
    const { CHEN, FORCE } = this.fields;
    if (CHEN.value === 0 || this.status.isBlocked(this.unit)) return;
    if (!this.ready.hasRequest(this.irq)) {
      this.chip.warn(
        'lost-transfer',
        `${this.name} takes its requests from ${this.sourceName} (${this.fieldNames.select}), which the manual does not list as a source. ` +
          'It works here, but a chip may never make the transfer. Choose a source from the data sheet.',
      );
    }
    if (!this.arbiter.isWaiting(this.unit)) return this.arbiter.ask(this.unit);
    if (FORCE.value === 0) return;
    this.progress.value.isRequestedToo = true;
    if (!this.status.isEarly) this.collideRequests();
  }

  private get size(): number {
    return this.fields.SIZE.value === 1 ? 1 : 2;
  }

  /** What DMAxSTA and DMAxSTB count from. */
  private get origin(): number {
    return this.status.isEarly ? (this.chip.device.dmaRam?.[0] ?? 0) : 0;
  }

  private get bufferAddress(): number {
    const { buffer, offset } = this.progress.value;
    const { start } = this.starts[buffer];
    const supplied =
      this.fields.AMODE.value & Addressing.PeripheralIndirect ? this.peripheralOffset : undefined;
    return (this.origin + (supplied === undefined ? start + offset : start | supplied)) & -this.size;
  }

  get needsSharedRam(): boolean {
    return !this.status.isEarly && this.arbiter.bus.hasOnePort(this.bufferAddress);
  }

  private warnOfLoss(what: string, isWrite: boolean, cure: string): number {
    const effect = isWrite ? `writes ${what}, so the data is lost` : `reads ${what}, and gets 0`;
    this.chip.warn('lost-transfer', `${this.name} ${effect}. ${cure}`);
    return NOWHERE;
  }

  private reachBuffer(address: number, isWrite: boolean): number {
    const { bus } = this.arbiter;
    if (this.status.isEarly ? bus.isDualPort(address) : bus.isRam(address)) return address;
    const { name, start } = this.starts[this.progress.value.buffer];
    const settings = `${name} is ${hex(start)} and ${this.count.name} is ${this.count.value}`;
    if (this.status.isEarly) {
      const cure = `${settings}. Declare the buffer with space(dma), and give __builtin_dmaoffset of it.`;
      return this.warnOfLoss('outside the DMA RAM', isWrite, cure);
    }
    if (address < this.chip.device.ram[0])
      return this.warnOfLoss(
        'below the start of RAM',
        isWrite,
        `${settings}. Give the whole address of the buffer.`,
      );
    const cause = `${this.name} ${isWrite ? 'wrote' : 'read'} ${hex(address)}, where there is no memory: ${settings}`;
    raiseDmaAddressError(this.chip.machine.cpu, cause);
    return NOWHERE;
  }

  private nameOf(address: number): string {
    return sfrAt(this.chip.device, address & ~1)?.name ?? hex(address);
  }

  private reachPeripheral(isWrite: boolean): number {
    const address = this.peripheral.value & -this.size;
    if (this.ready.hasRegister(address)) return address;
    const cure = `Point ${this.peripheral.name} at a data register that the data sheet lists for DMA.`;
    return this.warnOfLoss(`${this.nameOf(address)}, which DMA cannot reach`, isWrite, cure);
  }

  /** If the CPU writes there in the same cycle, it prevails. */
  private unlessContested(address: number): number {
    const { bus } = this.arbiter;
    if (address === NOWHERE || bus.hasOnePort(address) || !bus.collides(address, this.size)) return address;
    const isRam = bus.isRam(address);
    const cause = `the CPU and ${this.name} wrote ${isRam ? hex(address) : this.nameOf(address)} in the same cycle`;
    this.status.collide(this.unit, isRam ? 'ram' : 'peripheral', cause);
    return NOWHERE;
  }

  transfer(): void {
    const { DIR, NULLW, AMODE, FORCE } = this.fields;
    const { unit, size, bufferAddress: address } = this;
    const { bus } = this.arbiter;
    const { buffer, isRequestedToo } = this.progress.value;
    const sends = DIR.value === 1;
    const memory = this.reachBuffer(address, !sends);
    const peripheral = this.reachPeripheral(sends);
    this.starts[buffer].showLatest(address - this.origin);
    this.status.noteTransfer(unit, address);
    this.status.noteBuffer(unit, buffer);
    // The peripheral may ask again as it is served, and that request belongs to the next transfer.
    FORCE.value = 0;
    this.advance();
    if (sends) {
      bus.move(
        unit,
        memory,
        this.unlessContested(peripheral),
        size,
        AMODE.value >= Addressing.PeripheralIndirect,
      );
    } else {
      bus.move(unit, peripheral, this.unlessContested(memory), size);
      if (NULLW.value === 1) bus.move(unit, NOWHERE, this.unlessContested(peripheral), size);
    }
    if (isRequestedToo) this.onRequest();
  }

  private advance(): void {
    const { CHEN, HALF, AMODE, MODE } = this.fields;
    const progress = this.progress.value;
    const { length } = this;
    const { value: addressing } = AMODE;
    progress.isRequestedToo = false;
    if (addressing === Addressing.PostIncrement || addressing & Addressing.PeripheralIndirect)
      progress.offset += this.size;
    const isComplete = ++progress.transfers >= length;
    if (HALF.value === 1 ? progress.transfers === (length + 1) >> 1 : isComplete) this.line?.raise();
    if (!isComplete) return;
    progress.transfers = progress.offset = 0;
    progress.buffer = MODE.value & Mode.PingPong ? 1 - progress.buffer : 0;
    if (MODE.value & Mode.OneShot && progress.buffer === 0) {
      CHEN.value = 0;
      this.listen(false);
    }
  }

  protected whyOff(): string | undefined {
    if (this.fields.CHEN.value === 0)
      return `${this.name} is off. The firmware must set DMA${this.unit}CON.CHEN, and in one-shot mode again for each block.`;
    if (this.status.isBlocked(this.unit))
      return `${this.name} ignores requests after a collision, until the firmware clears INTCON1.DMACERR.`;
    return undefined;
  }
}

export function attachClassicDma(chip: MachineChip, channels: number): void {
  const status = new ClassicStatus(chip);
  const arbiter = new Arbiter(chip, {
    transferTicks: 1,
    stopsInIdle: optionalField(undefined),
    choose: lowestSetBit,
  });
  for (let unit = 0; unit < channels; unit++) new ClassicChannel(chip, arbiter, status, unit);
}
