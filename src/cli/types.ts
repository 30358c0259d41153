import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Command } from 'commander';
import { loadImage } from '../image/load-image.js';
import { DECLARATIONS_MARK, declarationsOf, isTypeName } from '../mcu/typings/declarations.js';
import { followingTypes, typeNameFor } from '../runner/firmware-types.js';
import { followedImage } from '../runner/following-files.js';
import { kindOfPath } from '../runner/paths.js';
import { withPathsFrom } from '../spec/image-paths.js';
import { UsageError } from '../support/errors.js';
import { decodeText } from '../support/text.js';
import { replaceFile } from '../support/write-file.js';
import { takesImage, type ImageOptions } from './image-options.js';

interface TypesOptions extends ImageOptions {
  readonly output?: string;
  readonly name?: string;
  readonly follow?: boolean;
}

function save(path: string, text: string): void {
  const existing = kindOfPath(path) === 'file' ? decodeText(readFileSync(path)) : '';
  if (existing !== '' && !existing.startsWith(DECLARATIONS_MARK)) {
    throw new UsageError(`${path} exists, and fwspec types did not write it. Give -o another place.`);
  }
  replaceFile(path, text);
}

function writeTypes(path: string, { output, name, follow, ...options }: TypesOptions): void {
  const stem = basename(path).replace(/(?<=.)\..*/, '');
  const typeName = name ?? typeNameFor(stem);
  if (!isTypeName(typeName))
    throw new UsageError(`${typeName} cannot name a TypeScript type. Try --name Heater.`);
  const image = loadImage(path, options);
  if (output === '-') return void process.stdout.write(declarationsOf(image, typeName));
  const file = output ?? `${stem}.types.d.ts`;
  if (follow && !file.endsWith('.types.d.ts'))
    throw new UsageError(
      'With --follow, the name of the file must end in .types.d.ts, so that a run finds it.',
    );
  const choice = { path: image.path!, ...withPathsFrom('.', options) };
  const follows = follow || followedImage(file) !== undefined;
  save(
    file,
    follows ? followingTypes(dirname(file), choice, image, typeName) : declarationsOf(image, typeName),
  );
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
    .option('--follow', 'let each run of fwspec bring the file up to date with the image')
    .action(writeTypes);
}
