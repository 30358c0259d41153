import type { Command } from 'commander';

/** Adds the options that a run and a merge share: the reports that go to a file, and the verdict. */
export function writesReports(command: Command): Command {
  return command
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--summary <file>', 'write the cycle changes and failures as Markdown')
    .option('--html <file>', 'write one page with the results, flame graphs and waveforms')
    .option('--strict', 'fail a test that has a warning')
    .option('--pass-with-no-tests', 'do not fail a run in which every test is skipped');
}
