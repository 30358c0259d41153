import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The images of a census list that are in the folder of checkouts, each with its `file`. A HEX also has a `device`. */
export function censusImages(list, checkouts) {
  return JSON.parse(readFileSync(list, 'utf8'))
    .images.map(({ id, repo, path, format, device, options }, index) => ({
      id,
      index,
      options,
      file: join(checkouts, repo, path),
      device: format === 'hex' ? device : undefined,
    }))
    .filter(({ file }) => existsSync(file));
}
