// Reads a task's name and stack from its control block, which needs only the symbol pxCurrentTCB and no DWARF.
import type { Cpu } from '../../cpu/cpu.js';
import type { KernelTask } from '../../cpu/stack-meter.js';
import type { Image } from '../../image/image.js';

/**
 * A control block starts with the saved W15, two list items, the priority, the stack and the name. A list item is a
 * tick count of 2, 4 or 8 bytes and four pointers, of which the third points back to the block.
 */
const LIST_ITEM_SIZES = [10, 12, 16];
const LONGEST_NAME = 64;

function nameAt({ bytes }: Cpu, address: number): string {
  let name = '';
  for (let at = address; bytes[at] >= 0x20 && name.length < LONGEST_NAME; at++)
    name += String.fromCharCode(bytes[at]);
  return name;
}

/** For a FreeRTOS image, a function that gives the current task if `pointer` is its saved W15. */
export function freeRtosTasks(
  image: Image,
  cpu: Cpu,
): ((pointer: number) => KernelTask | undefined) | undefined {
  const current = image.symbols.linked('_pxCurrentTCB').find(({ space }) => space === 'data')?.address;
  if (current === undefined) return undefined;
  const wordAt = (address: number): number => cpu.words[address >> 1];
  return (pointer) => {
    const block = wordAt(current);
    if (block < cpu.ramStart || wordAt(block) !== pointer) return undefined;
    const item = LIST_ITEM_SIZES.find(
      (size) => wordAt(block + size - 2) === block && wordAt(block + 2 * size - 2) === block,
    );
    if (item === undefined) return undefined;
    const base = wordAt(block + 2 * item + 4);
    return base >= cpu.ramStart && base <= pointer
      ? { name: nameAt(cpu, block + 2 * item + 6), base }
      : undefined;
  };
}
