import { Paged } from '../../cpu/bits.js';
import type { Cpu } from '../../cpu/cpu.js';
import { Area, Cell, Half, Window } from './layout.js';

/** With EDS the stack is not paged. Nearer to the top, W15 could wrap. */
const LAST_STACK_ADDRESS = 0xfff0;

/** At how many offsets `size` bytes fit into `bytes`. */
export function roomFor(size: number, bytes: number): number {
  return Math.max(bytes - size + 1, 0);
}

/** Where compiled code may read and write: through the windows, on the stack, and clear of RAM that is awaited. */
export class Limits {
  /** What the cells were worked out from. They seldom change. */
  private readWindow = -1;
  private writeWindow = -1;
  private stackLimit = -1;
  private awaitedRam: readonly number[] = [];

  constructor(private readonly ints: Int32Array) {}

  /** Another chip has moved in. */
  forget(): void {
    this.readWindow = -1;
  }

  areOutdated({ readWindow, writeWindow, stackLimit }: Cpu): boolean {
    return (
      readWindow !== this.readWindow || writeWindow !== this.writeWindow || stackLimit !== this.stackLimit
    );
  }

  follow(cpu: Cpu): void {
    if (this.areOutdated(cpu)) this.setCells(cpu);
    if (cpu.awaitedRam !== this.awaitedRam) this.setAwaited(cpu.awaitedRam);
  }

  private setHalf(
    window: Window,
    half: 0 | 1,
    start: number,
    end: number,
    shift: number,
    isFlash: boolean,
  ): void {
    const index = (Cell.Windows + (window * 2 + half) * Half.Size) >> 2;
    const { ints } = this;
    ints[index + Half.Start / 4] = start;
    ints[index + Half.Length / 4] = Math.max(Math.min(end, (half + 1) * Paged.Window) - start, 0) & ~1;
    ints[index + Half.Shift / 4] = shift;
    ints[index + Half.IsFlash / 4] = isFlash ? -1 : 0;
  }

  private setWindow(cpu: Cpu, window: Window, page: number, ramEnd: number): void {
    const isFlash = page >= Paged.ProgramLow && window !== Window.Write;
    const shift = page - Paged.Window - (isFlash ? Paged.ProgramLow : 0);
    const end = (isFlash ? cpu.program.near.length * 2 : ramEnd) - shift;
    this.setHalf(window, 0, cpu.ramStart, ramEnd, 0, false);
    this.setHalf(window, 1, Paged.Window, end, shift + (isFlash ? Area.Psv - Area.Data : 0), isFlash);
  }

  private setCells(cpu: Cpu): void {
    const { ramStart, ramEnd, fastRamEnd, stackFloor, device, eds } = cpu.model;
    this.setWindow(cpu, Window.Read, (this.readWindow = cpu.readWindow), fastRamEnd);
    this.setWindow(cpu, Window.XPrefetch, cpu.readWindow, Math.min(fastRamEnd, device.yBase ?? ramEnd));
    this.setWindow(cpu, Window.Write, (this.writeWindow = cpu.writeWindow), ramEnd);
    this.setWindow(cpu, Window.Unpaged, Paged.Window, fastRamEnd);
    this.stackLimit = cpu.stackLimit;
    const start = Math.max(ramStart, stackFloor);
    for (let index = 0; index < 3; index++) {
      // SPLIM is the last address that may be used, by a byte or by a word.
      const end = Math.min(
        fastRamEnd,
        eds ? LAST_STACK_ADDRESS : Paged.Window,
        cpu.stackLimit + (index === 0 ? 1 : 2),
      );
      this.ints[(Cell.StackRoom >> 2) + index] = roomFor(1 << index, end - start);
    }
  }

  private setAwaited(stretches: readonly number[]): void {
    const bytes = new Uint8Array(this.ints.buffer, Area.Awaited);
    const fill = (list: readonly number[], value: number): void => {
      for (let index = 0; index < list.length; index += 2) bytes.fill(value, list[index], list[index + 1]);
    };
    fill(this.awaitedRam, 0);
    fill((this.awaitedRam = stretches), 0xff);
  }
}
