// `npm run manual` writes the tables of docs/parts.md again.
import { readdirSync, readFileSync } from 'node:fs';
import { format } from 'prettier';
import { expect, test } from 'vitest';
import { root } from '../package/checkout.js';
import { MODULES, partTables } from './part-tables.js';

const path = `${root}docs/parts.md`;

test('the tables of parts and modules are those of the data', async () => {
  const tables = partTables();
  const text = readFileSync(path, 'utf8').replace(/(^\|.*\n)+/gm, () => `${tables.shift()}\n`);

  expect(tables).toEqual([]);
  await expect(await format(text, { parser: 'markdown' })).toMatchFileSnapshot(path);
}, 120_000);

test('every module that has a page is in them', () => {
  const pages = new Set(['register-maps', 'wires', ...MODULES.map(({ page }) => page)]);

  expect(readdirSync(`${root}docs/peripherals`).sort()).toEqual(
    [...pages].map((page) => `${page}.md`).sort(),
  );
});
