import { fieldBits } from '../../chip/find-registers.js';
import type { Device } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';
import { findSfr } from '../../devices/sfr-lookup.js';

/** What the pins of a port are, with a bit for each. */
export interface PinMasks {
  readonly implemented: number;
  /** Those with a bit in PORTx but none in TRISx. */
  readonly inputOnly: number;
  /** Those that ANSx or ANSELx can make analog. */
  readonly analog: number;
}

function masksOf(device: Device, letter: string): PinMasks {
  const bitsOf = (name: string): number => {
    const sfr = findSfr(device, name + letter);
    return sfr === undefined ? 0 : fieldBits(sfr) & ~(sfr.unimplemented ?? 0);
  };
  const listed = (has: (functions: readonly string[]) => boolean): number => {
    let mask = 0;
    for (let bit = 0; bit < 16; bit++) {
      const functions = device.pins?.[`R${letter}${bit}`];
      if (functions !== undefined && has(functions)) mask |= 1 << bit;
    }
    return mask;
  };
  const outputs = bitsOf('TRIS');
  const implemented = outputs | bitsOf('PORT') || listed(() => true) || 0xffff;
  const isAllDigital = ['ANSEL', 'ANS'].some(
    (name) => findSfr(device, name + letter)?.unimplemented === 0xffff,
  );
  const analog =
    bitsOf('ANSEL') | bitsOf('ANS') || listed((functions) => functions.some((name) => /^AN\d/.test(name)));
  return {
    implemented,
    inputOnly: outputs === 0 ? 0 : implemented & ~outputs,
    analog: isAllDigital ? 0 : analog,
  };
}

const known = perDevice(() => new Map<string, PinMasks>());

export function pinMasksOf(device: Device, letter: string): PinMasks {
  const ports = known(device);
  if (!ports.has(letter)) ports.set(letter, masksOf(device, letter));
  return ports.get(letter)!;
}
