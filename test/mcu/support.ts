import { assemble, loadImage, Mcu } from 'fwspec/core';
import { matchers } from 'fwspec/matchers';
import { expect } from 'vitest';
import { elfPath } from '../support/fixtures.js';

expect.extend(matchers);

const loaded = new Map();

export function imageOf(name) {
  if (!loaded.has(name)) loaded.set(name, loadImage(elfPath(name)));
  return loaded.get(name);
}

/** A chip that has run its start-up code. */
export function atMain(name, options) {
  const mcu = new Mcu(imageOf(name), options);
  mcu.runUntil('main');
  return mcu;
}

export function assembled(text, { device = 'PIC24FJ64GA002', ...options } = {}) {
  return new Mcu(assemble(text, { device }), options);
}

/** A part whose comparators have no model, for want of their reference's fields. */
export function withoutComparators() {
  const { device } = assemble('nop', { device: 'PIC24FJ64GA002' });
  const bare = (sfr) => (sfr.name === 'CVRCON' ? { ...sfr, fields: { CVR: sfr.fields.CVR } } : sfr);
  return { ...device, name: 'Bare24F', sfrs: device.sfrs.map(bare) };
}

/** What the action throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}
