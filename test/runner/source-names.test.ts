import { expect, test } from 'vitest';
import { nameSources } from '#src/analysis/coverage/source-names.js';
import { project } from './project.js';

test('files of a Windows build are named from the root, and a lost one is not taken for another', () => {
  const firmware = project({ 'fw/app.X/util.c': '', 'fw/Common/pid.c': '' });
  const directory = 'C:/Users/dev/heater/fw/app.X';
  const sources = [
    { directory, file: 'util.c' },
    { directory, file: '../common/PID.c' },
    { directory, file: 'gen/<adc>.c' },
    { directory: 'D:/DSP Library', file: './src/util.c' },
    { directory: '/build/libm', file: 'divsf3.s' },
  ];
  const image = { path: firmware.path('fw/app.X/dist/default/production/app.elf') };
  expect(sources.map(nameSources(image, sources, firmware.path('.')))).toEqual([
    { path: 'fw/app.X/util.c', isFound: true },
    { path: 'fw/Common/pid.c', isFound: true },
    { path: 'app.X/gen/_adc_.c', isFound: false },
    { path: 'DSP Library/src/util.c', isFound: false },
    undefined,
  ]);
});

function namesIn(files, directory, recorded) {
  const firmware = project(Object.fromEntries(files.map((file) => [file, ''])));
  const sources = recorded.map((file) => ({ directory, file }));
  const image = { path: firmware.path('heater/dist/default/production/app.elf') };
  return sources.map(nameSources(image, sources, firmware.path('.'))).map(({ path }) => path);
}

test("of equally long ends, a file is the one beside the image's other sources, or else beside the image", () => {
  const built = 'C:/work/Heater_v2.X';
  expect(namesIn(['main.c', 'heater/main.c'], built, ['main.c'])).toEqual(['heater/main.c']);
  const files = ['main.c', 'heater/main.c', 'heater/pid.c', 'heater/dist/main.c'];
  expect(namesIn(files, built, ['main.c', 'pid.c'])).toEqual(['heater/main.c', 'heater/pid.c']);
});

test.each([
  ['//nas/Heater.X/SRC1', 'src1'],
  ['/Users/dev/Heater.X/Src', 'src'],
  ['C:/fw/Heat.X/\xC4\xE0\xF2\xF7\xE8\xEA', 'Датчик'],
  ['C:/fw/Heat.X/\xD6\xD0\xCE\xC4', '中文'],
  ['C:/fw/Heat.X/20\x9680', '20–80'],
  ['/Users/dev/Heat.X/cafe\u0301', 'caf\u00E9'],
])('a folder that was recorded as %j is found as %s', (directory, folder) => {
  expect(namesIn([`${folder}/pid.c`], directory, ['pid.c'])).toEqual([`${folder}/pid.c`]);
});
