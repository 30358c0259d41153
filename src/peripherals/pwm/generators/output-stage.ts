import type { State } from '../../../chip/chip.js';
import {
  always,
  BOTH,
  COMPLEMENTARY,
  exclusive,
  HIGH,
  inFirstPulse,
  LOW,
  overridden,
  SEPARATE,
  swapped,
  type Table,
} from '../core/sides.js';
import { Compare } from './buffers.js';
import type { Generator } from './generator.js';
import { Block } from './pci.js';
import { Mode, OutputMode } from './registers.js';
import type { Settings } from './settings.js';

interface Stage {
  /** These three follow OSYNC. */
  overriddenSides: number;
  overrideData: number;
  swaps: boolean;
  /** Whether IOCONL may have others. */
  isOutdated: boolean;
  activeLow: number;
  owned: number;
  /** The LOGCONy that replace the high and the low side, or 0. */
  highLogic: number;
  lowLogic: number;
  /** The generators that those combine. */
  operands: number;
}

/** From the pulse of a generator to its two outputs: output mode, swap, overrides and combinatorial logic. */
export class OutputStage {
  private readonly stage: State<Stage>;

  constructor(private readonly generator: Generator) {
    this.stage = generator.state<Stage>(() => ({
      overriddenSides: 0,
      overrideData: 0,
      swaps: false,
      isOutdated: false,
      activeLow: 0,
      owned: 0,
      highLogic: 0,
      lowLogic: 0,
      operands: 0,
    }));
  }

  /** Returns the set of generators whose outputs it combines. */
  configure(): number {
    const { fields, module, index } = this.generator;
    const stage = this.stage.value;
    stage.activeLow = fields.POLH.value * HIGH + fields.POLL.value;
    stage.owned = fields.PENH.value * HIGH + fields.PENL.value;
    stage.isOutdated = true;
    stage.highLogic = stage.lowLogic = stage.operands = 0;
    // A, C and E go to a high side, and the first generator cannot be a destination (DS70005399D register 11-9).
    module.logicControls.forEach(({ value }, letter) => {
      if (index === 0 || (value & 7) !== index) return;
      stage[letter % 2 === 0 ? 'highLogic' : 'lowLogic'] = value;
      stage.operands |=
        (module.generators[value >> 13]?.bit ?? 0) | (module.generators[(value >> 9) & 7]?.bit ?? 0);
    });
    return stage.operands;
  }

  /** With combinatorial logic, the pair cannot play its edges by itself. */
  get edgeLeaders(): number {
    const { highLogic, lowLogic, operands } = this.stage.value;
    return (highLogic | lowLogic) === 0 ? 0 : operands | this.generator.bit;
  }

  takeOverrides(): void {
    const stage = this.stage.value;
    if (!stage.isOutdated) return;
    const { OVRENH, OVRENL, OVRDAT, SWAP } = this.generator.fields;
    stage.isOutdated = false;
    stage.overriddenSides = OVRENH.value * HIGH + OVRENL.value;
    stage.overrideData = OVRDAT.value;
    stage.swaps = SWAP.value === 1;
  }

  /** Gives the pair its pulses, and returns the sides that they make active. */
  private feed({ outputMode, mode, isOn }: Settings): Table {
    const { base, pair } = this.generator;
    pair.follow(base, Compare.Rise);
    if (outputMode === OutputMode.Complementary) return isOn ? COMPLEMENTARY : 0;
    if (outputMode === OutputMode.PushPull) return inFirstPulse(this.generator.isSteered ? LOW : HIGH);
    if (mode !== Mode.DualOutput) return inFirstPulse(BOTH);
    pair.followSecond(base, Compare.LowRise);
    return SEPARATE;
  }

  /** From the lowest priority to the highest. Returns whether a side has turned on or off. */
  drive(settings: Settings): boolean {
    const { fields, pcis, pair } = this.generator;
    const { swaps, overriddenSides, overrideData, activeLow, owned, highLogic, lowLogic } = this.stage.value;
    const { hasInputs } = settings;
    let table = this.feed(settings);
    if (swaps) table = swapped(table);
    if (hasInputs && pcis[Block.CurrentLimit].output)
      table = fields.CLMOD.value ? table ^ always(BOTH) : always(fields.CLDAT.value);
    else if (hasInputs && pcis[Block.FeedForward].output) table = always(fields.FFDAT.value);
    if (overriddenSides !== 0) table = overridden(table, overriddenSides, overrideData);
    if (hasInputs && pcis[Block.Fault].output) table = always(fields.FLTDAT.value);
    const hasChanged = pair.drive(
      settings.outputMode === OutputMode.Complementary ? exclusive(table) : table,
      0,
    );
    const replaced = (highLogic && HIGH) | (lowLogic && LOW);
    pair.show(
      activeLow,
      owned,
      replaced,
      replaced && this.combined(highLogic) * HIGH + this.combined(lowLogic),
    );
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
