import type { Chip, State } from '../../chip/chip.js';
import type { Level } from './edge-log.js';
import type { PinPlace } from './port.js';

/** `'none'` is tied low. `'unknown'` is a pin that the pinout tables do not name. */
export type InputPlace = PinPlace | 'none' | 'unknown';

/** An input of a peripheral, on a fixed pin or a remappable one. */
export class Input {
  /** Whether an edge could change anything now. Whoever sets this must wake the pins before the answer changes. */
  cares: () => boolean = () => true;
  private readonly used: State<boolean>;

  constructor(
    chip: Chip,
    readonly name: string,
    readonly place: () => InputPlace,
    readonly onEdge: (level: Level) => void,
    private readonly onUse: (input: Input) => void,
  ) {
    this.used = chip.state(() => false);
  }

  get isUsed(): boolean {
    return this.used.value;
  }

  /** Edges are reported only while the peripheral uses the input. */
  use(isUsed: boolean): void {
    if (isUsed && !this.used.value) this.onUse(this);
    this.used.value = isUsed;
  }

  get level(): Level {
    const place = this.place();
    return typeof place === 'string' ? 0 : (((place.port.pins.value >> place.bit) & 1) as Level);
  }
}
