import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cycleChange, explainBaselineCheck } from '#src/analysis/baseline-explanation.js';
import { formatBaselines, parseBaselines } from '#src/analysis/baseline-file.js';
import { findPredecessors } from '#src/analysis/baseline-renames.js';
import { cyclesByFunction, functionChanges, isTolerance, verdictOn } from '#src/analysis/baseline.js';
import { UniqueNames } from '#src/spec/unique-names.js';
import { FwspecError } from '#src/support/errors.js';
import { readFixture } from '../support/fixtures.js';

const entry = (cycles, functions = {}, rest = {}) => ({
  cycles,
  stackBytes: 4,
  device: 'PIC24FJ64GA002',
  compiler: 'XC16 2.10',
  cycleModel: 2,
  functions: Object.entries(functions).map(([name, own]) => ({ name, cycles: own })),
  ...rest,
});
const baselinesOf = (names) =>
  new Map(names.map((name) => [name, new Map([[name, entry(1, { [name]: 1 })]])]));

describe('the baseline file', () => {
  test('is sorted, versioned and has one fact a line', () => {
    const baselines = new Map([
      ['9', new Map([['f', entry(0, {}, { compiler: undefined })]])],
      ['10', new Map([['g', entry(7, { z: 3, a: 4 })]])],
    ]);
    expect(formatBaselines(baselines)).toBe(`{
  "version": 2,
  "tests": {
    "10": {
      "g": {
        "cycles": 7,
        "stackBytes": 4,
        "device": "PIC24FJ64GA002",
        "compiler": "XC16 2.10",
        "cycleModel": 2,
        "functions": {
          "a": 4,
          "z": 3
        }
      }
    },
    "9": {
      "f": {
        "cycles": 0,
        "stackBytes": 4,
        "device": "PIC24FJ64GA002",
        "cycleModel": 2,
        "functions": {}
      }
    }
  }
}
`);
  });

  test('keeps any name, and its bytes do not depend on the order of recording', () => {
    const awkward = fc.constantFrom('__proto__', 'constructor', '\ud800', 'a\n=======\nb', '1', '');
    const names = fc.uniqueArray(fc.oneof(awkward, fc.string({ unit: 'binary' })));
    const property = fc.property(names, (list) => {
      const text = formatBaselines(baselinesOf(list));
      expect(formatBaselines(baselinesOf(list.toReversed()))).toBe(text);
      expect(parseBaselines(Buffer.from(text).toString(), 'f')).toEqual(baselinesOf(list));
    });
    fc.assert(property, { seed: 1 });
  });

  const good = formatBaselines(baselinesOf(['t']));
  test.each([
    ['', 'a.json is corrupt: it is empty'],
    [good.slice(0, 60), 'a.json is corrupt'],
    ['[]', 'it lacks "version": 1'],
    ['{"version":1}', '"tests" must be an object'],
    ['{"version":3}', 'format version 3, and this fwspec reads up to version 2. Upgrade fwspec.'],
    [good.replace('"cycles": 1', '"cycles": "1"'), '"cycles" of "t" in test "t" must be a whole number'],
    [good.replace('\n', '\r\n<<<<<<< HEAD\r\n'), 'a.json:2 holds a merge conflict'],
  ])('refuses bad text %#', (text, message) => {
    expect(() => parseBaselines(text, 'a.json')).toThrow(message);
  });

  test('gives baselines or our own error for any damage', () => {
    const splice = fc.tuple(fc.nat(good.length), fc.nat(20), fc.oneof(fc.string(), fc.json()));
    const property = fc.property(splice, ([at, length, text]) => {
      let outcome;
      try {
        outcome = parseBaselines(good.slice(0, at) + text + good.slice(at + length), 'f');
      } catch (error) {
        outcome = error;
      }
      return outcome instanceof Map || outcome instanceof FwspecError;
    });
    fc.assert(property, { seed: 2, numRuns: 2000 });
  });
});

describe('the verdict', () => {
  test.each([
    [100, 100, undefined, 'same'],
    [101, 100, undefined, 'changed'],
    [99, 100, undefined, 'changed'],
    [0, 0, undefined, 'same'],
    [1, 0, '500%', 'changed'],
    [1, 0, 1, 'tolerated'],
    [105, 100, 5, 'tolerated'],
    [106, 100, 5, 'changed'],
    [94, 100, 5, 'changed'],
    [1007, 1000, '0.7%', 'tolerated'],
    [1008, 1000, '0.7%', 'changed'],
    [10_057, 10_000, '0.57%', 'tolerated'],
  ])('%i cycles against %i with tolerance %s: %s', (measured, baseline, tolerance, verdict) => {
    expect(verdictOn(entry(measured), entry(baseline), tolerance)).toBe(verdict);
  });

  test('stack depth counts unless there is a tolerance; device and compiler never do', () => {
    const deeper = entry(5, {}, { stackBytes: 6 });
    expect(verdictOn(deeper, entry(5), undefined)).toBe('changed');
    expect(verdictOn(deeper, entry(5), 0)).toBe('tolerated');
    expect(verdictOn(entry(5, {}, { device: 'x', compiler: 'y' }), entry(5), undefined)).toBe('same');
  });

  test.each([-1, 0.05, NaN, '5', '-2%', '%', null])('%s is no tolerance', (value) => {
    expect(isTolerance(value)).toBe(false);
  });
});

