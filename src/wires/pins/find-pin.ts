// The names that tests and users' models give for pins, and what to tell them of a wrong one.
import { shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import type { Pad } from './pad.js';
import type { PinRouter } from './pin-router.js';
import { functionName, isPinFunction } from './pinout.js';

/** Whether it is a port pin, or a function that has a pin or can be given one. */
export function isPinName(router: PinRouter, anyName: string): boolean {
  const name = functionName(anyName);
  return router.pinOf(name) !== undefined || isRemappable(router, name) || router.outputs.has(name);
}

function isRemappable(router: PinRouter, name: string): boolean {
  return router.codeOf(name) !== undefined || router.select.inputNumber(name) !== undefined;
}

export function noSuchPin({ device, banks, pinout }: PinRouter, name: unknown): UsageError {
  const start = `The ${device.name} has no pin ${shown(name)}`;
  if (device.generic) return new UsageError(`${start}. A family has no pins: name a part as the device.`);
  if (typeof name === 'string' && isPinFunction(name)) {
    return new UsageError(
      `${start} that fwspec knows of. If it has that function, name its pin in the option pins, as in { ${name}: 'RB3' }.`,
    );
  }
  const hint =
    typeof name === 'string' ? didYouMean(name, [...pinout.pins.keys(), ...pinout.outputs.values()]) : '';
  return new UsageError(
    `${start}. Pins are named like RB3, or by a function such as AN0, and its ports are ${[...banks.keys()].join(', ')}.${hint}`,
  );
}

/** The pin with that port name, or with that function now. */
export function findPin(router: PinRouter, anyName: string): Pad {
  if (typeof anyName !== 'string') throw noSuchPin(router, anyName);
  const pad = router.pinOf(anyName);
  if (pad !== undefined) return pad;
  const name = functionName(anyName);
  if (!isRemappable(router, name)) throw noSuchPin(router, anyName);
  throw new UsageError(
    `${name} is on no pin: it is remappable, and the firmware has not mapped it. Run the chip until it has, or name the pin by its port, as in 'RB3'.`,
  );
}
