import type { Command } from 'commander';
import { specReport } from '../runner/reports/console.js';
import { OwedReports, type ReportFiles, resolveReportFiles } from '../runner/reports/publish.js';
import { coverageFolderOf, setCoverageAside } from '../runner/reports/stale-reports.js';
import { SHARD_FOLDER, mergeShards, readShards } from '../runner/shards.js';
import { strictly } from '../runner/strict.js';
import { UsageError } from '../support/errors.js';
import { conclude, coverageFolderFor } from './conclude.js';
import { writesReports } from './report-options.js';

interface MergeOptions extends ReportFiles {
  readonly coverage?: boolean;
  readonly strict?: boolean;
  readonly passWithNoTests?: boolean;
}

async function merge(paths: string[], options: MergeOptions, reports: OwedReports): Promise<void> {
  let shards;
  try {
    shards = readShards(paths);
  } catch (error) {
    if (options.coverage) setCoverageAside(coverageFolderOf('.'));
    throw error;
  }
  const { coverage } = shards[0].results;
  if (coverage !== undefined) setCoverageAside(coverageFolderFor(coverage));
  const merged = mergeShards(shards);
  const results = options.strict ? { ...merged, specs: merged.specs.map(strictly) } : merged;
  if (options.coverage && results.coverage === undefined) {
    throw new UsageError('These shards have no coverage. Run each of them with --coverage.');
  }
  process.stdout.write(results.specs.map(specReport).join(''));
  await conclude(results, { reports, mayBeIdle: options.passWithNoTests ?? false, isShard: false });
}

export function define(command: Command): void {
  writesReports(command)
    .argument('[paths...]', "the files that 'fwspec --shard' wrote, or folders that hold them", [
      SHARD_FOLDER,
    ])
    .option('--coverage', 'refuse shards without coverage; what they have is reported in any case')
    .action((paths: string[], options: MergeOptions) => {
      const reports = new OwedReports(resolveReportFiles('.', options));
      return reports.around(() => merge(paths, options, reports));
    });
}
