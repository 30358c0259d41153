import type { Chip, InterruptLine } from './chip.js';

/**
 * An interrupt whose flag is set when a cause arises, and can be cleared while it lasts. `causes` gives a bit for each
 * that holds. Returns the function to call whenever that may have changed.
 */
export function raiseAsCausesArise(
  chip: Chip,
  line: InterruptLine | undefined,
  causes: () => number,
): () => void {
  const held = chip.state(() => 0);
  return () => {
    const present = causes();
    const arisen = present & ~held.value;
    held.value = present;
    if (arisen !== 0) line?.raise();
  };
}
