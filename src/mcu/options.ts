import { BOARD_CHECKS, type BoardOptions } from '../chip/board-options.js';
import type { Peripheral } from '../chip/chip.js';
import { checkWarningKinds, type WarningKind } from '../chip/warnings.js';
import { checkChoice, checkInteger, checkOptionNames, shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { checkRamFill, type RamFill } from './checks/ram-fill.js';

/** The options of `new Mcu` and `useMcu`. */
export interface McuOptions extends BoardOptions {
  /** The instruction clock in hertz, in place of what the oscillator would give. */
  readonly fcy?: number;
  /** A run that takes longer throws. The default is 100 million, and does not apply to `runFor`. */
  readonly maxCycles?: number;
  /** `deliver` lets the firmware's own trap handlers run. */
  readonly traps?: 'throw' | 'deliver';
  /** `allow` lets the chip reset and start again. */
  readonly resets?: 'throw' | 'allow';
  /** `interpreter` turns off the compiler for hot code and the jumps over delay loops. Results are the same. */
  readonly engine?: 'auto' | 'interpreter';
  /** What RAM holds at power-on: a byte, a word, bytes to repeat, or `{ seed }` for noise. The default is 0. */
  readonly ramFill?: RamFill;
  /** `throw` makes it a fault to use a value from RAM that nothing has written. */
  readonly uninitialisedReads?: 'allow' | 'throw';
  /** Models of your own, beside the built-in ones. */
  readonly peripherals?: readonly Peripheral<unknown>[];
  /** The kinds of warning that this chip does not give. */
  readonly allow?: readonly WarningKind[];
}

const CHECKS: Readonly<Record<keyof McuOptions, (name: string, value: unknown) => unknown>> = {
  ...BOARD_CHECKS,
  fcy: (name, value) => checkInteger(name, typeof value === 'number' ? Math.floor(value) : value, 1),
  maxCycles: (name, value) => checkInteger(name, value, 1),
  traps: (name, value) => checkChoice(name, value, ['throw', 'deliver']),
  resets: (name, value) => checkChoice(name, value, ['throw', 'allow']),
  engine: (name, value) => checkChoice(name, value, ['auto', 'interpreter']),
  ramFill: checkRamFill,
  allow: checkWarningKinds,
  uninitialisedReads: (name, value) => checkChoice(name, value, ['allow', 'throw']),
  peripherals: (name, value) => {
    if (Array.isArray(value) && value.every((model) => typeof model === 'function')) return;
    throw new UsageError(`${name} must be a list of functions, not ${shown(value)}.`);
  },
};

export const MCU_OPTION_NAMES = Object.keys(CHECKS) as readonly (keyof McuOptions)[];

export function checkMcuOptions(options: McuOptions): void {
  checkOptionNames('An Mcu', options, MCU_OPTION_NAMES);
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined) CHECKS[name as keyof McuOptions](`The option ${name}`, value);
  }
}
