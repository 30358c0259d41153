import { Graphs } from '../../bounds/graph.js';
import { assume, Obstacle, type Assumptions, type Question } from '../../bounds/question.js';
import { StackSearch, type StackUse } from '../../bounds/stack-search.js';
import { initialStack } from '../../image/start-up.js';
import { checkOptionNames } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { counted, grouped } from '../../support/format.js';
import { handleClass } from '../../support/handle.js';
import type { Emulator } from '../emulator.js';
import type { Mcu } from '../mcu.js';
import { describeCode } from '../names.js';
import { MEASURE, type Measured } from '../runs/measured.js';
import { Annotations, type FlowOptions } from './annotations.js';
import { handlersOfBothTables, type Handler } from './handlers.js';
import { PendingPriorities } from './pending-priorities.js';
import { settingOf, stackBaseOf, warnOfUnsetCallbacks } from './setting.js';
import { assumptionNotes, describeAssumptions, describeChain, functionName, NoBound } from './wording.js';

const RETURN_ADDRESS_BYTES = 4;
const PRIORITIES = 7;

/** The main program, or a handler on top of it, at its deepest. */
export interface StackLayer {
  /** `main`, or a handler's name as in `run.handlers`. */
  readonly name: string;
  /** 0 for the main program. */
  readonly priority: number;
  /** With the return address that its entry pushes. */
  readonly stackBytes: number;
  /** The calls that are open at its deepest, with the bytes that it has in use at each. */
  readonly calls: string;
}

/** The most stack that the whole program can use. `toUseAtMostStack` takes it. */
export class WorstStack {
  /** From the start of the stack. */
  readonly stackBytes: number;
  /** The main program, and then the deepest handler of each priority. They add up to `stackBytes`. */
  readonly layers: readonly StackLayer[];
  /** What the bound rests on, a sentence each. */
  readonly assumptions: readonly string[];
  readonly #mcu: Mcu;
  readonly #stubbed: readonly string[];

  /** @internal */
  constructor(
    mcu: Mcu,
    layers: StackLayer[],
    assumptions: string[],
    stubbed: string[],
    /** The stack that the linker left, up to SPLIM, where the image says. */
    readonly availableBytes: number | undefined,
  ) {
    this.stackBytes = layers.reduce((sum, layer) => sum + layer.stackBytes, 0);
    this.layers = layers;
    this.assumptions = assumptions;
    this.#mcu = mcu;
    this.#stubbed = stubbed;
  }

  /** @internal */
  describeLayers(): string[] {
    const width = Math.max(...this.layers.map(({ name }) => name.length));
    return this.layers.map(
      ({ name, priority, stackBytes, calls }) =>
        `  ${name.padEnd(width)}  priority ${priority}  ${grouped(stackBytes).padStart(5)}  ${calls}`,
    );
  }

  /** @internal */
  [MEASURE](): Measured {
    const { stackBytes, availableBytes } = this;
    const noCycles = (): never => {
      throw new UsageError(
        'worstStack bounds only the stack. Judge it with toUseAtMostStack, and cycles with mcu.worstCase.',
      );
    };
    const available =
      availableBytes === undefined ? [] : [`The linker left ${counted(availableBytes, 'byte')}.`];
    return {
      name: 'worst stack',
      mcu: this.#mcu,
      get cycles(): number {
        return noCycles();
      },
      get seconds(): number {
        return noCycles();
      },
      get profile(): never {
        return noCycles();
      },
      stackBytes,
      availableBytes,
      interruptCycles: 0,
      stubbed: this.#stubbed,
      stackNotes: [
        ...available,
        '',
        'Bytes at the deepest:',
        ...this.describeLayers(),
        ...assumptionNotes(this.assumptions),
      ],
    };
  }
}

handleClass(WorstStack, { noun: 'a worst stack', value: 'stackBytes' });

