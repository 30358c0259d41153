import type { Machine } from '../../engine/machine.js';
import { counted } from '../../support/format.js';
import type { FirmwareFrame } from './firmware-fault.js';
import { describeCode, isErased } from '../names.js';

const LONGEST_CYCLE = 8;
const INNERMOST_SHOWN = 14;
const OUTERMOST_SHOWN = 6;

export function callStack({ cpu, image }: Machine, blamed: number): FirmwareFrame[] {
  const entries = cpu.calls.stack(blamed);
  // A call that is to blame has already made the frame of its target.
  if (entries[1]?.callAddress === blamed && cpu.pc !== blamed) entries.shift();
  return entries.map(({ address: place, callAddress, isHandler }) => {
    const address = callAddress ?? place;
    const source = image.debug?.lineAt(address);
    const name = isErased(image, address) ? undefined : image.symbols.functionAt(address)?.name;
    return { address, function: name, file: source?.file, line: source?.line, isHandler };
  });
}

/** How often the run of `length` frames at `start` follows itself. */
function repeatsOf(frames: readonly FirmwareFrame[], start: number, length: number): number {
  let end = start + length;
  while (frames[end]?.address === frames[end - length].address) end++;
  return Math.floor((end - start) / length) - 1;
}

/** One line for each frame, with recursion folded. */
export function describeStack({ image }: Machine, frames: readonly FirmwareFrame[]): string[] {
  const lines: string[] = [];
  const lengths = Array.from({ length: LONGEST_CYCLE }, (_, index) => index + 1);
  for (let start = 0; start < frames.length;) {
    const cycle = lengths.find(
      (length) => start + length < frames.length && repeatsOf(frames, start, length) >= 2,
    );
    for (const { address, isHandler } of frames.slice(start, start + (cycle ?? 1))) {
      lines.push(`  ${describeCode(image, address)}${isHandler ? '  [handler, which interrupted:]' : ''}`);
    }
    const repeats = cycle === undefined ? 0 : repeatsOf(frames, start, cycle);
    if (repeats > 0)
      lines.push(
        `  ... ${cycle === 1 ? 'this call' : `these ${cycle} calls`} ${counted(repeats, 'more time')}`,
      );
    start += (cycle ?? 1) * (repeats + 1);
  }
  const hidden = lines.length - INNERMOST_SHOWN - OUTERMOST_SHOWN;
  if (hidden > 1) lines.splice(INNERMOST_SHOWN, hidden, `  ... ${counted(hidden, 'line')} left out`);
  return lines;
}
