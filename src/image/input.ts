import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ImageError, UsageError } from '../support/errors.js';
import { noteFileRead } from '../support/file-reads.js';
import { grouped } from '../support/format.js';
import { didYouMean } from '../support/suggest.js';
import { LIMITS } from './limits.js';

/** A path, a `file:` URL, or the contents of a file. */
export type FileSource = string | URL | Uint8Array;

/** A file that has been read. */
export interface Input {
  readonly bytes: Buffer;
  /** Absolute. */
  readonly path: string | undefined;
  /** What messages call it. */
  readonly label: string;
}

type Role = 'image' | 'symbol file';

const MEBIBYTE = 1024 * 1024;

export function checkSize(size: number, label: string, limit: number = LIMITS.fileBytes): void {
  if (size <= limit) return;
  throw new ImageError(
    `${label} has ${grouped(size)} bytes, and the limit is ${limit / MEBIBYTE} MiB. ` +
      'No 16-bit firmware is that large: check that this is the right file.',
  );
}

/** A spec written on Windows must also work on a Linux CI runner. */
function absolutePath(path: string): string {
  return resolve(existsSync(path) ? path : path.replaceAll('\\', '/'));
}

function missing(label: string, path: string, role: Role): ImageError {
  let absent = path;
  while (dirname(absent) !== absent && !existsSync(dirname(absent))) absent = dirname(absent);
  const folder = dirname(absent);
  let siblings: string[] = [];
  try {
    siblings = readdirSync(folder);
  } catch {
    // Without a listing there is only no suggestion.
  }
  const where = absent === path ? '' : `, but there is no folder ${join(folder, basename(absent))}`;
  return new ImageError(
    `Cannot find the ${role} ${label}. Looked for ${path}${where}.` +
      `${didYouMean(basename(absent), siblings)} Build the firmware first, or correct the path.`,
  );
}

function readPath(label: string, role: Role): Input {
  const path = absolutePath(label);
  noteFileRead(path);
  try {
    const stats = statSync(path);
    if (!stats.isFile()) {
      throw new ImageError(
        `${label} is ${stats.isDirectory() ? 'a folder' : 'not a regular file'}. Name the ${role} itself; ` +
          'MPLAB X puts it in dist/<configuration>/production.',
      );
    }
    checkSize(stats.size, label);
    return { bytes: readFileSync(path), path, label };
  } catch (error) {
    if (error instanceof ImageError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') throw missing(label, path, role);
    throw new ImageError(`Cannot read the ${role} ${label}: ${message}`);
  }
}

function pathOfUrl(url: URL | string, role: Role): string {
  try {
    return fileURLToPath(url);
  } catch {
    throw new UsageError(`The ${role} must be a file on this computer, not ${url}. Download it first.`);
  }
}

export function readInput(source: FileSource, role: Role): Input {
  if (ArrayBuffer.isView(source)) {
    const label = `the ${role}`;
    checkSize(source.byteLength, label);
    // A copy, since debug information is read later and the caller may reuse the array.
    const bytes = Buffer.from(new Uint8Array(source.buffer, source.byteOffset, source.byteLength));
    return { bytes, path: undefined, label };
  }
  if (source instanceof URL) return readPath(pathOfUrl(source, role), role);
  if (typeof source !== 'string' || source === '') {
    const given = source === '' ? 'an empty string' : source === null ? 'null' : typeof source;
    throw new UsageError(`The ${role} must be a path, a file URL or a Uint8Array, not ${given}.`);
  }
  if (/[\r\n]|^:[0-9a-f]{10}/i.test(source)) {
    throw new UsageError(
      `A string is taken as the path of the ${role}, but this one looks like its contents. Give Buffer.from(text).`,
    );
  }
  return readPath(/^(file|https?):\/\//.test(source) ? pathOfUrl(source, role) : source, role);
}
