// The settings of the configuration words, for the parts whose vendor files were not at hand.
import { CONFIG_SETTINGS } from './supplements/config-settings.mjs';

/** Reads `FNOSC:2-0 FRC=0 PRI=2`, where a value counts from the field's lowest bit. */
function parseField(text) {
  const [head, ...settings] = text.trim().split(/\s+/);
  const [, name, highest, lowest = highest] = /^(\w+):(\d+)(?:-(\d+))?$/.exec(head);
  const setting = (entry) =>
    entry.split('=').map((word, index) => (index === 0 ? word : Number(word) << lowest));
  const mask = (2 ** (highest - lowest + 1) - 1) << lowest;
  return [name, { mask, settings: Object.fromEntries(settings.map(setting)) }];
}

const distinctValues = ({ settings }) => new Set(Object.values(settings)).size;

/** On a few parts the source has one bit of FNOSC, POSCMD or FCKSM, and cuts the settings down to it. A namesake has them whole. */
function mendNarrowFields(parts) {
  const places = parts.flatMap(({ configFields = {} }) =>
    Object.entries(configFields).flatMap(([word, fields]) =>
      ['FNOSC', 'POSCMD', 'POSCMOD', 'FCKSM']
        .filter((name) => name in fields)
        .map((name) => ({
          fields,
          name,
          key: [word, name, Object.keys(fields[name].settings).sort()].join(),
        })),
    ),
  );
  const widest = new Map();
  for (const { fields, name, key } of places)
    if (!widest.has(key) || distinctValues(fields[name]) > distinctValues(widest.get(key)))
      widest.set(key, fields[name]);
  for (const { fields, name, key } of places)
    if (distinctValues(fields[name]) < distinctValues(widest.get(key))) fields[name] = widest.get(key);
}

export function addConfig(parts) {
  mendNarrowFields(parts);
  const byName = new Map(parts.map((part) => [part.name, part]));
  for (const part of parts.filter(({ configFields }) => configFields === undefined)) {
    const rows = CONFIG_SETTINGS.filter((row) => row.parts.test(part.name));
    const donor =
      byName.get(rows.find(({ like }) => like)?.like) ??
      (part.relative?.hasHeader ? part.relative : undefined);
    const words = { ...donor?.configFields };
    for (const [word, fields] of rows.flatMap((row) => Object.entries(row.words ?? {})))
      words[word] = { ...words[word], ...Object.fromEntries(fields.map(parseField)) };
    const own = Object.entries(words).filter(([word]) => word in part.config);
    if (own.length === 0) continue;
    part.configFields = Object.fromEntries(own);
    part.borrowed['Configuration settings'] = `from ${donor ? `the ${donor.name}` : rows[0].from}`;
  }
}
