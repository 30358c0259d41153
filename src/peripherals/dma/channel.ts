// What the channels of both kinds of controller share: the request that they listen to, and their interrupt.
import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import { FIRST_INTERRUPT_VECTOR } from '../../cpu/interrupts.js';
import type { WireSelector } from '../../wires/wire-selector.js';
import type { Arbiter, Requester } from './arbiter.js';

export abstract class Channel implements Requester {
  /** As a sentence names it. */
  protected readonly name: string;
  protected readonly line: RequestLine | undefined;
  private readonly requests: WireSelector;

  abstract readonly needsSharedRam: boolean;
  /** The transfers in a block. */
  protected abstract readonly length: number;
  /** The number of the interrupt request that starts a transfer, if there is one. */
  protected abstract readonly irq: number | undefined;

  /** `controls` are the registers that start it. */
  constructor(
    protected readonly chip: MachineChip,
    protected readonly arbiter: Arbiter,
    protected readonly unit: number,
    private readonly controls: readonly Register[],
  ) {
    this.name = `DMA channel ${unit}`;
    arbiter.channels[unit] = this;
    this.requests = chip.selector(
      () => this.standsAside(1 / this.length) || arbiter.hear(unit),
      `DMA${unit}`,
    );
    this.line = chip.findInterrupt(`DMA${unit}`);
    this.line?.explainWith(() => this.whyNoTransfer());
    if (this.line !== undefined) chip.standIns.onTakeover(this.line.irq, () => arbiter.withdraw(unit));
  }

  abstract onRequest(): void;
  abstract transfer(): void;
  /** What in its own registers is in the way. */
  protected abstract whyOff(): string | undefined;
  /** How firmware has chosen the request, and how it makes one itself. */
  protected abstract readonly fieldNames: { readonly select: string; readonly start: string };

  /** A test that raises the channel's interrupt, or has a model on its registers, does the channel's work itself. */
  protected get hasStandIn(): boolean {
    const { controls } = this;
    for (let index = 0; index < controls.length; index++)
      if (this.chip.hasUserModel(controls[index].address)) return true;
    return this.line !== undefined && this.chip.standIns.has(this.line.irq);
  }

  /** The same at a request, which is then lost. It would have led to that `share` of a block. */
  protected standsAside(share = 1): boolean {
    if (!this.hasStandIn) return false;
    if (this.line !== undefined) this.chip.standIns.noteMissed(this.line.irq, share);
    return true;
  }

  protected listen(isOn: boolean): void {
    const irq = isOn ? this.irq : undefined;
    this.requests.selectWire(irq === undefined ? undefined : this.chip.interruptWire(irq));
    if (!isOn) this.arbiter.withdraw(this.unit);
  }

  /** As `T3` or `U1RX`. */
  protected get sourceName(): string | undefined {
    const { irq } = this;
    const entry = this.chip.device.vectors.find(({ vector }) => vector - FIRST_INTERRUPT_VECTOR === irq);
    return entry?.name.replace(/Interrupt$/, '');
  }

  /** The address bits that the peripheral gives with its request. Undefined if it fills the buffer in order. */
  protected get peripheralOffset(): number | undefined {
    const { irq } = this;
    return irq === undefined ? undefined : this.chip.interruptSources.builtIn(irq)?.dmaAddress?.();
  }

  protected whyNoTransfer(): string | undefined {
    if (this.hasStandIn) return undefined;
    const cause = this.whyOff();
    if (cause !== undefined) return cause;
    if (this.arbiter.isStopped)
      return `DMA stands still in ${this.chip.power === 'idle' ? 'Idle (DMASIDL)' : 'Sleep'}.`;
    if (this.arbiter.isWaiting(this.unit)) return undefined;
    const { sourceName: source, fieldNames } = this;
    if (source === undefined)
      return `${fieldNames.select} selects no request, so ${this.name} waits for the firmware to set ${fieldNames.start}.`;
    const waits = `${this.name} waits for a request from ${source} (${fieldNames.select}).`;
    // Channels can wait for each other in a ring.
    if (source.startsWith('DMA')) return waits;
    if (this.chip.sourcesOf(this.irq!).length === 0) return `${waits} That module has no model.`;
    const first = /^(U\dTX|SPI\d(TX)?)$/.test(source)
      ? [`An idle port asks for nothing, so the firmware must start each block, as with ${fieldNames.start}.`]
      : [];
    return [waits, ...first, ...this.chip.explainInterrupt(source)].join(' ');
  }
}
