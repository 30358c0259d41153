// Who made an access: an instruction or a DMA channel. Logs keep a channel in the place of the PC, as a number below 0.

export interface Origin {
  readonly cycle: number;
  readonly pc: number;
}

/** CAN FD reaches RAM by itself, and counts as a channel that no part has. */
export const CAN_FD_CHANNEL = 64;

export const channelName = (channel: number): string =>
  channel === CAN_FD_CHANNEL ? 'CAN FD' : `DMA channel ${channel}`;

export const dmaOrigin = (channel: number): number => -1 - channel;

export const isByDma = (pc: number): boolean => pc < 0;

/** As a test sees it. */
export function attributed({ cycle, pc }: Origin): Origin & { readonly dmaChannel?: number } {
  if (pc === dmaOrigin(CAN_FD_CHANNEL)) return { cycle, pc: -1 };
  return isByDma(pc) ? { cycle, pc: -1, dmaChannel: -1 - pc } : { cycle, pc };
}
