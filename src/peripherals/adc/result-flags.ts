import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import { lowestSetBit } from '../../support/bits.js';

/** The low and the high register of a row with a bit for each input. */
type Halves = readonly (Register | undefined)[];

export const bitsOf = (halves: Halves): number => (halves[0]?.value ?? 0) | ((halves[1]?.value ?? 0) << 16);

function setBit(halves: Halves, channel: number, bit: 0 | 1): void {
  const half = halves[channel >> 4];
  if (half !== undefined) half.value = (half.value & ~(1 << (channel & 15))) | (bit << (channel & 15));
}

/**
 * The results of the multi-core ADC, with their ready bits and interrupts. A flag cannot be cleared until its result has
 * been read. No manual at hand says so, but the vendor's generated drivers read first for that reason.
 */
export class ResultFlags {
  readonly common: RequestLine | undefined;
  private readonly lines: readonly (RequestLine | undefined)[];

  constructor(
    chip: MachineChip,
    private readonly results: readonly (Register | undefined)[],
    private readonly ready: Halves,
    private readonly enables: Halves,
    private readonly early: Halves,
  ) {
    const persistent = (channels: number, ...names: string[]): RequestLine | undefined => {
      const line = chip.findInterrupt(...names);
      line?.afterClearing(() => bitsOf(ready) & bitsOf(enables) & channels && line.raise());
      return line;
    };
    this.common = persistent(-1, 'ADC', 'AD1');
    this.lines = results.map((result, channel) => result && persistent(1 << channel, `ADCAN${channel}`));
    for (const half of [...ready, ...early]) half?.readOnly(0xffff);
    results.forEach((result, channel) => {
      result?.readOnly(0xffff).afterRead(() => {
        setBit(ready, channel, 0);
        setBit(early, channel, 0);
      });
    });
  }

  /** Some core clocks before the result. */
  announce(channel: number, interrupts: boolean): void {
    setBit(this.early, channel, 1);
    if (interrupts) this.interrupt(channel);
  }

  deliver(channel: number, result: number, interrupts: boolean): void {
    this.results[channel]!.value = result;
    setBit(this.ready, channel, 1);
    if (interrupts) this.interrupt(channel);
  }

  private interrupt(channel: number): void {
    if (((bitsOf(this.enables) >> channel) & 1) === 0) return;
    this.lines[channel]?.raise();
    this.common?.raise();
  }

  /** `limit` is given a set of inputs, and says whether want of a model keeps them all from being converted. */
  explainWith(
    whyNoResult: (channel: number) => string | undefined,
    limit: (channels: number) => string | undefined,
  ): void {
    const explain = (line: RequestLine | undefined, channels: number, ifNone: string): void => {
      const enabled = (): number => bitsOf(this.enables) & channels;
      line?.explainWith(() => (enabled() === 0 ? ifNone : whyNoResult(lowestSetBit(enabled()))));
      line?.explainWith(() => limit(enabled()), { notModelled: true });
    };
    explain(this.common, -1, 'No input of the ADC has its bit in ADIEL or ADIEH set, so none interrupts.');
    this.lines.forEach((line, channel) =>
      explain(
        line,
        1 << channel,
        `AN${channel} interrupts only if the firmware sets its bit in ADIE${channel < 16 ? 'L' : 'H'}.`,
      ),
    );
    this.ready.forEach((half, index) =>
      half?.explainWith((mask) =>
        mask === 0xffff ? undefined : whyNoResult(16 * index + lowestSetBit(mask)),
      ),
    );
  }
}
