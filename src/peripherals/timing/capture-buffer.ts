import type { Field, InterruptLine, Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { howToDrive } from './input-explanation.js';

const DEPTH = 4;

/** Which edges are captured: both kinds, the falling ones, or every so many rising ones. */
export type CaptureEdges = 'both' | 'falling' | 1 | 4 | 16;

/** The prescaler and the four-deep buffer of an input capture (DS70000352D). */
export class CaptureBuffer {
  private readonly state: State<{ values: number[]; edges: number; captures: number }>;
  private readonly notEmpty: Field | undefined;
  private readonly overflow: Field | undefined;

  /** Reading `low` takes a value out, or reading `high` does while `isWide`. */
  constructor(
    private readonly chip: MachineChip,
    private readonly status: Register | undefined,
    private readonly low: Register,
    private readonly line: InterruptLine | undefined,
    private readonly high?: { readonly register: Register; isWide(): boolean },
  ) {
    this.state = chip.state(() => ({ values: [] as number[], edges: 0, captures: 0 }));
    this.notEmpty = status?.findField('ICBNE');
    this.overflow = status?.findField('ICOV');
    low.readOnly(0xffff).afterRead(() => !high?.isWide() && this.take());
    high?.register.readOnly(0xffff).afterRead(() => high.isWide() && this.take());
  }

  /** `whyIdle` says why the module takes no edges, if it takes none. */
  explainWith(input: string, whyIdle: () => string | undefined, captures = (): boolean => true): void {
    const overflow = (): string | undefined =>
      this.overflow?.value
        ? `The buffer of ${input} has overflowed (ICOV), which stops all captures. The firmware must empty it.`
        : undefined;
    const why = (): string | undefined =>
      captures()
        ? (whyIdle() ??
          overflow() ??
          `${input} waits for an edge on its pin. ${howToDrive(this.chip, input)}`)
        : undefined;
    this.line?.explainWith(why);
    this.status?.explainWith((mask) => (mask === this.notEmpty?.mask ? why() : overflow()));
  }

  private show(): void {
    const { values } = this.state.value;
    if (this.notEmpty !== undefined) this.notEmpty.value = values.length > 0 ? 1 : 0;
    if (values.length === 0) return void (this.overflow && (this.overflow.value = 0));
    this.low.value = values[0] % 0x10000;
    if (this.high !== undefined) this.high.register.value = Math.floor(values[0] / 0x10000);
  }

  private take(): void {
    const state = this.state.value;
    if (state.values.shift() !== undefined && state.values.length === 0) state.captures = 0;
    this.show();
  }

  clear(): void {
    const state = this.state.value;
    state.values.length = state.edges = state.captures = 0;
    this.show();
  }

  /** An overflow stops all captures until the buffer has been emptied. */
  edge(level: number, edges: CaptureEdges, count: number, capturesPerInterrupt: number): void {
    const state = this.state.value;
    if (edges !== 'both' && level !== (edges === 'falling' ? 0 : 1)) return;
    if (typeof edges === 'number' && ++state.edges % edges !== 0) return;
    if (state.values.length === DEPTH || this.overflow?.value) {
      // With an interrupt for each capture, the module serves as an interrupt pin, and never overflows.
      if (capturesPerInterrupt === 1) this.line?.raise();
      else if (this.overflow !== undefined) this.overflow.value = 1;
      return;
    }
    state.values.push(count);
    this.show();
    if (++state.captures % capturesPerInterrupt === 0) this.line?.raise();
  }
}
