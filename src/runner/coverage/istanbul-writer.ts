import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FileWriter } from 'istanbul-lib-report';

/** Stands in for istanbul's own writer, which does not notice a short write. It gathers the files by path. */
export function gatheringWriter(folder: string, files: Map<string, string | Uint8Array>): FileWriter {
  const writer = {
    writerForDir: (inner: string) => gatheringWriter(join(folder, inner), files),
    copyFile(source: string, name: string, header = '') {
      files.set(join(folder, name), Buffer.concat([Buffer.from(header), readFileSync(source)]));
    },
    writeFile(name: string) {
      let text = '';
      return {
        write: (part: string) => void (text += part),
        println: (line: string) => void (text += `${line}\n`),
        colorize: (part: string) => part,
        close: () => void files.set(join(folder, name), text),
      };
    },
  };
  // The published types misspell one method and lack another.
  return writer as unknown as FileWriter;
}
