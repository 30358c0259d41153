// The end of a run or a merge: the gates on the run as a whole, the verdict and the reports.
import { resolve } from 'node:path';
import { shownPath } from '../runner/paths.js';
import { closingReport } from '../runner/reports/console.js';
import { type OwedReports, writeEach } from '../runner/reports/publish.js';
import { coverageFolderOf } from '../runner/reports/stale-reports.js';
import {
  type CoverageInput,
  type RunResults,
  hasFailed,
  plainProblem,
  ranNoTest,
} from '../runner/results.js';
import { ExitStatus } from './exit-status.js';

export interface Conclusion {
  readonly reports: OwedReports;
  /** Whether it is fine that no test ran. */
  readonly mayBeIdle: boolean;
  /** A shard has only part of the coverage, so it neither reports nor judges that. */
  readonly isShard: boolean;
}

function withIdleGate(results: RunResults, { mayBeIdle, isShard }: Conclusion): RunResults {
  if (mayBeIdle || !ranNoTest(results)) return results;
  const message =
    `No test ran: every test${isShard ? ' of this shard' : ''} is skipped, todo or left out. ` +
    `If that is intended, add --pass-with-no-tests${isShard ? "; 'fwspec merge' still checks the whole run" : ''}.`;
  return { ...results, problems: [plainProblem('Error', message)] };
}

export const coverageFolderFor = ({ root, base, settings }: CoverageInput): string =>
  coverageFolderOf(resolve(root, base), settings.directory);

export async function conclude(ran: RunResults, conclusion: Conclusion): Promise<void> {
  const gated = withIdleGate(ran, conclusion);
  const input = conclusion.isShard ? undefined : ran.coverage;
  const coverage = input && (await import('../runner/coverage/measure.js')).measureCoverage(gated, input);
  const results = coverage?.results ?? gated;
  process.stdout.write(closingReport(results));
  process.exitCode = hasFailed(results) ? ExitStatus.failed : ExitStatus.passed;
  if (input === undefined || coverage === undefined) return conclusion.reports.publish(results);

  const folder = coverageFolderFor(input);
  const writeCoverage = async (): Promise<void> => {
    const { writeCoverageReports } = await import('../runner/coverage/istanbul-reports.js');
    process.stdout.write('\n');
    await writeCoverageReports(coverage.files, resolve(input.root), folder, input.encoding);
    process.stdout.write(`The coverage reports are in ${shownPath(folder)}.\n`);
  };
  await writeEach([() => conclusion.reports.publish(results, folder), writeCoverage]);
}
