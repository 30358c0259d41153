import { readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { type Reporter, type Vite, type Vitest, createVitest } from 'vitest/node';
import { withForwardSlashes } from '../support/paths.js';
import { decodeText } from '../support/text.js';
import type { BaselineMode } from '../analysis/baseline-revision.js';
import { withOwnExpect } from './own-expect.js';
import type { Project } from './project.js';
import { OWN_CODE, kindOfPath } from './paths.js';
import type { Supervisor } from './supervisor.js';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

const DEFINE_CONFIG = 'fwspec:define-config';

const ENTRY_POINTS = new Map([
  [DEFINE_CONFIG, 'src/runner/config.js'],
  ['fwspec', 'src/bundle/index.js'],
  ['fwspec/core', 'src/bundle/core.js'],
  ['fwspec/matchers', 'src/bundle/matchers.js'],
]);

const SNAPSHOT_UPDATES = { record: 'new', update: 'all', verify: 'none' } as const;

export interface HostOptions {
  readonly baselineMode: BaselineMode;
  readonly testName: RegExp | undefined;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Every line keeps its number. */
function adaptConfig(source: string): string {
  if (/^\s*module\.exports\b/m.test(source)) {
    const prelude =
      "import * as __fwspec from 'fwspec'; import { createRequire as __createRequire } from 'node:module'; " +
      "const require = (id) => (id === 'fwspec' ? __fwspec : __createRequire(import.meta.url)(id)); ";
    return prelude + source;
  }
  // Most configs want just this function, which can be had without loading the emulator.
  return source.replace(
    /^(import *\{ *defineConfig *\} *from *)['"]fwspec['"]/m,
    (_, start: string) => start + JSON.stringify(DEFINE_CONFIG),
  );
}

function fwspecPlugin({ configFile }: Project): Vite.Plugin {
  const config = configFile && withForwardSlashes(configFile);
  return {
    name: 'fwspec',
    enforce: 'pre',
    // Wherever fwspec is installed, and even if the project has another copy, specs get the one that runs them.
    resolveId(id) {
      const entry = ENTRY_POINTS.get(id);
      return entry && OWN_CODE + entry;
    },
    load(id) {
      if (!/\.([cm]?[jt]s|json)$/.test(id) || kindOfPath(id) !== 'file') return undefined;
      // Vite reads UTF-8 only, and PowerShell writes UTF-16.
      const source = decodeText(readFileSync(id));
      return id === config ? adaptConfig(source) : withOwnExpect(source);
    },
  };
}

/** A Vitest that is set up for specs and reads none of the project's own Vite or Vitest settings. */
export async function startVitest(
  project: Project,
  options: HostOptions,
  reporter: Reporter,
  supervisor: Supervisor,
): Promise<Vitest> {
  const { baselineMode, testName } = options;
  const ownListeners = STOP_SIGNALS.flatMap((signal) => process.listeners(signal));
  const vitest = await createVitest(
    'test',
    {
      config: false,
      root: project.root,
      watch: false,
      cache: false,
      reporters: [reporter],
      runner: `${OWN_CODE}src/bundle/worker-runner.js`,
      // One thread serves many specs, so the emulator is loaded and warmed up once.
      pool: supervisor,
      isolate: false,
      // Transformed code reaches its imports through getters, which would slow the emulator many times.
      server: { deps: { external: [new RegExp(`^${escapeRegExp(OWN_CODE)}`, 'i')] } },
      // Messages go into files as well, so colour is added only when they are printed.
      env: { NO_COLOR: '1' },
      testNamePattern: testName,
      // An empty spec is reported with the results.
      passWithNoTests: true,
      allowOnly: baselineMode !== 'verify',
      update: SNAPSHOT_UPDATES[baselineMode],
    },
    {
      plugins: [fwspecPlugin(project)],
      cacheDir: join(tmpdir(), 'fwspec-vite'),
      envDir: false,
      publicDir: false,
      css: { postcss: {} },
      logLevel: 'silent',
    },
    // Given a terminal, Vitest hides its cursor, and a kill would leave it so.
    { stdout: new Writable({ write: (chunk, _, done) => (process.stdout.write(chunk), done()) }) },
  );
  // Vitest would exit at once, with no report.
  for (const signal of STOP_SIGNALS) {
    for (const listener of process.listeners(signal))
      if (!ownListeners.includes(listener)) process.off(signal, listener);
  }
  return vitest;
}
