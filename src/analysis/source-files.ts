// Finds the source files that an image names, although it was built in another folder or on another machine.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, posix, resolve } from 'node:path';
import type { SourceLocation } from '../image/debug-info.js';
import type { Image } from '../image/image.js';
import { decodeText, isCodePage, rereadLatin1, splitLines } from '../support/text.js';

export type RecordedFile = Pick<SourceLocation, 'file' | 'directory'>;

/** MPLAB X puts an image four folders below the project's parent: `app.X/dist/default/production`. */
const FOLDERS_ABOVE_IMAGE = 6;
const WINDOWS_CODE_PAGES = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((number) => `windows-${number}`),
  ...['gbk', 'shift_jis', 'euc-kr', 'big5'],
];
const ROOTED = /^([a-z]:)?\//i;

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

const folded = (name: string): string => name.normalize().toLowerCase();

/** The name may be in any letter case, and in the code page of the Windows that built the image. */
function entryLike(folder: string, name: string): string | undefined {
  const pages = /[\x80-\xFF]/.test(name) ? [undefined, ...WINDOWS_CODE_PAGES.filter(isCodePage)] : [];
  const entries = readdirSync(folder);
  if (entries.includes(name)) return name;
  const spellings = [name, ...pages.map((page) => rereadLatin1(name, page))].map(folded);
  return entries.find((entry) => spellings.includes(folded(entry)));
}

function fileLike(root: string, parts: readonly string[]): string | undefined {
  let path = root;
  try {
    for (const part of parts) {
      const name = entryLike(path, part);
      if (name === undefined) return undefined;
      path = join(path, name);
    }
  } catch {
    return undefined;
  }
  return isFile(path) ? path : undefined;
}

function foldersAbove(imagePath: string | undefined): string[] {
  const folders: string[] = [];
  for (let path = imagePath && resolve(imagePath); path && folders.length <= FOLDERS_ABOVE_IMAGE;) {
    folders.push((path = dirname(path)));
  }
  return folders;
}

/** Where the compiler saw the file. */
export function recordedPath({ file, directory }: RecordedFile): string {
  return ROOTED.test(file) ? posix.normalize(file) : posix.join(directory ?? '.', file);
}

interface Candidate {
  readonly path: string;
  /** Which recorded folder it takes for which folder here. Files of one project agree on that. */
  readonly move: string;
}

/** The files that have the longest end of a recorded path below one of the folders, in their order. */
function candidatesFor(recorded: string, folders: readonly string[]): Candidate[] {
  const parts = recorded.split('/').filter((part) => !/^(\.{0,2}|[a-z]:)$/i.test(part));
  for (let skipped = 0; skipped < parts.length; skipped++) {
    const found = folders.flatMap((folder) => {
      const path = fileLike(folder, parts.slice(skipped));
      return path === undefined ? [] : { path, move: `${parts.slice(0, skipped).join('/')}\n${folder}` };
    });
    if (found.length > 0) return found;
  }
  return [];
}

/**
 * Finds a file on this machine: where the compiler saw it, or else the longest end of that path below a folder above
 * the image, one of `roots`, or the current folder. Of equally long ends it takes the one beside most of the
 * image's other `sources`, and then the one nearest to the image.
 */
export function sourceFinder(
  image: Image,
  roots: readonly string[] = [],
  sources?: readonly RecordedFile[],
): (source: RecordedFile) => string | undefined {
  const folders = [
    ...new Set([...foldersAbove(image.path), ...roots.map((root) => resolve(root)), process.cwd()]),
  ];
  let moves: string[] | undefined;
  const support = ({ move }: Candidate): number => {
    moves ??= [...new Set((sources ?? image.debug?.lines ?? []).map(recordedPath))].flatMap((recorded) =>
      candidatesFor(recorded, folders).map((candidate) => candidate.move),
    );
    return moves.filter((other) => other === move).length;
  };
  return (source) => {
    const recorded = recordedPath(source);
    if (isAbsolute(recorded) && isFile(recorded)) return resolve(recorded);
    return candidatesFor(recorded, folders).sort((a, b) => support(b) - support(a))[0]?.path;
  };
}

export function findSourceFile(
  image: Image,
  source: RecordedFile,
  roots?: readonly string[],
): string | undefined {
  return sourceFinder(image, roots)(source);
}

/** The lines of a source file; undefined where it is not found or cannot be read. */
export function readSourceLines(
  image: Image,
  source: RecordedFile,
  roots?: readonly string[],
): string[] | undefined {
  const path = findSourceFile(image, source, roots);
  try {
    return path === undefined ? undefined : splitLines(decodeText(readFileSync(path)));
  } catch {
    return undefined;
  }
}
