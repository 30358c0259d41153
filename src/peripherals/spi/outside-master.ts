// The test as the master of an SPI bus. A message is a pause, SS, a pause before each word and after the last, and a pause.
import type { State } from '../../chip/chip.js';
import { OutsideMaster } from '../../chip/outside-master.js';
import { checkBits } from '../../support/checks.js';
import type { Duration } from '../../support/duration.js';
import type { BoardConnection } from '../../wires/pins/board-connection.js';
import type { Level } from '../../wires/signals.js';
import type { SpiModel } from './model.js';
import { Mode } from './variant.js';

export interface SpiMasterSettings {
  readonly hz: number;
  readonly gap: Duration;
  readonly timeout: Duration;
  /** The usual number, 0 to 3. Without one, the master has the firmware's. */
  readonly mode: number | undefined;
}

export interface SpiMessage {
  readonly words: readonly number[];
  /** The pin that goes low for it, if any. Undefined stands for the module's own SS. */
  readonly select: string | false | undefined;
}

/** By the usual number of a mode, and the other way. */
const MODES = [Mode.DataFirst, 0, Mode.DataFirst | Mode.IdlesHigh, Mode.IdlesHigh];
const STEPS_BEFORE_WORDS = 2;

interface Shifting {
  mode: number;
  bits: number;
  received: number;
  data: Level;
}

export class SpiOutsideMaster extends OutsideMaster<SpiMessage> {
  readonly settings: State<SpiMasterSettings>;
  private readonly shifting: State<Shifting>;
  private readonly pins = new Map<string, BoardConnection>();

  constructor(private readonly model: SpiModel) {
    super(model.chip, `mcu.spi(${model.unit})`);
    const outside = { keepOnReset: true };
    this.settings = this.chip.state<SpiMasterSettings>(
      () => ({ hz: 1_000_000, gap: '100us', timeout: '100ms', mode: undefined }),
      outside,
    );
    this.shifting = this.chip.state<Shifting>(() => ({ mode: 0, bits: 0, received: 0, data: 0 }), outside);
  }

  get whyBlocked(): string | undefined {
    return this.isInMessage || this.model.slave.isOn ? undefined : this.model.slave.whyDeaf;
  }

  protected get timeout(): Duration {
    return this.settings.value.timeout;
  }

  protected beginStep(message: SpiMessage, step: number): number | undefined {
    const { clock } = this.chip;
    const { hz, gap } = this.settings.value;
    const halfBit = 1 / (2 * hz * clock.secondsIn(1));
    const pause = Math.max(clock.cyclesIn(gap), halfBit);
    if (step === 0) this.takeBus(message);
    if (step === 1) this.begin(message);
    if (step < STEPS_BEFORE_WORDS) return pause;
    const { bits } = this.shifting.value;
    const stepsInWord = 2 * bits + 1;
    const index = Math.floor((step - STEPS_BEFORE_WORDS) / stepsInWord);
    const half = (step - STEPS_BEFORE_WORDS) % stepsInWord;
    if (index < message.words.length) {
      this.shift(message, message.words[index], half);
      return half < 2 * bits ? halfBit : pause;
    }
    if (half > 0) return undefined;
    this.select(message, false);
    return pause;
  }

  protected endStep(): void {}

  private pin(name: string): BoardConnection {
    if (!this.pins.has(name)) this.pins.set(name, this.chip.pin(name));
    return this.pins.get(name)!;
  }

  private takeBus(message: SpiMessage): void {
    this.select(message, false);
    this.chooseFormat();
  }

  private chooseFormat(): void {
    const { model } = this;
    const { mode } = this.settings.value;
    const shifting = this.shifting.value;
    shifting.mode = mode === undefined ? model.variant.mode() : MODES[mode];
    shifting.bits = model.modelledFormat()?.bits ?? 8;
    this.pin(`SCK${model.unit}`).drive((shifting.mode & Mode.IdlesHigh) as Level);
  }

  private begin(message: SpiMessage): void {
    const { unit, variant, slave } = this.model;
    this.chooseFormat();
    this.select(message, true);
    slave.checkPins();
    if (this.shifting.value.mode === variant.mode()) return;
    const setting = (mode: number): string => `CKP = ${mode & Mode.IdlesHigh} and CKE = ${mode >> 1}`;
    this.chip.warn(
      'bus-timing',
      `SPI${unit} has ${setting(variant.mode())}, but its master is in mode ${this.settings.value.mode}, ` +
        `which needs ${setting(this.shifting.value.mode)}. Words may be garbled.`,
    );
  }

  private select({ select }: SpiMessage, isActive: boolean): void {
    const { slave, variant, unit } = this.model;
    const own = this.pin(`SS${unit}`);
    const other = typeof select === 'string' ? this.pin(select) : undefined;
    const isOwn =
      select === undefined || other === own || (other?.pad !== undefined && other.pad === own.pad);
    slave.selectedByTest.value = isActive && isOwn;
    if (variant.usesSelect()) own.drive(isActive && isOwn ? 0 : 1);
    other?.drive(isActive ? 0 : 1);
    slave.followSelect();
  }

  /** One half of a bit. The clock's leading edges start the odd ones. */
  private shift({ select }: SpiMessage, word: number, half: number): void {
    const { model, progress } = this;
    const { slave, unit } = model;
    const shifting = this.shifting.value;
    const { mode, bits } = shifting;
    const puts = (half & 1) === (mode & Mode.DataFirst ? 0 : 1);
    if (half === 0) {
      checkBits(
        `A word of ${bits} bits for SPI${unit}`,
        word >= 2 ** 31 && bits < 32 ? word - 2 ** 32 : word,
        bits,
      );
      shifting.received = 0;
    } else {
      const level = ((half & 1) ^ (mode & Mode.IdlesHigh)) as Level;
      if (!puts) shifting.received = shifting.received * 2 + slave.level;
      this.pin(`SCK${unit}`).drive(level);
      slave.clock(level, shifting.data);
      if (half === 1 && select !== false) progress.problem ??= this.whyUnheard(select);
    }
    if (half === 2 * bits) progress.words.push(shifting.received);
    else if (puts)
      this.pin(`SDI${unit}`).drive((shifting.data = ((word >>> (bits - 1 - (half >> 1))) & 1) as Level));
  }

  private whyUnheard(select: string | undefined): string | undefined {
    const { slave, unit } = this.model;
    if (slave.whyDeaf !== undefined || slave.isSelected) return slave.whyDeaf;
    return `SPI${unit} is selected by SS${unit}, and the message lowers ${select}, which is another pin.`;
  }
}
