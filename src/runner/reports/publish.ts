import { dirname, join, resolve } from 'node:path';
import { UsageError } from '../../support/errors.js';
import { resolveTyped } from '../../support/paths.js';
import { appendToFile, replaceFile, setAside } from '../../support/write-file.js';
import type { Config } from '../config.js';
import { relativePath } from '../paths.js';
import { type RunResults, plainProblem } from '../results.js';
import { githubAnnotations } from './annotations.js';
import { markdownSummary } from './summary.js';

/** Each report that goes to a file, by the name of its option and setting. `coveragePage` is the way from it to that page. */
const FILE_REPORTS = {
  junit: async (results: RunResults) => (await import('./junit.js')).junitReport(results),
  summary: async (results: RunResults) => markdownSummary(results),
  html: async (results: RunResults, coveragePage?: string) =>
    (await import('./html/page.js')).htmlPage(results, coveragePage),
};

type ReportName = keyof typeof FILE_REPORTS;

/** Where each report goes. */
export type ReportFiles = { readonly [name in ReportName]?: string };

export const REPORT_NAMES = Object.keys(FILE_REPORTS) as ReportName[];

/** As in `fwspec --junit pid.fwspec.ts`, where the report's own name was forgotten. */
const NOT_A_REPORT = /\.([cm]?[jt]s|cycles\.json|elf|cof|hex|[chs])$/i;

const jobSummaryFile = (): string | undefined =>
  process.env.GITHUB_STEP_SUMMARY ? resolve(process.env.GITHUB_STEP_SUMMARY) : undefined;

/** Absolute paths for the reports that are named from a folder. */
export function resolveReportFiles(base: string, named: ReportFiles | Config): ReportFiles {
  return Object.fromEntries(
    REPORT_NAMES.flatMap((name) => {
      const path = named[name];
      if (path === undefined) return [];
      if (path === '' || NOT_A_REPORT.test(path)) {
        throw new UsageError(`'${path}' is no name for the ${name} report. Give it a file of its own.`);
      }
      return [[name, resolveTyped(base, path)]];
    }),
  );
}

/** Tries every write, since one report may fit where another does not, and then throws the first error. */
export async function writeEach(writes: Iterable<() => unknown>): Promise<void> {
  const errors: unknown[] = [];
  for (const write of writes)
    await Promise.resolve()
      .then(write)
      .catch((error) => errors.push(error));
  if (errors.length > 0) throw errors[0];
}

/** The reports that a command was asked for. Once they are, the old ones are gone, however the command ends. */
export class OwedReports {
  private files: ReportFiles = {};
  private isPublished = false;
  private readonly started = new Date();

  constructor(files: ReportFiles) {
    this.add(files);
  }

  /** A report that has a file already keeps it. */
  add(files: ReportFiles): void {
    this.files = { ...files, ...this.files };
    this.isPublished = false;
    for (const path of Object.values(this.files)) if (path !== jobSummaryFile()) setAside(path);
  }

  /** Writes the files. On GitHub it also annotates failures and adds to the job summary. */
  async publish(results: RunResults, coverageFolder?: string): Promise<void> {
    const jobSummary = jobSummaryFile();
    if (process.env.GITHUB_ACTIONS === 'true') process.stdout.write(githubAnnotations(results));
    await writeEach([
      () => jobSummary && appendToFile(jobSummary, `\n${markdownSummary(results)}`),
      () => this.write(results, coverageFolder),
    ]);
  }

  /** Only writes the files. */
  async write(results: RunResults, coverageFolder?: string): Promise<void> {
    this.isPublished = true;
    await writeEach(
      REPORT_NAMES.map((name) => async () => {
        const path = this.files[name];
        if (path === undefined || path === jobSummaryFile()) return;
        const coveragePage =
          coverageFolder && relativePath(dirname(path), join(coverageFolder, 'index.html'));
        replaceFile(path, await FILE_REPORTS[name](results, coveragePage));
      }),
    );
  }

  /** Gives the reports the error that stopped the command before it had results. */
  async writeError(error: unknown): Promise<void> {
    if (this.isPublished) return;
    const { name, message } = error instanceof Error ? error : new Error(String(error));
    const results = {
      startedAt: this.started.toISOString(),
      durationMs: Date.now() - this.started.getTime(),
      directory: '',
      specs: [],
      problems: [plainProblem(name, message)],
      warnings: [],
    };
    // The command ends with the first error, which says more than a second would.
    await this.write(results).catch(() => undefined);
  }

  /** Runs the work that leads to these reports. */
  async around(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.writeError(error);
      throw error;
    }
  }
}
