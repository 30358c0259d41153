// Any input gives a result or our own error. FWSPEC_FUZZ_RUNS sets the number of inputs for each parser.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { signatureOf } from '#src/image/c-spelling.js';
import { ElfFile } from '#src/image/elf/elf-file.js';
import { loadImageWith } from '#src/image/load-image.js';
import { findStoredPart } from '#src/devices/store.js';
import { FwspecError } from '#src/support/errors.js';
import { elfPath, fixture, readFixture } from '../support/fixtures.js';
import { buildCoff, SAMPLE } from './coff-builder.js';
import { hexRecord } from './elf-builder.js';
import { collectWarnings } from './support.js';

collectWarnings();
const numRuns = Number(process.env.FWSPEC_FUZZ_RUNS ?? 150);
const LAYOUT = 'firmware/images/layout/dsPIC33EP512MU810-O1';
const hex = readFileSync(fixture(`${LAYOUT}.hex`));
const elf = readFileSync(fixture(`${LAYOUT}.elf`));
const anyByte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff));

/** Copies of `bytes` with a few short runs overwritten, within the given [offset, size] regions. */
function overwritten(bytes, regions, { stride = 1, value = anyByte } = {}) {
  const edit = fc.tuple(
    fc.constantFrom(...regions),
    fc.noBias(fc.nat()),
    fc.array(value, { minLength: 1, maxLength: 4 }),
  );
  return fc.array(edit, { minLength: 1, maxLength: 4 }).map((edits) => {
    const copy = Buffer.from(bytes);
    for (const [[offset, size], at, values] of edits) {
      values.forEach((byte, index) => (copy[offset + (((at + index) * stride) % size)] = byte));
    }
    return copy;
  });
}

/** Copies of `bytes` with a stretch cut out, or repeated. */
function spliced(bytes) {
  const place = fc.noBias(fc.nat(bytes.length));
  return fc
    .tuple(place, place)
    .map(([from, to]) => Buffer.concat([bytes.subarray(0, from), bytes.subarray(to)]));
}

/** Walks a type by value, as the code that reads a variable does. */
function leavesOf(type) {
  if (type.kind === 'array') return leavesOf(type.element);
  return (type.members ?? []).reduce((sum, member) => sum + leavesOf(member.type), 1);
}

function useEverything({ debug, device, symbols, words }) {
  expect(
    [...words.entries()].every(([address, word]) => address < 2 ** 24 && word >= 0 && word < 2 ** 24),
  ).toBe(true);
  device.sfrs.forEach(({ fields }) => fields);
  if (debug === undefined) return;
  debug.functions.forEach(signatureOf);
  debug.variables.forEach(({ type }) => leavesOf(type));
  for (const { address } of symbols.functions)
    void [debug.functionAt(address), debug.lineAt(address), debug.compiler];
  expect(
    debug.lines.every(({ start, end }, index) => start < end && start >= (debug.lines[index - 1]?.end ?? 0)),
  ).toBe(true);
}

/** Counts the outcomes, so that a test can show that its inputs reach past the first check. */
function fuzz(inputs, argumentsOf) {
  const outcomes = { loaded: 0, warned: 0, refused: 0 };
  const property = fc.property(inputs, fc.boolean(), (input, hideBuiltIn) => {
    let image;
    try {
      image = loadImageWith(hideBuiltIn ? () => undefined : findStoredPart, ...argumentsOf(input));
    } catch (error) {
      if (!(error instanceof FwspecError)) throw error;
      outcomes.refused++;
      return;
    }
    useEverything(image);
    outcomes[image.warnings.length > 0 ? 'warned' : 'loaded']++;
  });
  fc.assert(property, { seed: 118, numRuns, endOnFailure: true });
  return outcomes;
}

function sectionsOf(bytes, pattern) {
  const { sections } = new ElfFile({ bytes, label: 'seed' });
  return sections.filter(({ name }) => pattern.test(name)).map(({ offset, fileSize }) => [offset, fileSize]);
}

const timeout = Math.max(120_000, 100 * numRuns);

test('Intel HEX', { timeout }, () => {
  const record = fc.tuple(
    fc.constantFrom(0, 0, 0, 1, 2, 3, 4, 5, 6),
    fc.nat(0xffff),
    fc.array(anyByte, { maxLength: 6 }),
  );
  const withValidChecksums = fc
    .array(record, { maxLength: 2 })
    .map((records) =>
      Buffer.concat([Buffer.from(records.map((each) => `${hexRecord(...each)}\n`).join('')), hex]),
    );
  const inputs = fc.oneof(overwritten(hex, [[0, hex.length]]), spliced(hex), withValidChecksums);
  const { loaded, refused } = fuzz(inputs, (input) => [input, { device: 'dsPIC33EP512MU810' }]);
  expect(Math.min(loaded, refused)).toBeGreaterThan(0);
});

test('ELF', { timeout }, () => {
  const sectionTable = [elf.readUInt32LE(32), 40 * elf.readUInt16LE(48)];
  const lastSections = [sectionTable[0] + sectionTable[1] - 40 * 30, 40 * 30];
  const regions = [
    [0, 52],
    [52, 32 * elf.readUInt16LE(44)],
    sectionTable,
    lastSections,
    ...sectionsOf(elf, /tab$/),
  ];
  const inputs = fc.oneof({ arbitrary: overwritten(elf, regions), weight: 9 }, spliced(elf));
  const { loaded, refused } = fuzz(inputs, (input) => [input]);
  expect(Math.min(loaded, refused)).toBeGreaterThan(0);
});

test.each(['compute/PIC24FJ64GA002-O2', 'thermostat/dsPIC33EP512MU810-O1-v1'])(
  'DWARF of %s never stops a load',
  { timeout },
  (name) => {
    const bytes = readFileSync(elfPath(name));
    const inputs = overwritten(bytes, sectionsOf(bytes, /^\.debug_(info|abbrev|line|str)$/), { stride: 2 });
    const { loaded, warned, refused } = fuzz(inputs, (input) => [input]);
    expect(refused).toBe(0);
    expect(Math.min(loaded, warned)).toBeGreaterThan(0);
  },
);

test('COFF', { timeout }, () => {
  const coff = readFileSync(fixture('firmware/images/coff/compute-dsPIC33EP512MU810-O1.cof'));
  const symbolsAt = coff.readUInt32LE(8);
  const regions = [
    [2, 18],
    [48 + 40 * 150, 40 * 16],
    [symbolsAt, coff.length - symbolsAt],
  ];
  const inputs = fc.oneof({ arbitrary: overwritten(coff, regions), weight: 9 }, spliced(coff));
  const { loaded, refused } = fuzz(inputs, (input) => [input]);
  expect(Math.min(loaded, refused)).toBeGreaterThan(0);
});

test('the types and lines of a COFF', { timeout }, () => {
  const coff = buildCoff(SAMPLE);
  const { loaded, warned, refused } = fuzz(overwritten(coff, [[20, coff.length - 20]]), (input) => [input]);
  expect(Math.min(loaded, warned, refused)).toBeGreaterThan(0);
});

test('linker maps', { timeout }, () => {
  const map = Buffer.from(readFixture(`${LAYOUT}.map.gz`));
  const value = fc.oneof(anyByte, fc.constantFrom(...Buffer.from('0x19f =:(\n')));
  const regions = [
    [0, map.length],
    [0, map.indexOf('Memory Configuration')],
  ];
  const { loaded, refused } = fuzz(
    fc.oneof(overwritten(map, regions, { value }), spliced(map)),
    (symbols) => [hex, { symbols }],
  );
  expect(Math.min(loaded, refused)).toBeGreaterThan(0);
});
