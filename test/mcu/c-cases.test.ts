// The right values follow from the C files beside the images. Where a use_ or get_ function exists, the firmware agrees.
import { loadImage, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { fixture, readFixture } from '../support/fixtures.js';

function check(mcu, { call, read, write, spy, then, args = [], ...expected }) {
  const given = args.map((argument) => (argument.global ? mcu.globals[argument.global] : argument));
  if (read !== undefined) {
    const value = mcu.memory.readValue(read);
    return expected.negative ? expect(value).toBeLessThan(0) : expect(value).toEqual(expected.value);
  }
  if (write !== undefined) mcu.memory.writeValue(write, expected.value ?? (() => expected.callbackReturning));
  const mock = spy && mcu.spy(spy);
  const { value } = mcu.call(call ?? then, ...given);
  if (mock) expect(mock.mock.calls[0]).toEqual(expected.sees);
  else if (expected.pointsToText) expect(mcu.memory.readString(value)).toBe(expected.pointsToText);
  else expect(value).toBe(expected.returns);
}

describe.each(JSON.parse(readFixture('c-values/cases.json')))('$image', ({ image, cases }) => {
  const loaded = loadImage(fixture(`c-values/${image}`));

  test.each(cases)('%j', (each) => {
    const mcu = new Mcu(loaded);
    mcu.runUntil('main');
    check(mcu, each);
    expect([...loaded.warnings, ...mcu.warnings]).toEqual([]);
  });
});
