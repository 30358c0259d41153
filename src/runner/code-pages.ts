import { readFileSync } from 'node:fs';
import { isInUnknownCodePage } from '../support/text.js';
import { kindOfPath, shownPath } from './paths.js';

/** One warning, if any of these files would be garbled for want of the `encoding` setting. */
export function codePageWarnings(files: readonly string[]): string[] {
  const [first, ...others] = files.filter(
    (file) => kindOfPath(file) === 'file' && isInUnknownCodePage(readFileSync(file)),
  );
  if (first === undefined) return [];
  const subject =
    others.length === 0 ? `${shownPath(first)} is` : `${shownPath(first)} and ${others.length} more are`;
  return [
    `${subject} not UTF-8, and may be garbled when read as Windows-1252. ` +
      "Save as UTF-8, or name the code page in the config, such as encoding: 'windows-1251'.",
  ];
}
