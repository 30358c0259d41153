// A spec written for fwspec 0.1 may name any register, field or vector that its 26 parts had.
import { readFileSync } from 'node:fs';
import { URL } from 'node:url';
import { brotliDecompressSync } from 'node:zlib';
import { fromDeviceFile } from '#src/devices/device-file.js';

const RELEASED = new URL('../../test/fixtures/devices/released-parts.json.br', import.meta.url);

export function keepReleasedNames(parts) {
  for (const released of JSON.parse(brotliDecompressSync(readFileSync(RELEASED)).toString()).map(
    fromDeviceFile,
  )) {
    const part = parts.find(({ name }) => name === released.name);
    for (const old of released.sfrs) {
      const sfr = part.sfrs.find(({ name }) => name === old.name);
      const lost = Object.entries(old.fields).filter(([name]) => !(name in (sfr?.fields ?? {})));
      if (sfr === undefined) part.sfrs.push({ ...old, stated: {}, access: {}, isBorrowed: true });
      else if (lost.length > 0) sfr.formerFields = Object.fromEntries(lost);
    }
    part.sfrs.sort((a, b) => a.address - b.address);
    const lost = released.vectors.filter((old) => !part.vectors.some(({ name }) => name === old.name));
    part.vectors = [...part.vectors, ...lost].sort((a, b) => a.vector - b.vector);
  }
}
