import { cpSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import fastGlob from 'fast-glob';
import { readShards, SHARD_FOLDER } from '#src/runner/shards.js';
import { root } from '../package/checkout.js';
import { fwspec } from '../support/cli.js';
import { helperModules } from './samples.js';

/** A project with `examples/`, and with all their images and sources together in `build/` and `src/`. */
export function sampleFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'fwspec-manual-')));
  const copy = (from, to) => cpSync(from, join(folder, to), { recursive: true });
  // The images come last, so that none is older than its sources.
  for (const part of ['src', 'build']) {
    for (const path of fastGlob.sync(`examples/*/${part}`, { cwd: root, onlyDirectories: true }))
      copy(root + path, part);
  }
  copy(`${root}examples`, 'examples');
  for (const path of fastGlob.sync('examples/*/build/*', { cwd: root })) copy(root + path, path);
  for (const path of helperModules) copy(path, basename(path));
  symlinkSync(`${root}node_modules`, join(folder, 'node_modules'), 'junction');

  return {
    /** Runs all the samples with one command, and gives the result of each by its id. */
    runSamples(samples) {
      if (samples.length === 0) return new Map();
      // Numbers for names keep them out of the way of the patterns in the manual's commands.
      const files = samples.map((_, index) => `${index}.fwspec.ts`);
      samples.forEach(({ source }, index) => writeFileSync(join(folder, files[index]), source));
      const { status, stderr } = fwspec([...files, '--strict', '--shard', '1/1'], { cwd: folder });
      for (const file of files) {
        for (const name of [file, `${file}.cycles.json`]) rmSync(join(folder, name), { force: true });
      }
      if (status !== 0 && status !== 1) throw new Error(`The samples did not run: ${stderr}`);
      const [{ results }] = readShards([join(folder, SHARD_FOLDER)]);
      if (results.problems.length > 0) throw new Error(results.problems[0].message);
      return new Map(
        samples.map(({ id }, index) => [id, results.specs.find(({ file }) => file === files[index])]),
      );
    },

    /** Runs a line such as `THERMOSTAT=v2 npx fwspec thermostat`. */
    runCommand(line) {
      const [, variables, rest] = /^((?:\w+=\S+ )*)(?:npx )?fwspec\b(.*)/.exec(line);
      const env = Object.fromEntries([...variables.matchAll(/(\w+)=(\S+)/g)].map((match) => match.slice(1)));
      const args = [...rest.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
      const { status, stdout, stderr } = fwspec(args, { cwd: folder, env });
      return { hasFailed: status !== 0, output: stdout + stderr };
    },

    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}
