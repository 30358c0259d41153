import { grouped } from '../../support/format.js';
import type { LineRange, SourceLocation } from '../debug-info.js';
import { LIMITS } from '../limits.js';
import { withoutOverlaps } from '../line-ranges.js';
import { Cursor, type Attempt, type DebugSection } from './cursor.js';
import type { Unit } from './entry.js';
import type { Placement } from '../placement.js';

const Opcode = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  constAddPc: 8,
  fixedAdvancePc: 9,
} as const;
const Extended = { endSequence: 1, setAddress: 2, defineFile: 3 } as const;

interface LineTable {
  readonly addressStep: number;
  readonly lineBase: number;
  readonly lineRange: number;
  /** For each standard opcode, from 1. Those above are special. */
  readonly operandCounts: readonly number[];
  readonly folders: readonly string[];
  /** File 1 is the first. */
  readonly files: string[];
  readonly program: Cursor;
}

interface Row {
  readonly address: number;
  readonly file: number;
  readonly line: number;
}

function readFileName(name: string, cursor: Cursor, folders: readonly string[]): string {
  const folder = folders[cursor.uleb() - 1];
  cursor.uleb(); // Time.
  cursor.uleb(); // Size.
  const path = folder === undefined || /^([a-z]:)?[\\/]/i.test(name) ? name : `${folder}/${name}`;
  return path.replaceAll('\\', '/');
}

function readHeader(program: Cursor): LineTable {
  const version = program.version();
  const header = program.take(program.u32());
  const addressStep = header.u8();
  header.skip(version < 4 ? 1 : 2); // Whether rows are statements; operations for each instruction.
  const lineBase = (header.u8() << 24) >> 24;
  const lineRange = header.u8();
  if (lineRange === 0) throw header.error('the line range is zero');
  const operandCounts = Array.from({ length: header.u8() - 1 }, () => header.u8());
  const folders: string[] = [];
  for (let name = header.string(); name !== ''; name = header.string()) folders.push(name);
  const files: string[] = [];
  for (let name = header.string(); name !== ''; name = header.string())
    files.push(readFileName(name, header, folders));
  return { addressStep, lineBase, lineRange, operandCounts, folders, files, program };
}

/** Runs a line program. The last row of each sequence gives only the address where it ends. */
function* sequencesOf(table: LineTable, countRow: (at: Cursor) => void): Generator<Row[]> {
  const { program, addressStep, lineBase, lineRange, operandCounts } = table;
  const firstSpecial = operandCounts.length + 1;
  let rows: Row[] = [];
  let [address, file, line] = [0, 1, 1];
  const addRow = (): void => {
    countRow(program);
    rows.push({ address, file, line });
  };
  while (!program.atEnd) {
    const opcode = program.u8();
    if (opcode >= firstSpecial) {
      address += addressStep * Math.floor((opcode - firstSpecial) / lineRange);
      line += lineBase + ((opcode - firstSpecial) % lineRange);
      addRow();
    } else if (opcode === Opcode.extended) {
      const operands = program.take(program.uleb());
      const extended = operands.u8();
      if (extended === Extended.setAddress) address = operands.u32();
      if (extended === Extended.defineFile)
        table.files.push(readFileName(operands.string(), operands, table.folders));
      if (extended === Extended.endSequence) {
        addRow();
        yield rows;
        [rows, address, file, line] = [[], 0, 1, 1];
      }
    } else if (opcode === Opcode.copy) addRow();
    else if (opcode === Opcode.advancePc) address += addressStep * program.uleb();
    else if (opcode === Opcode.advanceLine) line += program.sleb();
    else if (opcode === Opcode.setFile) file = program.uleb();
    else if (opcode === Opcode.constAddPc)
      address += addressStep * Math.floor((255 - firstSpecial) / lineRange);
    else if (opcode === Opcode.fixedAdvancePc) address += program.u16();
    else for (let count = operandCounts[opcode - 1]; count > 0; count--) program.uleb();
  }
  if (rows.length > 0) throw program.error('a sequence of lines does not end');
}

/** Reads `.debug_line`. A broken table is left out. */
export class LineReader {
  private readonly tables = new Map<Unit, LineTable | undefined>();
  /** Each unit has a table of its own, so reading more than the section holds means that offsets are wrong. */
  private bytesLeft: number;
  private rowsLeft: number = LIMITS.debugEntries;

  constructor(
    private readonly section: DebugSection,
    private readonly attempt: Attempt,
  ) {
    this.bytesLeft = 2 * section.bytes.length;
  }

  locate(unit: Unit, fileNumber: number, line: number): SourceLocation | undefined {
    const file = this.tableOf(unit)?.files[fileNumber - 1];
    if (file === undefined || line < 1) return undefined;
    return unit.directory === undefined ? { file, line } : { file, line, directory: unit.directory };
  }

  /** In address order, without overlaps. */
  readRanges(units: readonly Unit[], placement: Placement): LineRange[] {
    return withoutOverlaps(units.flatMap((unit) => this.attempt(() => this.rangesOf(unit, placement)) ?? []));
  }

  private rangesOf(unit: Unit, placement: Placement): LineRange[] {
    const table = this.tableOf(unit);
    if (table === undefined) return [];
    const ranges: LineRange[] = [];
    const countRow = (at: Cursor): void => {
      if (--this.rowsLeft < 0) throw at.error(`there are more than ${grouped(LIMITS.debugEntries)} rows`);
    };
    for (const rows of sequencesOf(table, countRow)) {
      // A dropped function's rows count up from zero, and can reach the addresses of real code.
      if (!placement.holdsCode(rows[0].address)) continue;
      for (let index = 0; index + 1 < rows.length; index++) {
        const { address: start, file, line } = rows[index];
        // Older compilers end a sequence well past its code, in whatever the linker put next.
        const end = Math.min(rows[index + 1].address, placement.endOfCodeAt(start));
        const location = start < end ? this.locate(unit, file, line) : undefined;
        if (location !== undefined) ranges.push(Object.assign(location, { start, end }));
      }
    }
    return ranges;
  }

  private tableOf(unit: Unit): LineTable | undefined {
    const { lineTable } = unit;
    if (lineTable !== undefined && !this.tables.has(unit)) {
      this.tables.set(
        unit,
        this.attempt(() => this.open(lineTable)),
      );
    }
    return this.tables.get(unit);
  }

  private open(offset: number): LineTable {
    const cursor = new Cursor(this.section, offset);
    const body = cursor.take(cursor.u32());
    this.bytesLeft -= body.end - offset;
    if (this.bytesLeft < 0) throw body.error('tables overlap');
    return readHeader(body);
  }
}
