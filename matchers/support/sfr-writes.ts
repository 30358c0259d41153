import { describeCode } from '../../src/mcu/names.js';
import { Sfr, type SfrAccess } from '../../src/mcu/handles/sfr.js';
import { counted, grouped } from '../../src/support/format.js';
import { hexAndDecimal } from './values.js';

const WRITES_SHOWN = 10;

export function bitsOf(sfr: Sfr): number {
  return Sfr.partsOf(sfr).definition.bytes * 8;
}

/** The log of writes, from a little before the entry at `focus`. */
export function writeLines(sfr: Sfr, writes: readonly SfrAccess[], focus = 0): string[] {
  if (writes.length === 0) return [`${sfr.name} was never written.`];
  const { image } = Sfr.partsOf(sfr);
  const first = Math.max(Math.min(focus - WRITES_SHOWN / 2, writes.length - WRITES_SHOWN), 0);
  const lines = writes.slice(first, first + WRITES_SHOWN).map(({ value, cycle, pc, dmaChannel }, index) => {
    const origin =
      dmaChannel === undefined ? `in ${describeCode(image, pc)}` : `by DMA channel ${dmaChannel}`;
    const place = `at cycle ${grouped(cycle)} ${origin}`;
    return `  ${first + index + 1}: ${hexAndDecimal(value, bitsOf(sfr))} ${place}`;
  });
  return [`${sfr.name} was written ${counted(writes.length, 'time')}:`, ...lines];
}
