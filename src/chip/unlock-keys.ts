import type { MachineChip } from './machine-chip.js';

/** From the second key to the write that it lets through. This leaves room for an instruction or two. */
const KEY_CYCLES = 4;

/**
 * For a bit that changes only just after 0x55 and 0xAA have gone to NVMKEY. The result says whether the present write
 * may change it, and uses the keys up. A test needs none.
 */
export function watchUnlockKeys(chip: MachineChip): () => boolean {
  const register = chip.findRegister('NVMKEY');
  const keys = chip.state(() => ({ sequence: 0, cycle: 0 }));
  register?.beforeWrite((value) => {
    keys.value = { sequence: ((keys.value.sequence << 8) | (value & 0xff)) & 0xffff, cycle: chip.now };
  });
  return () => {
    const isOpen = keys.value.sequence === 0x55aa && chip.now - keys.value.cycle <= KEY_CYCLES;
    keys.value.sequence = 0;
    return isOpen || register === undefined || !chip.isRunning();
  };
}
