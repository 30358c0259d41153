import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { resolveTyped } from '../../support/paths.js';
import { findFiles } from '../discovery.js';
import { ancestry, kindOfPath, relativePath, textOfFile } from '../paths.js';

/** An image file with what `loadImage` needs to read it. Paths are absolute. */
export interface ImageChoice {
  readonly path: string;
  readonly device?: string;
  readonly symbols?: string;
}

/** The more that a format says of the source, the earlier it comes. */
const FORMATS = ['elf', 'cof', 'hex'];
/** The files of one clone or copy get their times within this. */
const SAME_TIME_MS = 2000;

const mplabProjectOf = (image: string): string | undefined =>
  ancestry(dirname(image)).find((folder) => kindOfPath(join(folder, 'nbproject')) === 'folder');

const stemOf = (path: string): string =>
  relativePath('/', path)
    .replace(/\.\w+$/, '')
    .toLowerCase();

/** 0 for what MPLAB X builds by default, 1 for what another configuration builds, and 2 for anything else. */
function makefileRank(image: string): number {
  const project = mplabProjectOf(image);
  if (project === undefined) return 2;
  const makefile = (name: string): string => textOfFile(join(project, 'nbproject', `Makefile-${name}.mk`));
  const built = [...makefile('variables').matchAll(/^CND_ARTIFACT_PATH_(.+?)=(.*\S)/gm)].find(
    ([, , path]) => stemOf(resolveTyped(project, path.replace('${CND_DISTDIR}', 'dist'))) === stemOf(image),
  );
  if (built === undefined) return 2;
  return built[1] === /^DEFAULTCONF=(.*\S)/m.exec(makefile('impl'))?.[1] ? 0 : 1;
}

/** MPLAB X names an image after the project's folder, and leaves the old one when that is renamed. */
function isNamedAfterProject(image: string): boolean {
  const project = mplabProjectOf(image);
  return project !== undefined && basename(image).startsWith(`${basename(project).replaceAll(' ', '_')}.`);
}

/**
 * The project's images, likeliest first: by format, production builds first and debug builds last, and then
 * the one that the makefiles name, or else the newest.
 */
export function findImages(folder: string): string[] {
  const images = findFiles(folder, [`**/*.{${FORMATS}}`], [], { inAnyCase: true }).map((path) => {
    const inside = `/${relativePath(folder, path)}`;
    const build = /\/dist\/.*\/production\//.test(inside) ? 0 : /\/dist\/.*\/debug\//.test(inside) ? 2 : 1;
    const kind = 3 * FORMATS.indexOf(path.slice(-3).toLowerCase()) + build;
    return { path, rank: 3 * kind + makefileRank(path), time: statSync(path).mtimeMs };
  });
  const score = ({ path, time }: (typeof images)[number]): number =>
    time + (isNamedAfterProject(path) ? SAME_TIME_MS : 0);
  return images.sort((a, b) => a.rank - b.rank || score(b) - score(a)).map(({ path }) => path);
}

/** The part that an MPLAB X project names for the configuration that built an image. */
function mplabDevice(image: string): string | undefined {
  const project = mplabProjectOf(image);
  if (project === undefined) return undefined;
  const [, built] = relativePath(project, image).split('/');
  const configurations = textOfFile(join(project, 'nbproject', 'configurations.xml'))
    .split(/<conf\s/)
    .slice(1);
  const configuration =
    configurations.find((text) => text.includes(`name="${built}"`)) ?? configurations.at(0);
  return /<targetDevice>\s*([\w-]+)/.exec(configuration ?? '')?.[1];
}

/** Adds what a HEX file lacks and its surroundings know: the part, and an ELF or map of the same name. */
export function completeChoice(choice: ImageChoice): ImageChoice {
  const { path, device, symbols } = choice;
  if (!/\.hex$/i.test(path)) return choice;
  const siblings = ['elf', 'map'].map((ending) => path.replace(/hex$/i, ending));
  return {
    path,
    device: device ?? mplabDevice(path),
    symbols: symbols ?? siblings.find((sibling) => kindOfPath(sibling) === 'file'),
  };
}
