// Who made an access: an instruction or a DMA channel. Logs keep a channel in the place of the PC, as a number below 0.

export interface Origin {
  readonly cycle: number;
  readonly pc: number;
}

export const dmaOrigin = (channel: number): number => -1 - channel;

export const isByDma = (pc: number): boolean => pc < 0;

/** As a test sees it. */
export function attributed({ cycle, pc }: Origin): Origin & { readonly dmaChannel?: number } {
  return isByDma(pc) ? { cycle, pc: -1, dmaChannel: -1 - pc } : { cycle, pc };
}