describe('the explanation', () => {
  const profile = { functions: [{ name: 'clamp', file: 'src/pid.c', line: 41 }] };
  const explain = (measured, baseline, tolerance) => {
    const changes = functionChanges(measured, baseline, profile);
    return explainBaselineCheck({ label: 'pid', subject: 'pid', measured, baseline, changes }, tolerance);
  };

  test('lists what grew first, and what else changed', () => {
    const before = entry(198, { pid: 180, clamp: 14, old: 4 });
    const now = { stackBytes: 8, compiler: 'XC-DSC 3.10', device: 'dsPIC30F4013' };
    expect(explain(entry(214, { pid: 180, clamp: 30, fresh: 4 }, now), before, '2%').split('\n')).toEqual([
      'pid took 214 cycles; its baseline is 198 (+16, +8.1%; tolerance 2%)',
      '  clamp   +16   14 -> 30   src/pid.c:41',
      '  fresh    +4   new',
      '  old      -4   gone',
      'Stack depth changed from 4 to 8 bytes.',
      'The compiler changed from XC16 2.10 to XC-DSC 3.10.',
      'The device changed from PIC24FJ64GA002 to dsPIC30F4013.',
      'If this is intended, run fwspec --update and commit the baseline.',
    ]);
  });

  test('asks to keep an improvement, and lists what shrank first', () => {
    expect(explain(entry(50, { a: 11, b: 39 }), entry(100, { a: 10, b: 90 })).split('\n')).toEqual([
      'pid took 50 cycles; its baseline is 100 (-50, -50.0%)',
      '  b   -51   90 -> 39',
      '  a    +1   10 -> 11',
      'It got faster. To keep the gain, run fwspec --update and commit the baseline.',
    ]);
  });

  test('gives no percentage of zero, and never rounds a change to nothing', () => {
    expect(cycleChange(0, 3)).toBe('+3');
    expect(cycleChange(100_000, 100_001)).toBe('+1, under 0.1%');
  });

  test('counts statics of one name together', () => {
    const functions = [3, 4].map((selfCycles) => ({ name: 'helper', selfCycles }));
    expect(cyclesByFunction({ functions })).toEqual([{ name: 'helper', cycles: 7 }]);
  });
});

test('a repeated name is numbered past any name that looks numbered', () => {
  const names = new UniqueNames();
  const claimed = ['a', 'a #2', 'a', 'a', 'a #3'].map((name) => names.claim(name));
  expect(claimed).toEqual(['a', 'a #2', 'a #3', 'a #4', 'a #3 #2']);
});

describe('across versions of fwspec', () => {
  const explained = (measured, baseline) =>
    explainBaselineCheck({
      label: 'f',
      subject: 'f',
      measured,
      baseline,
      changes: functionChanges(measured, baseline),
    });

  test.each([1, 2])('a file of version %i opens whole', (version) => {
    const stored = parseBaselines(readFixture(`baselines/version-${version}.json`), 'f');
    expect(stored.size).toBe(2);
    expect(
      stored.get('control loop > turns the heater off when the probe is open').get('control_step'),
    ).toEqual(
      entry(
        49,
        { control_step: 35, sensor_decode: 14 },
        { stackBytes: 8, device: 'dsPIC33EP512MU810', cycleModel: version },
      ),
    );
    const sample = readFixture('baselines/version-2.json');
    expect(formatBaselines(stored)).toBe(sample.replaceAll('"cycleModel": 2', `"cycleModel": ${version}`));
  });

  test('a count from another cycle model passes if it is the same, and otherwise fails and says so', () => {
    const old = entry(100, { f: 100 }, { cycleModel: 1 });
    expect(verdictOn(entry(100), old)).toBe('same');
    expect(verdictOn(entry(103), old)).toBe('changed');
    const message = explained(entry(97, { f: 97 }), old);
    expect(message).toContain('its baseline is 100 (-3, -3.0%), from another cycle model');
    expect(message).toContain('The cycle model of fwspec changed from revision 1 to 2.');
    expect(message).not.toContain('faster');
    expect(explained(entry(150, {}, { stackBytes: 6 }), old)).not.toContain('the upgrade of fwspec changed');
    expect(explained(entry(97), entry(100, {}, { cycleModel: 3 }))).toContain('Upgrade fwspec');
    expect(explained(entry(103), entry(100))).not.toContain('cycle model');
  });

  test('code without a name makes no difference by moving', () => {
    const functions = [
      { name: '0x0017C2', selfCycles: 5 },
      { name: '0x001800', selfCycles: 2 },
    ];
    const measured = entry(7, {}, { functions: cyclesByFunction({ functions }) });
    expect(measured.functions).toEqual([{ name: '(no name)', cycles: 7 }]);
    expect(functionChanges(measured, entry(7, { '0x000400': 3, '0x000500': 4 }))).toEqual([]);
  });
});

test('a new entry is matched with an unused one of the same function only', () => {
  const left = (test, label, functions) => ({ test, label, entry: entry(1, functions) });
  const fresh = (test, label, subject, functions) => ({
    test,
    check: { label, subject, measured: entry(2, functions) },
  });
  const old = [left('a > x', 'f', { f: 1, g: 1 }), left('a > y', 'f', { f: 1 }), left('z', 'cold', { h: 1 })];
  const now = [
    fresh('other', 'g', 'g', { g: 1 }),
    fresh('b > y', 'f', 'f', { f: 1 }),
    fresh('b > x', 'f', 'f', { f: 1, g: 1 }),
    fresh('w', 'warm', 'h', { h: 1, k: 1 }),
  ];
  const found = findPredecessors(old, now);
  expect(now.map(({ check }) => found.get(check)?.test)).toEqual([undefined, 'a > y', 'a > x', 'z']);
});
