import type { Tolerance } from '../analysis/baseline.js';
import type { McuDefaults } from '../spec/options.js';

/** The least coverage that passes, in percent, over all files together. */
export interface CoverageThresholds {
  /** Of the lines that have code. */
  readonly lines?: number;
  /** Of the functions in the image. */
  readonly functions?: number;
  /** Of the ways that its conditional jumps and jump tables can go. */
  readonly branches?: number;
}

/** What `--coverage` measures and demands. */
export interface CoverageConfig {
  /** Glob patterns of the source files that count. By default, all that the images have lines for. */
  readonly include?: readonly string[];
  /** Glob patterns of source files and of images to leave out. */
  readonly exclude?: readonly string[];
  /** A run with less coverage fails. */
  readonly thresholds?: CoverageThresholds;
  /** The folder for the reports; by default `coverage`. */
  readonly directory?: string;
}

/** The default export of `fwspec.config.ts`. Paths and patterns are relative to that file. */
export interface Config {
  /** The version of this format. */
  readonly version?: 1;
  /** Glob patterns of the spec files. By default, every `*.fwspec.ts`, `.mts`, `.js` and `.mjs`. */
  readonly include?: readonly string[];
  /** Glob patterns to leave out. `node_modules` and hidden folders always are. */
  readonly exclude?: readonly string[];
  /** Options for every `useMcu`; a spec's own options win. */
  readonly mcu?: McuDefaults;
  /** For every `toMatchCycleBaseline` that names none. By default a baseline is exact. */
  readonly tolerance?: Tolerance;
  /** Makes a warning fail its test, as `--strict` does. */
  readonly strict?: boolean;
  /** Where to write JUnit XML, as `--junit` does. */
  readonly junit?: string;
  /** Where to write the Markdown summary, as `--summary` does. */
  readonly summary?: string;
  /** Where to write the page of results and pictures, as `--html` does. */
  readonly html?: string;
  /** Takes effect with `--coverage`. */
  readonly coverage?: CoverageConfig;
  /** How many specs run at once, as `--workers` does. */
  readonly workers?: number;
  /** The seconds of real time after which a test, a hook or the loading of a spec is stopped, as `--timeout` does. */
  readonly timeout?: number;
  /** The code page of specs and sources that are not UTF-8, such as `'windows-1251'` or `'gbk'`. By default Windows-1252. */
  readonly encoding?: string;
}

/** Returns its argument; it is there so that an editor can check and complete the config. */
export function defineConfig(config: Config): Config {
  return config;
}
