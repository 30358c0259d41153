// A test that raises an interrupt or triggers the ADC by hand does the hardware's work, so the hardware leaves it alone.
import { FIRST_INTERRUPT_VECTOR } from '../cpu/interrupts.js';
import { perDevice } from '../devices/per-device.js';
import type { State } from './chip.js';
import type { MachineChip } from './machine-chip.js';
import type { Warn } from './warnings.js';

/** A duty is the number of an interrupt request, or this. */
export const ADC_TRIGGERS = -1;

/** What a test raises of these comes on top of their own requests. An ADC gives up its hardware triggers instead. */
const ADDED_TO =
  /^(T\d+|INT\d|CN.?|IOC|[IO]C\d+|CC[PT]\d+|U\d.*|SPI\d.*|MI2C\d?|NVM.*|ADC?\d?|ADCAN\d+)Interrupt$/i;

/** Time enough for a test to let a handler or two end before it looks. */
const GRACE_CYCLES = 10_000;

const dutiesByRequest = perDevice(({ vectors }) => {
  const duties = new Map<number, readonly number[]>();
  for (const { name, vector } of vectors) {
    const irq = vector - FIRST_INTERRUPT_VECTOR;
    duties.set(irq, [...(ADDED_TO.test(name) ? [] : [irq]), ...(/^AD/i.test(name) ? [ADC_TRIGGERS] : [])]);
  }
  return duties;
});

interface Takeover {
  /** What the test last did, and when. */
  act: string;
  cycle: number;
  /** The hardware's events since then, and the most that there were between two such acts. */
  missed: number;
  mostMissed: number;
  isOverdue: boolean;
}

export class StandIns {
  private readonly takeovers: State<Record<number, Takeover | undefined>>;
  /** Until a test or its model first does such a thing, no event has to look. */
  private isInUse = false;
  private readonly listeners = new Map<number, () => void>();

  constructor(private readonly chip: MachineChip) {
    this.takeovers = chip.state(() => ({}), { keepOnReset: true });
    chip.warnings.addCheck((warn) => this.check(warn));
  }

  /** Whether the test or a model of its own does this in the hardware's place. */
  has(duty: number): boolean {
    return this.isInUse && this.isTakenOver(duty);
  }

  private isTakenOver(duty: number): boolean {
    if (this.takeovers.value[duty] !== undefined) return true;
    const { ofUsers } = this.chip.interruptSources;
    for (let index = 0; index < ofUsers.length; index++)
      if (this.dutiesOf(ofUsers[index].irq).includes(duty)) return true;
    return false;
  }

  /** For the hardware to drop what it has begun. */
  onTakeover(duty: number, listener: () => void): void {
    this.listeners.set(duty, listener);
  }

  /** Just before a user's model becomes a source of the interrupt. */
  noteModel(irq: number): void {
    this.isInUse = true;
    for (const duty of this.dutiesOf(irq)) if (!this.has(duty)) this.listeners.get(duty)?.();
  }

  /** `act` is what the test did, as a message names it. */
  noteRaised(irq: number, act: string): void {
    for (const duty of this.dutiesOf(irq)) this.note(duty, act);
  }

  note(duty: number, act: string): void {
    this.isInUse = true;
    const before = this.takeovers.value[duty];
    if (before === undefined) this.listeners.get(duty)?.();
    const mostMissed = before === undefined ? 0 : Math.max(before.mostMissed, before.missed);
    this.takeovers.value[duty] = { act, cycle: this.chip.wires.now, missed: 0, mostMissed, isOverdue: false };
  }

  /** The hardware would have acted now. One word of a DMA block is only a `share` of an event. */
  noteMissed(duty: number, share = 1): void {
    const takeover = this.takeovers.value[duty];
    if (takeover === undefined) return;
    takeover.missed += share;
    // A test may keep a slower pace than the hardware, so only a pause much longer than its usual one counts.
    takeover.isOverdue =
      takeover.missed >= 1 + 2 * takeover.mostMissed && this.chip.wires.now - takeover.cycle > GRACE_CYCLES;
  }

  /** For `explainWith`. */
  whySilent(duty: number): string | undefined {
    const takeover = this.takeovers.value[duty];
    if (takeover === undefined) return undefined;
    const vector = this.chip.device.vectors.find((entry) => entry.vector - FIRST_INTERRUPT_VECTOR === duty);
    const what =
      duty === ADC_TRIGGERS
        ? "the ADC's hardware triggers"
        : `the source of ${vector!.name.replace(/Interrupt$/, '')}`;
    return `With ${takeover.act}, the test took the place of ${what} until the next restore.`;
  }

  private dutiesOf(irq: number): readonly number[] {
    return dutiesByRequest(this.chip.device).get(irq) ?? [];
  }

  private check(warn: Warn): void {
    for (const [duty, takeover] of Object.entries(this.takeovers.value)) {
      if (!takeover?.isOverdue) continue;
      warn(
        'dead-interrupt',
        `${this.whySilent(Number(duty))} It then stopped, while the hardware would have gone on, so the firmware had less to do than on a board. ` +
          'Repeat it for as long as the chip runs, or leave it out and let the hardware do the work.',
      );
    }
  }
}
