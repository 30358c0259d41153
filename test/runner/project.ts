import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { SaxesParser } from 'saxes';
import { onTestFinished } from 'vitest';
import { command, fwspec, plainEnvironment } from '../support/cli.js';
import { elfPath } from '../support/fixtures.js';

export const thermostat = (version, device = 'PIC24FJ64GA002') =>
  fs.readFileSync(elfPath(`thermostat/${device}-O1-v${version}`));

/** A spec in which `nops(n)` is a run of exactly n cycles, since a NOP takes one. */
export const nopSpec = (body) =>
  `import { assemble, beforeAll, describe, expect, test, useMcu } from 'fwspec';
const mcu = useMcu(assemble('nop\\n'.repeat(200), { device: 'PIC24F' }));
const nops = (count) => mcu.step(count);
${body}\n`;

/** A firmware repository without a package.json, far from fwspec, that lasts for one test. */
export function project(files = {}) {
  const base = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'fwspec-test-')));
  onTestFinished(() => fs.rmSync(base, { recursive: true, force: true }));
  const root = join(base, 'Café [v2] (old)');
  const path = (name) => join(root, name);
  const write = (entries) => {
    for (const [name, content] of Object.entries(entries)) {
      fs.mkdirSync(dirname(path(name)), { recursive: true });
      fs.writeFileSync(path(name), content);
    }
  };
  write({ '.git/config': '', ...files });
  return {
    path,
    write,
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    has: (name) => fs.existsSync(path(name)),
    remove: (name) => fs.rmSync(path(name), { recursive: true }),
    list: () => fs.readdirSync(root).sort(),
    run: (args = [], { cwd = '.', ...options } = {}) => fwspec(args, { ...options, cwd: path(cwd) }),
    start(args, nodeOptions = []) {
      const child = spawn(process.execPath, [...nodeOptions, command, ...args], {
        cwd: root,
        env: plainEnvironment(),
      });
      onTestFinished(() => void child.kill('SIGKILL'));
      return child;
    },
  };
}

/** Every element of a document, with its text and children. Throws on XML that is not well formed. */
export function xmlElements(xml) {
  const parser = new SaxesParser();
  const all = [];
  const open = [];
  parser.on('opentag', ({ name, attributes }) => {
    const element = { tag: name, ...attributes, text: '', children: [] };
    open.at(-1)?.children.push(element);
    open.push(element);
    all.push(element);
  });
  parser.on('cdata', (text) => (open.at(-1).text += text));
  parser.on('closetag', () => open.pop());
  parser.write(xml).close();
  return (tag) => all.filter((element) => element.tag === tag);
}
