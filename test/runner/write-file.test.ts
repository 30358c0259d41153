import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { appendToFile, createFile, replaceFile, setAside, withFileLocked } from '#src/support/write-file.js';
import { project } from './project.js';

const failure = (code) => Object.assign(new Error(`${code}: injected`), { code });

/** A disk that takes so many bytes, three at a time, and then is full. */
function diskWithRoomFor(room) {
  vi.restoreAllMocks();
  const { writeSync } = fs;
  vi.spyOn(fs, 'writeSync').mockImplementation((descriptor, bytes, offset) => {
    if (room === 0) throw failure('ENOSPC');
    const count = Math.min(3, room, bytes.length - offset);
    room -= count;
    return writeSync(descriptor, bytes, offset, count);
  });
}

afterEach(() => vi.restoreAllMocks());

test('a report whose folder takes no new file is emptied, and then written in place', () => {
  const folder = project({ report: 'old' });
  vi.spyOn(fs, 'renameSync').mockImplementation(() => {
    throw failure('EACCES');
  });
  setAside(folder.path('report'));
  expect(folder.read('report')).toBe('');
  replaceFile(folder.path('report'), 'new');
  expect([folder.list(), folder.read('report')]).toEqual([['.git', 'report'], 'new']);
});

test('a write that is cut short at any byte leaves what was there, and nothing else', () => {
  const folder = project({ kept: 'old', report: 'old' });
  const text = '20–80 °C\n';
  for (let room = 0; room < Buffer.byteLength(text); room++) {
    setAside(folder.path('report'));
    expect(folder.has('report')).toBe(false);
    for (const [write, name] of [
      [replaceFile, 'kept'],
      [replaceFile, 'report'],
      [replaceFile, 'new'],
      [createFile, 'new'],
      [appendToFile, 'kept'],
      [appendToFile, 'new'],
    ]) {
      diskWithRoomFor(room);
      expect(() => write(folder.path(name), text)).toThrow(new RegExp(`Cannot write .*${name}: ENOSPC`));
    }
    expect(folder.list()).toEqual(['.git', 'kept', 'report']);
    expect([folder.read('kept'), folder.read('report')]).toEqual(['old', 'old']);
  }
  diskWithRoomFor(Buffer.byteLength(text));
  replaceFile(folder.path('kept'), text);
  expect(folder.read('kept')).toBe(text);
});

test('a file that Windows reports as open is tried again, but a lost drive is not', () => {
  const folder = project({ file: 'old' });
  const refuse = (code) => () => {
    throw failure(code);
  };
  const rename = vi.spyOn(fs, 'renameSync');
  rename.mockImplementationOnce(refuse('EPERM')).mockImplementationOnce(refuse('EBUSY'));
  replaceFile(folder.path('file'), 'new');
  expect(folder.read('file')).toBe('new');
  rename.mockImplementationOnce(refuse('EIO'));
  expect(() => replaceFile(folder.path('file'), 'newer')).toThrow('EIO');
  expect([folder.list(), folder.read('file')]).toEqual([['.git', 'file'], 'new']);
});

test.skipIf(process.platform === 'win32')('a link stays a link, and a file keeps its permissions', () => {
  const folder = project({ 'real/file': 'old' });
  fs.chmodSync(folder.path('real/file'), 0o640);
  fs.symlinkSync('real/file', folder.path('link'));
  replaceFile(folder.path('link'), 'new');
  expect(folder.read('real/file')).toBe('new');
  expect(fs.statSync(folder.path('real/file')).mode & 0o777).toBe(0o640);
  expect(createFile(folder.path('link'), 'newer')).toBe(false);
});

test('what a killed run left is removed, and what a running one holds is not', () => {
  const { pid } = spawnSync(process.execPath, ['--version']);
  const [running, users] = [`file.fwspec-${process.ppid}.new`, 'file.123'];
  const folder = project({
    [`file.fwspec-${pid}.new`]: '',
    [`file.fwspec-${pid}.lock`]: '',
    [running]: '',
    [users]: '',
  });
  withFileLocked(folder.path('file'), () => replaceFile(folder.path('file'), 'new'));
  expect(folder.list()).toEqual(['.git', 'file', users, running]);
});

test('two processes that revise one file lose nothing of each other', async () => {
  const folder = project({ file: '' });
  const script = `import { readFileSync } from 'node:fs';
    import { replaceFile, withFileLocked } from '${new URL('../../dist/src/support/write-file.js', import.meta.url)}';
    for (let turn = 0; turn < 10; turn++) withFileLocked('file', () => {
      const before = readFileSync('file');
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      replaceFile('file', before + 'x');
    });`;
  const start = () =>
    spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: folder.path('.') });
  await Promise.all([start(), start()].map((child) => once(child, 'exit')));
  expect(folder.read('file')).toHaveLength(20);
});
