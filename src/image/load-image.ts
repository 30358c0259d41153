import type { DeviceSpec } from '../devices/lookup.js';
import { findStoredPart } from '../devices/store.js';
import { ImageError, UsageError } from '../support/errors.js';
import { chooseDevice, type BuiltInLookup, type Firmware } from './choose-device.js';
import { readCoff } from './coff/read-coff.js';
import { readElf } from './elf/read-elf.js';
import { parseHex } from './hex.js';
import { identify } from './identify.js';
import type { Image } from './image.js';
import { readInput, type FileSource, type Input } from './input.js';
import { staticRamOf } from './layout.js';
import type { Linkage } from './linkage.js';
import { parseMap } from './map.js';
import { checkAgainstLinked, checkAgainstMap, type HexFile } from './same-build.js';
import { SymbolTable } from './symbols.js';
import { Warnings } from './warnings.js';

/** The options of `loadImage`. */
export interface LoadOptions {
  /** The part. A HEX file needs it, unless `symbols` names one; an ELF or a COFF names its own. */
  readonly device?: DeviceSpec;
  /** A linker map, an ELF or a COFF, from the same build, that names the addresses of a HEX file. */
  readonly symbols?: FileSource;
}

const READERS = { elf: readElf, coff: readCoff };

function linkageFor(file: HexFile, source: FileSource, warnings: Warnings): Linkage {
  const input = readInput(source, 'symbol file');
  const contents = identify(input);
  if (!('text' in contents)) {
    const { words, linkage } = READERS[contents.format](input, warnings);
    checkAgainstLinked(file, words, linkage, warnings, contents.format);
    return linkage;
  }
  if (contents.format === 'hex') {
    throw new ImageError(
      `${input.label} is a HEX file, which has no symbols. Give the .elf or .map file of its build.`,
    );
  }
  const linkage = parseMap(contents.text, input.label);
  checkAgainstMap(file, linkage);
  return linkage;
}

function readFirmware(
  input: Input,
  { symbols }: LoadOptions,
  warnings: Warnings,
): Firmware & Pick<Image, 'format'> {
  const { label } = input;
  const contents = identify(input);
  if (!('text' in contents)) {
    if (symbols !== undefined) {
      throw new UsageError(
        `${label} is ${contents.format === 'elf' ? 'an ELF' : 'a COFF file'}, which has its own symbols. The symbols option is for a HEX file.`,
      );
    }
    return { label, format: contents.format, ...READERS[contents.format](input, warnings) };
  }
  if (contents.format === 'map') {
    throw new ImageError(
      `${label} is a linker map, which holds no code. Load the .hex file, with the map as the symbols option.`,
    );
  }
  const file = { label, words: parseHex(contents.text, label) };
  return {
    ...file,
    format: 'hex',
    linkage: symbols === undefined ? undefined : linkageFor(file, symbols, warnings),
  };
}

/** `loadImage` with another set of built-in parts. For tests: `() => undefined` hides them all. */
export function loadImageWith(
  findBuiltIn: BuiltInLookup,
  source: FileSource,
  options: LoadOptions = {},
): Image {
  if (typeof options !== 'object' || options === null) {
    throw new UsageError("The options of loadImage must be an object, such as { device: 'PIC24FJ64GA002' }.");
  }
  const input = readInput(source, 'image');
  const warnings = new Warnings();
  const firmware = readFirmware(input, options, warnings);
  const { format, words, linkage } = firmware;
  return {
    path: input.path,
    format,
    device: chooseDevice(firmware, options.device, findBuiltIn),
    resetAddress: 0,
    words,
    symbols: linkage?.symbols ?? new SymbolTable([]),
    staticRam: staticRamOf(linkage?.sections ?? []),
    debug: linkage?.debug,
    hasLongDoubles: linkage?.hasLongDoubles,
    isPartAssumed: linkage?.part === undefined,
    warnings: warnings.list,
  };
}

/**
 * Reads an ELF, COFF or Intel HEX file, told apart by content. A relative path starts at the working directory.
 * Throws an `ImageError` for a file that cannot be used.
 */
export function loadImage(pathOrBytes: FileSource, options?: LoadOptions): Image {
  return loadImageWith(findStoredPart, pathOrBytes, options);
}
