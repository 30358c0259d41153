// Gives each source file of an image the one name under which it is reported.
import { posix, relative, sep } from 'node:path';
import type { Image } from '../../image/image.js';
import { rereadLatin1 } from '../../support/text.js';
import { type RecordedFile, recordedPath, sourceFinder } from '../source-files.js';

export interface SourceName {
  /** From the root, with forward slashes. For a file that was not found, its project's folder and its path in that. */
  readonly path: string;
  readonly isFound: boolean;
}

const ASSEMBLY = /\.(s|asm|inc)$/i;

/** How many names at the ends of two paths are the same. */
function sharedEnd(first: string, second: string): number {
  const [a, b] = [first, second].map((path) => path.toLowerCase().split(/[\\/]/).reverse());
  const differs = a.findIndex((part, index) => part !== b[index]);
  return differs < 0 ? a.length : differs;
}

/** The name comes from the image and becomes that of a page, so it must be harmless as a path and as markup. */
function lostName(source: RecordedFile): string {
  const path = recordedPath(source);
  const above = `${posix.dirname(source.directory ?? '.')}/`;
  return rereadLatin1(path.startsWith(above) ? path.slice(above.length) : path)
    .split('/')
    .filter((part) => !/^(\.{0,2}|[a-z]:)$/i.test(part))
    .join('/')
    .replace(/[<>:"|?*&\\\p{Cc}]/gu, '_');
}

/** The result is undefined for the vendor's run-time library: assembly that is not found and was built apart from any C. */
export function nameSources(
  image: Image,
  sources: readonly RecordedFile[],
  root: string,
): (source: RecordedFile) => SourceName | undefined {
  const keyOf = ({ file, directory }: RecordedFile): string => `${directory}\n${file}`;
  const distinct = new Map(sources.map((source) => [keyOf(source), source]));
  const find = sourceFinder(image, [root], [...distinct.values()]);
  const searches = [...distinct].map(([key, source]) => {
    const found = find(source);
    return { key, source, found, likeness: found === undefined ? 0 : sharedEnd(found, recordedPath(source)) };
  });
  const foldersWithC = new Set(
    searches.flatMap(({ source }) => (ASSEMBLY.test(source.file) ? [] : [source.directory])),
  );
  const names = new Map<string, SourceName>();
  for (const { key, source, found, likeness } of searches) {
    // A library's util.c, which is not here, must not be taken for the project's.
    const isAnother = searches.some((other) => other.found === found && other.likeness > likeness);
    if (found !== undefined && !isAnother) {
      names.set(key, { path: relative(root, found).replaceAll(sep, '/'), isFound: true });
    } else if (foldersWithC.size === 0 || foldersWithC.has(source.directory)) {
      names.set(key, { path: lostName(source) || 'unnamed', isFound: false });
    }
  }
  return (source) => names.get(keyOf(source));
}
