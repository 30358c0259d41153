import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { LIBRARY_FILE, loadLibrary } from '#src/support/compiled-library.js';

/** A folder with a library whose `answer()` gives 1, and with its bytecode. */
function built() {
  const folder = mkdtempSync(join(tmpdir(), 'fwspec-library-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  // V8 remembers a source that it has compiled, so each has a text of its own.
  const write = (answer) =>
    writeFileSync(
      join(folder, LIBRARY_FILE),
      `(function (exports) { exports.answer = () => ${answer}; }) // ${folder}`,
    );
  const load = () => loadLibrary(pathToFileURL(join(folder, 'entry.js')).href);
  write(1);
  const first = load();
  expect([first.usesBytecode, first.exports.answer()]).toEqual([false, 1]);
  first.saveBytecode();
  return { write, load, bytecode: join(folder, 'library.bytecode') };
}

test('saved bytecode is used', () => {
  const library = built().load();
  expect([library.usesBytecode, library.exports.answer()]).toEqual([true, 1]);
});

test('a library that was edited runs as edited, even at the same length', () => {
  const { write, load } = built();
  write(2);
  const library = load();
  expect([library.usesBytecode, library.exports.answer()]).toEqual([false, 2]);
});

test('the bytecode of another Node is left alone', () => {
  const { load, bytecode } = built();
  writeFileSync(bytecode, readFileSync(bytecode, 'latin1').replace(/v\d/, 'v0'), 'latin1');
  const library = load();
  expect([library.usesBytecode, library.exports.answer()]).toEqual([false, 1]);
});
