// Obstacles and assumptions, in words.
import type { Loop } from '../../bounds/graph.js';
import type { Assumption, Assumptions, Obstacle, Setting, StackChain } from '../../bounds/question.js';
import type { Image } from '../../image/image.js';
import { UsageError } from '../../support/errors.js';
import { grouped, hex, programAddress } from '../../support/format.js';
import { codeName, describeCode, namesIn } from '../names.js';
import { pastGoto } from './handlers.js';
import { loopName, loopSource, placeName } from './loop-names.js';

const MOST_NAMED = 6;

export function functionName(image: Image, address: number): string {
  return image.symbols.functionAt(address)?.name ?? programAddress(address);
}

function listed(names: Iterable<string>): string {
  const all = [...new Set(names)];
  const rest = all.length - MOST_NAMED;
  return all.slice(0, MOST_NAMED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** What is in the way, and what a test can do about it. */
export function describeObstacle(
  image: Image,
  { kind, address, loop, calls }: Obstacle,
): [problem: string, remedy: string] {
  const place = describeCode(image, address, loop && loopSource(image, loop));
  const name = functionName(image, address);
  const stub = `If you know what ${name} costs, give that with mcu.stub('${name}', { cycles }).`;
  const passes = (): string => `give its most passes: { loops: { '${loopName(image, loop!)}': 100 } }`;
  switch (kind) {
    case 'endless-loop':
      return [`nothing limits the loop at ${place}`, `If something outside the code ends it, ${passes()}.`];
    case 'dead-end':
      return [
        `the loop at ${place} has no way out`,
        `If only a fault leads there, leave those paths out: { loops: { '${loopName(image, loop!)}': 0 } }` +
          (name === functionName(image, calls[0])
            ? '.'
            : `, or { never: ['${name}'] } for the whole function.`),
      ];
    case 'long-loop':
      return [
        `the loop at ${place} did not end within the limit of work`,
        `Limit what it depends on with the option args or globals, as in { args: [[0, 32]] }, or ${passes()}.`,
      ];
    case 'recursion':
      return [
        `the recursion of ${place} did not end within the limit of work`,
        `Give its depth: { recursion: { '${codeName(image, address) ?? name}': 8 } }. For worstCase, a range in args may do, as in { args: [[0, 12]] }.`,
      ];
    case 'unknown-call':
    case 'unknown-jump':
      return [
        `the ${kind === 'unknown-call' ? 'call' : 'jump'} at ${place} goes through a pointer that may hold anything`,
        `Name what it can lead to: { calls: { '${placeName(image, address)}': ['a_function'] } }. ` +
          "If it is a variable that the firmware sets once, run past that and give { callbacks: 'fixed' }.",
      ];
    case 'stack-pointer':
      return [
        `W15 gets a value at ${place} that is not known, as for an array of variable length or a switch of tasks`,
        'Limit the length with the option args. For tasks, bound the functions that each one calls.',
      ];
    case 'stack-overflow':
      return [
        `the stack leaves its memory at ${place}`,
        'Look for a recursion, or for pushes and pops that do not match.',
      ];
    case 'return-address':
      return [
        `the return at ${place} may not go back to its caller, as W15 or the return address has changed`,
        stub,
      ];
    case 'core-register':
      return [`the store at ${place} may change any of the CPU's registers`, stub];
    case 'hardware-loop':
      return [
        `the DO or REPEAT loop at ${place} is changed while it runs, is left unfinished, or is one that the manual forbids`,
        stub,
      ];
    case 'sleep':
      return [`the CPU sleeps at ${place} until something wakes it`, stub];
    case 'flash-write':
      return [`${place} starts a write to flash, which can stall the CPU`, stub];
    case 'callback-set':
      return [
        `${place} changes a pointer to a function`,
        "Leave out callbacks: 'fixed', and name the targets with the option calls.",
      ];
    case 'no-code':
      return [
        `a path leads to ${place}, where there is no instruction that can run`,
        'Load the image that has that code, or stub it.',
      ];
    case 'no-return':
      return [
        'no path through it returns',
        'Check the options that limit it, or bound the functions that it calls.',
      ];
    case 'too-much-work':
      return [
        `the analysis reached its limit of work at ${place}`,
        'Bound the functions that it calls one by one.',
      ];
  }
}

/** Without line numbers, the source cannot show what a function's loops are called. */
function describeSiblings(image: Image, loop: Loop | undefined, loops: readonly Loop[]): string {
  if (loop === undefined || loopSource(image, loop) !== undefined) return '';
  const holderOf = ({ head }: Loop): string => functionName(image, head.address);
  const siblings = loops.filter((each) => holderOf(each) === holderOf(loop));
  const names = new Set(
    siblings.sort((a, b) => a.head.address - b.head.address).map((each) => `'${loopName(image, each)}'`),
  );
  return names.size < 2 ? '' : `\nThe loops of ${holderOf(loop)} start at ${[...names].join(', ')}.`;
}

/** There is no bound. */
export class NoBound extends UsageError {
  readonly problem: string;

  constructor(
    image: Image,
    subject: string,
    readonly obstacle: Obstacle,
    loops: readonly Loop[] = [],
  ) {
    const [problem, remedy] = describeObstacle(image, obstacle);
    const calls = [...new Set(obstacle.calls.map((address) => functionName(image, address)))];
    super(
      `${subject} has no bound: ${problem}.\n${calls.length > 1 ? `It is reached by ${calls.join(' > ')}.\n` : ''}${remedy}` +
        describeSiblings(image, obstacle.loop, loops),
    );
    this.problem = problem;
  }
}

export function describeAssumptions(
  { program, addressing, callbacks }: Setting,
  assumptions: Assumptions,
): string[] {
  const { image, model } = program;
  const sentence = (kind: Assumption, addresses: number[]): string => {
    const places = (): string => listed(addresses.map((address) => placeName(image, address)));
    switch (kind) {
      case 'stray-store':
        return `A store through a pointer (${places()}) stays within a variable: it changes no CPU register, nothing that was pushed, no frame that the pointer did not come from, and nothing given in globals.`;
      case 'page':
        return `${model.eds ? 'DSRPAG' : 'PSVPAG'} is ${hex(addressing.page!)} at the start.`;
      case 'page-edge':
        return `No pointer steps across the edge of a page (${places()}).`;
      case 'flash':
        return `The constants in flash do not change (read at ${places()}).`;
      case 'linear-addressing':
        return addressing.modcon! & 0xc000 || addressing.xbrev! & 0x8000
          ? `MODCON is ${hex(addressing.modcon!)} and XBREV is ${hex(addressing.xbrev!)} at the start.`
          : 'Modulo and bit-reversed addressing are off at the start.';
      case 'private-variable': {
        const names = addresses.map((address) => image.symbols.variableAt(address)?.name ?? hex(address));
        return `Nothing else changes ${listed(names)} meanwhile: not DMA, another task, or a handler through a pointer.`;
      }
      case 'callback': {
        const targetOf = (address: number): string =>
          callbacks.get(address) ? functionName(image, pastGoto(program, callbacks.get(address)!)) : 'NULL';
        return `These pointers stay as they are now: ${listed(addresses.map((address) => `${namesIn(image).data?.(address) ?? hex(address)} (${targetOf(address)})`))}.`;
      }
      case 'ram-pointer':
        return 'A pointer of unknown value leads to RAM, not to flash or an SFR.';
      case 'no-reset':
        return `A path that resets the chip (${places()}) does not count.`;
      case 'priority':
        return `A write to SR (${places()}) does not put the CPU's priority below that of the running handler.`;
      case 'stub':
        return `The stub of ${listed(addresses.map((address) => functionName(image, address)))} stands for the real code: it takes the cycles that it was given, and no stack.`;
    }
  };
  return [...assumptions].map(([kind, addresses]) =>
    sentence(
      kind,
      [...addresses].sort((a, b) => a - b),
    ),
  );
}

/** `main > report (at 12) > format (at 50)`, with the bytes in use at each call. */
export function describeChain(image: Image, chain: StackChain): string {
  const calls = chain.map(
    ({ address, depth }, level) =>
      functionName(image, address) + (level > 0 ? ` (at ${grouped(depth)})` : ''),
  );
  return (calls.length > 12 ? [...calls.slice(0, 6), '...', ...calls.slice(-5)] : calls).join(' > ');
}

export function assumptionNotes(assumptions: readonly string[]): string[] {
  return ['', 'This assumes:', ...assumptions.map((assumption) => `  ${assumption}`)];
}
