import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importDevice } from '#src/devices/import/import-device.js';
import { builtInDeviceNames, resolveDevice } from '#src/devices/lookup.js';
import { fwspec } from '../support/cli.js';
import { scratchFolder, supportFiles } from './support.js';

const [gld, h] = supportFiles('dsPIC30F4013').map(({ path }) => path);

test('lists every built-in part', () => {
  const { status, stdout } = fwspec(['devices'], { isAlone: true });
  expect(status).toBe(0);
  expect(stdout.split(/\s+/)).toEqual(expect.arrayContaining([...builtInDeviceNames()]));
});

test('describes a part and its registers', () => {
  const { stdout } = fwspec(['devices', '30f4013']);
  expect(stdout).toMatch(/^dsPIC30F4013\n/);
  expect(stdout).toMatch(/Flash +0x000000 to 0x007FFE \(16,384 words\)\n/);
  expect(stdout).toMatch(/RAM +0x0800 to 0x0FFF \(2,048 bytes\)\n/);
  expect(stdout).toContain('T1=11');
  expect(fwspec(['devices', '30f4013', '--registers']).stdout).toMatch(
    /T1CON +0x0104 TCS:1 TSYNC:2 TCKPS:5-4/,
  );
});

test('says which facts are stated, borrowed or missing, and lists pins and settings', () => {
  const { stdout } = fwspec(['devices', '33CK128MP505']);
  expect(stdout).toMatch(/Vectors +stated\n +Registers +borrowed from the dsPIC33CK256MP505\n/);
  const lists = fwspec(['devices', '24FJ64GA002', '--pins', '--settings']).stdout;
  expect(lists).toMatch(/RB7 +CN23 INT0 PMD5 RP7\n[^]*U1TX=3[^]*CONFIG2.FNOSC +mask 0x0700 FRC=0x0000/);
});

test('imports a part into a file that serves as a device, and can do so again', () => {
  const cwd = scratchFolder();
  expect(fwspec(['devices', 'import', gld, '-o', 'parts/board.json'], { cwd }).stdout).toContain(
    'only common peripherals',
  );
  const { status, stdout } = fwspec(['devices', 'import', gld, h, '-o', 'parts/board.json'], { cwd });
  expect([status, stdout]).toEqual([0, expect.stringContaining("{ device: 'parts/board.json' }")]);
  expect(resolveDevice(join(cwd, 'parts/board.json'))).toEqual(importDevice(gld, h));
});

test('writes nothing after a bad input, and overwrites no other file', () => {
  const cwd = scratchFolder();
  const bad = fwspec(['devices', 'import', h, '-o', 'out.json'], { cwd });
  expect([bad.status, bad.stderr]).toEqual([
    2,
    expect.stringMatching(/^fwspec: .* is not the linker script[^\n]*\n$/),
  ]);
  expect(existsSync(join(cwd, 'out.json'))).toBe(false);

  writeFileSync(join(cwd, 'dsPIC30F4013.json'), '{"mine":1}');
  const taken = fwspec(['devices', 'import', gld], { cwd });
  expect([taken.status, taken.stderr]).toEqual([
    2,
    expect.stringContaining('exists and is not a device file'),
  ]);
  expect(readFileSync(join(cwd, 'dsPIC30F4013.json'), 'utf8')).toBe('{"mine":1}');
});
