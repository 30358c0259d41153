// Everything in api.txt is a promise for later releases. After a change that is meant, run `npm run api`.
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ExitStatus } from '#src/cli/exit-status.js';
import { languageService } from './compiler.js';
import { commandTree } from './command-tree.js';
import { entryPoints, exportsOf, matcherMembers, reachableDeclarations } from './surface.js';

const program = languageService(Object.values(entryPoints)).getProgram();
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

const section = (title, lines) => `## ${title}\n\n${lines.join('\n')}\n`;
const byName = (a, b) => a.name.localeCompare(b.name, 'en');

async function exportSections() {
  const sections = [];
  for (const entry of Object.keys(entryPoints)) {
    const values = Object.keys(await import(entry)).sort();
    const types = exportsOf(program, entry)
      .map(({ name }) => name)
      .filter((name) => !values.includes(name));
    sections.push(section(`Exports of ${entry}`, [...values, ...types.sort().map((name) => `type ${name}`)]));
  }
  return sections;
}

function declarationText({ node }) {
  return printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(export )?(declare )?/, '')
    .replace(/^ *#private;\n/m, '');
}

const matcherText = ({ name, parameters }) =>
  `${name}(${parameters.map((node) => node.getText()).join(', ')})`;

function commandText({ words, command }) {
  const usage = command.registeredArguments.map((argument) => {
    const name = argument.name() + (argument.variadic ? '...' : '');
    return argument.required ? `<${name}>` : `[${name}]`;
  });
  const options = command.options.map(
    ({ flags, argChoices }) => `    ${flags}${argChoices ? `: ${argChoices.join(', ')}` : ''}`,
  );
  return [['fwspec', ...words, ...usage].join(' '), ...options].join('\n');
}

/** What a line declares, without its modifiers, parameters or type. */
const nameIn = (line) =>
  line.replace(/^\s*((readonly|get|type|const|function|class|interface) )*/, '').split(/[(<:?= ]/)[0];

/** The file only grows: a line that has changed stays on at its end, and the name in it must still be there. */
function earlierForms(api) {
  const lines = new Set(api.split('\n'));
  const names = new Set([...lines].map(nameIn));
  const stored = readFileSync(new URL('api.txt', import.meta.url), 'utf8').split('\n');
  const changed = [...new Set(stored)].filter((line) => !lines.has(line) && !line.startsWith('#'));
  // Vitest's own name for expect, which no spec could import.
  const lost = changed.filter((line) => !names.has(nameIn(line)) && line !== 'type globalExpect');
  expect(lost, 'Released names cannot be removed').toEqual([]);
  return section(
    'Earlier forms of lines above. Code that was written against them must keep working',
    changed,
  );
}

test('the public API is the one in api.txt; if it is meant to change, run npm run api', async () => {
  const declarations = reachableDeclarations(program).sort(byName);
  const api = [
    '# The public API of fwspec. `npm run api` writes this file, and `npm test` holds the package to it.\n',
    section('Commands', (await commandTree()).map(commandText)),
    section(
      'Exit status',
      Object.entries(ExitStatus).map(([name, status]) => `${status} ${name}`),
    ),
    section('Matchers', matcherMembers(program).sort(byName).map(matcherText)),
    ...(await exportSections()),
    section(
      'Exported declarations',
      declarations.filter(({ isExported }) => isExported).map(declarationText),
    ),
    section(
      'Types that those refer to, whose names are not exported',
      declarations.filter(({ isExported }) => !isExported).map(declarationText),
    ),
  ].join('\n');
  await expect(`${api}\n${earlierForms(api)}`).toMatchFileSnapshot('api.txt');
});
