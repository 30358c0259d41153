import type { FaultDetails, FaultKind, ResetCause } from '../cpu/halt.js';
import type { Device } from '../devices/device.js';
import type { Duration } from '../support/duration.js';
import type { AnalogWire, BoardPin, EdgeListener, Input, Output, Selector, Wire } from '../wires/signals.js';
import type { WarningKind } from './warnings.js';

/** A model of a piece of hardware. It is called once for each `Mcu`, to bind itself to registers by name. */
export type Peripheral<Outside = void> = (chip: Chip) => Outside;

export type PowerMode = 'run' | 'idle' | 'sleep';

/** `cycle` is the first in which `mode` holds. */
export type PowerListener = (mode: PowerMode, cycle: number, previous: PowerMode) => void;

/** What a peripheral model sees of the chip. */
export interface Chip {
  /** The facts about the part. */
  readonly device: Device;
  /** The cycle of the current access or event. */
  readonly now: number;
  /** Whether the CPU runs, idles or sleeps. */
  readonly power: PowerMode;
  /** The instruction clock. */
  readonly clock: Clock;

  /** The first of these registers that the device has. Asking for it marks it as modelled. */
  findRegister(...names: string[]): Register | undefined;
  /** The same, but an error if the device has none of them. */
  register(...names: string[]): Register;
  /** The same, and the models that had the register lose it: firmware and they no longer see each other's values. */
  takeOver(...names: string[]): Register;
  /** The first of these interrupts that the device has: `T1`, `U1RX`. Asking for it makes the model its source. */
  findInterrupt(...names: string[]): InterruptLine | undefined;

  /** A pin from the board's side, by any name that `mcu.pin` takes, also before firmware has remapped that function. */
  pin(name: string): BoardPin;
  /** The voltage of an analog input such as `AN0`, or of a signal inside the chip. The names of one pin share it. */
  analog(name: string): AnalogWire;
  /** An output function of a module, such as `C1TX`, which can take its fixed or remapped pins. */
  output(name: string): Output;
  /** An input function of a module, such as `C1RX`, on its fixed or remapped pin. */
  input(name: string, listener: EdgeListener, options?: InputOptions): Input;
  /** A signal inside the chip: an output such as `OC1`, the events of an interrupt source such as `T1Interrupt`, or your own. */
  wire(name: string): Wire;
  /** A listener that can be switched from wire to wire. */
  selector(listener: EdgeListener): Selector;

  /** Plain data that snapshots include. A reset makes it anew, unless it is kept, as the world outside is. */
  state<T>(initial: () => T, options?: { readonly keepOnReset?: boolean }): State<T>;
  /** An event that can be set again and again. A reset cancels it, unless it is kept. */
  alarm(action: () => void, options?: { readonly keepOnReset?: boolean }): Alarm;

  /** After each reset, power-on included, once the registers have their reset values. */
  onReset(listener: (cause: ResetCause) => void): void;
  /** When the CPU enters or leaves Idle or Sleep. */
  onPowerChange(listener: PowerListener): void;
  /** Ends the run with a FirmwareFault, or for a kind of reset that the test allows, resets the chip. */
  fault(kind: FaultKind, cause: string, details?: FaultDetails): void;
  /** Adds to `mcu.warnings`, once for each message. The run goes on. */
  warn(kind: WarningKind, message: string): void;
}

/** The options of `chip.input`. */
export interface InputOptions {
  /** After each reset, the input is out of use until the model says otherwise. */
  readonly startsUnused?: boolean;
}

/** The instruction clock. Cycles go on at this rate in Idle and Sleep. */
export interface Clock {
  /** Cycles per second now. Undefined if that depends on a frequency that the user has not given. */
  readonly hz: number | undefined;
  /** How many ticks the peripherals' clock makes in one cycle: 1, except in Doze mode. */
  readonly doze: number;
  /** The nearest whole number of cycles at the present rate. An error names the option that a time needs. */
  cyclesIn(duration: Duration): number;
  /** How long so many cycles take at the present rate, or the same error. */
  secondsIn(cycles: number): number;
  /** After `hz` or `doze` has changed. */
  onChange(listener: () => void): void;
}

/** A model's data, from `chip.state`. */
export interface State<T> {
  /** Read it anew each time: a restore replaces the object. */
  value: T;
}

/** An event that a model schedules, from `chip.alarm`. */
export interface Alarm {
  /** The cycle for which it is set, if any. */
  readonly cycle: number | undefined;
  /** Replaces any earlier setting. The action runs before any instruction that starts at or after `cycle`. */
  set(cycle: number): void;
  /** Unsets it. */
  cancel(): void;
}

/** An interrupt source, as a model drives it. */
export interface InterruptLine {
  /** Sets the request flag in the current cycle, and pulses the wire of the interrupt, even if the flag was set already. */
  raise(): void;
  /** Whether its flag in IFS is set. */
  readonly isRaised: boolean;
  /** Whether its bit in IEC is set. */
  readonly isEnabled: boolean;
  /**
   * Lets a timeout or a fault say why the model has not raised it. `why` changes nothing, and gives sentences with the
   * cause and the cure, or undefined if nothing is in the way. With `notModelled`, its cause is a limit of the model
   * and no fault of the firmware or the test, so that an enabled interrupt also gets a `dead-interrupt` warning.
   */
  explainWith(why: () => string | undefined, options?: { readonly notModelled?: boolean }): this;
}

/** Some bits of a register. Hardware can set them all; nothing here counts as an access by firmware. */
export interface Field {
  /** Its bits, shifted down; readable and writable. */
  value: number;
  /** Its bits within the register. */
  readonly mask: number;
  /** Its value within some value of the register. */
  of(registerValue: number): number;
}

/** `mask` is the bits that the access covered: 0x00FF, 0xFF00 or 0xFFFF. */
export type WriteListener = (value: number, previous: number, mask: number) => void;

/** One word of SFR space. */
export interface Register {
  readonly name: string;
  /** Its data address. */
  readonly address: number;
  /** What is stored. Hardware can set every bit; nothing here counts as an access by firmware. */
  value: number;
  /** The first of these fields that the register has. */
  findField(...names: string[]): Field | undefined;
  /** The same, but an error if it has none of them. */
  field(...names: string[]): Field;

  /** Sets the value that a reset gives it. */
  resetsTo(value: number): this;
  /** Bits that firmware cannot change. */
  readOnly(mask: number): this;
  /** Bits that firmware can clear but not set. */
  clearOnly(mask: number): this;
  /**
   * Brings `value` up to date before anyone looks at it, with no other effect. Say `followsTime: false` if the
   * result changes only in events and accesses; a loop that polls the register can then be skipped.
   */
  refreshWith(refresh: () => void, options?: { readonly followsTime?: boolean }): this;
  /** The side effect of a read by firmware. */
  afterRead(listener: (mask: number) => void): this;
  /** Gets the value as written, while the register still holds the old one. */
  beforeWrite(listener: WriteListener): this;
  /** Gets the value as stored. */
  afterWrite(listener: WriteListener): this;
  /**
   * Lets a timeout say why the bits in `mask`, which firmware waits for, have not changed. `why` changes nothing, and
   * gives sentences with the cause and the cure, or undefined if it knows of none.
   */
  explainWith(why: (mask: number) => string | undefined): this;
}
