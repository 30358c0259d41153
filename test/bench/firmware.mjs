// The benchmark is plain JavaScript, as it starts hundreds of processes and a TypeScript loader would slow each.
import { readFileSync } from 'node:fs';
import { fileURLToPath, URL } from 'node:url';

export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const elfPath = (name) => inProject(`test/fixtures/firmware/images/${name}.elf`);

/** Where an image ends, and the result that it must have left. */
export function selfCheckOf(name) {
  const { images } = JSON.parse(readFileSync(inProject('test/fixtures/firmware/images.json'), 'utf8'));
  return images.find(({ image }) => image === `images/${name}`).selfCheck;
}
