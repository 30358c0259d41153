// Every file that fwspec writes goes through here, so that a full disk or a kill never leaves half of one.
import fs from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { UsageError } from './errors.js';
import { withForwardSlashes } from './paths.js';

/** How Windows refuses a file that an editor, an indexer or a virus scanner has open. */
const BUSY_CODES = ['EPERM', 'EACCES', 'EBUSY'];
const BUSY_PAUSES_MS = [10, 20, 50, 100, 200, 400, 800];
/** No write takes this long, so the process of that number is another one. */
const LONGEST_WRITE_MS = 30_000;

type Content = string | Uint8Array;

/** Beside a file, `<name>.fwspec-<pid>.<role>` is its next content, its last content, or a claim on it. */
const helperOf = (file: string, role: 'new' | 'old' | 'lock'): string =>
  `${file}.fwspec-${process.pid}.${role}`;

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
const pause = (ms: number): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
const statOf = (path: string): fs.Stats | undefined => fs.statSync(path, { throwIfNoEntry: false });

function patiently(action: () => void): void {
  for (const ms of BUSY_PAUSES_MS) {
    try {
      return action();
    } catch (error) {
      if (!BUSY_CODES.includes(codeOf(error))) throw error;
      pause(ms);
    }
  }
  action();
}

/** For tidying up, whose failure must not hide what went before. */
function ifPossible(action: () => void): void {
  try {
    action();
  } catch {
    // The next run tries again.
  }
}

export function removeIfPossible(path: string): void {
  ifPossible(() => fs.rmSync(path));
}

function writing<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === '') throw error;
    throw new UsageError(
      `Cannot write ${withForwardSlashes(relative('.', path))}: ${(error as Error).message}`,
    );
  }
}

/** The file behind any links. Undefined for what cannot be replaced, such as a pipe or `/dev/stdout`. */
function fileAt(path: string): string | undefined {
  const absolute = resolve(path);
  if (/^\/(dev\/(std|fd\/)|proc\/)/.test(absolute) || statOf(absolute)?.isFile() === false) return undefined;
  if (!fs.lstatSync(absolute, { throwIfNoEntry: false })?.isSymbolicLink()) return absolute;
  return fileAt(resolve(fs.realpathSync(dirname(absolute)), fs.readlinkSync(absolute)));
}

/** One call of `writeSync` may take only some of the bytes, and says so only by its count. */
export function writeAll(descriptor: number, content: Content): void {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  for (let done = 0; done < bytes.length;) done += fs.writeSync(descriptor, bytes, done);
}

function writeAndClose(descriptor: number, content: Content): void {
  try {
    writeAll(descriptor, content);
    // A network drive may tell of a full disk only here.
    if (fs.fstatSync(descriptor).isFile()) fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** The helpers of a file that belong to other processes. */
function foreignHelpers(file: string): { path: string; role: string; isAbandoned: boolean }[] {
  const [folder, name] = [dirname(file), basename(file)];
  return fs.readdirSync(folder).flatMap((entry) => {
    const match = entry.startsWith(name) && /^\.fwspec-(\d+)\.(new|old|lock)$/.exec(entry.slice(name.length));
    if (!match || Number(match[1]) === process.pid) return [];
    const [path, role] = [join(folder, entry), match[2]];
    const isOverdue = role !== 'old' && Date.now() - (statOf(path)?.mtimeMs ?? 0) > LONGEST_WRITE_MS;
    return { path, role, isAbandoned: isOverdue || !isRunning(Number(match[1])) };
  });
}

/** Removes what a run that was killed left beside a file. */
export function removeLeftovers(file: string): void {
  ifPossible(() => {
    for (const { path, isAbandoned } of foreignHelpers(file)) if (isAbandoned) fs.rmSync(path);
  });
}

const setAsideFiles = new Set<string>();
/** What was in the reports that could only be emptied: their folder is read-only, or they are mounted into it. */
const emptiedFiles = new Map<string, Uint8Array>();

function emptyInPlace(file: string): void {
  const content = fs.readFileSync(file);
  fs.truncateSync(file);
  emptiedFiles.set(file, content);
}

function refill(file: string, content: Content): void {
  try {
    writeAndClose(fs.openSync(file, 'w'), content);
  } catch (error) {
    ifPossible(() => fs.writeFileSync(file, emptiedFiles.get(file)!));
    throw error;
  }
}

function discardSetAside(): void {
  for (const old of setAsideFiles) removeIfPossible(old);
}

/**
 * Takes an old report out of sight, so that it cannot pass for that of this run however the run ends.
 * It comes back only if `replaceFile` fails to write the new one.
 */
export function setAside(path: string): void {
  ifPossible(() => {
    const file = fileAt(path);
    if (file === undefined) return;
    removeLeftovers(file);
    try {
      fs.renameSync(file, helperOf(file, 'old'));
    } catch {
      return emptyInPlace(file);
    }
    if (setAsideFiles.size === 0) process.once('exit', discardSetAside);
    setAsideFiles.add(helperOf(file, 'old'));
  });
}

/** Writes a file and its folders. If that fails at any byte, the old file stays whole. */
export function replaceFile(path: string, content: Content): void {
  writing(path, () => {
    fs.mkdirSync(dirname(path), { recursive: true });
    const file = fileAt(path);
    if (file === undefined) return writeAndClose(fs.openSync(path, 'a'), content);
    if (emptiedFiles.has(file)) return refill(file, content);
    const [next, old] = [helperOf(file, 'new'), helperOf(file, 'old')];
    removeLeftovers(file);
    try {
      writeAndClose(fs.openSync(next, 'w'), content);
      const before = statOf(file) ?? statOf(old);
      if (before !== undefined) {
        ifPossible(() => fs.chmodSync(next, before.mode));
        ifPossible(() => fs.chownSync(next, before.uid, before.gid));
      }
      patiently(() => fs.renameSync(next, file));
    } catch (error) {
      removeIfPossible(next);
      if (setAsideFiles.has(old)) ifPossible(() => fs.renameSync(old, file));
      throw error;
    }
    if (setAsideFiles.has(old)) removeIfPossible(old);
  });
}

/** Writes a whole file or none, and returns false if there is one already. */
export function createFile(path: string, content: Content): boolean {
  if (writing(path, () => fs.lstatSync(path, { throwIfNoEntry: false })) !== undefined) return false;
  replaceFile(path, content);
  return true;
}

/** Adds all of the content, or none of it. */
export function appendToFile(path: string, content: Content): void {
  writing(path, () => {
    fs.mkdirSync(dirname(path), { recursive: true });
    const before = statOf(path);
    try {
      writeAndClose(fs.openSync(path, 'a'), content);
    } catch (error) {
      ifPossible(() => (before === undefined ? fs.rmSync(path) : fs.truncateSync(path, before.size)));
      throw error;
    }
  });
}

export function removeFile(path: string): void {
  writing(path, () => patiently(() => fs.rmSync(path, { force: true })));
}

/** Runs `action` while no other fwspec does so for this file. Each makes its claim first, and then looks for others. */
export function withFileLocked<Result>(path: string, action: () => Result): Result {
  const lock = helperOf(path, 'lock');
  try {
    writing(path, () => {
      for (;;) {
        fs.closeSync(fs.openSync(lock, 'w'));
        if (!foreignHelpers(path).some(({ role, isAbandoned }) => role === 'lock' && !isAbandoned)) return;
        fs.rmSync(lock);
        pause(5 + Math.random() * 30);
      }
    });
    return action();
  } finally {
    removeIfPossible(lock);
  }
}
