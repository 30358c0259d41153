import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { expect, onTestFinished } from 'vitest';
import { findSfr } from '#src/devices/sfr-lookup.js';
import { fixture, readFixture } from '../support/fixtures.js';

export const fixtureParts = [
  'PIC24FJ64GA002',
  'PIC24HJ128GP502',
  'PIC24EP512GP806',
  'dsPIC30F4013',
  'dsPIC33FJ128GP802',
  'dsPIC33EP512MU810',
  'dsPIC33CK256MP508',
];

/** The 26 built-in parts of fwspec 0.1, as its device files of version 1. */
export function releasedParts() {
  return JSON.parse(brotliDecompressSync(readFileSync(fixture('devices/released-parts.json.br'))).toString());
}

/** Our own linker script and header for a part, each as `{ path, text }`. */
export function supportFiles(part) {
  const stem = part.replace(/^(ds)?PIC/, 'p');
  return [`gld/${stem}.gld`, `include/${stem}.h`].map((file) => ({
    path: fixture(`firmware/src/${file}`),
    text: readFixture(`firmware/src/${file}`),
  }));
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fwspec déjà [1] '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** The fields of `sfr` that the vendor's layout puts elsewhere. */
export function misplacedFields(sfr, vendor) {
  return Object.entries(sfr.fields)
    .filter(([name, field]) => name in vendor.fields && String(field) !== String(vendor.fields[name]))
    .map(([name]) => `${sfr.name}.${name}`);
}

/** Our fixtures name only some registers and configuration words, so of those a subset must do. */
export function expectAgreement(derived, known) {
  const { sfrs, config, vectors, ...rest } = derived;
  expect(known).toMatchObject({ ...rest, config });
  expect(known.vectors).toEqual(expect.arrayContaining(vectors));
  expect(vectors.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['AddressError', 'INT0Interrupt', 'T1Interrupt']),
  );
  expect(sfrs.map(({ name }) => name)).toEqual(expect.arrayContaining(['SR', 'T1CON', 'LATB']));
  for (const sfr of sfrs) {
    expect(findSfr(known, sfr.name), sfr.name).toMatchObject({ address: sfr.address, bytes: sfr.bytes });
    expect(misplacedFields(sfr, findSfr(known, sfr.name))).toEqual([]);
  }
}
