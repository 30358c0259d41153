// Pin functions and remapping codes: the stated ones in one spelling, then the supplements in their order.
import { PINS } from './supplements/pins.mjs';
import { REMAP_CODES } from './supplements/remap-codes.mjs';

/** The sources spell one function in several ways. An empty spelling drops a misread name. */
const PIN_SPELLINGS = [
  [/^(SCL|SDA|QEA|QEB|INDX|UPDN|DACOUT)$/, '$&1'],
  [/^PWM1([HL])(\d)$/, 'PWM$2$1'],
  [/^PG([CD])(\d)$/, 'PGE$1$2'],
  [/^OSC1$/, 'OSCI'],
  [/^OSC2$/, 'OSCO'],
  [/^CLKIN$/, 'CLKI'],
  [/^REFO$/, 'REFCLKO'],
  [/^(N|RN|DA|EMU[CD]|EMCD)\d+$/, ''],
];
const OUTPUT_SPELLINGS = [
  [/^(SCK\d|SS\d|CSCK|COFS)OUT$/, '$1'],
  [/^(CLC\d)O$|^(SENT\d)$/, '$1$2OUT'],
  [/^OCM\d$/, '$&A'],
  [/^(REFO1?|REFCLK)$/, 'REFCLKO'],
  [/^QEI(\d)CCMP$|^QEICCMP(\d)$/, 'QEICMP$1$2'],
  [/^PSYNCO/, 'SYNCO'],
  [/^UPDN$/, 'UPDN1'],
  [/^PORT$/, ''],
];

const respelt = (name, spellings) => spellings.reduce((text, rule) => text.replace(...rule), name);
const entriesOf = (text = '') =>
  text
    .split(/[;\n]/)
    .map((entry) => entry.trim().split(/\s+/))
    .filter(([name]) => name !== '');

/** `B2-5` is four pins, and `.` is none. */
function pinNames(words) {
  return words.flatMap((word) => {
    const [, port, from, to = from] = /^([A-K])(\d+)(?:-(\d+))?$/.exec(word) ?? [];
    if (port === undefined && word !== '.') throw new Error(`${word} is not a pin.`);
    const step = Number(to) < Number(from) ? -1 : 1;
    return port === undefined
      ? [undefined]
      : Array.from({ length: Math.abs(to - from) + 1 }, (_, n) => `R${port}${Number(from) + n * step}`);
  });
}

/** Reads `AN0 A0-1 B0; INT0 B7`, where the function's number counts up along its pins. */
function placements(text) {
  return entriesOf(text).flatMap(([name, ...words]) =>
    pinNames(words).map((pin, n) => [pin, name.replace(/\d+/, (first) => Number(first) + n)]),
  );
}

/** The registers, one of which a part has if it has the function. */
const MODULES = [
  [/^PWM(\d+)[HL]$/, 'PG$1CONL PWMCON$1 PDC$1 P1DC$1'],
  [/^PWM2[HL]1$/, 'P2TCON'],
  [/^FLT([AB])\d?$/, 'FLT$1CON P1FLT$1CON'],
  [/^FLT\d+$/, 'FCLCON1'],
  [/^(?:QE[AB]|INDX|UPDN)(\d)$/, 'QEI$1CON QEICON'],
  [/^(T\d)CK$/, '$1CON'],
  [/^([IO]C\d)$/, '$1CON $1CON1'],
  [/^(U\d)[A-Z]+$/, '$1MODE'],
  [/^(?:SCK|SD[IO]|SS)(\d)$/, 'SPI$1STAT SPI$1STATL SSP$1STAT'],
  [/^A?S(?:CL|DA)(\d)$/, 'I2C$1STAT I2CSTAT SSP$1STAT'],
  [/^(C\d)[RT]X$/, '$1CTRL $1CTRL1 $1CONL'],
  [/^CMP(\d)[A-D]$/, 'CMPCON$1 CMP$1CON DAC$1CONL'],
  [/^C(\d)IN.*$/, 'CMCON CM$1CON'],
  [/^OA(\d)\D+$/, 'CM$1CON AMPCON1L'],
];

function hasFunction(part, pin, name) {
  const has = (register) => part.sfrs.some((sfr) => sfr.name === register);
  const hasField = (pattern) =>
    part.sfrs.some(({ fields }) => Object.keys(fields).some((field) => pattern.test(field)));
  const [, kind, number] = /^(AN|CN)(\d+)$/.exec(name) ?? [];
  if (part.hasHeader && kind === 'CN') return hasField(new RegExp(`^CN${number}IE$`));
  if (part.hasHeader && kind === 'AN' && hasField(/^(PCFG\d|ANS)/))
    return hasField(new RegExp(`^(PCFG${number}|ANS(EL)?${pin.slice(1)})$`));
  const rule = MODULES.find(([pattern]) => pattern.test(name));
  return (
    rule === undefined ||
    name
      .replace(...rule)
      .split(' ')
      .some(has)
  );
}

