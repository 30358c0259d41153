import type { Undo } from './bound-register.js';

/** A model that can raise an interrupt. */
export interface InterruptSource {
  /** Each says why it has not, if it knows. */
  readonly explanations: { readonly why: () => string | undefined; readonly notModelled: boolean }[];
  /** The address bits that go with its request for DMA. */
  dmaAddress?: () => number | undefined;
}

/** Which interrupts the models can raise, by request number. */
export class InterruptSources {
  private readonly lasting = new Map<number, InterruptSource>();
  private readonly attached: (InterruptSource & { readonly irq: number; readonly undo: Undo })[] = [];

  /** `whySilent` is the first thing that a built-in source has to say. */
  constructor(private readonly whySilent: (irq: number) => string | undefined) {}

  /** With `undo`, the source can be taken off again. */
  add(irq: number, undo?: Undo): InterruptSource {
    if (undo === undefined) {
      if (!this.lasting.has(irq))
        this.lasting.set(irq, { explanations: [{ why: () => this.whySilent(irq), notModelled: false }] });
      return this.lasting.get(irq)!;
    }
    const known = this.attached.find((source) => source.irq === irq && source.undo === undo);
    if (known !== undefined) return known;
    const source = { irq, undo, explanations: [] };
    this.attached.push(source);
    undo.push(() => this.attached.splice(this.attached.lastIndexOf(source), 1));
    return source;
  }

  builtIn(irq: number): InterruptSource | undefined {
    return this.lasting.get(irq);
  }

  get ofUsers(): readonly { readonly irq: number }[] {
    return this.attached;
  }

  /** A user's models come first, as they may stand in for a built-in one. */
  of(irq: number): InterruptSource[] {
    const builtIn = this.lasting.get(irq);
    return [...this.attached.filter((source) => source.irq === irq), ...(builtIn ? [builtIn] : [])];
  }
}
