import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Command } from 'commander';
import { loadImage } from '../image/load-image.js';
import { DECLARATIONS_MARK, declarationsOf, isTypeName } from '../mcu/typings/declarations.js';
import { kindOfPath } from '../runner/paths.js';
import { UsageError } from '../support/errors.js';
import { decodeText } from '../support/text.js';
import { replaceFile } from '../support/write-file.js';
import { takesImage, type ImageOptions } from './image-options.js';

interface TypesOptions extends ImageOptions {
  readonly output?: string;
  readonly name?: string;
}

/** `heater-v2` as `HeaterV2`. */
function typeNameFor(stem: string): string {
  const name = stem.replace(/(?:^|[^a-z\d]+)([a-z\d]?)/gi, (_, first: string) => first.toUpperCase());
  return isTypeName(name) ? name : `Firmware${name}`;
}

function save(path: string, text: string): void {
  const existing = kindOfPath(path) === 'file' ? decodeText(readFileSync(path)) : '';
  if (existing !== '' && !existing.startsWith(DECLARATIONS_MARK)) {
    throw new UsageError(`${path} exists, and fwspec types did not write it. Give -o another place.`);
  }
  replaceFile(path, text);
}

function writeTypes(path: string, { output, name, ...options }: TypesOptions): void {
  const stem = basename(path).replace(/(?<=.)\..*/, '');
  const typeName = name ?? typeNameFor(stem);
  if (!isTypeName(typeName))
    throw new UsageError(`${typeName} cannot name a TypeScript type. Try --name Heater.`);
  const image = loadImage(path, options);
  const text = declarationsOf(image, typeName);
  if (output === '-') return void process.stdout.write(text);
  const file = output ?? `${stem}.types.d.ts`;
  save(file, text);
  const lines = [
    `Wrote ${file}. In a spec beside it:`,
    `  import type { ${typeName} } from './${basename(file).replace(/(\.d)?\.([cm]?)ts$/, '.$2js')}';`,
    `  const mcu = useMcu<${typeName}>(...);`,
    ...(image.debug === undefined
      ? ['The image has no C types, so only names are declared. Use an ELF built with -g.']
      : []),
  ];
  process.stdout.write(`${lines.join('\n')}\n`);
}

export function define(command: Command): void {
  takesImage(command)
    .option(
      '-o, --output <file>',
      'the file to write, or - for standard output (default: <image>.types.d.ts)',
    )
    .option('--name <name>', "the name of the interface (default: from the image's)")
    .action(writeTypes);
}
