import type { State } from './chip.js';
import type { MachineChip } from './machine-chip.js';
import type { RequestLine } from './request-line.js';

/**
 * A mode that a module is set to, but that is not modelled. Setting it is harmless. The run stops when firmware
 * enables the module's interrupt or reads its count, and a test that looks at its output gets an error.
 */
export class UnmodelledMode {
  private readonly mode: State<string | undefined>;
  private isListening = false;

  constructor(
    private readonly chip: MachineChip,
    private readonly module: string,
    private readonly lines: readonly (RequestLine | undefined)[],
  ) {
    this.mode = chip.state<string | undefined>(() => undefined);
  }

  get isSet(): boolean {
    return this.mode.value !== undefined;
  }

  /** A clause: "OC1 is set to trigger mode, which is not modelled". */
  get cause(): string | undefined {
    return this.mode.value && `${this.module} is set to ${this.mode.value}, which is not modelled`;
  }

  set(mode: string | undefined): void {
    if (mode === this.mode.value) return;
    this.mode.value = mode;
    if (!this.isListening) for (const line of this.lines) line?.afterEnabling(() => this.stopFirmware());
    this.isListening = true;
    if (this.lines.some((line) => line?.isEnabled)) this.stopFirmware();
  }

  stopFirmware(): void {
    const { cause } = this;
    if (cause !== undefined) this.chip.fault('not-modelled', cause);
  }
}
