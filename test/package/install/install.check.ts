// Installs fwspec outside the checkout, in each way that the manual describes.
import { existsSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { manifest, root } from '../checkout.js';
import { folder } from './folder.js';

const base = realpathSync(mkdtempSync(join(tmpdir(), 'fwspec-install-')));
afterAll(() => rmSync(base, { recursive: true, force: true }));

const checkout = folder(root);
const userFolder = (name, extraPath) => folder(join(base, 'Mes données', name), extraPath);
const PACKED = `fwspec-${manifest.version}.tgz`;
const packedFile = join(base, PACKED);

let packing;
/** The files in the package. `dist` is given the output of a deleted source first. */
function pack() {
  return (packing ??= (async () => {
    checkout.write('dist/src/deleted.js', '');
    const output = await checkout.run(`npm pack --json --silent --pack-destination "${base}"`);
    return Object.values(JSON.parse(output))[0].files;
  })());
}

async function expectFirstSpecToPass(project) {
  expect(await project.run('npx fwspec init')).toContain('Wrote test/firmware.fwspec.ts');
  expect(await project.run('npx fwspec')).toContain('Tests: 1 passed');
}

test.concurrent('from a Git URL, into an empty folder', async () => {
  // A commit of the working tree, so that what is not yet committed is tested too.
  const repository = folder(join(base, 'repository'));
  const files = await checkout.run('git ls-files -z --cached --others --exclude-standard');
  for (const name of files.split('\0')) {
    if (name && existsSync(root + name)) repository.copy(root + name, name);
  }
  await repository.run(
    'git init -q && git add . && git -c user.name=test -c user.email=test@example.invalid commit -qm test',
  );

  const project = userFolder('from git');
  await project.run(`npm install --save-dev "git+${pathToFileURL(repository.path)}"`);
  await expectFirstSpecToPass(project);
});

test.concurrent('the package holds what users need and no more, and passes publint', async () => {
  const files = await pack();
  const hasSource = (path) => existsSync(root + path.replace(/^dist\/(.*?)\.(?:d\.)?(c?)[jt]s$/, '$1.$2ts'));
  const isWanted = (path) =>
    path.startsWith('dist/')
      ? (/^dist\/(src|matchers)\/.*\.c?[jt]s$/.test(path) && hasSource(path)) ||
        /^dist\/src\/(bundle\/|devices\/parts\.store$)/.test(path)
      : /^(package\.json|README\.md|LICENSE|docs\/.*|templates\/.*)$/.test(path);
  expect(files.map(({ path }) => path).filter((path) => !isWanted(path))).toEqual([]);
  expect(files.find(({ path }) => path === manifest.bin.fwspec).mode & 0o111).toBe(0o111);
  await checkout.run(`npx publint --strict "${packedFile}"`);
});

test.concurrent('from the packed file, into an empty folder', async () => {
  await pack();
  const project = userFolder('from a file');
  await project.run(`npm install --save-dev "${packedFile}"`);
  await expectFirstSpecToPass(project);
});

test.concurrent("globally, for firmware with no package.json, and by its workflow's commands", async () => {
  await pack();
  const prefix = join(base, 'outils partagés');
  const project = userFolder('heater.X', [join(prefix, 'bin')]);
  const run = (command) => project.run(`export npm_config_prefix="${prefix}"; ${command}`);
  const install = `npm install --global ./${PACKED}`;
  project.copy(packedFile, PACKED);
  project.copy(`${root}examples/thermostat/build/thermostat-v1.elf`, 'dist/default/production/heater.elf');

  await run(install);
  await run('fwspec init');
  const steps = [...project.read('.github/workflows/fwspec.yml').matchAll(/- run: (.*)/g)];
  expect(steps.map(([, command]) => command)).toEqual([install, expect.stringMatching(/^fwspec --ci/)]);
  expect(await run(steps[1][1])).toContain('✓ start-up reaches main()');
  expect(project.read('reports/junit.xml')).toContain('start-up reaches main()');
  expect(await run('npx fwspec')).toMatch(/✓ sensor_decode\(\)[^]*Tests: 2 passed/);
  expect(existsSync(join(project.path, 'node_modules'))).toBe(false);
});

test.concurrent('in a CommonJS project, with its own Vitest, ts-node and strict types', async () => {
  await pack();
  const project = userFolder('commonjs');
  const versions = { ...manifest.dependencies, ...manifest.devDependencies };
  const tools = ['vitest', 'expect', 'typescript', 'ts-node', '@types/node'];
  const devDependencies = Object.fromEntries(tools.map((name) => [name, versions[name]]));
  project.write('package.json', JSON.stringify({ type: 'commonjs', devDependencies }));
  await project.run(`npm install --save-dev "${packedFile}"`);
  await expectFirstSpecToPass(project);

  const consumers = `${root}test/package/consumers/`;
  project.copy(`${consumers}spec.ts`, 'test/typed.fwspec.ts');
  project.copy(`${consumers}own-vitest.ts`, 'own.test.ts');
  project.copy(`${consumers}jest-expect.ts`, 'script.ts');
  const compilerOptions = { strict: true, module: 'commonjs', target: 'es2022', skipLibCheck: false };
  project.write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['script.ts'] }));

  // One program for each, since the types that one adds to `expect` would hide a gap in another.
  const tsc = 'npx tsc --noEmit --strict --target esnext --module nodenext';
  const [specs, vitest, script] = await Promise.all([
    project.run('npx fwspec'),
    project.run('npx vitest run'),
    project.run('npx ts-node --transpile-only script.ts'),
    project.run(`${tsc} fwspec.config.ts test/firmware.fwspec.ts test/typed.fwspec.ts`),
    project.run(`${tsc} own.test.ts`),
    project.run('npx tsc --noEmit'),
  ]);
  expect(specs).toContain('Tests: 2 passed');
  expect(vitest).toMatch(/Tests +1 passed/);
  expect(script).toContain('W0 is 65535');
});
