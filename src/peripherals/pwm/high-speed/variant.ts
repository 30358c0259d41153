// How the high-speed PWM differs from family to family.
import type { MachineChip } from '../../../chip/machine-chip.js';

export interface Variant {
  /** The parts for power supplies count in eighths of their clock, and ignore the lowest three bits here and there. */
  readonly isHighResolution: boolean;
  /** Ticks of the peripheral clock in one count, before the prescaler. */
  ticksInCount(): number | undefined;
  /** By the code in FLTSRC or CLSRC. */
  readonly sources: Readonly<Record<number, string | undefined>>;
}

const numbered = (firstCode: number, name: string, count: number): Record<number, string> =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [firstCode + index, `${name}${index + 1}`]));

/** DS70645C example 14-48, and the vendor's generated drivers. */
const MOTOR_SOURCES = { ...numbered(0, 'FLT', 8), ...numbered(8, 'CMP', 5), 31: 'FLT32' };
/** DS70005127D register 15-22. */
const GS_33E_SOURCES = { ...numbered(1, 'FLT', 12), ...numbered(13, 'CMP', 4), 31: 'FLT31' };
/** DS70000591F. The dsPIC30F for power supplies has the same order. */
const LARGE_GS_SOURCES = { ...numbered(0, 'CMP', 4), ...numbered(8, 'FLT', 23) };
/** DS70000318G. Comparators come by way of virtual pins. */
const SMALL_GS_SOURCES = numbered(0, 'FLT', 8);

export function variantOf(chip: MachineChip): Variant {
  if (!chip.hasFields('PTCON2'))
    return { isHighResolution: true, ticksInCount: () => 1 / 32, sources: LARGE_GS_SOURCES };
  if (!chip.hasFields('STRIG1'))
    return {
      isHighResolution: false,
      ticksInCount: () => chip.clock.ticksIn('FOSC'),
      sources: MOTOR_SOURCES,
    };
  const sourcesOf33F = chip.hasFields('STCON') ? LARGE_GS_SOURCES : SMALL_GS_SOURCES;
  return {
    isHighResolution: true,
    ticksInCount() {
      const ticks = chip.clock.ticksIn('ACLK');
      return ticks && ticks / 8;
    },
    sources: chip.hasFields('PWMKEY') ? GS_33E_SOURCES : sourcesOf33F,
  };
}

/** The counts in an edge-aligned cycle (DS70645C equation 14-1; DS70000323H equation 6-1). With none, it stalls. */
export function countsInPeriod({ isHighResolution }: Variant, period: number): number {
  return isHighResolution ? period + 8 : period || Infinity;
}
