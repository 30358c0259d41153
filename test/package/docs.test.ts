import { existsSync, readFileSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import fastGlob from 'fast-glob';
import { expect, test } from 'vitest';
import { manifest, root } from './checkout.js';
import { commandTree } from './command-tree.js';
import { pages, parsePage } from './manual.js';

/** Flags of other programs that the manual names on their own. */
const FOREIGN_FLAGS = ['--prefix'];

const tree = await commandTree();
const specs = fastGlob.sync('examples/**/*.fwspec.ts', { cwd: root });

function brokenLinks({ name, links }) {
  return links
    .filter((link) => !/^[a-z]+:/.test(link))
    .filter((link) => {
      const [path, anchor] = decodeURI(link).split('#');
      const target = path ? posix.join(posix.dirname(name), path) : name;
      if (!existsSync(root + target)) return true;
      return anchor !== undefined && target.endsWith('.md') && !parsePage(target).anchors.includes(anchor);
    })
    .map((link) => `${name}: ${link}`);
}

const flagsOf = ({ command }) => [
  ...command.options.flatMap(({ short, long }) => [short, long]),
  ...['-h', '--help', '--version'],
];

/** What is wrong in the words that follow `fwspec`. */
function unknownWords(given) {
  const found = tree.findLast(({ words }) => words.every((word, index) => given[index] === word));
  const flags = given.flatMap((word) => /^\[?(--?[a-z][\w-]*)/i.exec(word)?.[1] ?? []);
  // A plain word that is no command is a pattern, which must then select one of the examples.
  const [first = ''] = given;
  const isStray =
    found.words.length === 0 && /^[a-z]+$/.test(first) && !specs.some((spec) => spec.includes(first));
  return [...(isStray ? [first] : []), ...flags.filter((flag) => !flagsOf(found).includes(flag))];
}

function commandLines({ blocks, spans }) {
  const lines = blocks.flatMap(({ language, code }) =>
    code
      .replaceAll('\\\n', ' ')
      .split('\n')
      .filter((line) => ['sh', 'yaml'].includes(language) || line.startsWith('$ ')),
  );
  return [...lines, ...spans].map((line) => line.replace(/(^|\s)#.*/, ''));
}

function wrongCommands(page) {
  const allFlags = [...tree.flatMap(flagsOf), ...FOREIGN_FLAGS];
  return commandLines(page).flatMap((line) => {
    const calls = [...line.matchAll(/(?:^|\s)fwspec +([^|;&]*)/g)];
    const scripts = [...line.matchAll(/\bnpm run (?:-s )?([\w:-]+)/g)].map(([, name]) => name);
    const loneFlag = /^(?:-\w, )?(--[a-z][\w-]*)/.exec(line)?.[1];
    return [
      ...calls.flatMap(([, words]) => unknownWords(words.trim().split(/\s+/))),
      ...scripts.filter((name) => !(name in manifest.scripts)),
      ...(loneFlag && !allFlags.includes(loneFlag) ? [loneFlag] : []),
    ].map((word) => `${page.name}: ${word} in '${line}'`);
  });
}

test('every relative link and anchor in the manual leads somewhere', () => {
  expect(pages.flatMap(brokenLinks)).toEqual([]);
});

test('every command, flag and npm script in the manual exists', () => {
  expect(pages.flatMap(wrongCommands)).toEqual([]);
});

test('every file of the examples that a command names exists', () => {
  const paths = pages.flatMap(commandLines).flatMap((line) => line.match(/\bexamples\/[\w./-]+/g) ?? []);
  expect(paths).not.toHaveLength(0);
  expect(paths.filter((path) => !existsSync(root + path))).toEqual([]);
});

test('every picture is shown, is small, and is one that the script makes', () => {
  const files = fastGlob.sync('docs/pictures/*', { cwd: root }).sort();
  const shown = pages.flatMap(({ name, links }) =>
    links
      .filter((link) => /\.(png|jpg|gif|svg)$/.test(link))
      .map((link) => posix.join(posix.dirname(name), link)),
  );
  const script = readFileSync(`${root}.scripts/pictures.mjs`, 'utf8');
  const made = [...script.matchAll(/\bname: '(.+)'/g)].map(([, name]) => `docs/pictures/${name}.png`);

  expect([...new Set(shown)].sort()).toEqual(files);
  expect(made.sort()).toEqual(files);
  expect(files.filter((file) => statSync(root + file).size > 64 * 1024)).toEqual([]);
});

test('these checks find what is wrong, and only that', () => {
  const page = parsePage(
    'docs/new.md',
    '[a](cli.md#exit-status) [b](cli.md#nowhere) [c](absent.md) `fwspec init --junit x` `--colour` `--ci`\n' +
      '```sh\nnpx fwspec debug\nCI=1 fwspec devices import a.gld -o b # fwspec is quick\nnpm run absent\n```',
  );
  expect(brokenLinks(page)).toEqual(['docs/new.md: cli.md#nowhere', 'docs/new.md: absent.md']);
  expect(wrongCommands(page).map((fault) => fault.split(' ')[1])).toEqual([
    'debug',
    'absent',
    '--junit',
    '--colour',
  ]);
});

test('the Ceedling recipe has one placeholder on a line, as Ceedling fills in only the first', () => {
  const { code } = pages
    .flatMap(({ blocks }) => blocks)
    .find((block) => block.code.includes(':test_fixture:'));
  expect(code).not.toMatch(/\$\{\d\}.*\$\{\d\}/);
  expect(code).toContain(':project:\n  :use_backtrace: :none');
});
