import { dirname } from 'node:path';
import { TestRunner, beforeEach, expect } from 'vitest';
import type { Image } from '../image/image.js';
import type { FileSource } from '../image/input.js';
import { FirmwareFault } from '../mcu/faults/firmware-fault.js';
import type { Firmware, Unknown } from '../mcu/typings/firmware-types.js';
import { Mcu } from '../mcu/mcu.js';
import { forgetEnumNames } from '../mcu/values/enum-names.js';
import { UsageError } from '../support/errors.js';
import { sourceFrom, withPathsFrom } from './image-paths.js';
import { type UseMcuOptions, checkUseMcuOptions, mcuOptionsOf } from './options.js';
import { type SharedChip, current, noteImage } from './recorder.js';
import { loadSpecImage } from './spec-images.js';

function isImage(source: unknown): source is Image {
  return typeof source === 'object' && source !== null && 'words' in source;
}

function renewForEachTest(chip: SharedChip): void {
  // The fwspec command does it without a hook, which is quicker and comes before all of the spec's hooks.
  if (current.share !== undefined) return current.share(chip);
  beforeEach(({ task }) => {
    if (task.concurrent) throw new UsageError('Tests that share a useMcu() chip cannot be concurrent.');
    return chip.renew();
  });
}

function runStartUp(mcu: Mcu, startAt: string): void {
  try {
    mcu.runUntil(startAt);
  } catch (error) {
    if (error instanceof FirmwareFault) {
      // Reports find the frames after the message, so the stack gets the advice too.
      const advice =
        `\n\nThis happened during start-up, on the way to ${startAt}. Mock what start-up waits for in ` +
        "useMcu's setup option, or give startAt: 'reset'.";
      error.stack = error.stack?.replace(error.message, (message) => message + advice);
      error.message += advice;
    }
    throw error;
  }
}

function startedChip(image: Image, options: UseMcuOptions): Mcu {
  const mcu = new Mcu(image, mcuOptionsOf(options));
  if ((options.setup?.(mcu) as unknown) instanceof Promise) {
    throw new UsageError('The setup option of useMcu() cannot be async: start-up would not wait for it.');
  }
  const start = options.startAt ?? (image.symbols.named('main').length > 0 ? 'main' : 'reset');
  if (start !== 'reset') runStartUp(mcu, start);
  return mcu;
}

/**
 * A chip for the tests of this file or `describe` block. Start-up runs once, and before each test the
 * chip is put back to `startAt` with its mocks cleared. Paths are relative to the spec file.
 */
export function useMcu<Types extends Firmware = Unknown>(
  pathOrImage: FileSource | Image,
  options: UseMcuOptions = {},
): Mcu<Types> {
  const { testPath } = expect.getState();
  if (testPath === undefined || current.isCollected || TestRunner.getCurrentTest() !== undefined) {
    throw new UsageError(
      'Call useMcu() at the top of a spec or of a describe block. In a test or a hook, use new Mcu(loadImage(path)).',
    );
  }
  checkUseMcuOptions(options);
  if (isImage(pathOrImage) && (options.device ?? options.symbols) !== undefined) {
    throw new UsageError(
      'This image is already loaded. Give device and symbols to loadImage(), not to useMcu().',
    );
  }

  const folder = dirname(testPath);
  const given = Object.entries(withPathsFrom(folder, options)).filter(([, value]) => value !== undefined);
  const merged: UseMcuOptions = { ...current.settings?.mcu, ...Object.fromEntries(given) };
  const { device, symbols } = merged;
  const image = isImage(pathOrImage)
    ? pathOrImage
    : loadSpecImage(sourceFrom(folder, pathOrImage), { device, symbols });
  noteImage(image);

  const start = (): Mcu => startedChip(image, merged);
  const mcu = current.warnings?.share(start) ?? start();
  const fresh = mcu.snapshot();

  renewForEachTest({
    mcu,
    renew() {
      forgetEnumNames();
      mcu.clearMocks();
      mcu.restore(fresh);
      return Mcu.emulatorOf(mcu).callees.checkpoint();
    },
  });
  return mcu;
}
