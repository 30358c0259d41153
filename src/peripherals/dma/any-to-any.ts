// A channel between any two addresses: the later PIC24F and the dsPIC33C (DS70005399D, chapter 10).
import type { Field, Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import { lowestSetBit } from '../../support/bits.js';
import { hex } from '../../support/format.js';
import { Arbiter } from './arbiter.js';
import { NOWHERE } from './bus.js';
import { Channel } from './channel.js';
import { triggerSourcesOf } from './trigger-sources.js';

export const ENGINE_REGISTERS = ['DMACON', 'DMABUF', 'DMAL', 'DMAH'];
export const ANY_TO_ANY_REGISTERS = ['CH', 'INT', 'SRC', 'DST', 'CNT'];

const enum Mode {
  Repeated = 0b01,
  Continuous = 0b10,
}

/** By SAMODE or DAMODE. */
const DIRECTIONS = [0, 1, -1, 0];
const PERIPHERAL_INDIRECT = 0b11;

interface Engine {
  readonly enabled: Field;
  readonly buffer: Register;
  readonly lowLimit: Register;
  readonly highLimit: Register;
}

/** The source or the destination. */
interface End {
  readonly address: Register;
  readonly mode: Field;
}

type FieldName =
  | 'CHEN'
  | 'SIZE'
  | 'TRMODE'
  | 'CHREQ'
  | 'RELOAD'
  | 'NULLW'
  | 'CHSEL'
  | 'HALFEN'
  | `${'HIGH' | 'LOW' | 'DONE' | 'HALF' | 'OVRUN'}IF`;

class AnyToAnyChannel extends Channel {
  protected readonly fieldNames;
  private readonly fields: Readonly<Record<FieldName, Field>>;
  private readonly source: End;
  private readonly destination: End;
  private readonly count: Register;
  private readonly upperAddresses: Register | undefined;
  private readonly triggers: ReadonlyMap<number, number | undefined>;
  /** `length` is the count as it was written. */
  private readonly block: State<{ length: number; wasStartedByFirmware: boolean }>;

  constructor(
    chip: MachineChip,
    arbiter: Arbiter,
    private readonly engine: Engine,
    unit: number,
  ) {
    const [control, flags] = [chip.register(`DMACH${unit}`), chip.register(`DMAINT${unit}`)];
    super(chip, arbiter, unit, [control]);
    const { CHEN, TRMODE, DAMODE, SAMODE, CHREQ, RELOAD, NULLW } = optionalFields(control);
    const { CHSEL, HALFEN, HIGHIF, LOWIF, DONEIF, HALFIF, OVRUNIF, DBUFWF } = optionalFields(flags);
    const SIZE = optionalField(control, 'SIZE', 'BYTE');
    this.fields = {
      CHEN,
      SIZE,
      TRMODE,
      CHREQ,
      RELOAD,
      NULLW,
      CHSEL,
      HALFEN,
      HIGHIF,
      LOWIF,
      DONEIF,
      HALFIF,
      OVRUNIF,
    };
    this.fieldNames = { select: `${flags.name}.CHSEL`, start: `${control.name}.CHREQ` };
    this.source = { address: chip.register(`DMASRC${unit}`), mode: SAMODE };
    this.destination = { address: chip.register(`DMADST${unit}`), mode: DAMODE };
    this.count = chip.register(`DMACNT${unit}`);
    this.upperAddresses = chip.findRegister(`DMASRCDSTH${unit}`);
    this.triggers = triggerSourcesOf(chip.device);
    this.block = chip.state(() => ({ length: 1, wasStartedByFirmware: false }));

    this.count.afterWrite((value) => (this.block.value.length = value));
    flags.readOnly(DBUFWF.mask).afterWrite(() => this.listen(this.isOn));
    control.afterWrite((value, previous) => {
      if (CHREQ.of(value & ~previous) === 1) this.block.value.wasStartedByFirmware = true;
      this.follow();
    });
    control.explainWith((mask) => (mask === 0xffff ? undefined : this.whyNoTransfer()));
    for (const register of [flags, this.count]) register.explainWith(() => this.whyNoTransfer());
    chip.warnings.addCheck((warn) => {
      const { isOn, hasStandIn, block } = this;
      const doubt = isOn && !hasStandIn && !block.value.wasStartedByFirmware && this.whyTriggerIsUnknown();
      if (doubt && chip.warnings.hasTimePassed) warn('not-modelled', doubt);
    });
  }

  protected get irq(): number | undefined {
    return this.triggers.get(this.fields.CHSEL.value);
  }

  protected get length(): number {
    return this.block.value.length || 0x10000;
  }

  private get isOn(): boolean {
    return this.engine.enabled.value === 1 && this.fields.CHEN.value === 1;
  }

  /** After a write to DMACHn or DMACON. */
  follow(): void {
    const { CHREQ } = this.fields;
    const { isOn } = this;
    const isWaiting = this.arbiter.isWaiting(this.unit);
    this.listen(isOn);
    if (isWaiting) CHREQ.value = Number(isOn);
    else if (isOn && CHREQ.value === 1 && !this.standsAside()) this.arbiter.ask(this.unit);
  }

  onRequest(): void {
    if (!this.isOn) return;
    if (this.arbiter.isWaiting(this.unit)) return this.interrupt(this.fields.OVRUNIF);
    this.fields.CHREQ.value = 1;
    this.arbiter.ask(this.unit);
  }

  private interrupt(flag: Field): void {
    flag.value = 1;
    this.line?.raise();
  }

  private get size(): number {
    return this.fields.SIZE.value === 1 ? 1 : 2;
  }

  private addressOf({ address, mode }: End): number {
    if (mode.value !== PERIPHERAL_INDIRECT) return address.value & -this.size;
    const supplied = this.peripheralOffset;
    const inOrder = ((this.block.value.length - this.count.value) & 0xffff) * this.size;
    return (supplied === undefined ? address.value + inOrder : address.value | supplied) & -this.size;
  }

  private step({ address, mode }: End, transfers: number): void {
    address.value += DIRECTIONS[mode.value] * this.size * transfers;
  }

  get needsSharedRam(): boolean {
    const { bus } = this.arbiter;
    return bus.isRam(this.addressOf(this.source)) || bus.isRam(this.addressOf(this.destination));
  }

  /** The flag of the limit that an address breaks. The limits do not hold for SFRs. */
  private limitBrokenBy(address: number): Field | undefined {
    const { ram } = this.chip.device;
    if (address < ram[0]) return undefined;
    if (address > this.engine.highLimit.value || address >= ram[1]) return this.fields.HIGHIF;
    return address < this.engine.lowLimit.value ? this.fields.LOWIF : undefined;
  }

  private get unmodelledSetting(): string | undefined {
    if ((this.upperAddresses?.value ?? 0) !== 0)
      return `an address above 0xFFFF (${this.upperAddresses!.name})`;
    const isIndirect =
      this.source.mode.value === PERIPHERAL_INDIRECT || this.destination.mode.value === PERIPHERAL_INDIRECT;
    return isIndirect && this.chip.device.family === 'dsPIC33C' ? 'the reserved address mode 3' : undefined;
  }

  transfer(): void {
    const { unit, size, unmodelledSetting } = this;
    if (unmodelledSetting !== undefined)
      return this.chip.fault('not-modelled', `${this.name} uses ${unmodelledSetting}, which is not modelled`);
    const { bus } = this.arbiter;
    const from = this.addressOf(this.source);
    const to = this.addressOf(this.destination);
    // A limit is tested after each access, so a bad source is never written, but a bad destination is.
    const sourceLimit = this.limitBrokenBy(from);
    const limit = sourceLimit ?? this.limitBrokenBy(to);
    const writesNull = this.fields.NULLW.value === 1 && limit === undefined;
    // The peripheral may ask again as it is served, and that request belongs to the next transfer.
    this.advance(limit);
    this.engine.buffer.value = bus.move(unit, from, sourceLimit === undefined ? to : NOWHERE, size);
    if (writesNull) bus.move(unit, NOWHERE, from, size);
  }

  private advance(limit: Field | undefined): void {
    const { TRMODE, CHREQ, HALFEN, HALFIF } = this.fields;
    this.step(this.source, 1);
    this.step(this.destination, 1);
    this.count.value--;
    CHREQ.value = 0;
    if (limit !== undefined) {
      this.switchOff();
      return this.interrupt(limit);
    }
    const remaining = this.count.value;
    if (remaining === this.length >> 1) {
      HALFIF.value = 1;
      if (HALFEN.value === 1 && remaining > 0) this.line?.raise();
    }
    if (remaining === 0) return this.complete();
    if ((TRMODE.value & Mode.Continuous) === 0) return;
    CHREQ.value = 1;
    this.arbiter.ask(this.unit, true);
  }

  private complete(): void {
    const { TRMODE, RELOAD, DONEIF } = this.fields;
    const { length } = this.block.value;
    const repeats = (TRMODE.value & Mode.Repeated) !== 0;
    // The chip keeps only the count, and works the addresses out from that (DS70005399D register 10-2).
    if (RELOAD.value === 1) {
      this.step(this.source, -length);
      this.step(this.destination, -length);
    }
    if (RELOAD.value === 1 || repeats) this.count.value = length;
    if (!repeats) this.switchOff();
    // Measured on a dsPIC33CK64MC105: the repeated modes set DONEIF too.
    this.interrupt(DONEIF);
  }

  private switchOff(): void {
    this.fields.CHEN.value = 0;
    this.listen(false);
  }

  private whyTriggerIsUnknown(): string | undefined {
    const code = this.fields.CHSEL.value;
    if (this.triggers.has(code)) return undefined;
    return (
      `${this.fieldNames.select} is ${hex(code, 2)}, and fwspec does not know which trigger that is on the ${this.chip.device.name}. ` +
      `If the data sheet lists one, make each request from the test with mcu.sfr('DMACH${this.unit}').fields.CHREQ = 1.`
    );
  }

  protected whyOff(): string | undefined {
    const { CHEN, HIGHIF, LOWIF, CHREQ } = this.fields;
    const { enabled, lowLimit, highLimit } = this.engine;
    if (enabled.value === 0) return 'The DMA controller is off. The firmware must set DMACON.DMAEN.';
    if (CHEN.value === 1) return CHREQ.value === 1 ? undefined : this.whyTriggerIsUnknown();
    if (HIGHIF.value === 0 && LOWIF.value === 0)
      return `${this.name} is off. The firmware must set DMACH${this.unit}.CHEN.`;
    return (
      `${this.name} stopped at an address outside its limits (DMAINT${this.unit}.${HIGHIF.value === 1 ? 'HIGHIF' : 'LOWIF'}). ` +
      `DMAL is ${hex(lowLimit.value)} and DMAH is ${hex(highLimit.value)}, and the firmware must set them to enclose the buffer.`
    );
  }
}

/** The first of these channels after `last`, going round. */
const nextAfter = (channels: number, last: number): number =>
  lowestSetBit(channels & (-1 << (last + 1)) || channels);

export function attachAnyToAnyDma(chip: MachineChip, count: number): void {
  const [control, buffer, lowLimit, highLimit] = ENGINE_REGISTERS.map((name) => chip.register(name));
  const { DMAEN, DMASIDL, PRSSEL } = optionalFields(control);
  const lastWinner = chip.state(() => -1);
  const arbiter = new Arbiter(chip, {
    // One to read into DMABUF, and one to write from it.
    transferTicks: 2,
    stopsInIdle: DMASIDL,
    // With fixed priorities, a channel still lets one other in between two of its transfers (DS70005399D 10.1.6).
    choose: (waiting, previous) =>
      PRSSEL.value === 1
        ? (lastWinner.value = nextAfter(waiting, lastWinner.value))
        : lowestSetBit(previous < 0 ? waiting : waiting & ~(1 << previous)),
  });
  const engine = { enabled: DMAEN, buffer, lowLimit, highLimit };
  const channels = Array.from(
    { length: count },
    (_, unit) => new AnyToAnyChannel(chip, arbiter, engine, unit),
  );
  control.afterWrite(() => channels.forEach((channel) => channel.follow()));
}
