// Where the arguments or the config cannot be understood, the reports that they seem to name must still not stay green.
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { resolveTyped } from '../../support/paths.js';
import { setAside } from '../../support/write-file.js';
import { kindOfPath, textOfFile } from '../paths.js';
import { configCandidates } from '../project.js';
import { REPORT_NAMES } from './publish.js';

/** How a JUnit file, a summary and a page begin. A guess at a name must never cost the user another file. */
const REPORT_START = /^<\?xml[^>]*>\s*<testsuites|^#+ .*fwspec|<title>fwspec: /;

function removeIfReport(path: string): void {
  if (REPORT_START.test(textOfFile(path).slice(0, 1000))) setAside(path);
}

export const coverageFolderOf = (projectRoot: string, directory = 'coverage'): string =>
  resolveTyped(projectRoot, directory);

/** These are the files that other tools read, and the way into the pages. */
export function setCoverageAside(folder: string): void {
  for (const name of ['lcov.info', 'cobertura-coverage.xml', 'index.html']) setAside(join(folder, name));
}

/** `runsSpecs` tells the command that reads a config from the others. */
export function removeReportsOfArguments(args: string[], runsSpecs = false): void {
  const options = Object.fromEntries(REPORT_NAMES.map((name) => [name, { type: 'string' as const }]));
  const { values } = parseArgs({
    args,
    options: { ...options, config: { type: 'string', short: 'c' } },
    strict: false,
  });
  const configs = typeof values.config === 'string' ? [resolveTyped('.', values.config)] : configCandidates();
  const configFile = configs.find((path) => kindOfPath(path) === 'file');
  if (runsSpecs && configFile !== undefined) removeReportsOfConfig(configFile, values.coverage === true);
  for (const path of REPORT_NAMES.map((name) => values[name])) {
    if (typeof path === 'string') removeIfReport(resolveTyped('.', path));
  }
}

export function removeReportsOfConfig(configFile: string, withCoverage: boolean): void {
  const [text, root] = [textOfFile(configFile), dirname(configFile)];
  const setting = (name: string): string | undefined =>
    new RegExp(`^(?!\\s*//).*\\b${name}['"]?\\s*:\\s*(['"\`])(.+?)\\1`, 'm').exec(text)?.[2];
  for (const path of REPORT_NAMES.map(setting)) if (path) removeIfReport(resolveTyped(root, path));
  if (withCoverage) setCoverageAside(coverageFolderOf(root, setting('directory')));
}
