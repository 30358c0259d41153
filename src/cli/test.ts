import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Shard } from '../runner/shards.js';
import { writesReports } from './report-options.js';
import type { TestOptions } from './run-tests.js';

function parseShard(text: string): Shard {
  const [, index, count] = (/^(\d{1,4})\/(\d{1,4})$/.exec(text) ?? []).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Give the part and the number of parts, from 1/4 to 4/4 for example.');
}

function parseWorkers(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number, 1 or more.');
}

function parseSeconds(text: string): number {
  const seconds = Number(text.replace(/s$/, ''));
  if (seconds > 0) return seconds;
  throw new InvalidArgumentError('Give a number of seconds above 0.');
}

export function define(command: Command): void {
  command
    .argument('[patterns...]', 'files, folders, globs or parts of a path (default: every *.fwspec.ts)')
    .option('-t, --test-name <name>', 'run the tests whose full name holds this text or regular expression')
    .option('-u, --update', 'rewrite the cycle baselines that changed, and remove obsolete ones')
    .option(
      '--ci',
      'write no baselines; fail on missing or obsolete ones and on .only (default where CI is set)',
    )
    .option('--no-ci', 'behave as on a desktop although CI is set')
    .option('-w, --watch', 'run a spec again whenever it or its image changes')
    .option('--coverage', 'report the lines, functions and branches of the source that ran')
    .option('--unmodelled', 'list the registers without a model that each test touched');
  writesReports(command)
    .option('--no-strict', 'only show warnings, although the config is strict')
    .addOption(
      new Option('--shard <i/n>', "run one part of the specs, for 'fwspec merge'")
        .argParser(parseShard)
        .conflicts('watch'),
    )
    .option('--workers <count>', 'how many specs run at once (default: by the number of cores)', parseWorkers)
    .option('--timeout <seconds>', 'stop a test after so much real time (default: 600)', parseSeconds)
    .option('-c, --config <file>', 'the config (default: the nearest fwspec.config.ts)')
    .addHelpText(
      'after',
      '\nExit status: 0 all passed; 1 a test or a gate failed, or no test ran; 2 wrong usage, a bad config, or no spec found.',
    )
    // Imported late, so that --help does not wait for Vitest.
    .action(async (patterns: string[], options: TestOptions) =>
      (await import('./run-tests.js')).runTests(patterns, options),
    );
}
