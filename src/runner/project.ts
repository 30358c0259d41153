import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { UsageError } from '../support/errors.js';
import { resolveTyped } from '../support/paths.js';
import { ancestry, kindOfPath, repositoryRoot, shownPath } from './paths.js';

const CONFIG_NAMES = ['ts', 'mts', 'js', 'mjs', 'cjs', 'json'].map((ending) => `fwspec.config.${ending}`);

/** Where a project is and how it is set up. */
export interface Project {
  /** The folder of the config, or else the current one. */
  readonly root: string;
  readonly configFile: string | undefined;
}

export function configIn(folder: string): string | undefined {
  const files = CONFIG_NAMES.map((name) => join(folder, name)).filter((file) => kindOfPath(file) === 'file');
  if (files.length > 1) {
    throw new UsageError(
      `Found both ${files.map(shownPath).join(' and ')}. Keep one, or name it with --config.`,
    );
  }
  return files[0];
}

/** From the current folder up to the top of its repository. */
function searchedFolders(): string[] {
  const folders = ancestry(process.cwd());
  const top = repositoryRoot(process.cwd());
  return top === undefined ? folders : folders.slice(0, folders.indexOf(top) + 1);
}

/** Every place at which a config would be found. */
export function configCandidates(): string[] {
  return searchedFolders().flatMap((folder) => CONFIG_NAMES.map((name) => join(folder, name)));
}

/** A sentence for each file that is nearly named as the config of a project that has none. */
export function findMisnamedConfigs({ root, configFile }: Project): string[] {
  if (configFile !== undefined) return [];
  return readdirSync(root)
    .filter((name) => CONFIG_NAMES.includes(name.toLowerCase().replace(/\.txt$/, '')))
    .map(
      (name) => `${shownPath(join(root, name))} is not used. A config has a name such as ${CONFIG_NAMES[0]}.`,
    );
}

/** Takes the config that was named, or else the nearest from the current folder up to the top of its repository. */
export function findProject(named: string | undefined): Project {
  const here = process.cwd();
  if (named !== undefined) {
    const configFile = resolveTyped(here, named);
    if (kindOfPath(configFile) !== 'file') throw new UsageError(`There is no config file at ${configFile}.`);
    return { root: dirname(configFile), configFile };
  }
  for (const folder of searchedFolders()) {
    const configFile = configIn(folder);
    if (configFile !== undefined) return { root: folder, configFile };
  }
  return { root: here, configFile: undefined };
}
