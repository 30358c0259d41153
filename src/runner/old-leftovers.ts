import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { removeIfPossible } from '../support/write-file.js';

/** A long number, unless it reads as a date: then the file is a copy that the user made. */
const ENDING = /^\.(?!(20)?\d\d(0[1-9]|1[0-2])[0-3]\d)\d{6,10}$/;

/** Removes what release 0.1.0 left beside a baseline file when it was killed. */
export function removeOldLeftovers(path: string): void {
  if (!existsSync(path)) return;
  const name = basename(path);
  for (const entry of readdirSync(dirname(path))) {
    const ending = entry.slice(name.length);
    if (entry.startsWith(name) && ENDING.test(ending)) removeIfPossible(path + ending);
  }
}
