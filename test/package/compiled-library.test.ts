import { execFileSync } from 'node:child_process';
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

test("in a context of its own, as Jest makes one, the library runs and uses that context's classes", () => {
  const script = `
    import { readFileSync } from 'node:fs';
    import vm from 'node:vm';
    const context = vm.createContext({ process, Buffer, URL, TextDecoder, structuredClone });
    const modules = {};
    async function load(url) {
      if (!url.startsWith('node:')) {
        const initializeImportMeta = (meta) => (meta.url = url);
        return new vm.SourceTextModule(readFileSync(new URL(url), 'utf8'), { context, identifier: url, initializeImportMeta });
      }
      const entries = Object.entries(await import(url));
      const fill = function () { for (const [name, value] of entries) this.setExport(name, value); };
      return new vm.SyntheticModule(entries.map(([name]) => name), fill, { context });
    }
    const core = await load(${JSON.stringify(new URL('../../dist/src/bundle/core.js', import.meta.url))});
    await core.link((name, { identifier }) => (modules[name] ??= load(new URL(name, identifier).href)));
    await core.evaluate();
    const { Mcu, UsageError, assemble } = core.namespace;
    const { cycles } = new Mcu(assemble('nop\\nnop', { device: 'PIC24FJ64GA002' })).step(2);
    console.log(cycles, new UsageError('') instanceof vm.runInContext('Error', context));`;
  const flags = ['--experimental-vm-modules', '--no-warnings', '--input-type=module'];
  expect(
    execFileSync(process.execPath, [...flags, '-e', script], {
      encoding: 'utf8',
      env: { ...process.env, FORCE_COLOR: '0' },
    }),
  ).toBe('2 true\n');
});
