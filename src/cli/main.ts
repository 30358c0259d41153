#!/usr/bin/env node
// It imports no library, since those of a newer Node fail with a syntax error before any check could run.
import { ExitStatus } from './exit-status.js';
import { nodeRefusal, withCapitalDrive } from './launch.js';

const refusal = nodeRefusal(process.versions.node);
if (refusal === undefined) {
  void import(withCapitalDrive(new URL('../bundle/command.js', import.meta.url).href));
} else {
  process.stderr.write(`fwspec: ${refusal}\n`);
  process.exitCode = ExitStatus.misuse;
}
