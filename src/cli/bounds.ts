import type { Command } from 'commander';
import type { Limits } from '../bounds/cycle-search.js';
import { loadImage } from '../image/load-image.js';
import { handlersOf, pastGoto } from '../mcu/bounds/handlers.js';
import { assumptionNotes, NoBound } from '../mcu/bounds/wording.js';
import { worstCase, type WorstCase } from '../mcu/bounds/worst-case.js';
import { describePath } from '../mcu/bounds/worst-path.js';
import { FirmwareFault } from '../mcu/faults/firmware-fault.js';
import { Mcu } from '../mcu/mcu.js';
import type { Location } from '../mcu/names.js';
import type { Time } from '../support/duration.js';
import { UsageError } from '../support/errors.js';
import { counted, grouped } from '../support/format.js';
import { type BoardOptions, boardOf, namingFlags, takesBoardOptions } from './board-options.js';
import { takesImage, type ImageOptions } from './image-options.js';

interface BoundsOptions extends ImageOptions, BoardOptions {
  readonly after?: string;
  readonly fixedCallbacks?: boolean;
}

/** An image has hundreds of functions, so the list spends less on each than `mcu.worstCase` does. */
const LIST_LIMITS: Limits = { finding: 100_000, tightening: 5_000 };
const START_UP_CYCLES = 2_000_000;

function print(...lines: string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

function row(name: string, width: number, cycles: string, stack: string, note = ''): string {
  return `${name.padEnd(width)}  ${cycles.padStart(11)}  ${stack.padStart(5)}  ${note}`.trimEnd();
}

function printTable(
  heading: string,
  subjects: readonly [string, Location][],
  bound: (target: Location) => WorstCase,
): void {
  if (subjects.length === 0) return;
  const width = Math.max(heading.length, ...subjects.map(([name]) => name.length));
  print(row(heading, width, 'Cycles', 'Stack'));
  for (const [name, target] of subjects) {
    try {
      const { cycles, stackBytes } = bound(target);
      print(row(name, width, grouped(cycles), grouped(stackBytes)));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      print(row(name, width, 'no bound', '', error instanceof NoBound ? error.problem : error.message));
    }
  }
  print('');
}

function printStack(mcu: Mcu, callbacks: 'fixed' | 'any'): void {
  try {
    const stack = mcu.worstStack({ callbacks });
    const { stackBytes, availableBytes } = stack;
    const verdict = availableBytes !== undefined && stackBytes > availableBytes ? 'MORE than' : 'of';
    const available =
      availableBytes === undefined ? '' : ` ${verdict} the ${grouped(availableBytes)} that the linker left`;
    print(`Worst stack: ${counted(stackBytes, 'byte')}${available}`, ...stack.describeLayers());
    if (mcu.warnings.some(({ kind }) => kind === 'doubtful-bound'))
      print(
        'The firmware has not set all its priorities yet, so this takes those handlers to nest. Give --after, with a time past its set-up, for a tighter bound.',
      );
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    print(error.message);
  }
}

/** A symbol, a number of cycles, or a time. */
function runTo(mcu: Mcu, after: string): void {
  if (/^\d+$/.test(after)) mcu.runFor(Number(after));
  else if (/^[\d.]+ ?[a-zµ]+$/.test(after)) mcu.runFor(after as Time);
  else mcu.runUntil(after);
}

/** Start-up code sets the page of the constants and the first values of callbacks. */
function startUp(mcu: Mcu): void {
  try {
    Mcu.emulatorOf(mcu).ensureStartedUp(START_UP_CYCLES);
  } catch (error) {
    if (!(error instanceof FirmwareFault)) throw error;
    mcu.reset();
  }
}

function printBounds(
  path: string,
  names: string[],
  { after, fixedCallbacks, device, symbols, ...board }: BoundsOptions,
): void {
  const mcu = new Mcu(loadImage(path, { device, symbols }), boardOf(board));
  const emulator = Mcu.emulatorOf(mcu);
  if (after === undefined) startUp(mcu);
  else runTo(mcu, after);
  const callbacks = fixedCallbacks ? 'fixed' : 'any';

  for (const name of names) {
    const bound = mcu.worstCase(/^0x/i.test(name) ? Number(name) : name, { callbacks });
    const figures = `${counted(bound.cycles, 'cycle')} and ${counted(bound.stackBytes, 'byte')} of stack`;
    print(
      `The ${bound.name} is ${figures}.`,
      '',
      ...describePath(bound.path, Infinity),
      ...assumptionNotes(bound.assumptions),
      '',
    );
  }
  if (names.length > 0) return;

  const { cpu } = emulator.machine;
  const handlers = handlersOf(cpu).filter(({ isShared }) => !isShared);
  const listed = new Set(handlers.map(({ address }) => pastGoto(cpu.program, address)));
  const functions = mcu.image.symbols.functions.filter(({ address }) => !listed.has(address));
  const bound = (target: Location): WorstCase => worstCase(mcu, emulator, target, { callbacks }, LIST_LIMITS);
  printTable(
    'Handler',
    handlers.map(({ name, address }) => [name, address]),
    bound,
  );
  printTable(
    'Function',
    functions.map(({ name, address }) => [name, address]),
    bound,
  );
  printStack(mcu, callbacks);
  print(
    '',
    'Name a function or a handler after the image for its worst path, what it assumes, and a longer search.',
  );
}

export function define(command: Command): void {
  takesImage(command)
    .argument('[functions...]', 'show the worst path of these functions or handlers')
    .option(
      '--after <place>',
      'first run to a function, or for a time such as 10ms, so that the firmware sets itself up',
    )
    .option('--fixed-callbacks', 'take each variable that points to a function to keep its value');
  takesBoardOptions(command).action((path: string, names: string[], options: BoundsOptions) =>
    namingFlags(() => printBounds(path, names, options)),
  );
}
