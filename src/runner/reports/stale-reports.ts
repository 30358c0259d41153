// Where the arguments or the config cannot be understood, the reports that they seem to name must still not stay green.
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { resolveTyped } from '../../support/paths.js';
import { setAside } from '../../support/write-file.js';
import { textOfFile } from '../paths.js';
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

export function removeReportsOfArguments(args: string[]): void {
  const options = Object.fromEntries(REPORT_NAMES.map((name) => [name, { type: 'string' as const }]));
  const { values } = parseArgs({ args, options, strict: false });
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
