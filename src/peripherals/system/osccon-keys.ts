import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';

const HIGH_BYTE = 0xff00;
export const LOW_BYTE = 0x00ff;
const KEYS: Readonly<Record<number, readonly [number, number]>> = {
  [HIGH_BYTE]: [0x7800, 0x9a00],
  [LOW_BYTE]: [0x46, 0x57],
};

interface Unlocking {
  byte: number;
  keysSeen: number;
  /** The count of instructions at which the next step must come. */
  nextInstruction: number;
}

/** Two keys open one byte of OSCCON, for the very next instruction. */
export class OscconKeys {
  private readonly state: State<Unlocking>;

  constructor(private readonly chip: MachineChip) {
    this.state = chip.state(() => ({ byte: 0, keysSeen: 0, nextInstruction: -1 }));
  }

  /** Returns the mask of the byte that is open to this write, `'key'`, or `'locked'`. */
  write(value: number, mask: number): number | 'key' | 'locked' {
    const { instructions } = this.chip.machine.cpu;
    const state = this.state.value;
    const { byte } = state;
    const seen = instructions === state.nextInstruction && byte & mask ? state.keysSeen : 0;
    const keys = seen === 2 ? undefined : KEYS[mask];
    state.keysSeen = seen === 1 && keys?.[1] === (value & mask) ? 2 : keys?.[0] === (value & mask) ? 1 : 0;
    state.byte = mask;
    state.nextInstruction = instructions + 1;
    if (seen === 2) return byte;
    return state.keysSeen > 0 ? 'key' : 'locked';
  }
}
