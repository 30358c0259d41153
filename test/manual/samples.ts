// Turns the `ts` blocks of a page into specs. docs/contributing.md has the rules.
import { existsSync } from 'node:fs';
import fastGlob from 'fast-glob';
import ts from 'typescript';
import { root } from '../package/checkout.js';
import { fixture } from '../support/fixtures.js';

/** What a block may use without an import. */
const EVERYDAY_NAMES = ['beforeEach', 'describe', 'expect', 'test', 'useMcu'];
const IMAGE_PATH = /[\w./-]+\.(elf|hex|cof)\b/g;

/** The modules of the examples that a sample may import, as `./name.js`. */
export const helperModules = fastGlob.sync('examples/*/*.ts', {
  cwd: root,
  absolute: true,
  ignore: ['**/*.fwspec.ts', 'examples/plain-script'],
});

/** Puts the image of the mark `image=` in place of those that the text names. */
export function withImage(text, image) {
  if (image === undefined) return text;
  return text.replace(IMAGE_PATH, (_, extension) => {
    const path = fixture(`firmware/images/${image}.${extension}`);
    return existsSync(path) ? path.replaceAll('\\', '/') : `build/${image}.${extension}`;
  });
}

const statementsOf = (code) => ts.createSourceFile('a.ts', code, ts.ScriptTarget.Latest, true).statements;
const isTest = (node) => /^(test|it|describe)\b/.test(node.getText());
const isSpecCode = (node) =>
  isTest(node) || /^(before|after)(Each|All)\b|^export\b|\buseMcu\b[<(]/.test(node.getText());

/** The code with blanks in place of the statements that `keep` refuses, so that lines keep their numbers. */
function only(code, keep) {
  return statementsOf(code)
    .filter((node) => !keep(node))
    .reduce(
      (text, node) =>
        text.slice(0, node.getStart()) + node.getText().replace(/./g, ' ') + text.slice(node.getEnd()),
      code,
    );
}

/** Blank lines up to line `line` of the page, on which the block's fence stands. */
const padded = (text, line) => text + '\n'.repeat(Math.max(0, line - text.split('\n').length));

function withEverydayImports(source) {
  const imports = statementsOf(source).filter(ts.isImportDeclaration);
  const imported = imports.flatMap((node) => node.importClause?.getText().match(/\w+/g) ?? []);
  const missing = EVERYDAY_NAMES.filter((name) => !imported.includes(name));
  return `import { ${missing.join(', ')} } from 'fwspec'; ${source}`;
}

/** A block with imports stands alone. One with no part of a spec is a script, and runs inside a test. */
function wholeSpec(code, line) {
  const statements = statementsOf(code);
  const start = padded('', line);
  if (statements.some(isTest)) return `${start}\n${code}`;
  if (statements.some(isSpecCode)) return `${start}\n${code}test('loads', () => {});`;
  const end = statements.findLast(ts.isImportDeclaration).getEnd();
  return `${start}\n${code.slice(0, end)} test('runs', async () => {${code.slice(end)}});`;
}

/** A block without imports follows its set-up. Braces let it declare the same names again. */
function shortSpec(code, line, setUp) {
  const statements = statementsOf(code);
  const start = padded(setUp, line);
  if (statements.some(isTest)) return `${start}{\n${code}}`;
  if (statements.some(isSpecCode)) return `${start}{\n${code}test('loads', () => {}); }`;
  return `${start}test('runs', async () => {\n${code}});`;
}

/** Each `ts` block of the page, with the `source` of a spec whose lines have the numbers of the page's. */
export function samplesOf(page) {
  const plainSetUp = (image = 'thermostat-v1') => withImage("const mcu = useMcu('a.elf');", image);
  let setUp = plainSetUp();
  return page.blocks
    .filter(({ language }) => language === 'ts')
    .map((block) => {
      const { line, marks } = block;
      const id = `${page.name.replace(/\W/g, '-')}-${line}`;
      const code = withImage(block.code, marks.image);
      if (marks.config) return { block, id, source: `${padded('', line)}\n${code}` };

      const isWhole = statementsOf(code).some(ts.isImportDeclaration);
      if (!isWhole && marks.image) setUp = plainSetUp(marks.image);
      const source = isWhole ? wholeSpec(code, line) : shortSpec(code, line, setUp);
      if (isWhole && !marks.fails) setUp = `${padded('', line)}\n${only(code, (node) => !isTest(node))}`;
      return { block, id, source: withEverydayImports(source) };
    });
}
