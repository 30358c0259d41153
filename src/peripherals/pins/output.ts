import type { Chip, State } from '../../chip/chip.js';
import type { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import { EdgeLog, type Level, type Wire } from './edge-log.js';

interface OutputSettings {
  readonly drivesPin: boolean;
  readonly isInverted: boolean;
}

/** Takes an output to the pins. */
export interface Router {
  route(output: Output, cycle: number): void;
  isObservedAtPins(output: Output): boolean;
}

/** An output of a peripheral, before any pin. */
export class Output implements Wire {
  /** Brings the peripheral up to date, if it has stopped making events. */
  wake: () => void = () => {};
  readonly log: EdgeLog;
  private readonly state: State<OutputSettings & { level: Level; isHeld: boolean }>;
  private readonly logged: State<Level>;

  constructor(
    private readonly chip: Chip,
    readonly name: string,
    readonly unmodelled: UnmodelledMode,
    private readonly router: Router,
  ) {
    this.log = new EdgeLog(chip);
    this.state = chip.state(() => ({
      drivesPin: false,
      isInverted: false,
      level: 0 as Level,
      isHeld: false,
    }));
    this.logged = chip.state<Level>(() => 0, { keepOnReset: true });
    chip.onReset(() => this.logged.value === 1 && this.show(chip.now));
  }

  get drivesPin(): boolean {
    return this.state.value.drivesPin;
  }

  /** Low while it drives no pin. */
  get level(): Level {
    const { level, isInverted, drivesPin } = this.state.value;
    return drivesPin && (level === 1) !== isInverted ? 1 : 0;
  }

  get isUnobserved(): boolean {
    return !this.drivesPin || (this.log.isUnobserved && !this.router.isObservedAtPins(this));
  }

  look(): Level {
    this.unmodelled.refuseTest();
    this.wake();
    return this.level;
  }

  /** `alongWith` can set the level too, and the outside sees only the result of both. */
  configure(settings: OutputSettings, alongWith: () => void): void {
    const state = Object.assign(this.state.value, settings, { isHeld: true });
    alongWith();
    state.isHeld = false;
    this.show(this.chip.now);
  }

  set(level: Level, cycle: number): void {
    const state = this.state.value;
    state.level = level;
    if (!state.isHeld) this.show(cycle);
  }

  private show(cycle: number): void {
    const { level } = this;
    this.router.route(this, cycle);
    if (level === this.logged.value) return;
    this.logged.value = level;
    this.log.add(level, cycle);
  }
}
