import { hex } from '../../support/format.js';
import { Cursor, type DebugSection } from './cursor.js';
import { Tag, type Entry } from './entry.js';

export const Attribute = {
  sibling: 0x01,
  location: 0x02,
  name: 0x03,
  byteSize: 0x0b,
  bitOffset: 0x0c,
  bitSize: 0x0d,
  lineTable: 0x10,
  lowPc: 0x11,
  directory: 0x1b,
  constValue: 0x1c,
  inline: 0x20,
  producer: 0x25,
  prototyped: 0x27,
  upperBound: 0x2f,
  abstractOrigin: 0x31,
  addressClass: 0x33,
  count: 0x37,
  memberLocation: 0x38,
  declFile: 0x3a,
  declLine: 0x3b,
  declaration: 0x3c,
  encoding: 0x3e,
  external: 0x3f,
  specification: 0x47,
  type: 0x49,
  dataBitOffset: 0x6b,
  linkageName: 0x6e,
  mipsLinkageName: 0x2007,
} as const;

const Form = {
  addr: 0x01,
  block2: 0x03,
  block4: 0x04,
  data2: 0x05,
  data4: 0x06,
  data8: 0x07,
  string: 0x08,
  block: 0x09,
  block1: 0x0a,
  data1: 0x0b,
  flag: 0x0c,
  sdata: 0x0d,
  strp: 0x0e,
  udata: 0x0f,
  refAddr: 0x10,
  ref1: 0x11,
  ref2: 0x12,
  ref4: 0x13,
  ref8: 0x14,
  refUdata: 0x15,
  indirect: 0x16,
  secOffset: 0x17,
  exprloc: 0x18,
  flagPresent: 0x19,
} as const;

const OP_ADDR = 0x03;
const OP_PLUS_UCONST = 0x23;
const OP_REG0 = 0x50;
const OP_FBREG = 0x91;
/** An array of length 0 has the upper bound -1, as wide as `size_t` or as the compiler's own word. */
const NO_ELEMENTS = [-1, 0xffff, 0xffffffff];

/** A block is given as a cursor over it. */
type AttributeValue = number | string | Cursor;

/** Reads attribute values by their form. */
export class ValueReader {
  private readonly strings = new Map<number, string>();

  constructor(private readonly stringSection: DebugSection) {}

  read(cursor: Cursor, form: number, unitOffset: number): AttributeValue {
    switch (form === Form.indirect ? cursor.uleb() : form) {
      case Form.data1:
      case Form.flag:
        return cursor.u8();
      case Form.data2:
        return cursor.u16();
      case Form.addr:
      case Form.data4:
      case Form.refAddr:
      case Form.secOffset:
        return cursor.u32();
      case Form.data8:
        return cursor.i64();
      case Form.sdata:
        return cursor.sleb();
      case Form.udata:
        return cursor.uleb();
      case Form.flagPresent:
        return 1;
      case Form.string:
        return cursor.string();
      case Form.strp:
        return this.sharedString(cursor.u32());
      case Form.ref1:
        return unitOffset + cursor.u8();
      case Form.ref2:
        return unitOffset + cursor.u16();
      case Form.ref4:
        return unitOffset + cursor.u32();
      case Form.ref8:
        return unitOffset + cursor.i64();
      case Form.refUdata:
        return unitOffset + cursor.uleb();
      case Form.block1:
        return cursor.take(cursor.u8());
      case Form.block2:
        return cursor.take(cursor.u16());
      case Form.block4:
        return cursor.take(cursor.u32());
      case Form.block:
      case Form.exprloc:
        return cursor.take(cursor.uleb());
      default:
        throw cursor.error(`the attribute form ${hex(form, 2)} is unknown`);
    }
  }

  private sharedString(offset: number): string {
    let text = this.strings.get(offset);
    if (text === undefined)
      this.strings.set(offset, (text = new Cursor(this.stringSection, offset).string()));
    return text;
  }
}

function setNumber(entry: Entry, attribute: number, value: number, form: number): void {
  switch (attribute) {
    case Attribute.type:
      entry.type = value;
      break;
    case Attribute.abstractOrigin:
    case Attribute.specification:
      entry.origin = value;
      break;
    case Attribute.byteSize:
      entry.byteSize = value;
      break;
    case Attribute.bitSize:
      entry.bitSize = value;
      break;
    case Attribute.bitOffset:
      // Negative, though stored unsigned, for a packed field that reaches past its storage unit.
      entry.bitOffset = value | 0;
      break;
    case Attribute.dataBitOffset:
      entry.dataBitOffset = value;
      break;
    case Attribute.lowPc:
    case Attribute.memberLocation:
      entry.address = value;
      break;
    case Attribute.encoding:
    case Attribute.addressClass:
    case Attribute.constValue:
    case Attribute.count:
      entry.value = value;
      break;
    case Attribute.upperBound: {
      const isVariableLength = form >= Form.refAddr && form <= Form.refUdata;
      entry.value = isVariableLength || NO_ELEMENTS.includes(value) ? 0 : value + 1;
      break;
    }
    case Attribute.declFile:
      entry.file = value;
      break;
    case Attribute.declLine:
      entry.line = value;
      break;
    case Attribute.external:
      entry.isExternal = value !== 0;
      break;
    case Attribute.declaration:
      entry.isDeclaration = value !== 0;
      break;
    case Attribute.prototyped:
      entry.isPrototyped = value !== 0;
      break;
    case Attribute.inline:
      // Bit 1 says only whether the source asked for it.
      entry.isInlined = (value & 1) !== 0;
      break;
  }
}

/** Of all location expressions, only a member's offset, a fixed address and the start of a parameter are of use. */
function setLocation(entry: Entry, attribute: number, expression: Cursor): void {
  if (attribute === Attribute.memberLocation) {
    if (expression.u8() !== OP_PLUS_UCONST) throw entry.error('the offset of a member is not a constant');
    entry.address = expression.uleb();
  } else if (attribute === Attribute.location && entry.tag === Tag.parameter && !expression.atEnd) {
    const operation = expression.u8();
    if (operation === OP_FBREG) entry.home = { frameOffset: expression.sleb() };
    else if (operation >= OP_REG0 && operation < OP_REG0 + 16) entry.home = { register: operation - OP_REG0 };
  } else if (attribute === Attribute.location && expression.end - expression.offset === 5) {
    if (expression.u8() === OP_ADDR) entry.address = expression.u32();
  }
}

/** Keeps the attribute if it is one that fwspec uses. */
export function setAttribute(entry: Entry, attribute: number, value: AttributeValue, form: number): void {
  if (typeof value === 'number') setNumber(entry, attribute, value, form);
  else if (typeof value !== 'string') setLocation(entry, attribute, value);
  else if (attribute === Attribute.name) entry.name = value;
  else if (attribute === Attribute.linkageName || attribute === Attribute.mipsLinkageName)
    entry.linkageName = value;
}
