// Node takes several times longer to load the library's 500 modules than to load them as one. Every worker pays that.
import { copyFileSync, writeFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';
import { LIBRARY_FILE } from '../dist/src/support/compiled-library.js';
import { warmUp } from './warm-up.mjs';

// As deep as the modules' own folders, so that what they find from import.meta.url stays where it is.
const FOLDER = 'dist/src/bundle';
const CHUNK = 'shared-library.js';
/** What `fwspec/core` is made of, with all that it imports. None of it needs a test runner. */
const CORE = /[\\/]dist[\\/]src[\\/](mcu|image|plants)[\\/]/;

copyFileSync('src/devices/parts.store', 'dist/src/devices/parts.store');

const common = {
  // Rolldown brings its own helpers, under the name of a package.
  external: (id) => !/^(\.|dist\/|@oxc-project\/runtime)/.test(id) && !isAbsolute(id),
  platform: 'node',
};

const { output } = await build({
  ...common,
  input: {
    index: 'dist/src/index.js',
    core: 'dist/src/core.js',
    matchers: 'dist/matchers/index.js',
    'worker-runner': 'dist/src/spec/worker-runner.js',
    // For the benchmark, which measures this build with coverage on.
    'execution-counts': 'dist/src/engine/execution-counts.js',
  },
  preserveEntrySignatures: 'exports-only',
  output: {
    dir: FOLDER,
    cleanDir: true,
    chunkFileNames: ({ name }) => (name === 'library' ? CHUNK : 'shared-[hash].js'),
    codeSplitting: { groups: [{ name: 'library', test: CORE }] },
  },
});

// The command has a bundle of its own, as the process that hosts the workers needs little of the library.
await build({
  ...common,
  input: { command: 'dist/src/cli/dispatch.js' },
  output: { dir: FOLDER, chunkFileNames: 'command-[hash].js', comments: false },
});

// Node can take saved bytecode only for a script, so that chunk becomes one, and a module that runs it takes its place.
const script = await build({
  ...common,
  input: `${FOLDER}/${CHUNK}`,
  write: false,
  treeshake: false,
  output: { format: 'cjs', strict: true, comments: false },
});
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
const code = script.output[0].code.replace(/[\u0080-\uffff]/g, escaped);
writeFileSync(`${FOLDER}/${LIBRARY_FILE}`, `(function (exports, require, __filename) {${code}\n})\n`);

const names = output.find(({ fileName }) => fileName === CHUNK).exports;
writeFileSync(
  `${FOLDER}/${CHUNK}`,
  `import { loadLibrary } from '../support/compiled-library.js';
export const library = loadLibrary(import.meta.url);
const { ${names.map((name) => `${name}: _${name}`).join(', ')} } = library.exports;
export { ${names.map((name) => `_${name} as ${name}`).join(', ')} };
`,
);

const load = (name) => import(pathToFileURL(`${FOLDER}/${name}`).href);
warmUp(await load('core.js'));
(await load(CHUNK)).library.saveBytecode();
