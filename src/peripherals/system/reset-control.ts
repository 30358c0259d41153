// RCON: why the chip was last reset or woken (DS39975A table 6-1).
import type { ResetCause } from '../../cpu/halt.js';
import type { Chip } from '../../chip/chip.js';

/** The same on every part. */
const enum Rcon {
  POR = 1 << 0,
  BOR = 1 << 1,
  IDLE = 1 << 2,
  SLEEP = 1 << 3,
  WDTO = 1 << 4,
  SWR = 1 << 6,
  EXTR = 1 << 7,
  IOPUWR = 1 << 14,
  TRAPR = 1 << 15,
  Causes = POR | BOR | IDLE | SLEEP | WDTO | SWR | EXTR | IOPUWR | TRAPR,
}

const FLAGS: Readonly<Record<ResetCause, number>> = {
  'power-on': Rcon.POR | Rcon.BOR,
  external: Rcon.EXTR,
  'software-reset': Rcon.SWR,
  watchdog: Rcon.WDTO,
  'illegal-opcode': Rcon.IOPUWR,
  'uninitialised-pointer': Rcon.IOPUWR,
  'trap-conflict': Rcon.TRAPR,
};

export interface ResetControl {
  /** Sets or clears WDTO. */
  noteWatchdog(hasTimedOut: boolean): void;
}

export function attachResetControl(chip: Chip): ResetControl | undefined {
  const rcon = chip.findRegister('RCON');
  if (rcon === undefined) return undefined;
  // The flags add up from one reset to the next, until firmware clears them.
  const kept = chip.state(() => 0, { keepOnReset: true });
  const set = (value: number): void => {
    rcon.value = value;
    kept.value = value & Rcon.Causes;
  };
  rcon.afterWrite(set);
  chip.onReset((cause) => set((cause === 'power-on' ? 0 : kept.value) | FLAGS[cause]));
  chip.onPowerChange((mode) => {
    if (mode !== 'run') set((rcon.value & ~Rcon.WDTO) | (mode === 'idle' ? Rcon.IDLE : Rcon.SLEEP));
  });
  return {
    noteWatchdog: (hasTimedOut) => set(hasTimedOut ? rcon.value | Rcon.WDTO : rcon.value & ~Rcon.WDTO),
  };
}
