import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { Level, Output } from '../../wires/signals.js';

interface OutputState {
  drivesPin: boolean;
  isInverted: boolean;
  level: Level;
  isHeld: boolean;
}

/** The output of a compare module, with its enable and its polarity. It is low while it drives no pin. */
export class CompareOutput {
  private readonly output: Output;
  private readonly state: State<OutputState>;

  constructor(
    chip: MachineChip,
    readonly name: string,
    readonly unmodelled: UnmodelledMode,
  ) {
    const output = (this.output = chip.output(name));
    output.whyUnknown = () => unmodelled.cause;
    this.state = chip.state<OutputState>(() => ({
      drivesPin: false,
      isInverted: false,
      level: 0,
      isHeld: false,
    }));
  }

  get isHeard(): boolean {
    return this.state.value.drivesPin && this.output.isHeard;
  }

  get isRecorded(): boolean {
    return this.state.value.drivesPin && this.output.isRecorded;
  }

  onDemand(catchUp: () => void): void {
    this.output.onDemand(catchUp);
  }

  /** Until `release`, the level can be set too, and the outside sees only the result of both. */
  configure(drivesPin: boolean, isInverted: boolean): void {
    const state = this.state.value;
    state.drivesPin = drivesPin;
    state.isInverted = isInverted;
    state.isHeld = true;
  }

  release(): void {
    const state = this.state.value;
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
