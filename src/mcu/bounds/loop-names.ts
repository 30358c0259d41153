// How a test names a loop or a call: by its source line, or else by its place in the code.
import type { Block, Loop } from '../../bounds/graph.js';
import { isLoop } from '../../bounds/graph.js';
import type { SourceLocation } from '../../image/debug-info.js';
import type { Image } from '../../image/image.js';
import { programAddress } from '../../support/format.js';
import { baseName, codeName, isInFile } from '../names.js';

export function placeName(image: Image, address: number, source = image.debug?.lineAt(address)): string {
  return source === undefined ? addressName(image, address) : `${baseName(source.file)}:${source.line}`;
}

function addressName(image: Image, address: number): string {
  return codeName(image, address) ?? programAddress(address);
}

function isAtLine(name: string, source: SourceLocation | undefined): boolean {
  const [, file, line] = /^(.+):(\d+)$/.exec(name) ?? [];
  return source !== undefined && Number(line) === source.line && isInFile(source.file, file);
}

function isAtAddress(image: Image, name: string, address: number): boolean {
  const isLabel = image.symbols
    .named(name)
    .some((symbol) => symbol.space === 'program' && symbol.address === address);
  return (
    isLabel || Number(name) === address || name.toLowerCase() === addressName(image, address).toLowerCase()
  );
}

export function namesPlace(image: Image, name: string, address: number): boolean {
  return isAtLine(name, image.debug?.lineAt(address)) || isAtAddress(image, name, address);
}

/** The lines that decide whether it goes round, without those that a loop inside it has code from. */
function linesOf(image: Image, { head, body, blocks, latches }: Loop): SourceLocation[] {
  const lineOf = ({ address, steps }: Block): SourceLocation | undefined =>
    steps.length > 0 ? steps.at(-1)!.source : image.debug?.lineAt(address - 1);
  const inner = body.filter(isLoop).flatMap((loop) => [...loop.blocks].flatMap(({ steps }) => steps));
  const leaving = [...blocks].filter(({ successors }) => successors.some((next) => !blocks.has(next)));
  const isDo = latches.some(({ address }) => address & 1);
  const lines = [
    isDo ? image.debug?.lineAt(head.address - 4) : undefined,
    ...[...latches.filter((latch) => leaving.includes(latch)), ...leaving, ...latches].map(lineOf),
    head.steps[0]?.source,
  ];
  return lines.filter(
    (line): line is SourceLocation =>
      line !== undefined &&
      !inner.some(({ source }) => source?.line === line.line && source.file === line.file),
  );
}

/** Where a message says that the loop is. */
export function loopSource(image: Image, loop: Loop): SourceLocation | undefined {
  return linesOf(image, loop)[0];
}

export function loopName(image: Image, loop: Loop): string {
  const source = loopSource(image, loop);
  return source === undefined
    ? addressName(image, loop.head.address)
    : placeName(image, loop.head.address, source);
}

export function namesLoop(image: Image, name: string, loop: Loop): boolean {
  return (
    linesOf(image, loop).some((line) => isAtLine(name, line)) || isAtAddress(image, name, loop.head.address)
  );
}