export function worstStack(mcu: Mcu, emulator: Emulator, options: FlowOptions): WorstStack {
  checkOptionNames('worstStack', options, ['calls', 'callbacks', 'never', 'recursion']);
  const { image, machine, mainAddress } = emulator;
  const { interrupts } = machine.cpu;
  const annotations = new Annotations(image, options);
  const vectors = handlersOfBothTables(machine.cpu).filter(
    ({ irq }) => irq !== undefined && interrupts.hasRequest(irq),
  );
  const priorities = new PendingPriorities(machine.cpu, vectors);
  const setting = { ...settingOf(emulator, annotations), onSfrStore: priorities.onSfrStore };
  const search = new StackSearch(setting, new Graphs(setting));
  const assumed: Assumptions = new Map();
  const notes: string[] = [];
  const useOf = (name: string, entry: number, arrival: Question['arrival']): StackUse => {
    try {
      const use = search.of({ entry, arrival, inputs: [] });
      for (const [kind, addresses] of use.assumptions) {
        if (kind !== 'priority' || arrival === 'exception')
          for (const address of addresses) assume(assumed, kind, address);
      }
      return use;
    } catch (thrown) {
      throw thrown instanceof Obstacle ? new NoBound(image, `The stack of ${name}`, thrown) : thrown;
    }
  };
  const layerOf = (
    name: string,
    priority: number,
    { stackBytes, chain }: StackUse,
    below: number,
  ): StackLayer => ({
    name,
    priority,
    stackBytes: stackBytes + below,
    calls: describeChain(
      image,
      chain.map(({ address, depth }) => ({ address, depth: depth + below })),
    ),
  });

  const program = (): StackLayer => {
    const main =
      mainAddress === undefined
        ? undefined
        : layerOf('main', 0, useOf('main', mainAddress, 'call'), RETURN_ADDRESS_BYTES);
    try {
      const whole = layerOf('main', 0, useOf('the program', image.resetAddress, 'reset'), 0);
      return main === undefined || whole.stackBytes > main.stackBytes ? whole : main;
    } catch (error) {
      if (main === undefined || !(error instanceof NoBound)) throw error;
      notes.push('The start-up code needs no more stack than main, and calls main with an empty one.');
      return main;
    }
  };
  const layers = [program()];

  // A handler that is off may yet be turned on, and any of them may set the priority of another.
  const uses = new Map<Handler, StackUse>();
  const isCounted = (handler: Handler): boolean =>
    priorities.isInUse(handler) &&
    (interrupts.priorityOf(handler.irq!) > 0 || priorities.storeToComeFor(handler) !== undefined);
  for (let next; (next = vectors.find((each) => !uses.has(each) && isCounted(each)));)
    uses.set(next, useOf(`the ${next.name} handler`, next.address, 'exception'));

  const { mayNest } = priorities;
  const handlers = vectors.filter((handler) => priorities.isInUse(handler));
  const pending = handlers.filter((handler) => priorities.storeToComeFor(handler) !== undefined);
  const deepest = new Map<number | string, StackLayer>();
  for (const [handler, use] of uses) {
    const { name, irq } = handler;
    const priority = interrupts.priorityOf(irq!);
    const { level, address: where } = use.lowestPriority;
    if (level < priority && mayNest) {
      throw new UsageError(
        `The stack has no bound: the ${name} handler, of priority ${priority}, puts the CPU at priority ${level} at ` +
          `${describeCode(image, where)}, so it can interrupt itself. mcu.worstCase gives the stack of one run of it.`,
      );
    }
    const layer = layerOf(name, priority, use, RETURN_ADDRESS_BYTES);
    const rank = !mayNest ? 0 : pending.includes(handler) ? name : priority;
    if (layer.stackBytes > (deepest.get(rank)?.stackBytes ?? 0)) deepest.set(rank, layer);
  }
  const nested = [...deepest.values()].sort((a, b) => b.stackBytes - a.stackBytes).slice(0, PRIORITIES);
  layers.push(...nested.sort((a, b) => a.priority - b.priority));

  const settled = handlers.filter((handler) => !pending.includes(handler));
  if (!mayNest && handlers.length > 0) notes.unshift('NSTDIS stays set, so no handler interrupts another.');
  if (mayNest && settled.length > 0) {
    const levels = new Set(settled.map(({ name, irq }) => `${name} ${interrupts.priorityOf(irq!)}`));
    notes.unshift(`The priorities stay as they are now: ${[...levels].join(', ')}.`);
  }
  if (mayNest && pending.length > 0 && uses.size > 1) {
    const names = [...new Set(pending.map(({ name }) => name))].join(', ');
    notes.unshift(`The priority of ${names} is not set yet, so it may be any.`);
    emulator.chip.warn(
      'doubtful-bound',
      `worstStack was called before the firmware set up ${names}: the store at ${describeCode(image, priorities.storeToComeFor(pending[0])!)} ` +
        'is still to come. The bound takes each of them to nest with every other handler, so it may be too high. ' +
        "Run the firmware past its set-up first, as with mcu.runFor('20ms').",
    );
  }

  warnOfUnsetCallbacks(emulator, setting, assumed);

  const end = emulator.stackEnd ?? initialStack(image.words)?.limit;
  const assumptions = [
    ...annotations.assumptions,
    ...notes,
    ...describeAssumptions(setting, assumed),
    'No trap is raised.',
  ];
  const stubbed = [...(assumed.get('stub') ?? [])].map((address) => functionName(image, address));
  return new WorstStack(
    mcu,
    layers,
    assumptions,
    stubbed,
    end === undefined ? undefined : end - stackBaseOf(emulator),
  );
}
