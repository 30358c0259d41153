import { dirname } from 'node:path';
import * as v from 'valibot';
import { type Tolerance, isTolerance } from '../analysis/baseline.js';
import { resolveDevice } from '../devices/lookup.js';
import { checkMcuDefaults } from '../spec/options.js';
import { withPathsFrom } from '../spec/image-paths.js';
import { FwspecError, UsageError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import { isCodePage } from '../support/text.js';
import type { Config, CoverageConfig, CoverageThresholds } from './config.js';
import { shownPath } from './paths.js';
import { problemText, toProblem } from './problems.js';

const filled = (message: string): v.GenericSchema<string> => v.pipe(v.string(message), v.nonEmpty(message));
const path = v.optional(filled('must be a path'));
const patterns = v.array(filled('must be a glob pattern'), 'must be a list of glob patterns');

const somePatterns = v.optional(v.pipe(patterns, v.nonEmpty('must hold a pattern')));
const percent = v.optional(
  v.custom<number>(
    (value) => typeof value === 'number' && value >= 0 && value <= 100,
    'must be a number from 0 to 100',
  ),
);

const thresholds = { lines: percent, functions: percent, branches: percent } satisfies Record<
  keyof CoverageThresholds,
  unknown
>;

const group = (entries: v.ObjectEntries): v.GenericSchema =>
  v.optional(
    v.pipe(
      v.custom((value) => !Array.isArray(value), 'must be an object'),
      v.object(entries, 'must be an object'),
    ),
  );

const coverage = {
  include: somePatterns,
  exclude: v.optional(patterns),
  thresholds: group(thresholds),
  directory: path,
} satisfies Record<keyof CoverageConfig, unknown>;

const settings = {
  version: v.optional(v.literal(1, 'must be 1; a later format needs a later fwspec')),
  include: somePatterns,
  exclude: v.optional(patterns),
  mcu: v.optional(v.looseObject({}, 'must be an object')),
  tolerance: v.optional(
    v.custom<Tolerance>(isTolerance, "must be a whole number of cycles or a percentage such as '2%'"),
  ),
  strict: v.optional(v.boolean('must be true or false')),
  junit: path,
  summary: path,
  html: path,
  coverage: group(coverage),
  workers: v.optional(
    v.custom<number>((value) => Number.isInteger(value) && Number(value) >= 1, 'must be 1 or more'),
  ),
  timeout: v.optional(
    v.custom<number>(
      (value) => typeof value === 'number' && value > 0,
      'must be a number of seconds above 0',
    ),
  ),
  encoding: v.optional(
    v.custom<string>(
      isCodePage,
      "must be a code page such as 'windows-1251', 'gbk', 'shift_jis' or 'euc-kr'",
    ),
  ),
} satisfies Record<keyof Config, unknown>;

function unknownSettings(prefix: string, given: unknown, entries: object): string[] {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) return [];
  const known = Object.keys(entries);
  return Object.keys(given)
    .filter((key) => !known.includes(key))
    .map(
      (key) =>
        `${prefix}${key} is not a setting.${didYouMean(key, known) || ` There are ${known.join(', ')}.`}`,
    );
}

function faultsOf(config: Config): string[] {
  const { issues = [] } = v.safeParse(v.object(settings), config);
  return [
    ...unknownSettings('', config, settings),
    ...unknownSettings('coverage.', config.coverage, coverage),
    ...unknownSettings('coverage.thresholds.', config.coverage?.thresholds, thresholds),
    ...issues.map((issue) => `${v.getDotPath(issue)} ${issue.message} (got ${issue.received}).`),
  ];
}

function faultsOfMcu({ mcu }: Config, root: string): string[] {
  if (typeof mcu !== 'object' || mcu === null) return [];
  try {
    checkMcuDefaults(mcu);
    const { device } = withPathsFrom(root, mcu);
    if (device !== undefined) resolveDevice(device);
    return [];
  } catch (error) {
    if (error instanceof FwspecError) return [`in mcu: ${error.message}`];
    throw error;
  }
}

/** Checks the config, and makes the paths in `mcu` absolute. `evaluate` imports a file, TypeScript or not. */
export async function loadConfig(
  configFile: string,
  evaluate: (file: string) => Promise<{ default?: unknown }>,
): Promise<Config> {
  const root = dirname(configFile);
  const name = shownPath(configFile);
  let config: unknown;
  try {
    config = await (await evaluate(configFile)).default;
  } catch (error) {
    throw new UsageError(`Cannot load ${name}.\n${problemText(toProblem(error))}`);
  }
  if (typeof config !== 'object' || config === null || Array.isArray(config)) {
    throw new UsageError(`${name} must export its settings: export default defineConfig({ ... });`);
  }
  const faults = [...faultsOf(config), ...faultsOfMcu(config, root)];
  if (faults.length > 0) throw new UsageError(faults.map((fault) => `${name}: ${fault}`).join('\n'));
  return { ...config, mcu: withPathsFrom(root, (config as Config).mcu ?? {}) };
}
