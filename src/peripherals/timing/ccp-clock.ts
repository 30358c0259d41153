import type { Field } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { SECONDARY_HZ } from '../system/clock-path.js';

/** CLKSEL. */
const enum Source {
  Peripheral,
  Reference,
  /** FOSC on a dsPIC33C, and the secondary oscillator on a PIC24F. */
  Oscillator,
  /** TCKIx on a dsPIC33C. */
  Pin = 7,
}

/** The clock of a CCP's time base (DS70005399D register 20-1). */
export class CcpClock {
  private readonly isDspic: boolean;

  constructor(
    private readonly chip: MachineChip,
    private readonly source: Pick<Field, 'value'>,
  ) {
    this.isDspic = chip.device.family === 'dsPIC33C';
  }

  get isPin(): boolean {
    return this.isDspic && this.source.value === Source.Pin;
  }

  get canRunInSleep(): boolean {
    return this.isPin || (!this.isDspic && this.source.value === Source.Oscillator);
  }

  /** Pulses a cycle, or undefined for a source that is not modelled. */
  get rate(): number | undefined {
    const { clock } = this.chip;
    const source = this.source.value;
    if (source === Source.Peripheral) return clock.doze;
    if (source === Source.Oscillator)
      return this.isDspic ? 2 * clock.doze : clock.hz && SECONDARY_HZ / clock.hz;
    const ticks = source === Source.Reference ? clock.ticksIn('REFCLK') : undefined;
    return this.isPin ? 0 : ticks && clock.doze / ticks;
  }
}
