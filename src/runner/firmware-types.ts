// Declarations that name their image, so that a run can write them again after a build.
import { dirname } from 'node:path';
import { isDevicePath } from '../devices/lookup.js';
import type { Image } from '../image/image.js';
import { loadImage } from '../image/load-image.js';
import { declarationsOf, isTypeName } from '../mcu/typings/declarations.js';
import { withPathsFrom } from '../spec/image-paths.js';
import { ImageError } from '../support/errors.js';
import { resolveTyped } from '../support/paths.js';
import { replaceFile } from '../support/write-file.js';
import { FOLLOWS, followedImage } from './following-files.js';
import type { ImageChoice } from './init/find-images.js';
import { kindOfPath, relativePath, shownPath, textOfFile } from './paths.js';

/** `heater-v2` as `HeaterV2`. */
export function typeNameFor(stem: string): string {
  const name = stem.replace(/(?:^|[^a-z\d]+)([a-z\d]?)/gi, (_, first: string) => first.toUpperCase());
  return isTypeName(name) ? name : `Firmware${name}`;
}

/** The options of an image as a file in that folder spells them. */
export function optionsSeenFrom(folder: string, { device, symbols }: ImageChoice): Omit<ImageChoice, 'path'> {
  return {
    device: device !== undefined && isDevicePath(device) ? `./${relativePath(folder, device)}` : device,
    symbols: symbols && relativePath(folder, symbols),
  };
}

/** The text of such declarations, for a file in `folder`. */
export function followingTypes(folder: string, choice: ImageChoice, image: Image, name: string): string {
  const source = { image: relativePath(folder, choice.path), ...optionsSeenFrom(folder, choice), name };
  return declarationsOf(image, name).replace(
    / Run it again.*/,
    () => ` Each run of fwspec writes it anew.\n${FOLLOWS}${JSON.stringify(source)}`,
  );
}

/** Brings one such file up to date. Returns a sentence, unless there is nothing to say. */
export function refreshTypes(path: string): string | undefined {
  const [folder, before] = [dirname(path), textOfFile(path)];
  try {
    const { image, name, ...typed } = followedImage(path)!;
    const options = withPathsFrom(folder, typed);
    const choice = { path: resolveTyped(folder, image), ...options };
    // It may just not be built yet, which a spec that needs it will say.
    if (kindOfPath(choice.path) === undefined) return undefined;
    const text = followingTypes(folder, choice, loadImage(choice.path, options), name);
    if (text === before.replaceAll('\r\n', '\n')) return undefined;
    replaceFile(path, text);
    return `Updated ${shownPath(path)} from its image.`;
  } catch (error) {
    if (error instanceof ImageError) return `Warning: ${shownPath(path)} was not updated. ${error.message}`;
    throw error;
  }
}
