// Has command-host.mjs run a command, and waits for it as spawnSync would.
import { fork } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

let host;

function startHost(env) {
  const child = fork(new URL('command-host.mjs', import.meta.url), {
    env,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  child.unref();
  child.channel.unref();
  return child;
}

/** `env` is for a host that has yet to start. */
export function runInHost({ args, cwd }, env, limitMs) {
  host ??= startHost(env);
  const answerFile = join(tmpdir(), `fwspec-answer-${process.pid}-${host.pid}.json`);
  host.send({ args, cwd, answerFile });
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (const end = Date.now() + limitMs; !existsSync(answerFile); Atomics.wait(pause, 0, 0, 5)) {
    if (Date.now() < end) continue;
    host.kill('SIGKILL');
    host = undefined;
    throw new Error(`fwspec ${args.join(' ')} did not end.`);
  }
  const { hasEnded, ...outcome } = JSON.parse(readFileSync(answerFile, 'utf8'));
  rmSync(answerFile);
  if (hasEnded) host = undefined;
  return outcome;
}
