import { readFileSync, utimesSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { planIgnores, planTsconfig } from '#src/runner/init/editor-files.js';
import { findImages } from '#src/runner/init/find-images.js';
import { planWorkflow } from '#src/runner/init/workflow.js';
import { relativePath } from '#src/runner/paths.js';
import { elfPath, fixture } from '../support/fixtures.js';
import { project, thermostat } from './project.js';

const hex = readFileSync(fixture('firmware/images/thermostat/dsPIC33FJ128GP802-O1-v1.hex'));

/** What `tsc` finds in the project's own files, by the tsconfig.json that is there. */
function typeErrors(firmware) {
  const { options, fileNames, errors } = ts.parseJsonConfigFileContent(
    JSON.parse(firmware.read('tsconfig.json')),
    ts.sys,
    firmware.path('.'),
  );
  const program = ts.createProgram(fileNames, options);
  const own = fileNames.flatMap((name) => program.getSemanticDiagnostics(program.getSourceFile(name)));
  return [...errors, ...own].map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

test('in an MPLAB X project it takes the production ELF, the spec passes in CI, and the types follow a build', () => {
  const firmware = project({
    "Bob's.X/dist/default/debug/heater.X.debug.elf": thermostat(2),
    "Bob's.X/dist/default/production/heater.X.production.elf": thermostat(1),
    "Bob's.X/dist/default/production/heater.X.production.hex": hex,
    'node_modules/x/dist/a/production/a.elf': thermostat(1),
  });
  const { status, stdout } = firmware.run(['init'], { isAlone: true });
  expect(status).toBe(0);
  expect(stdout).toContain(
    "It tests Bob's.X/dist/default/production/heater.X.production.elf on the PIC24FJ64GA002",
  );
  expect(stdout).toMatch(/Other images:\n.*debug\.elf\n.*production\.hex\n/);
  expect(firmware.read('.github/workflows/fwspec.yml')).toContain(
    '- run: fwspec --ci --junit reports/junit.xml',
  );
  expect(firmware.read('fwspec.config.ts')).toContain('strict: true');
  expect(firmware.read('test/heater.fwspec.ts')).toMatch(
    /^ {2}const run = mcu.call\('\w+', 1[^]*toReturnValue/m,
  );
  expect(firmware.run(['--ci'])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/✓ start-up reaches main\(\)[^]*Tests: 2 passed/),
  });

  // The next build is of another program.
  const call = (name) => `import { useMcu } from 'fwspec'; import type { Heater } from './heater.types.js';
    useMcu<Heater>('a.elf').spy('${name}');`;
  firmware.write({
    "Bob's.X/dist/default/production/heater.X.production.elf": readFileSync(
      elfPath('compute/PIC24FJ64GA002-O1'),
    ),
  });
  expect(firmware.run(['-t', 'start-up']).stdout).toContain('Updated test/heater.types.d.ts');
  expect(firmware.read('test/heater.types.d.ts')).not.toContain('control_step');
  firmware.write({ 'test/heater.fwspec.ts': call('main'), 'test/slip.fwspec.ts': call('control_step') });
  expect(typeErrors(firmware)).toEqual([expect.stringContaining('"control_step"')]);

  const mine = { 'fwspec.config.ts': 'a', 'test/heater.fwspec.ts': 'b', '.github/workflows/fwspec.yml': 'c' };
  firmware.write(mine);
  expect(firmware.run(['init']).stdout.match(/^Kept /gm)).toHaveLength(6);
  for (const [name, text] of Object.entries(mine)) expect(firmware.read(name)).toBe(text);
});

test("a HEX takes its part from the MPLAB X project, and GitLab's pipeline is not touched", () => {
  const conf = (name, part) => `<conf name="${name}" type="2"><targetDevice>${part}</targetDevice></conf>`;
  const firmware = project({
    '.gitlab-ci.yml': 'build:\n',
    'fw/package.json': '{ "devDependencies": { "fwspec": "*" } }',
    'fw/nbproject/configurations.xml': `<confs>${conf('old', 'PIC24FJ64GA002')}${conf('new', 'dsPIC33FJ128GP802')}</confs>`,
    'fw/dist/new/production/app.production.hex': hex,
    'fw/dist/new/production/broken.elf': 'not an image',
  });
  const { stdout } = firmware.run(['init'], { cwd: 'fw' });
  expect(stdout).toMatch(/Passed over:\n.*broken\.elf/);
  expect(stdout).toContain("Add 'include: fwspec.gitlab-ci.yml' to .gitlab-ci.yml");
  expect(firmware.read('.gitlab-ci.yml')).toBe('build:\n');
  expect(firmware.read('fwspec.gitlab-ci.yml')).toMatch(
    /cd 'fw'[^]*npx fwspec --ci[^]*junit: fw\/reports\/junit.xml/,
  );
  expect(firmware.read('fw/test/app.fwspec.ts')).toContain(
    "{ device: 'dsPIC33FJ128GP802', startAt: 'reset' }",
  );
  expect(firmware.run([], { cwd: 'fw' }).status).toBe(0);
});

test('an empty folder gets a spec that passes, but an image that was named must load', () => {
  const firmware = project();
  expect(firmware.run(['init', 'absent.elf'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Cannot find'),
  });
  expect(firmware.list()).toEqual(['.git']);

  expect(firmware.run(['init', '--workflow', 'none']).stdout).toContain('there is no ELF or HEX file');
  expect(firmware.list()).toEqual(['.git', '.gitignore', 'fwspec.config.ts', 'test', 'tsconfig.json']);
  expect(firmware.run()).toMatchObject({ status: 0, stdout: expect.stringContaining('Tests: 1 passed') });
});

test('of two builds it takes the one that the makefiles name, or else the newest', () => {
  const [old, current, other] = [
    'default/production/old',
    'default/production/new',
    'board2/production/new',
  ].map((name) => `a.X/dist/${name}.production.elf`);
  const firmware = project({ [old]: '', [current]: '', [other]: '', 'a.X/nbproject/project.xml': '' });
  const order = () => findImages(firmware.path('.')).map((path) => relativePath(firmware.path('.'), path));
  [current, other, old].forEach((name, age) => utimesSync(firmware.path(name), 1e9, 1e9 + 60 * age));
  expect(order()).toEqual([old, other, current]);
  const artifact = (name) => `CND_ARTIFACT_PATH_${name}=dist/${name}/production/new.production.hex\r\n`;
  firmware.write({
    'a.X/nbproject/Makefile-variables.mk': artifact('board2') + artifact('default'),
    'a.X/nbproject/Makefile-impl.mk': 'DEFAULTCONF=default\r\n',
  });
  expect(order()).toEqual([current, other, old]);
});

const INSTALLATION = { install: 'npm ci', command: 'npx fwspec', advice: '' };

test.each([
  ['stages:\n  - build # first\n\n  - deploy\n', 'build'],
  ['stages: [lint, "compile", release]\n', 'compile'],
  ['stages:\r\n- build\r\n- unit-test\r\n- package\r\nbuild:\r\n  script:\r\n    - test\r\n', 'unit-test'],
  ['build:\n  script: make\n', 'test'],
  ['include:\n  - local: common.yml\n', '.post'],
  ['stages: *common\n', '.post'],
])("GitLab's job is in a stage that the pipeline has: %j", (pipeline, stage) => {
  const { text } = planWorkflow(project({ '.gitlab-ci.yml': pipeline }).path('.'), INSTALLATION);
  expect(text).toContain(`  stage: ${stage}\n  timeout: 30 minutes\n`);
});

test.each([
  [
    'github',
    ['.github/workflows/fwspec.yml', '.github/workflows/fwspec-app.yml', '.github/workflows/fwspec-top.yml'],
  ],
  ['gitlab', ['.gitlab-ci.yml', 'fwspec-app.gitlab-ci.yml', 'fwspec-top.gitlab-ci.yml']],
])('each project of a repository gets its own job on %s, once', (service, files) => {
  const repository = project({ "Bob's boot/x": '', 'app/x': '' });
  const init = (folder) => {
    const { path, text } = planWorkflow(repository.path(folder), INSTALLATION, service);
    const name = relativePath(repository.path('.'), path);
    repository.write({ [name]: text });
    return name;
  };
  for (let round = 0; round < 2; round++) expect(["Bob's boot", 'app', '.'].map(init)).toEqual(files);
  expect(repository.read(files[1])).toMatch(/^ *fwspec-app:$/m);
});

test("GitHub's job has a limit, and fetches what Git LFS holds", () => {
  const repository = project({ '.gitattributes': '# *.elf filter=lfs\n' });
  const job = () => planWorkflow(repository.path('.'), INSTALLATION).text;
  expect(job()).toContain('timeout-minutes: 30');
  expect(job()).not.toContain('lfs');
  repository.write({ 'app/.gitattributes': '*.elf filter=lfs diff=lfs -text\n' });
  expect(job()).toContain('checkout@v4\n        with:\n          lfs: true\n');
});

test("it adds only what .gitignore lacks, hides no folder of the user's, and leaves other TypeScript alone", () => {
  const repository = project({
    '.gitignore': '*.o\r\n/node_modules',
    'reports/thesis.pdf': '',
    'tsconfig.json': '{}',
  });
  expect(planIgnores(repository.path('.')).text).toBe(
    '\r\n\r\n# fwspec\r\n/coverage/\r\n/fwspec-shards/\r\n',
  );
  expect(planTsconfig(repository.path('.')).path).toBe(repository.path('test/tsconfig.json'));
});
