import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { withForwardSlashes } from '../support/paths.js';
import { decodeText } from '../support/text.js';

/** The built code of the fwspec that is running, with forward slashes and a final one. */
export const OWN_CODE = withForwardSlashes(fileURLToPath(new URL('../../', import.meta.url)));

/** The way from a folder to a path, with forward slashes. */
export function relativePath(from: string, path: string): string {
  return relative(from, path).replaceAll(sep, '/');
}

/** A path as reports and messages show it. */
export function shownPath(path: string): string {
  return relativePath(process.cwd(), path) || '.';
}

/** Undefined for a path that leads nowhere, whatever the reason. */
export function kindOfPath(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** Empty for a file that is not there or cannot be read. */
export function textOfFile(path: string): string {
  try {
    return statSync(path).isFile() ? decodeText(readFileSync(path)) : '';
  } catch {
    return '';
  }
}

/** A folder and those above it, nearest first. */
export function ancestry(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestry(parent)];
}

/** The top of the Git working tree that holds a folder, if there is one. */
export function repositoryRoot(folder: string): string | undefined {
  return ancestry(folder).find((candidate) => existsSync(join(candidate, '.git')));
}
