// Structs and the entries of logs refuse a misspelt name, and are plain data in every other way.
import assert from 'node:assert';
import { inspect } from 'node:util';
import { Mcu, assemble, expect as guarded, useMcu } from 'fwspec';
import { describe, expect, test } from 'vitest';
import { forgetEnumNames, noteEnumName } from '#src/mcu/values/enum-names.js';
import { withOwnExpect } from '#src/runner/own-expect.js';
import { elfPath } from '../support/fixtures.js';

describe('a struct that a call returns', () => {
  const mcu = useMcu(elfPath('compute/dsPIC33EP512MU810-O2'));
  const point = () => mcu.call('point_make', 1, 2).value;
  const plain = { x: 1, y: 2 };

  test('is copied, compared and printed as a plain object is', () => {
    const copies = [structuredClone(point()), { ...point() }, JSON.parse(JSON.stringify(point()))];
    expect(copies).toStrictEqual([plain, plain, plain]);
    expect(structuredClone({ all: [point()], by: new Map([[1, point()]]) })).toEqual({
      all: [plain],
      by: new Map([[1, plain]]),
    });
    expect(() => structuredClone([point(), () => 1])).toThrow('could not be cloned');
    assert.deepStrictEqual(point(), plain);
    expect(inspect(point())).toBe(inspect(plain));
    guarded(point()).toStrictEqual(plain);
    guarded(point()).toHaveProperty('x', 1);
    guarded(point()).not.toHaveProperty('z');
    guarded(point()).not.toEqual({ x: 1, y: 3 });
    guarded(point()).toMatchInlineSnapshot(`
      {
        "x": 1,
        "y": 2,
      }
    `);
  });

  test('refuses a name or a number that it could never match', () => {
    expect(() => point().z).toThrow('has no member z');
    expect(() => guarded(point()).not.toMatchObject({ X: 1 })).toThrow('has no member X');
    expect(() => guarded(point()).not.toBe(0)).toThrow('as if it were a value');
  });
});

describe('an entry of a log', () => {
  const mcu = useMcu(elfPath('thermostat/dsPIC33EP512MU810-O1-v1'));
  const shell = useMcu(elfPath('shell/PIC24FJ64GA002-O1'));
  const after = (read) => () => (mcu.spi(1).attach(() => 1760), mcu.runFor('15ms'), read());
  const heard = (listen) => () => {
    const entries = [];
    listen((entry) => entries.push(entry));
    return after(() => entries)();
  };

  test.each([
    ['An edge', after(() => mcu.pin('RB2').edges)],
    ['An edge', heard((push) => mcu.pin('RB2').onEdge(push))],
    ['An SPI transfer', after(() => mcu.spi(1).transfers)],
    ['A conversion', after(() => mcu.adc.conversions)],
    ['An access to an SFR', after(() => mcu.sfr('SPI1BUF').writes)],
    ['The event of a watch', heard((push) => mcu.watch('alarm_active', push))],
    ['A sample', () => mcu.record(() => 1, { every: '1ms' }).samples],
    ['A UART frame', () => (shell.runFor('5ms'), shell.uart(1).frames)],
    ['A warning', () => (mcu.schedule({ after: 9 }, () => {}), mcu.warnings)],
  ])('%s has only its own names', (noun, read) => {
    const entries = read();
    expect(() => entries[0].time).toThrow(`${noun} has no property time.`);
    expect(() => guarded(entries).not.toContain(5)).toThrow('as if it were a value');
    expect(() => guarded(entries).not.toContainEqual({ cycles: 5 })).toThrow('Did you mean cycle?');
    const { cycle } = entries[0];
    expect(() => guarded(entries).not.toContainEqual({ cycle })).toThrow('expect.objectContaining');
    expect(() => guarded(entries).not.toContain({ ...entries[0] })).toThrow('Use toContainEqual');
    expect(() => guarded(entries).not.toContainEqual(expect.objectContaining({ time: 1 }))).toThrow(
      'no property time',
    );
    guarded(entries).not.toContainEqual(expect.objectContaining({ cycle: -1 }));
    assert.deepStrictEqual(structuredClone(entries), entries);
  });

  test('may lack a name that only some have', () => {
    expect(after(() => mcu.sfr('SPI1BUF').writes[0].dmaChannel)()).toBeUndefined();
  });
});

test('a name of an enum that the firmware has also printed is taken as text', () => {
  const send = [...'IDLE'].map((letter) => `mov #${letter.charCodeAt(0)}, w0\n mov w0, U1TXREG`).join('\n');
  const source = `bset U1MODE, #UARTEN\n bset U1STA, #UTXEN\n ${send}\n bra .`;
  const mcu = new Mcu(assemble(source, { device: 'PIC24FJ64GA002' }));
  mcu.runFor(2000);
  noteEnumName({ name: 'State', values: new Map([['IDLE', 0]]) }, 'IDLE');
  expect(() => guarded('IDLE').not.toBe('ERROR')).toThrow('State has no member ERROR');
  guarded(mcu.uart(1).text.trim()).not.toBe('ERROR');
  forgetEnumNames();
});

test('the time of so many cycles of assembled code is a check of the clock', () => {
  const run = new Mcu(assemble('bra .', { device: 'PIC24F' }), { fcy: 16e6 }).runFor(320);
  guarded(run).toTakeAtMost('20us');
  guarded(run).not.toTakeAtMost('19.9us');
});

test.each([
  ["import { expect, vi } from 'vitest';", "import {  vi } from 'vitest'; import { expect } from 'fwspec';"],
  [
    'import {\n  vi,\n  expect as e\n} from "vitest"',
    'import {\n  vi,\n  \n} from "vitest"; import { expect as e } from \'fwspec\'',
  ],
  ["import { expectTypeOf } from 'vitest';", "import { expectTypeOf } from 'vitest';"],
])("a spec that imports Vitest's expect gets that of fwspec", (source, expected) => {
  expect(withOwnExpect(source)).toBe(expected);
});
