// What Git and the editor need to know of the specs.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { splitLines } from '../../support/text.js';
import { OWN_CODE, ancestry, relativePath, shownPath, textOfFile } from '../paths.js';
import { SHARD_FOLDER } from '../shards.js';
import { SPEC_FOLDER } from './first-spec.js';
import type { PlannedFile } from './template.js';

/** Each folder that is not to be committed, with a file by which it is known to be fwspec's if it is there already. */
const GENERATED = { reports: 'junit.xml', coverage: 'lcov.info', [SHARD_FOLDER]: '.' };

const isInstalled = (root: string, name: string): boolean =>
  ancestry(root).some((folder) => existsSync(join(folder, 'node_modules', name, 'package.json')));

/** The lines that `.gitignore` lacks. */
export function planIgnores(root: string): PlannedFile {
  const path = join(root, '.gitignore');
  const before = textOfFile(path);
  if (before !== '' && readFileSync(path).includes(0)) {
    return {
      path,
      text: '',
      adviceIfKept: 'It is UTF-16, which Git cannot read. Save it as UTF-8, and run init again.',
    };
  }
  const bare = (line: string): string => line.trim().replace(/^!?(\*\*)?\/?|\/\**$/g, '');
  const known = new Set(splitLines(before).map(bare));
  const folders = Object.entries(GENERATED)
    .filter(([name, sign]) => !existsSync(join(root, name)) || existsSync(join(root, name, sign)))
    .map(([name]) => `/${name}/`);
  const missing = ['node_modules/', ...folders].filter((line) => !known.has(bare(line)));
  const gap = before === '' ? [] : before.endsWith('\n') ? [''] : ['', ''];
  const lines = missing.length === 0 ? [] : [...gap, '# fwspec', ...missing, ''];
  return { path, text: lines.join(before.includes('\r\n') ? '\r\n' : '\n'), isAddition: true };
}

/** Beside the config, or beside the specs where other TypeScript has that place. An editor takes the nearest. */
export function planTsconfig(root: string): PlannedFile {
  const other = textOfFile(join(root, 'tsconfig.json'));
  const folder = other === '' || other.includes('fwspec') ? root : join(root, SPEC_FOLDER);
  const isGlobal = !isInstalled(root, 'fwspec');
  const paths = {
    fwspec: [`${OWN_CODE}src/index.d.ts`],
    'fwspec/core': [`${OWN_CODE}src/core.d.ts`],
    'fwspec/matchers': [`${OWN_CODE}matchers/index.d.ts`],
  };
  const settings = {
    compilerOptions: {
      target: 'ES2022',
      module: 'ESNext',
      moduleResolution: 'Bundler',
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      allowImportingTsExtensions: true,
      types: isInstalled(root, '@types/node') ? ['node'] : [],
      ...(isGlobal && { paths }),
    },
    include: ['**/*.fwspec.ts', '**/*.fwspec.mts', relativePath(folder, join(root, 'fwspec.config.ts'))],
  };
  const check = `npx --package typescript tsc${folder === root ? '' : ` --project ${shownPath(folder)}`}`;
  return {
    path: join(folder, 'tsconfig.json'),
    text: `${JSON.stringify(settings, undefined, 2)}\n`,
    advice:
      `An editor uses it for completion, and '${check}' checks the types.` +
      (isGlobal
        ? '\nIts paths name the fwspec of this machine. Remove them if you install fwspec in the project.'
        : ''),
  };
}
