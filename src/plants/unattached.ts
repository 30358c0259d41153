import type { Peripheral } from '../core.js';
import { handleObject } from '../support/handle.js';

/** A test can mistake a model for its handle, and a load written to the model would never reach the plant. */
export function unattached<Handle>(maker: string, model: Peripheral<Handle>): Peripheral<Handle> {
  return handleObject(model, {
    noun: `the model that ${maker}() gives`,
    explain: (_, name) =>
      `The model that ${maker}() gives has no ${name}. Attach it, and use what that returns: mcu.attach(model).${name}.`,
  });
}
