import { execFileSync } from 'node:child_process';
import { utimesSync } from 'node:fs';
import { Mcu, loadImage } from 'fwspec/core';
import { afterEach, expect, test, vi } from 'vitest';
import { project, thermostat } from '../runner/project.js';
import { readFixture } from '../support/fixtures.js';

const [CONTROL, MAIN] = ['control.c', 'main.c'].map((name) => `src/apps/thermostat/${name}`);
const control = readFixture(`firmware/${CONTROL}`);

function firmware(files = {}) {
  const folder = project({
    'app.elf': thermostat(1),
    [CONTROL]: control,
    [MAIN]: readFixture(`firmware/${MAIN}`),
    ...files,
  });
  return {
    ...folder,
    date: (name, seconds) => utimesSync(folder.path(name), new Date(), new Date(Date.now() + seconds * 1000)),
    warnings: (options) => new Mcu(loadImage(folder.path('app.elf')), options).warnings,
  };
}

const stale = (sign) => [
  expect.objectContaining({ kind: 'stale-image', message: expect.stringContaining(sign) }),
];

afterEach(() => vi.unstubAllEnvs());

test('a function on another line shows an old image, whatever the times', () => {
  const folder = firmware({ [CONTROL]: `\n\n\n${control}` });
  folder.date('app.elf', 60);
  const line = control.split('\n').findIndex((text) => text.includes(' clamp(')) + 1;
  expect(folder.warnings()).toEqual(stale(`control.c has clamp on line ${line + 3}, not ${line}`));
  expect(folder.warnings({ allow: ['stale-image'] })).toEqual([]);
});

test.each([
  ['with other line ends', control.replaceAll('\n', '\r\n')],
  ['whose function a macro names', control.replace('int16_t sensor_decode(', 'int16_t SENSOR(decode)(')],
  ['with a brace where the image has the function', control.replace('\n\n', '\n')],
  ['of another program', '\nint median5(void) { return 0; }\n'],
])('a source %s is no sign', (_, text) => {
  expect(firmware({ [CONTROL]: text }).warnings()).toEqual([]);
});

test('a source that alone is newer was edited, and sources that all are newer were copied', () => {
  const folder = firmware();
  folder.date(CONTROL, 60);
  expect(folder.warnings()).toEqual(stale('control.c was changed after the build'));
  folder.date(MAIN, 60);
  expect(folder.warnings()).toEqual([]);
});

test('the time of a checkout counts only against an image that was built here', () => {
  const folder = firmware();
  folder.remove('.git');
  const git = (...args) =>
    execFileSync(
      'git',
      ['-c', 'user.name=t', '-c', 'user.email=t@example.com', '-c', 'commit.gpgsign=false', ...args],
      {
        cwd: folder.path('.'),
        stdio: 'ignore',
      },
    );
  const commit = (path) => [git('add', path), git('commit', '-m', path)];
  git('init');
  commit('src');
  folder.date(CONTROL, 60);
  vi.stubEnv('CI', 'true');
  expect(folder.warnings()).toEqual([]);
  vi.stubEnv('CI', '');
  expect(folder.warnings()).toEqual(stale('control.c was changed'));
  commit('app.elf');
  expect(folder.warnings()).toEqual([]);
  folder.write({ [CONTROL]: `${control}// more\n` });
  folder.date(CONTROL, 60);
  expect(folder.warnings()).toEqual(stale('control.c was changed'));
});
