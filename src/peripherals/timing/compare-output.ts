import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { Level, Output } from '../../wires/signals.js';

interface OutputSettings {
  readonly drivesPin: boolean;
  readonly isInverted: boolean;
}

/** The output of a compare module, with its enable and its polarity. It is low while it drives no pin. */
export class CompareOutput {
  private readonly output: Output;
  private readonly state: State<OutputSettings & { level: Level; isHeld: boolean }>;

  constructor(
    chip: MachineChip,
    readonly name: string,
    readonly unmodelled: UnmodelledMode,
  ) {
    const output = (this.output = chip.output(name));
    output.whyUnknown = () => unmodelled.cause;
    this.state = chip.state(() => ({
      drivesPin: false,
      isInverted: false,
      level: 0 as Level,
      isHeld: false,
    }));
  }

  get isUnobserved(): boolean {
    return !this.state.value.drivesPin || !(this.output.isRecorded || this.output.isHeard);
  }

  onDemand(catchUp: () => void): void {
    this.output.onDemand(catchUp);
  }

  /** `alongWith` can set the level too, and the outside sees only the result of both. */
  configure(settings: OutputSettings, alongWith: () => void): void {
    const state = Object.assign(this.state.value, settings, { isHeld: true });
    alongWith();
    state.isHeld = false;
    if (!state.drivesPin) this.output.releasePins();
    this.set(state.level);
    if (state.drivesPin) this.output.takePins();
  }

  set(level: Level, cycle?: number): void {
    const state = this.state.value;
    state.level = level;
    if (!state.isHeld) this.output.set(state.drivesPin && (level === 1) !== state.isInverted ? 1 : 0, cycle);
  }
}
