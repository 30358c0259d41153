// An encoder and a set of Hall sensors, as pins whose levels follow from the sector that the shaft is in.
import type { BoardPin } from '../core.js';

export interface SensorLayout {
  readonly pins: readonly string[];
  /** Sectors in one mechanical radian. */
  readonly scale: number;
  /** The mechanical angle at which sector 0 begins. */
  readonly origin: number;
  /** A bit for each pin. */
  levelsIn(sector: number): number;
}

const QUADRATURE = [0b00, 0b01, 0b11, 0b10];
const HALLS = [0b101, 0b001, 0b011, 0b010, 0b110, 0b100];

const wrapped = (value: number, size: number): number => ((value % size) + size) % size;

/** The rotor starts in the middle of a count, with A and B low. The index is high for the line nearest to angle 0. */
export function encoderLayout(pins: readonly string[], counts: number, startAngle: number): SensorLayout {
  const scale = counts / (2 * Math.PI);
  const indexCount = 4 * Math.round((-startAngle * scale) / 4);
  return {
    pins,
    scale,
    origin: startAngle - 0.5 / scale,
    levelsIn: (count) =>
      QUADRATURE[count & 3] | (pins.length > 2 && wrapped(count - indexCount, counts) < 4 ? 4 : 0),
  };
}

/** Each sensor is high for half an electrical turn, from where a six-step drive begins to drive its phase high. */
export function hallLayout(pins: readonly string[], polePairs: number, offset: number): SensorLayout {
  return {
    pins,
    scale: (3 * polePairs) / Math.PI,
    origin: ((7 * Math.PI) / 6 + offset) / polePairs,
    levelsIn: (sector) => HALLS[wrapped(sector, 6)],
  };
}

/** An index falls before a phase changes and rises after it, so that it never overlaps a wrong state. */
export function showSector(
  layout: SensorLayout,
  pins: readonly Pick<BoardPin, 'drive'>[],
  from: number,
  to: number,
  cycle: number,
): void {
  const before = layout.levelsIn(from);
  const after = layout.levelsIn(to);
  for (let rest = before & ~after; rest !== 0;) {
    const pin = 31 - Math.clz32(rest);
    rest ^= 1 << pin;
    pins[pin].drive(0, cycle);
  }
  for (let rest = after & ~before; rest !== 0; rest &= rest - 1)
    pins[31 - Math.clz32(rest & -rest)].drive(1, cycle);
}
