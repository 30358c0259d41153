import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInHost } from './command-client.js';

export const command = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/** The environment of a developer's terminal without colour, wherever the tests themselves run. */
export function plainEnvironment(extra = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(CI$|GITHUB_|GITLAB_|VITEST|FORCE_COLOR$|NODE_ENV$|TEST$)/.test(name),
  );
  return { ...Object.fromEntries(inherited), NO_COLOR: '1', ...extra };
}

const LONGEST_RUN_MS = 110_000;

/**
 * Runs the built command to its end. Options: `cwd`, `env` (added variables), `input` and `isAlone`.
 *
 * Over half of a short run goes to loading Vitest, so one process that has loaded it serves many. A run gets a process of its
 * own if it has variables or reads standard input, or with `isAlone`, for a test of how a process starts or ends.
 */
export function fwspec(args, { cwd = '.', env, input, isAlone = false } = {}) {
  if (!isAlone && env === undefined && input === undefined && args[0] !== 'exec') {
    const folder = cwd instanceof URL ? fileURLToPath(cwd) : resolve(cwd);
    return runInHost({ args, cwd: folder }, plainEnvironment(), LONGEST_RUN_MS);
  }
  const { status, stdout, stderr } = spawnSync(process.execPath, [command, ...args], {
    encoding: 'utf8',
    cwd,
    env: plainEnvironment(env),
    input,
    maxBuffer: 1 << 28,
    timeout: LONGEST_RUN_MS,
  });
  return { status, stdout, stderr };
}
