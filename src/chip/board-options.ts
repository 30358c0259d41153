import { ERASED_WORD } from '../image/program-words.js';
import { checkChoice, checkInteger, shown } from '../support/checks.js';
import { UsageError } from '../support/errors.js';
import { isPinFunction } from '../wires/pins/pinout.js';

/** What the image does not say about the chip and its board. */
export interface BoardOptions {
  /** The frequency of the crystal or clock on the primary oscillator. It is needed only to turn a time into cycles. */
  readonly crystalHz?: number;
  /** Settings as `#pragma config` names them, `{ FWDTEN: 'OFF' }`, or whole words, `{ FWDT: 0xff7f }`. They replace those of the image. */
  readonly config?: Readonly<Record<string, number | string>>;
  /** What firmware reads at 0xFF0000. The default is the ID of the part, or 0 where that is not known. */
  readonly deviceId?: number;
  /** What firmware reads at 0xFF0002. The default is 0. */
  readonly deviceRevision?: number;
  /** `off` keeps the watchdog from ever running, whatever the firmware and its configuration words say. */
  readonly watchdog?: 'on' | 'off';
  /** The pins of functions that fwspec cannot place on this part, such as `{ INT1: 'RD8', CN5: 'RB3' }`. */
  readonly pins?: Readonly<Record<string, string>>;
}

function keysOf(name: string, value: unknown, example: string): string[] {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return Object.keys(value);
  throw new UsageError(`${name} must be an object such as ${example}, not ${shown(value)}.`);
}

export const BOARD_CHECKS: Readonly<Record<keyof BoardOptions, (name: string, value: unknown) => unknown>> = {
  crystalHz: (name, value) => checkInteger(name, typeof value === 'number' ? Math.floor(value) : value, 1000),
  config: (name, value) => keysOf(name, value, '{ FWDT: 0xff7f }'),
  deviceId: (name, value) => checkInteger(name, value, 0, ERASED_WORD),
  deviceRevision: (name, value) => checkInteger(name, value, 0, ERASED_WORD),
  watchdog: (name, value) => checkChoice(name, value, ['on', 'off']),
  pins: (name, value) => {
    const wrong = keysOf(name, value, "{ INT1: 'RD8' }").find((key) => !isPinFunction(key));
    if (wrong === undefined) return;
    throw new UsageError(
      `${name} takes functions such as INT1, CN5, AN0, RP3, T2CK, OC1 or IC1, not ${wrong}.`,
    );
  },
};
