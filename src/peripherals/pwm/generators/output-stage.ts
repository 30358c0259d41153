import type { State } from '../../../chip/chip.js';
import { BOTH, exclusive, HIGH, LOW, overridden, swapped } from '../core/output-pair.js';
import { Compare } from './buffers.js';
import type { Generator } from './generator.js';
import { Block } from './pci.js';
import { Mode, OutputMode } from './registers.js';

interface Settings {
  /** These three follow OSYNC. */
  overriddenSides: number;
  overrideData: number;
  swaps: boolean;
  activeLow: number;
  owned: number;
  /** The LOGCONy that replace the high and the low side, or 0. */
  highLogic: number;
  lowLogic: number;
}

/** From the pulse of a generator to its two outputs: output mode, swap, overrides and combinatorial logic. */
export class OutputStage {
  private readonly settings: State<Settings>;

  constructor(private readonly generator: Generator) {
    this.settings = generator.state<Settings>(() => ({
      overriddenSides: 0,
      overrideData: 0,
      swaps: false,
      activeLow: 0,
      owned: 0,
      highLogic: 0,
      lowLogic: 0,
    }));
  }

  /** Returns the set of generators whose outputs it combines. */
  configure(): number {
    const { fields, module, index } = this.generator;
    const settings = this.settings.value;
    settings.activeLow = fields.POLH.value * HIGH + fields.POLL.value;
    settings.owned = fields.PENH.value * HIGH + fields.PENL.value;
    settings.highLogic = settings.lowLogic = 0;
    let leaders = 0;
    // A, C and E go to a high side, and the first generator cannot be a destination (DS70005399D register 11-9).
    module.logicControls.forEach(({ value }, letter) => {
      if (index === 0 || (value & 7) !== index) return;
      settings[letter % 2 === 0 ? 'highLogic' : 'lowLogic'] = value;
      leaders |= (module.generators[value >> 13]?.bit ?? 0) | (module.generators[(value >> 9) & 7]?.bit ?? 0);
    });
    return leaders;
  }

  takeOverrides(): void {
    const { OVRENH, OVRENL, OVRDAT, SWAP } = this.generator.fields;
    const settings = this.settings.value;
    settings.overriddenSides = OVRENH.value * HIGH + OVRENL.value;
    settings.overrideData = OVRDAT.value;
    settings.swaps = SWAP.value === 1;
  }

  private sides(mode: OutputMode): number {
    const { fields, base, isInPulse, isOn, isSteered } = this.generator;
    if (mode === OutputMode.Complementary) return isInPulse ? HIGH : isOn ? LOW : 0;
    if (mode === OutputMode.PushPull) return isInPulse ? (isSteered ? LOW : HIGH) : 0;
    const isLowOn = fields.MODSEL.value === Mode.DualOutput ? base.isInPulse(Compare.LowRise) : isInPulse;
    return (isInPulse ? HIGH : 0) | (isLowOn ? LOW : 0);
  }

  /** From the lowest priority to the highest. Returns whether a side has turned on or off. */
  drive(hasInputs: boolean): boolean {
    const { fields, pcis, pair } = this.generator;
    const { swaps, overriddenSides, overrideData, activeLow, owned, highLogic, lowLogic } =
      this.settings.value;
    const mode: OutputMode = fields.PMOD.value;
    const plain = swaps ? swapped(this.sides(mode)) : this.sides(mode);
    let sides = plain;
    if (hasInputs && pcis[Block.FeedForward].output) sides = fields.FFDAT.value;
    if (hasInputs && pcis[Block.CurrentLimit].output)
      sides = fields.CLMOD.value ? plain ^ BOTH : fields.CLDAT.value;
    sides = overridden(sides, overriddenSides, overrideData);
    if (hasInputs && pcis[Block.Fault].output) sides = fields.FLTDAT.value;
    const hasChanged = pair.drive(mode === OutputMode.Complementary ? exclusive(sides) : sides);
    let { active } = pair;
    if (highLogic !== 0) active = overridden(active, HIGH, -this.combined(highLogic));
    if (lowLogic !== 0) active = overridden(active, LOW, -this.combined(lowLogic));
    pair.show(active, activeLow, owned);
    return hasChanged;
  }

  private combined(control: number): number {
    const first = this.operand(control >> 12) ^ ((control >> 7) & 1);
    const second = this.operand((control >> 8) & 15) ^ ((control >> 6) & 1);
    const operation = (control >> 4) & 3;
    return operation === 0 ? first | second : operation === 1 ? first & second : first ^ second;
  }

  private operand(code: number): number {
    const active = this.generator.module.generators[code >> 1]?.pair.active ?? 0;
    return active & (code & 1 ? LOW : HIGH) ? 1 : 0;
  }
}
