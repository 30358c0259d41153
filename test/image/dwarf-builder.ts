// Writes DWARF from plain objects: { tag, id?, children?, ...attributes }. References are the ids of entries.
import { u16, u32 } from './elf-builder.js';

export function uleb(value) {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...uleb(Math.floor(value / 0x80))];
}

export function sleb(value) {
  return value >= -0x40 && value < 0x40 ? [value & 0x7f] : [(value & 0x7f) | 0x80, ...sleb(value >> 7)];
}

const text = (value) => [...(typeof value === 'string' ? Buffer.from(value) : value), 0];
const block = (bytes) => [bytes.length, ...bytes];

// prettier-ignore
const TAGS = {
  array: 0x01, enum: 0x04, parameter: 0x05, block: 0x0b, member: 0x0d, pointer: 0x0f, unit: 0x11, struct: 0x13,
  functionType: 0x15, typedef: 0x16, union: 0x17, ellipsis: 0x18, inlined: 0x1d, subrange: 0x21, base: 0x24,
  const: 0x26, enumerator: 0x28, function: 0x2e, variable: 0x34, volatile: 0x35,
};

const string = (number) => [number, 0x08, text];
const unsigned = (number) => [number, 0x0f, uleb];
const flag = (number) => [number, 0x0c, () => [1]];
const reference = (number) => [number, 0x13, (id) => [{ id }, 0, 0, 0]];

/** Attribute number, form and encoder. */
const ATTRIBUTES = {
  sibling: reference(0x01),
  location: [0x02, 0x0a, (address) => block([0x03, ...u32(address)])],
  register: [0x02, 0x0a, (number) => block([0x50 + number])],
  frameOffset: [0x02, 0x0a, (offset) => block([0x91, ...sleb(offset)])],
  addressClass: unsigned(0x33),
  name: string(0x03),
  size: unsigned(0x0b),
  bitOffset: [0x0c, 0x06, u32],
  bitSize: unsigned(0x0d),
  lineTable: [0x10, 0x06, u32],
  lowPc: [0x11, 0x01, u32],
  directory: string(0x1b),
  value: [0x1c, 0x0d, sleb],
  inline: unsigned(0x20),
  producer: string(0x25),
  prototyped: flag(0x27),
  upperBound: [0x2f, 0x05, u16],
  origin: reference(0x31),
  offset: [0x38, 0x0a, (offset) => block([0x23, ...uleb(offset)])],
  file: unsigned(0x3a),
  line: unsigned(0x3b),
  declaration: flag(0x3c),
  encoding: unsigned(0x3e),
  external: flag(0x3f),
  type: reference(0x49),
  // The spellings of DWARF 4.
  constantOffset: unsigned(0x38),
  dataBitOffset: unsigned(0x6b),
  externalPresent: [0x3f, 0x19, () => []],
  expression: [0x02, 0x18, (address) => block([0x03, ...u32(address)])],
  unknownForm: [0x03, 0x7f, () => []],
};

/** `sequences` are lists of [address, line, file?]; the last of each gives only the end address. */
function lineTable({ folders = [], files, sequences = [] }) {
  const header = [
    ...[1, 1, -5 & 0xff, 14, 10, 0, 1, 1, 1, 1, 0, 0, 0, 1],
    ...[...folders.flatMap(text), 0],
    ...[...files.flatMap(([name, folder = 0]) => [...text(name), folder, 0, 0]), 0],
  ];
  const program = sequences.flatMap((rows) =>
    rows.flatMap(([address, line, file = 1], index) => [
      ...[0, 5, 2, ...u32(address)],
      ...(index === rows.length - 1
        ? [0, 1, 1]
        : [4, file, 3, ...sleb(line - (rows[index - 1]?.[1] ?? 1)), 1]),
    ]),
  );
  return [
    ...u32(6 + header.length + program.length),
    ...u16(2),
    ...u32(header.length),
    ...header,
    ...program,
  ];
}

function unitBytes({ version = 2, ...root }, abbreviations) {
  const bytes = [...u32(0), ...u16(version), ...u32(0), 4];
  const offsets = new Map();
  const write = ({ tag, id, children, ...attributes }) => {
    offsets.set(id, bytes.length);
    const specs = Object.keys(attributes).flatMap((name) => [
      ...uleb(ATTRIBUTES[name][0]),
      ATTRIBUTES[name][1],
    ]);
    const key = JSON.stringify([TAGS[tag], children ? 1 : 0, ...specs, 0, 0]);
    if (!abbreviations.has(key)) abbreviations.set(key, abbreviations.size + 1);
    bytes.push(...uleb(abbreviations.get(key)));
    for (const [name, value] of Object.entries(attributes)) bytes.push(...ATTRIBUTES[name][2](value));
    children?.forEach(write);
    if (children) bytes.push(0);
  };
  write({ tag: 'unit', ...root });
  bytes.forEach((byte, at) => {
    if (typeof byte === 'object') bytes.splice(at, 4, ...u32(offsets.get(byte.id) ?? 0xdead));
  });
  bytes.splice(0, 4, ...u32(bytes.length - 4));
  return bytes;
}

function padded(name, chunks, pad) {
  const bytes = Buffer.concat(chunks.map((chunk) => Buffer.from(chunk)));
  const doubled = Buffer.alloc(2 * bytes.length, pad);
  bytes.forEach((byte, at) => (doubled[2 * at] = byte));
  return { name, type: 7, bytes: doubled };
}

/** The debug sections for some units. A unit's `lines` is { folders?, files: [[name, folder?]], sequences? }. */
export function debugSections(units, pad = 0) {
  const abbreviations = new Map();
  const tables = [];
  let tableOffset = 0;
  const info = units.map(({ lines, ...unit }) => {
    if (lines === undefined) return unitBytes(unit, abbreviations);
    const bytes = unitBytes({ lineTable: tableOffset, ...unit }, abbreviations);
    tables.push(lineTable(lines));
    tableOffset += tables.at(-1).length;
    return bytes;
  });
  const table = [...abbreviations].map(([key, code]) => [...uleb(code), ...JSON.parse(key)]);
  return [
    padded('.debug_info', info, pad),
    padded('.debug_abbrev', [...table, [0]], pad),
    padded('.debug_line', tables, pad),
  ];
}

export const BASE_TYPES = [
  { tag: 'base', id: 'int', name: 'int', size: 2, encoding: 5 },
  { tag: 'base', id: 'unsigned', name: 'unsigned int', size: 2, encoding: 7 },
  { tag: 'base', id: 'char', name: 'char', size: 1, encoding: 6 },
  { tag: 'base', id: 'ulong', name: 'long unsigned int', size: 4, encoding: 7 },
];
