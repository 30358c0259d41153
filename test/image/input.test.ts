import { copyFileSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadImage } from '#src/image/load-image.js';
import { elfPath } from '../support/fixtures.js';
import { refusal, scratchFolder } from './support.js';

const elf = elfPath('blinker/PIC24FJ64GA002-O1');

test('a path may have spaces, accents, brackets, backslashes and any extension', () => {
  const folder = join(scratchFolder(), 'Prüfstand [v2] #1');
  mkdirSync(folder);
  const path = join(folder, 'build 100%.out');
  copyFileSync(elf, path);
  for (const source of [path, path.replaceAll('/', '\\'), pathToFileURL(path), pathToFileURL(path).href]) {
    expect(loadImage(source)).toMatchObject({ path, format: 'elf' });
  }
});

test('bytes are copied, from wherever in their buffer they lie', () => {
  const bytes = new Uint8Array(Buffer.concat([Buffer.alloc(3), readFileSync(elf)])).subarray(3);
  const image = loadImage(bytes);
  bytes.fill(0);
  expect(image.path).toBeUndefined();
  expect(image.debug.functionsNamed('main')).toHaveLength(1);
});

test('a missing image says where we looked, and what is there instead', () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'production'));
  writeFileSync(join(folder, 'heater.elf'), '');
  const fix = 'Build the firmware first, or correct the path.';
  const file = join(folder, 'Heater2.elf');
  expect(refusal(file)).toBe(
    `ImageError: Cannot find the image ${file}. Looked for ${file}. Did you mean heater.elf? ${fix}`,
  );
  expect(refusal(join(folder, 'prodution/a.elf'))).toContain(
    `but there is no folder ${join(folder, 'prodution')}. Did you mean production?`,
  );
  expect(refusal('no-such.elf')).toContain(`Looked for ${join(process.cwd(), 'no-such.elf')}.`);
  expect(refusal(folder)).toContain('is a folder. Name the image itself');
});

test('a file over the limit is refused before it is parsed', () => {
  const path = join(scratchFolder(), 'huge.hex');
  writeFileSync(path, '');
  truncateSync(path, 128 * 2 ** 20 + 1);
  expect(refusal(path)).toContain('has 134,217,729 bytes, and the limit is 128 MiB.');
  expect(refusal(Buffer.alloc(32 * 2 ** 20 + 1, ':'))).toContain('and the limit is 32 MiB.');
});

test.each([
  ['', 'is empty.'],
  [
    'version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n',
    'is a Git LFS pointer, not the file itself. Run `git lfs pull`',
  ],
  ['\x34\x12\x01\x00', 'is a COFF file in the layout of the CCS compiler'],
  ['!<arch>\n/ ', 'is a library of object files'],
  ['PK\x03\x04', 'is a ZIP archive.'],
  [gzipSync('x'), 'is compressed with gzip.'],
  ['\n<!DOCTYPE html>', 'is a web page.'],
  ['S00600004844521B', 'holds Motorola S-records'],
  ['External Symbols in Program Memory (by address):', 'is a linker map, which holds no code.'],
  [
    'int main(void) {\n}',
    'is not an ELF or COFF file, an Intel HEX file or a linker map: it starts with "int main(void) {".',
  ],
])('%j is refused for what it is', (contents, reason) => {
  expect(refusal(Buffer.from(contents))).toContain(`ImageError: the image ${reason}`);
});

test.each([
  [undefined, undefined, 'The image must be a path, a file URL or a Uint8Array, not undefined.'],
  [':020000040000fa\n', undefined, 'looks like its contents. Give Buffer.from(text).'],
  [new URL('data:,x'), undefined, 'The image must be a file on this computer'],
  [elf, 'PIC24FJ64GA002', 'The options of loadImage must be an object'],
])('a wrong argument is a usage error: %j', (source, options, message) => {
  expect(refusal(source, options)).toMatch(/^UsageError: /);
  expect(refusal(source, options)).toContain(message);
});
