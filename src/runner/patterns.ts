// Patterns as firmware engineers type them, where `Heater (v2).X` and `[old]` are folders and no glob syntax.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { withForwardSlashes } from '../support/paths.js';

const SYNTAX = /[()[\]{}|]/;
const MOST_READINGS = 64;

/** Only `*` and `?` keep their meaning, since no folder on Windows can have them in its name. */
const literal = (name: string): string => name.replace(/[()[\]{}|]|^!/g, '\\$&');

/**
 * The globs that a pattern can mean, seen from a folder. As far as it names what is there, it means just that.
 * After that, each part counts both as a glob and as a name.
 */
export function globsOf(pattern: string, folder: string): string[] {
  const typed = withForwardSlashes(pattern)
    .replace(/(?<=.)\/$/, '')
    .split('/');
  let known = 0;
  while (known < typed.length && existsSync(resolve(folder, `${typed.slice(0, known + 1).join('/')}/.`)))
    known++;
  if (known === 0 && /^!(?!\()/.test(pattern))
    return globsOf(pattern.slice(1), folder).map((glob) => `!${glob}`);

  // A backslash separates folders, unless it escapes one of a glob's brackets.
  const rest = pattern.slice(typed.slice(0, known).join('/').length + Math.sign(known));
  const parts = known === typed.length ? [] : rest.replace(/\\(?![()[\]{}])/g, '/').split('/');
  let readings = [typed.slice(0, known).map(literal)];
  for (const part of parts) {
    const isAmbiguous = SYNTAX.test(part) && !part.includes('\\') && readings.length < MOST_READINGS;
    const forms = isAmbiguous ? [part, literal(part)] : [part];
    readings = readings.flatMap((start) => forms.map((form) => [...start, form]));
  }
  const globs = readings.map((reading) => reading.join('/'));
  // The backslash in `test\(old)\*.ts` or `**\[old]` only looks like an escape.
  const asPath = /\\[([{]/.test(rest) ? globsOf(withForwardSlashes(pattern), folder) : [];
  const asEscaped = /\\[([{]/.test(pattern) ? [pattern.replace(/\\(?![()[\]{}])/g, '/')] : [];
  return [...new Set([...globs, ...asPath, ...asEscaped])];
}