/** A header says which remappable pins are outputs too. */
function asRemappable(part, name) {
  const number = /^RPI?(\d+)$/.exec(name)?.[1];
  if (number === undefined || !part.hasHeader) return name;
  return part.sfrs.some((sfr) => sfr.name.startsWith('RPOR') && `RP${number}R` in sfr.fields)
    ? `RP${number}`
    : `RPI${number}`;
}

/** Adds what the part has the pin and the module for, unless a better source has placed it. Says whether any was new. */
function place(part, candidates) {
  const kindOf = (name) => /^(AN|CN|RP)I?\d+$/.exec(name)?.[1];
  const before = Object.fromEntries(Object.entries(part.pins).map(([pin, names]) => [pin, [...names]]));
  const placed = new Set(Object.values(before).flat());
  let isNew = false;
  for (const [pin, spelt] of candidates.filter(([pin]) => pin in before)) {
    const name = asRemappable(part, spelt);
    const isTaken = kindOf(name) !== undefined && before[pin].some((other) => kindOf(other) === kindOf(name));
    if (placed.has(name) || isTaken || !hasFunction(part, pin, name)) continue;
    part.pins[pin].push(name);
    isNew = true;
  }
  return isNew;
}

const flattened = (pins) => Object.entries(pins).flatMap(([pin, names]) => names.map((name) => [pin, name]));

function supplement(part, stated) {
  const rows = PINS.filter((row) => row.parts.test(part.name));
  const own = stated.get(part.name);
  const ports = rows.find((row) => row.ports)?.ports;
  const pins = Object.keys(own ?? stated.get(part.relative?.hasHeader && part.relative.name) ?? {});
  if (pins.length === 0 && ports !== undefined) pins.push(...pinNames(ports.split(' ')));
  const analog = rows.find((row) => row.analog)?.analog;
  part.analogPins = analog && pinNames(analog.split(' '));
  part.pinOrigins = flattened(own ?? {}).length > 0 ? ['stated'] : [];
  part.pins =
    pins.length === 0 ? undefined : Object.fromEntries(pins.map((pin) => [pin, [...(own?.[pin] ?? [])]]));
  if (part.pins === undefined) return;
  for (const { like, except, from, functions, misprints } of rows) {
    for (const [pin, name] of placements(misprints))
      part.pins[pin] &&= part.pins[pin].filter((other) => other !== name);
    const candidates = like
      ? flattened(stated.get(like)).filter(([, name]) => !except?.test(name))
      : placements(functions);
    const origin = like ? `borrowed from the ${like}` : from;
    if (place(part, candidates) && !part.pinOrigins.includes(origin)) part.pinOrigins.push(origin);
  }
  for (const names of Object.values(part.pins)) names.sort();
}

function supplementCodes(part, stated) {
  const codes = { ...stated.get(part.name) };
  for (const { like, from, outputs, corrections } of REMAP_CODES.filter((row) => row.parts.test(part.name))) {
    for (const [name, code] of entriesOf(corrections)) if (name in codes) codes[name] = Number(code);
    const taken = new Set(Object.values(codes));
    const candidates = like
      ? Object.entries(stated.get(like))
      : entriesOf(outputs).map(([name, code]) => [name, Number(code)]);
    const added = candidates.filter(
      ([name, code]) => !(name in codes) && !taken.has(code) && hasFunction(part, '', name),
    );
    Object.assign(codes, Object.fromEntries(added));
    if (added.length > 0)
      part.borrowed['Remapping codes'] ??=
        `${stated.has(part.name) ? 'in part ' : ''}from ${like ? `the ${like}` : from}`;
  }
  const sorted = Object.entries(codes).sort(([, a], [, b]) => a - b);
  part.remapOutputs = sorted.length > 0 ? Object.fromEntries(sorted) : undefined;
}

export function addPins(parts) {
  const statedOf = (fact, respell) =>
    new Map(
      parts
        .filter((part) => part[fact])
        .map((part) => [part.name, Object.fromEntries(Object.entries(part[fact]).flatMap(respell))]),
    );
  const pins = statedOf('pins', ([pin, names]) => [
    [pin, [...new Set(names.map((name) => respelt(name, PIN_SPELLINGS)))].filter(Boolean)],
  ]);
  const codes = statedOf('remapOutputs', ([name, code]) =>
    [[respelt(name, OUTPUT_SPELLINGS), code]].filter(([spelt]) => spelt !== ''),
  );
  for (const part of parts) {
    supplement(part, pins);
    supplementCodes(part, codes);
  }
}
