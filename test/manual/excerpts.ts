// The blocks that show a part of a file: C from the examples, and JSON that fwspec reads.
import { readFileSync } from 'node:fs';
import fastGlob from 'fast-glob';
import { parseBaselines } from '#src/analysis/baseline-file.js';
import { parseDeviceFile } from '#src/devices/validate.js';
import { root } from '../package/checkout.js';

const statementsOf = (code) =>
  code
    .replace(/\/\*[^]*?\*\/|\/\/.*|^\s*#.*/gm, '')
    .replace(/\s+/g, '')
    .split(/(?<=[;{}])/);

const sources = fastGlob
  .sync('examples/**/*.{c,h}', { cwd: root, absolute: true })
  .map((path) => statementsOf(readFileSync(path, 'utf8')));

/** Whether one source has all these statements in this order, whatever its layout and whatever lies between them. */
export function isFromExample(code) {
  const wanted = statementsOf(code);
  return sources.some(
    (source) =>
      source.reduce((found, statement) => found + (statement === wanted[found]), 0) === wanted.length,
  );
}

export async function loadJson(text) {
  return JSON.parse(text).format === undefined
    ? parseBaselines(text, 'The block')
    : parseDeviceFile(text, 'The block');
}
