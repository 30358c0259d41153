import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDeviceFile } from '#src/devices/device-file.js';
import { deviceFromVendorFiles } from '#src/devices/import/import-device.js';
import { withStoredFacts } from '#src/devices/stored-facts.js';
import { parseDeviceFile } from '#src/devices/validate.js';
import { ImageError } from '#src/support/errors.js';
import { supportFiles } from './support.js';

const numRuns = Number(process.env.FWSPEC_FUZZ_RUNS ?? 150);
const [script, header] = supportFiles('dsPIC30F4013');
const deviceFile = formatDeviceFile(deviceFromVendorFiles(script, header));

const PIECES = [
  ...'{}()[];:,="\\-\n\0',
  '/*',
  '*/',
  '//',
  '\n#if ',
  '\n#else\n',
  '\n#endif\n',
  '\n#define ',
  '0',
  '0x',
  '99999999999',
  '-1',
  '1/0',
  'null',
  '__proto__',
  'constructor',
  'typedef struct {',
  'union {',
  'extern volatile ',
  'MEMORY {',
  'LONG(',
];
const edit = fc.record({
  at: fc.nat(9999),
  cut: fc.oneof(fc.nat(3), fc.nat(3), fc.nat(4000)),
  piece: fc.oneof(fc.constantFrom(...PIECES), fc.string({ maxLength: 3 })),
  times: fc.constantFrom(0, 1, 1, 1, 2, 300),
});

function mutated(text, edits) {
  return edits.reduce((before, { at, cut, piece, times }) => {
    const offset = Math.floor((before.length * at) / 10_000);
    return before.slice(0, offset) + piece.repeat(times) + before.slice(offset + cut);
  }, text);
}

test.for([
  {
    name: 'linker script',
    text: script.text,
    read: (text) => deviceFromVendorFiles({ path: 'x', text }, header),
  },
  { name: 'header', text: header.text, read: (text) => deviceFromVendorFiles(script, { path: 'x', text }) },
  { name: 'device file', text: deviceFile, read: (text) => withStoredFacts(parseDeviceFile(text, 'x')) },
])(
  'a mutated $name gives a device that can be stored, or our own error',
  { timeout: 0 },
  ({ text, read }) => {
    const outcomes = new Set();
    const property = fc.property(fc.noBias(fc.array(edit, { minLength: 1, maxLength: 3 })), (edits) => {
      let device;
      try {
        device = read(mutated(text, edits));
      } catch (error) {
        if (!(error instanceof ImageError)) throw error;
      }
      outcomes.add(device === undefined ? 'refused' : 'read');
      if (device !== undefined)
        expect(withStoredFacts(parseDeviceFile(formatDeviceFile(device), 'x'))).toEqual(device);
    });
    fc.assert(property, { seed: 24, numRuns });
    expect([...outcomes].sort()).toEqual(['read', 'refused']);
  },
);
