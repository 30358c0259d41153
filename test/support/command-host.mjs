// Runs one command after another for command-client.ts, and answers each in the file that the request names.
import { renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import process from 'node:process';

const environment = { ...process.env };
let runs = 0;
let current;

function answer(status, hasEnded) {
  const { answerFile, stdout, stderr } = current;
  current = undefined;
  writeFileSync(`${answerFile}.new`, JSON.stringify({ status, stdout, stderr, hasEnded }));
  renameSync(`${answerFile}.new`, answerFile);
}

// Not 0, which means no limit, as Node adds 1 to it while a worker runs.
const MOST_LISTENERS = 1e6;
for (const name of ['stdout', 'stderr']) {
  process[name].setMaxListeners(MOST_LISTENERS).write = (chunk) => (
    current && (current[name] += chunk),
    true
  );
}
process.setMaxListeners(MOST_LISTENERS);
process.on('uncaughtExceptionMonitor', (error) => process.stderr.write(`${error?.stack ?? error}\n`));
process.on('exit', (status) => current && answer(status, true));
process.on('disconnect', () => process.exit());

process.on('message', async ({ args, cwd, answerFile }) => {
  current = { answerFile, stdout: '', stderr: '' };
  process.argv.splice(2, Infinity, ...args);
  process.exitCode = 0;
  process.chdir(cwd);
  // Under a new address Node evaluates the entry again, and keeps all that it imports.
  await import(`../../dist/src/bundle/command.js?run=${++runs}`);
  process.chdir(tmpdir());
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, environment);
  answer(process.exitCode, false);
});
