import type { Command } from 'commander';
import type { AddressRange } from '../devices/device.js';
import { declarationOf, signatureOf } from '../image/c-spelling.js';
import type { Image } from '../image/image.js';
import { loadImage } from '../image/load-image.js';
import { memoryUseOf } from '../image/memory-use.js';
import type { ImageSymbol } from '../image/symbols.js';
import { counted, grouped, hex, programAddress } from '../support/format.js';
import { takesImage, type ImageOptions } from './image-options.js';

interface InspectOptions extends ImageOptions {
  readonly variables?: boolean;
}

function share(used: number, total: number, unit: string, image: Image): string {
  if (image.device.generic) return counted(used, unit);
  return `${grouped(used)} of ${counted(total, unit)} (${((100 * used) / total).toFixed(1)}%)`;
}

function region(range: AddressRange | undefined): string | undefined {
  return range && `${counted(range[1] - range[0], 'byte')} from ${hex(range[0])}`;
}

function summary(image: Image): string[] {
  const { device, debug } = image;
  const { flashWords, variableBytes, heap, stack } = memoryUseOf(image);
  const rows = {
    Format: image.format === 'hex' ? 'Intel HEX' : image.format.toUpperCase(),
    Device: `${device.name} (${device.generic ? 'any part of the family' : `${device.family} family`})`,
    Compiler: debug?.compiler ?? 'not recorded',
    Flash: share(flashWords, (device.flash[1] - device.flash[0]) / 2, 'word', image),
    RAM:
      variableBytes === undefined
        ? 'unknown without symbols'
        : `${share(variableBytes, device.ram[1] - device.ram[0], 'byte', image)} in variables`,
    Heap: region(heap),
    Stack: region(stack),
  };
  return Object.entries(rows).flatMap(([name, value]) =>
    value === undefined ? [] : `${name.padEnd(10)}${value}`,
  );
}

/** Rows of an address, a size and a description. */
function table(headings: readonly string[], rows: readonly (readonly string[])[]): string[] {
  if (rows.length === 0) return [];
  return [
    '',
    ...[headings, ...rows].map(([address, size, text]) => `${address.padEnd(8)}${size.padStart(7)}  ${text}`),
  ];
}

function described({ isStatic }: ImageSymbol, text: string): string {
  return isStatic ? `static ${text}` : text;
}

function functionTable({ symbols, debug }: Image): string[] {
  const rows = symbols.functions.map((symbol, index) => {
    const source = debug?.functionAt(symbol.address);
    // One whose size is not stated reaches up to the next.
    const size = symbol.size || (symbols.functions[index + 1]?.address ?? symbol.address) - symbol.address;
    const words = size > 0 ? grouped(size / 2) : '';
    return [
      programAddress(symbol.address),
      words,
      described(symbol, source ? signatureOf(source) : symbol.name),
    ];
  });
  return table(['Address', 'Words', 'Function'], rows);
}

function variableTable({ symbols, debug }: Image): string[] {
  const variables = symbols.all.filter(({ space }) => space === 'data').sort((a, b) => a.address - b.address);
  const rows = variables.map((symbol) => {
    const source = debug?.variablesNamed(symbol.name).find(({ address }) => address === symbol.address);
    const declaration = source ? declarationOf(source.type.name, source.name) : symbol.name;
    const notes = [
      source?.scope && `in ${source.scope}`,
      symbol.flashAddress !== undefined && 'in flash',
    ].filter(Boolean);
    const text = notes.length > 0 ? `${declaration} (${notes.join(', ')})` : declaration;
    return [hex(symbol.address), symbol.size > 0 ? grouped(symbol.size) : '', described(symbol, text)];
  });
  return table(['Address', 'Bytes', 'Variable'], rows);
}

function advice({ symbols, debug, format }: Image): string[] {
  if (debug !== undefined) return [];
  if (format !== 'hex')
    return ['', 'There is no debug information. Compile with -g to get C types and source lines.'];
  const gives = symbols.all.length > 0 ? 'C types and source lines' : 'names, C types and source lines';
  return ['', `Give the ELF of this build as --symbols to get ${gives}.`];
}

export function define(command: Command): void {
  takesImage(command)
    .option('--variables', 'list the variables too')
    .action((path: string, { variables, ...options }: InspectOptions) => {
      const image = loadImage(path, options);
      const lines = [
        ...summary(image),
        ...functionTable(image),
        ...(variables ? variableTable(image) : []),
        ...advice(image),
      ];
      process.stdout.write(`${lines.join('\n')}\n`);
    });
}
