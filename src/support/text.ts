import { isUtf8 } from 'node:buffer';

const SNIFFED_BYTES = 512;
const CTRL_Z = '\x1a';

type Utf16 = 'utf16le' | 'utf16be';

/** Without a byte-order mark, UTF-16 shows as a zero in every second byte, since our formats are mostly ASCII. */
function utf16Order(bytes: Uint8Array): Utf16 | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf16be';
  const pairs = Math.min(bytes.length, SNIFFED_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at < 2 * pairs; at += 2) {
    if (bytes[at] !== 0 && bytes[at + 1] === 0) little++;
    if (bytes[at] === 0 && bytes[at + 1] !== 0) big++;
  }
  if (little > pairs / 2) return 'utf16le';
  return big > pairs / 2 ? 'utf16be' : undefined;
}

/** Bytes 0x80 to 0x9F. Some releases of Node decode Windows-1252 as Latin-1, which has controls there. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ';
const UTF8_CHARACTER = /[\xC2-\xDF][\x80-\xBF]|[\xE0-\xEF][\x80-\xBF]{2}|[\xF0-\xF4][\x80-\xBF]{3}/g;
/** Western text has its accents one or two at a time, and hardly ever these bytes. */
const NOT_WESTERN = /[\x80-\xFF]{3}|[\x81-\x83\x8D\x8F\x90\x9D]/;

let codePage: string | undefined;

/** Whether Node knows a code page of this name. */
export function isCodePage(name: unknown): boolean {
  try {
    return typeof name === 'string' && !new TextDecoder(name).encoding.startsWith('utf-16');
  } catch {
    return false;
  }
}

/** Sets how this thread reads text that is not UTF-8. By default that is Windows-1252. */
export function useCodePage(name: string | undefined): void {
  codePage = name;
}

/** What is valid UTF-8 stays so, since files that two editors have saved hold both. */
export function decodeBytes(bytes: Uint8Array, page = codePage): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (isUtf8(buffer)) return buffer.toString();
  const decoder = new TextDecoder(page ?? 'windows-1252');
  const recode = (text: string, otherwise: (part: Buffer) => string): string => {
    const part = Buffer.from(text, 'latin1');
    return isUtf8(part) ? part.toString() : otherwise(part);
  };
  const raw = buffer.toString('latin1').replace(/^\xEF\xBB\xBF/, '');
  // In other code pages, two bytes of a word are often valid UTF-8 by chance, so a line is judged whole.
  if (decoder.encoding !== 'windows-1252')
    return raw.replace(/[^\r\n]+/g, (line) => recode(line, (part) => decoder.decode(part)));
  const western = (part: Buffer): string =>
    Array.from(part, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join('');
  return raw.replace(new RegExp(`${UTF8_CHARACTER.source}|[\\x80-\\x9F]`, 'g'), (text) =>
    recode(text, western),
  );
}

/** Text that was read byte for byte as Latin-1, as `decodeBytes` reads those bytes. Any other text stays. */
export function rereadLatin1(text: string, page?: string): string {
  return /[\u0100-\uFFFF]/.test(text) ? text : decodeBytes(Buffer.from(text, 'latin1'), page);
}

function decode(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order !== undefined) {
    const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    return (order === 'utf16be' ? units.swap16() : units).toString('utf16le');
  }
  return decodeBytes(bytes);
}

/** Whether a file is in a code page that no setting names, and that does not look like Windows-1252. */
export function isInUnknownCodePage(bytes: Uint8Array): boolean {
  if (codePage !== undefined || isUtf8(bytes) || utf16Order(bytes) !== undefined) return false;
  const runs =
    Buffer.from(bytes)
      .toString('latin1')
      .match(/[\x80-\xFF]+/g) ?? [];
  return runs.some((run) => NOT_WESTERN.test(run) && !isUtf8(Buffer.from(run, 'latin1')));
}

/** A user's text file, in UTF-8, UTF-16 or a code page, without its byte-order mark or a final Ctrl-Z. */
export function decodeText(bytes: Uint8Array): string {
  const text = decode(bytes).replace(/^\uFEFF/, '');
  let end = text.trimEnd().length;
  if (text[end - 1] !== CTRL_Z) return text;
  while (text[end - 1] === CTRL_Z) end--;
  return text.slice(0, end);
}

/** The lines of a text, ended by LF, CRLF or CR. A final line end leaves an empty last line. */
export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}
