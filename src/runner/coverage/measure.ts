// Chooses the files that count, and holds them against the thresholds.
import { posix, resolve } from 'node:path';
import picomatch from 'picomatch';
import { compareNames } from '../../analysis/baseline.js';
import { type FileCoverage, sourceCoverage } from '../../analysis/coverage/source-coverage.js';
import { groupBy } from '../../image/search.js';
import { counted, grouped } from '../../support/format.js';
import type { CoverageThresholds } from '../config.js';
import { codePageWarnings } from '../code-pages.js';
import { globsOf } from '../patterns.js';
import { coverageShare } from '../reports/text.js';
import { type CoverageInput, type CoverageTotals, type RunResults, plainProblem } from '../results.js';

const MOST_NAMES = 5;

export interface Measurement {
  readonly files: readonly FileCoverage[];
  /** With the totals, what missed a threshold as problems, and what could not be measured as warnings. */
  readonly results: RunResults;
}

/** Patterns start at the config's folder, but one that begins with `**` also reaches outside it. */
function matcher(patterns: readonly string[], { root, base }: CoverageInput): (path: string) => boolean {
  const globs = patterns
    .flatMap((pattern) => globsOf(pattern, resolve(root, base)))
    .map((glob) => posix.normalize(glob).replace(/\/$/, ''));
  const matching = (chosen: string[]): picomatch.Matcher =>
    picomatch(
      chosen.flatMap((glob) => [glob, `${glob}/**`]),
      { dot: true },
    );
  const [fromBase, anywhere] = [matching(globs), matching(globs.filter((glob) => glob.startsWith('**')))];
  const top = '/_'.repeat(64);
  return (path) =>
    fromBase(posix.relative(`${top}/${base}`, `${top}/${path}`)) || anywhere(path.replace(/^(\.\.\/)+/, ''));
}

function totalsOf(files: readonly FileCoverage[]): CoverageTotals {
  const tally = (hitsOf: (file: FileCoverage) => number[]): CoverageTotals['lines'] => {
    const hits = files.flatMap(hitsOf);
    return { covered: hits.filter((count) => count > 0).length, total: hits.length };
  };
  return {
    lines: tally(({ lines }) => [...lines.values()]),
    functions: tally(({ functions }) => [...functions.values()].map(({ hits }) => hits)),
    branches: tally(({ branches }) => [...branches.values()].flatMap(({ hits }) => hits)),
  };
}

function shortfalls(totals: CoverageTotals, thresholds: CoverageThresholds): string[] {
  return (['lines', 'functions', 'branches'] as const).flatMap((metric) => {
    const [{ covered, total }, least] = [totals[metric], thresholds[metric]];
    if (least === undefined) return [];
    // Code without a branch has missed none.
    if (total === 0)
      return metric === 'branches' ? [] : `There are no ${metric} to hold against the threshold.`;
    // In millionths of a percent, so that exactly the threshold meets it.
    if (covered * 1e8 >= Math.round(least * 1e6) * total) return [];
    return `Coverage of ${metric} is ${coverageShare(totals[metric])}, below the threshold of ${least}%.`;
  });
}

function someOf(names: readonly string[]): string {
  const more = names.length > MOST_NAMES ? ` and ${grouped(names.length - MOST_NAMES)} more` : '';
  return names.slice(0, MOST_NAMES).join(', ') + more;
}

export function measureCoverage(results: RunResults, input: CoverageInput): Measurement {
  const { settings, codeMaps } = input;
  const { include, exclude = [], thresholds = {} } = settings;
  const isExcluded = matcher(exclude, input);
  const isIncluded = include === undefined ? (): boolean => true : matcher(include, input);
  const records = results.specs
    .flatMap((spec) => spec.coverage ?? [])
    .filter(({ image }) => image === undefined || !isExcluded(image));
  const images = [...groupBy(records, ({ mapId }) => mapId)]
    .filter(([id]) => id in codeMaps)
    .sort(([a], [b]) => compareNames(a, b))
    .map(([id, group]) => ({ map: codeMaps[id], counts: group.map(({ counts }) => counts) }));
  const everyFile = sourceCoverage(images);
  const files = everyFile.filter(({ path }) => isIncluded(path) && !isExcluded(path));
  const totals = totalsOf(files);

  const blind = records.filter(({ mapId }) => !codeMaps[mapId]?.hasLines);
  const gaps = [...new Set(blind.map(({ image }) => image ?? 'An image that was loaded from bytes'))].map(
    (image) =>
      `${image} has no line information for its program, so its coverage is unknown. ` +
      'Test the ELF of a build with -g, or add the image to coverage.exclude.',
  );
  if (files.length === 0) {
    gaps.push(
      everyFile.length === 0
        ? 'There is no coverage: no spec used an image with line information.'
        : `There is no coverage: coverage.include and coverage.exclude leave none of ${someOf(everyFile.map(({ path }) => path))}.`,
    );
  } else {
    for (const pattern of include ?? []) {
      const matches = matcher([pattern], input);
      if (!everyFile.some(({ path }) => matches(path)))
        gaps.push(
          `'${pattern}' in coverage.include matches no source file of the images. Correct it or remove it.`,
        );
    }
  }
  const found = files.filter(({ isFound }) => isFound).map(({ path }) => resolve(input.root, path));
  const garbled = input.encoding === undefined ? codePageWarnings(found) : [];
  const lost = files.filter(({ isFound }) => !isFound).map(({ path }) => path);
  const lostWarning =
    `Coverage counts ${counted(lost.length, 'source file')} that cannot be found: ${someOf(lost)}. ` +
    'Put a library in coverage.exclude.';

  const isGated = Object.values(thresholds).some((least) => least !== undefined);
  const failures = isGated ? [...gaps, ...(files.length > 0 ? shortfalls(totals, thresholds) : [])] : [];
  return {
    files,
    results: {
      ...results,
      coverageTotals: files.length > 0 ? totals : undefined,
      problems: [...results.problems, ...failures.map((message) => plainProblem('CoverageError', message))],
      warnings: [
        ...results.warnings,
        ...(isGated ? [] : gaps),
        ...(lost.length > 0 ? [lostWarning] : []),
        ...garbled,
      ],
    },
  };
}
