import type { Register } from '../../../chip/chip.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import type { Configuration } from '../../system/configuration.js';

const KEYS = 0xabcd4321;
/** The manual allows no other SFR access in between, which leaves time to load a register or two. */
const KEY_CYCLES = 8;

/**
 * With the configuration bit PWMLOCK, a write is lost unless the two keys come just before it (DS70645C 14.5.3). To be
 * called before anything else follows the writes to these registers.
 */
export function protectWithKey(
  chip: MachineChip,
  config: Configuration,
  key: Register | undefined,
  registers: readonly (Register | undefined)[],
): void {
  if (key === undefined) return;
  const written = chip.state(() => ({ sequence: 0, cycle: 0 }));
  key.afterWrite((value) => {
    const keys = written.value;
    keys.sequence = ((keys.sequence << 16) | value) >>> 0;
    keys.cycle = chip.now;
    key.value = 0;
  });
  for (const register of registers) {
    register?.afterWrite((value, previous) => {
      const keys = written.value;
      const isOpen = keys.sequence === KEYS && chip.now - keys.cycle <= KEY_CYCLES;
      keys.sequence = 0;
      if (isOpen || value === previous || !chip.isRunning() || config.read('PWMLOCK', 0) === 0) return;
      register.value = previous;
      chip.warn(
        'unconnected-pin',
        `A write to ${register.name} was lost, so the PWM pins are not set up as the firmware means. With the configuration bit ` +
          `PWMLOCK, 0xABCD and 0x4321 must go to ${key.name} just before each write. Use __builtin_write_PWMSFR, or turn PWMLOCK off.`,
      );
    });
  }
}
