// The stated facts of each part, as a `Device` with the generator's own notes beside them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { usualWidth } from '#src/devices/core.js';

const definedOnly = (facts) =>
  Object.fromEntries(Object.entries(facts).filter(([, value]) => value !== undefined && value !== null));

function readSfr({ name, addr, bytes, fields, fieldsFrom, ...access }, { layouts }, paging) {
  const layout = layouts[fields] ?? {};
  return {
    name,
    address: addr,
    bytes: bytes === 1 || addr % 2 === 1 ? 1 : usualWidth(name, paging),
    fields: fieldsFrom === undefined ? layout : {},
    relativesFields: fieldsFrom === undefined ? undefined : layout,
    stated: access,
  };
}

function withoutDefaults(words) {
  // Some masks lack bits that the settings use.
  const field = ([name, { mask, settings }]) => [
    name,
    { mask: Object.values(settings).reduce((all, bits) => all | bits, mask), settings },
  ];
  return Object.fromEntries(
    Object.entries(words).map(([word, fields]) => [
      word,
      Object.fromEntries(Object.entries(fields).map(field)),
    ]),
  );
}

function readPart(facts, tables) {
  const { name, family, paging, pageWords, rowWords, writeWords, sources } = facts;
  const flashSizes = definedOnly({ pageWords, rowWords, writeWords });
  const configFields = tables.configFieldSets[facts.configFields];
  const hasHeader = sources.includes('xc210');
  return {
    name,
    family,
    generic: false,
    secondaryCore: facts.secondaryCore,
    paging,
    flash: facts.flash,
    auxFlash: facts.auxFlash ?? null,
    eeprom: facts.eeprom ?? null,
    ram: facts.ram ?? undefined,
    yBase: facts.yBase ?? null,
    config: facts.config ?? undefined,
    aivt: facts.aivt ?? null,
    alternateContexts: facts.alternateContexts ?? (family === 'dsPIC33C' ? 4 : 0),
    vectors: tables.interruptSets[facts.interrupts],
    sfrs: tables.sfrSets[facts.sfrs]?.map((index) => readSfr(tables.sfrs[index], tables, paging)),
    deviceId: facts.deviceId ?? undefined,
    dmaRam: facts.dmaRam ?? undefined,
    flashSizes: Object.keys(flashSizes).length > 0 ? flashSizes : undefined,
    configFields: configFields && withoutDefaults(configFields),
    pins: tables.pinSets[facts.pins],
    remapOutputs: tables.remapSets[facts.remapOutputs],

    like: facts.like,
    hasHeader,
    registersFrom: hasHeader || sources.includes('image') ? 'linker' : 'data sheet',
    dataSheet: facts.dataSheet,
    lacks: [],
    /** For each kind of fact that is not wholly stated, where the rest is from. */
    borrowed: facts.interruptsFrom ? { Vectors: `from the ${facts.interruptsFrom}` } : {},
  };
}

export function readParts(folder) {
  const tables = JSON.parse(gunzipSync(readFileSync(join(folder, 'parts/parts.json.gz'))).toString());
  return tables.parts.map((facts) => readPart(facts, tables));
}
