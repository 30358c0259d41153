import { ImageError } from '../support/errors.js';
import { decodeText } from '../support/text.js';
import { checkSize, type Input } from './input.js';
import { LIMITS } from './limits.js';

type Contents =
  { readonly format: 'elf' | 'coff' } | { readonly format: 'hex' | 'map'; readonly text: string };

const GIVE_ELF_OR_HEX = 'Give the .elf or .hex file that the build wrote.';

/** Files that are often mistaken for an image, by their first bytes. */
const BINARY_REFUSALS: readonly (readonly [magic: string, reason: string])[] = [
  [
    '\x34\x12',
    'is a COFF file in the layout of the CCS compiler, which fwspec does not read. Give the .hex file of this ' +
      'build with the device option.',
  ],
  ['!<arch>\n', `is a library of object files, not a linked program. ${GIVE_ELF_OR_HEX}`],
  ['PK\x03\x04', 'is a ZIP archive. Unpack it and give the .elf or .hex file inside.'],
  ['\x1f\x8b', 'is compressed with gzip. Unpack it first.'],
  ['MZ', `is a Windows program, not firmware. ${GIVE_ELF_OR_HEX}`],
];

const TEXT_REFUSALS: readonly (readonly [start: RegExp, reason: string])[] = [
  [/^$/, 'is empty. The build or the copy may have failed: build it again.'],
  [
    /^version https:\/\/git-lfs/,
    'is a Git LFS pointer, not the file itself. Run `git lfs pull`; on GitHub Actions, check out with `lfs: true`.',
  ],
  [/^<(!doctype html|html)/i, 'is a web page. Download the raw file, not the page that shows it.'],
  [/^S[0-9][0-9a-f]{8}/i, `holds Motorola S-records, not Intel HEX. ${GIVE_ELF_OR_HEX}`],
];

const SNIFFED_CHARACTERS = 1 << 16;
const HEX_RECORD = /^[ \t]*:[0-9a-f]{8}/im;
const MAP_HEADING = /^(Linker script and memory map|External Symbols in \w+ Memory)/im;

/** Tells the format by content, whatever the file is called. */
export function identify({ bytes, label }: Input): Contents {
  const start = bytes.toString('latin1', 0, 8);
  if (start.startsWith('\x7fELF')) return { format: 'elf' };
  if (start.startsWith('\x36\x12')) return { format: 'coff' };
  const binary = BINARY_REFUSALS.find(([magic]) => start.startsWith(magic));
  if (binary !== undefined) throw new ImageError(`${label} ${binary[1]}`);

  checkSize(bytes.length, label, LIMITS.textBytes);
  const text = decodeText(bytes);
  const head = text.trimStart().slice(0, SNIFFED_CHARACTERS);
  const refusal = TEXT_REFUSALS.find(([pattern]) => pattern.test(head));
  if (refusal !== undefined) throw new ImageError(`${label} ${refusal[1]}`);
  if (head.startsWith(':') || HEX_RECORD.test(head)) return { format: 'hex', text };
  if (MAP_HEADING.test(text)) return { format: 'map', text };
  throw new ImageError(
    `${label} is not an ELF or COFF file, an Intel HEX file or a linker map: it starts with ` +
      `${JSON.stringify(head.slice(0, 16).replace(/[^ -~]/g, '.'))}. ${GIVE_ELF_OR_HEX}`,
  );
}
