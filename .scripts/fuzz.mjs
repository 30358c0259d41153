// Runs every *.fuzz.test.ts with many more inputs than `npm test` does. Set FWSPEC_FUZZ_RUNS for another number.
import process from 'node:process';
import { startVitest } from 'vitest/node';

process.env.FWSPEC_FUZZ_RUNS ??= '10000';
await startVitest('test', ['.fuzz.test.'], { watch: false, testTimeout: 0 });
