// The wires between modules, pins and the board, as a model sees them.

/** A logic level: low or high. */
export type Level = 0 | 1;

/** A change of level. */
export interface Edge {
  /** When it changed, counted from power-on. */
  readonly cycle: number;
  /** The level from then on. */
  readonly level: Level;
}

/** `cycle` is when the level changed. It can have a fraction, and so lie just before `chip.now`. */
export type EdgeListener = (level: Level, cycle: number) => void;

/** What lets a source do without events while nobody listens. */
export interface OnDemand {
  /** Whether someone needs each edge or pulse as it happens. */
  readonly isHeard: boolean;
  /**
   * `catchUp` runs before anyone looks at the level, and whenever `isHeard` may become true. It gives the edges that
   * are overdue, and sets an alarm for the next one. At that alarm, the source can rest again unless it is heard.
   */
  onDemand(catchUp: () => void): void;
}

/** A digital signal or an event inside the chip, from `chip.wire`. */
export interface Wire extends OnDemand {
  readonly name: string;
  /** Its level now. A reset leaves it to the source. */
  readonly level: Level;
  /** Changes the level, and tells the listeners if that is an edge. */
  set(level: Level, cycle?: number): void;
  /** An event, such as a trigger or a request: the listeners are told of a 1, and the level stays. */
  pulse(cycle?: number): void;
  /** The chip's own modules hear first, then your models in the order in which they began to listen, then the test. */
  listen(listener: EdgeListener): void;
}

/** Listens to one wire at a time, as a field that selects a trigger does. From `chip.selector`. */
export interface Selector {
  /** Takes the name of a wire, or undefined for none. Snapshots include the choice, and a reset clears it. */
  select(name: string | undefined): void;
  /** The level of the chosen wire, or 0. */
  readonly level: Level;
}

/** How an output drives its pins. With `floating` it has them, but drives neither level. */
export type PinDrive = 'push-pull' | 'open-drain' | 'floating';

/** An output function such as `U1TX` or `PWM1H`, from `chip.output`. A reset makes it low, and releases its pins. */
export interface Output extends OnDemand {
  readonly name: string;
  /** Its level now, before any pin. */
  readonly level: Level;
  /** Whether a log of edges has room for more. If not, and nobody hears it, a source can leave edges out. */
  readonly isRecorded: boolean;
  /** Changes the level, also on the wire of the same name and on the pins that it has taken. */
  set(level: Level, cycle?: number): void;
  /** Takes its fixed pin, or whichever pins firmware remaps to it, from LAT and TRIS. The default is push-pull. */
  takePins(drive?: PinDrive): void;
  /** Gives them back. */
  releasePins(): void;
}

/** An input function such as `INT1` or `QEA1`, on its fixed pin or as remapped. From `chip.input`. */
export interface Input {
  readonly name: string;
  /** What the input buffer of its pin sees. It is 0 on an analog pin, and on none. */
  readonly level: Level;
  /** The listener is told of edges only while the input is in use. */
  use(isUsed: boolean): void;
}

/** What one side of a PWM pair promises, for as long as it has an alarm for no edge. */
export interface SwitchDrive {
  /** The edges of one module come in the order of their times. */
  readonly module: object;
  readonly pair: object;
  /** The level of this side while it is active. */
  onLevel(): Level;
  /** The fewest cycles from when one side turns off until the other turns on. It is 0 if they can overlap. */
  leastGap(): number;
}

/** What lets the built-in plants do without an event at each edge. */
export interface LazyPin {
  /** The PWM output that has the pin to itself. */
  readonly switchDrive: SwitchDrive | undefined;
  /** Says whether the listeners can be told of edges late. Look at `level` before the answer becomes false. */
  isPatient: () => boolean;
  /**
   * Has the sources on its port give the edges that are overdue, unless that port is `done`. Unlike a look at `level`, it
   * asks for no alarm at the next. Returns the port.
   */
  glance(done: unknown): unknown;
  /** As that of a `BoardPin`, with no check of the arguments. */
  drive(level: Level, cycle?: number): void;
  /** As that of a `BoardPin`, but `catchUp` is told whether it may do without the alarm. */
  onDemand(catchUp: (isGlance: boolean) => void): void;
}

/** A pin as the board sees it, from `chip.pin`. One that is named by a function follows the remapping. */
export interface BoardPin extends OnDemand {
  /** Its level now. It is 0 while the function is on no pin. */
  readonly level: Level;
  /** Whether nothing drives or pulls it, or the function is on no pin. */
  readonly isFloating: boolean;
  /**
   * Whether a listener needs each edge on time. A counter such as the QEI may not. A model can then give its edges late,
   * from `onDemand`, if it leaves none out and keeps those of all its pins in order.
   */
  readonly isUrgent: boolean;
  /** Calls `listener` at each edge. */
  listen(listener: EdgeListener): void;
  /** Applies a level from outside, until `release`. Where the chip drives the pin too, the chip wins. */
  drive(level: Level, cycle?: number): void;
  /** A resistor to that level, until `release`. It wins only over the chip's own pull-up or pull-down. */
  pull(level: Level, cycle?: number): void;
  /** Ends `drive` and `pull`. */
  release(): void;
  /** @internal */
  readonly lazy: LazyPin;
}

/** The options of `supply`. */
export interface SupplyOptions {
  /** Promises a call of `changed` at each jump or corner, so that a comparator need look less often in between. */
  readonly isSmooth?: boolean;
}

/** A voltage that is worked out only when it is sampled, from `chip.analog`. */
export interface AnalogWire {
  /** Its voltage now, or undefined if nothing supplies one. */
  readonly volts: number | undefined;
  /**
   * Makes `read` its source. A value from the test wins over your models, and they win over the chip's own modules.
   * A source that gives undefined leaves the wire to the next.
   */
  supply(read: () => number | undefined, options?: SupplyOptions): void;
  /** Tells the comparators that it has just jumped or turned a corner, as at the edge of a switch. */
  changed(): void;
  /** @internal Whether `changed` is news to any comparator. One that is turned on first looks at every pin. */
  readonly isWatched: boolean;
}
