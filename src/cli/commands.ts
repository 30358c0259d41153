import type { Command } from 'commander';

/**
 * What a command's file exports. `define` adds the arguments, options and action. An action reports
 * a user's mistake by throwing an `FwspecError`, and any other verdict through `process.exitCode`.
 */
export interface CommandModule {
  define(command: Command): void;
}

export interface CommandEntry {
  readonly name: string;
  readonly summary: string;
  /** Called only for the command that runs, so no command pays for another's dependencies. */
  load(): Promise<CommandModule>;
}

/** In the order of `fwspec --help`. */
export const commands: readonly CommandEntry[] = [
  {
    name: 'init',
    summary: 'write a config, a first spec and a CI workflow',
    load: () => import('./init.js'),
  },
  { name: 'merge', summary: 'join the results of shards into one verdict', load: () => import('./merge.js') },
  {
    name: 'exec',
    summary: 'run an image with its UART on standard input and output',
    load: () => import('./exec.js'),
  },
  { name: 'disasm', summary: 'list the code of an image', load: () => import('./disasm.js') },
  {
    name: 'bounds',
    summary: 'give the worst-case cycles and stack of each handler and function',
    load: () => import('./bounds.js'),
  },
  { name: 'devices', summary: 'list, describe or import devices', load: () => import('./devices.js') },
  {
    name: 'inspect',
    summary: 'describe an image: its device, memory use and functions',
    load: () => import('./inspect.js'),
  },
  { name: 'types', summary: 'write TypeScript declarations for an image', load: () => import('./types.js') },
];
