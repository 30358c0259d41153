import { buck, encoder, pmsm } from 'fwspec/core';
import { expect, test } from 'vitest';

const legs = [1, 2, 3].map((n) => ({ high: `PWM${n}H`, low: `PWM${n}L` }));

test.each([
  [
    'pmsm',
    'loadNm',
    pmsm({
      ohms: 1,
      henry: 1e-3,
      fluxWebers: 0.01,
      polePairs: 4,
      inertia: 1e-5,
      viscous: 0,
      busVolts: 24,
      legs,
    }),
  ],
  ['buck', 'loadOhms', buck({ inputVolts: 12, henry: 1e-5, farads: 1e-4, loadOhms: 3, high: 'PWM1H' })],
  ['encoder', 'rpm', encoder({ counts: 16 })],
])('the model from %s is not taken for its handle', (maker, name, model) => {
  const message = `The model that ${maker}() gives has no ${name}. Attach it, and use what that returns: mcu.attach(model).${name}.`;

  expect(() => model[name]).toThrow(message);
  expect(() => (model[name] = 1)).toThrow(message);
});
