// Writes coverage as text, LCOV, Cobertura and HTML, through istanbul.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import libCoverage, { type FileCoverageData, type Range } from 'istanbul-lib-coverage';
import libReport, { type Context } from 'istanbul-lib-report';
import reports from 'istanbul-reports';
import type { FileCoverage } from '../../analysis/coverage/source-coverage.js';
import { withForwardSlashes } from '../../support/paths.js';
import { decodeText, useCodePage } from '../../support/text.js';
import { replaceFile } from '../../support/write-file.js';
import { writeEach } from '../reports/publish.js';
import { escapeMarkup, printable } from '../reports/text.js';
import { gatheringWriter } from './istanbul-writer.js';

const TEXT_COLUMNS = 120;

/** The image knows no columns. An end before the start makes istanbul mark the whole line. */
const wholeLine = (line: number): Range => ({ start: { line, column: 0 }, end: { line, column: -1 } });

const numbered = <Item>(items: readonly Item[]): Record<string, Item> => Object.fromEntries(items.entries());

function istanbulFile(path: string, file: FileCoverage): FileCoverageData {
  const inOrder = <Item extends { line: number }>(items: Iterable<Item>): Item[] =>
    [...items].sort((a, b) => a.line - b.line);
  const lines = [...file.lines].sort(([a], [b]) => a - b);
  const [functions, branches] = [inOrder(file.functions.values()), inOrder(file.branches.values())];
  // LCOV knows a function by its name, and two builds can define one in different places.
  const isRepeated = (name: string): boolean => functions.filter((other) => other.name === name).length > 1;
  // genhtml wants a count on a function's first line, and the line of its name often has no code.
  const startOf = (line: number): number => (lines.find(([coded]) => coded >= line) ?? lines.at(-1)!)[0];
  return {
    path,
    statementMap: numbered(lines.map(([line]) => wholeLine(line))),
    s: numbered(lines.map(([, hits]) => hits)),
    fnMap: numbered(
      functions.map(({ name, line }) => ({
        name: name.replace(/[^\w$.]/g, '_') + (isRepeated(name) ? `.line${line}` : ''),
        decl: wholeLine(startOf(line)),
        loc: wholeLine(startOf(line)),
        line: startOf(line),
      })),
    ),
    f: numbered(functions.map(({ hits }) => hits)),
    branchMap: numbered(
      branches.map(({ line, isTable, hits }) => ({
        // Not 'if': a jump that is taken may be either arm of the source.
        type: isTable ? 'switch' : 'cond-expr',
        loc: wholeLine(line),
        locations: hits.map(() => wholeLine(line)),
        line,
      })),
    ),
    b: numbered(branches.map(({ hits }) => hits)),
  };
}

/** The source, or else a stand-in, with at least the lines that have counts. */
function sourceText(path: string, file: FileCoverage): string {
  let text = '/* This source file was not found. */';
  try {
    if (file.isFound) text = decodeText(readFileSync(path));
  } catch {
    // A merge may run without the sources.
  }
  const lines = text.split(/\r\n|\r|\n/).map(printable);
  const last = [...file.lines.keys()].reduce((most, line) => Math.max(most, line), 0);
  return lines.join('\n') + '\n'.repeat(Math.max(0, Math.min(last, 100_000) - lines.length));
}

/** Cobertura's writer puts paths into XML as they are, with backslashes on Windows, and a folder may be called `R&D`. */
function escapePaths(typed: Context): void {
  // The published types misspell this method.
  const context = typed as Context & { getXMLWriter: Context['getXmlWriter'] };
  const plainWriter = context.getXMLWriter.bind(context);
  context.getXMLWriter = (content) => {
    const xml = plainWriter(content);
    const [openTag, inlineTag] = [xml.openTag.bind(xml), xml.inlineTag.bind(xml)];
    xml.openTag = (name, attributes) =>
      openTag(
        name,
        attributes?.filename
          ? { ...attributes, filename: escapeMarkup(withForwardSlashes(attributes.filename)) }
          : attributes,
      );
    xml.inlineTag = (name, attributes, text) => inlineTag(name, attributes, text && escapeMarkup(text));
    return xml;
  };
}

/** Prints the table, and writes the files into `folder`. Paths in them start at `root`. */
export async function writeCoverageReports(
  files: readonly FileCoverage[],
  root: string,
  folder: string,
  encoding?: string,
): Promise<void> {
  useCodePage(encoding);
  const byPath = new Map(files.map((file) => [resolve(root, file.path), file]));
  const coverageMap = libCoverage.createCoverageMap();
  for (const [path, file] of byPath) coverageMap.addFileCoverage(istanbulFile(path, file));
  const context = libReport.createContext({
    dir: folder,
    coverageMap,
    sourceFinder: (path) => sourceText(path, byPath.get(path)!),
  });
  escapePaths(context);
  if (files.length > 0)
    reports.create('text', { maxCols: process.stdout.columns ?? TEXT_COLUMNS }).execute(context);
  const written = new Map<string, string | Uint8Array>();
  Object.defineProperty(context, 'writer', { value: gatheringWriter(folder, written) });
  reports.create('lcovonly', { projectRoot: root }).execute(context);
  reports.create('cobertura', { projectRoot: root }).execute(context);
  reports.create('html').execute(context);
  const lcov = join(folder, 'lcov.info');
  written.set(lcov, String(written.get(lcov)).replace(/^SF:.*/gm, withForwardSlashes));
  await writeEach(
    [...written].map(
      ([path, content]) =>
        () =>
          replaceFile(path, content),
    ),
  );
}
