import type { Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';

/**
 * The bits that are taken to be decoded. The vendor's examples write a buffer's address to DMAxSTAH as well as to DMAxSTAL
 * (DS70353C example 21-1), and firmware copies them, so the higher bits can have no effect.
 */
const ADDRESS_BITS = 0x1ffff;

/** DMAxSTA or DMAxSTB, in one word or two. It keeps what was written, but reads as the latest transfer's address. */
export class StartAddress {
  private readonly low: Register;
  private readonly high: Register | undefined;
  /** What was written, while the registers show something else. */
  private readonly hidden: State<number | undefined>;

  constructor(
    chip: MachineChip,
    readonly name: string,
  ) {
    this.low = chip.register(name, `${name}L`);
    this.high = chip.findRegister(`${name}H`)?.readOnly(0xff00);
    this.hidden = chip.state<number | undefined>(() => undefined);
    for (const register of [this.low, this.high]) register?.beforeWrite(() => this.showStart());
  }

  get start(): number {
    return this.written & ADDRESS_BITS;
  }

  private get written(): number {
    return this.hidden.value ?? ((this.high?.value ?? 0) << 16) | this.low.value;
  }

  private show(address: number): void {
    this.low.value = address;
    if (this.high !== undefined) this.high.value = address >> 16;
  }

  showLatest(address: number): void {
    this.hidden.value = this.written;
    this.show(address);
  }

  showStart(): void {
    this.show(this.written);
    this.hidden.value = undefined;
  }
}
