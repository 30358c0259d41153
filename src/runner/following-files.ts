// Apart from the code that writes these files, which most runs need not load.
import { findFiles } from './discovery.js';
import { textOfFile } from './paths.js';

/** How the second line starts in declarations that follow an image. */
export const FOLLOWS = '// Follows: ';

interface FollowedImage {
  readonly image: string;
  readonly device?: string;
  readonly symbols?: string;
  /** Of the interface. */
  readonly name: string;
}

/** Its paths start at the file's folder. */
export function followedImage(path: string): FollowedImage | undefined {
  const [, line = ''] = textOfFile(path).split('\n', 2);
  try {
    const source = line.startsWith(FOLLOWS) ? JSON.parse(line.slice(FOLLOWS.length)) : undefined;
    return typeof source?.image === 'string' && typeof source.name === 'string' ? source : undefined;
  } catch {
    // Then it is an ordinary file.
    return undefined;
  }
}

export function findFollowingFiles(root: string, exclude: readonly string[] | undefined): string[] {
  return findFiles(root, ['**/*.types.d.ts'], exclude).filter(followedImage);
}
