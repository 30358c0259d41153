import { buildProfile } from '../../analysis/build-profile.js';
import type { Profile } from '../../analysis/profile.js';
import { boundCycles, USUAL_LIMITS } from '../../bounds/cycle-search.js';
import { Graphs } from '../../bounds/graph.js';
import { Obstacle, type Answer, type Question } from '../../bounds/question.js';
import type { ClockEra } from '../../chip/clock.js';
import { findVector } from '../../chip/machine-chip.js';
import { checkChoice, checkOptionNames } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { handleClass } from '../../support/handle.js';
import type { Callee } from '../call/callee.js';
import type { Emulator } from '../emulator.js';
import type { Mcu } from '../mcu.js';
import type { Location } from '../names.js';
import { MEASURE, type Measured } from '../runs/measured.js';
import { Annotations, type FlowOptions } from './annotations.js';
import { handlersOfBothTables, pastGoto, type Handler } from './handlers.js';
import { argumentInputs, globalInputs, type ValueRange } from './inputs.js';
import { settingOf, warnOfUnsetCallbacks } from './setting.js';
import { privacyOf } from './shared-variables.js';
import { assumptionNotes, describeAssumptions, describeChain, functionName, NoBound } from './wording.js';
import { describePath, worstPath, type PathLine } from './worst-path.js';

/** The options of `mcu.worstCase`. */
export interface WorstCaseOptions extends FlowOptions {
  /** `[least, most]` or one value for each argument. One that is left out, or `undefined`, may be anything. */
  readonly args?: readonly (ValueRange | undefined)[];
  /** How often a loop goes round at most, by its line: `{ 'uart.c:41': 16 }`. The test's runs are held to it. */
  readonly loops?: Readonly<Record<string, number>>;
  /** The same as `args` for variables, their members and SFRs: `{ 'filter.length': [1, 16] }`. */
  readonly globals?: Readonly<Record<string, ValueRange>>;
  /** `'ram'` says that no pointer of unknown value leads to flash or an SFR, which are slower to read. */
  readonly pointers?: 'ram' | 'any';
}

const ALWAYS_ASSUMED =
  'No trap is raised, no variable overlaps the stack, and neither DMA nor an interrupt takes cycles.';

/** What no call of a function, or run of a handler, can exceed. The cycle, time, stack and baseline matchers take it. */
export class WorstCase {
  /** Such as `worst case of pid_step`. */
  readonly name: string;
  /** From the first instruction through the return, as in `run.cycles`. */
  readonly cycles: number;
  /** As in `run.stackBytes`. The deepest path need not be the slowest. */
  readonly stackBytes: number;
  /** The path that costs most, by source line, in the order in which it first comes to each. */
  readonly path: readonly PathLine[];
  /** What the bound rests on, a sentence each. */
  readonly assumptions: readonly string[];
  /** The functions for which a stub's cycles were counted. */
  readonly stubbed: readonly string[];
  readonly #mcu: Mcu;
  readonly #clock: ClockEra;
  readonly #profile: Profile;
  readonly #chain: Answer['chain'];

  /** @internal */
  constructor(mcu: Mcu, subject: string, answer: Answer, assumptions: string[], clock: ClockEra) {
    const [path, calls] = worstPath(mcu.image, answer.trail);
    this.name = `worst case of ${subject}`;
    this.cycles = answer.cycles;
    this.stackBytes = answer.stackBytes;
    this.path = path;
    this.assumptions = assumptions;
    this.stubbed = [...(answer.assumptions.get('stub') ?? [])].map((address) =>
      functionName(mcu.image, address),
    );
    this.#mcu = mcu;
    this.#clock = clock;
    this.#profile = buildProfile(mcu.image, [calls], this.name);
    this.#chain = answer.chain;
  }

  /** `cycles` at the clock that the chip had when the bound was asked for. */
  get seconds(): number {
    return this.cycles / this.#clock.hz;
  }

  /** Where the cycles of the worst path go, by function. */
  get profile(): Profile {
    return this.#profile;
  }

  /** @internal */
  [MEASURE](): Measured {
    const { name, cycles, stackBytes, profile, stubbed, path } = this;
    const notes = assumptionNotes(this.assumptions);
    const seconds = (): number => this.seconds;
    return {
      name,
      mcu: this.#mcu,
      cycles,
      get seconds(): number {
        return seconds();
      },
      stackBytes,
      interruptCycles: 0,
      profile,
      stubbed,
      path,
      assumptions: this.assumptions,
      cycleNotes: ['', ...describePath(path), ...notes],
      stackNotes: [`The deepest calls: ${describeChain(this.#mcu.image, this.#chain)}`, ...notes],
    };
  }
}

handleClass(WorstCase, { noun: 'a worst case', value: 'cycles' });

/** A name such as `'T1'` is that of a handler, unless a function has it. */
function subjectOf(
  emulator: Emulator,
  target: Location,
  handlers: readonly Handler[],
): [Callee, Handler | undefined] {
  const { image, callees, machine } = emulator;
  const isSymbol =
    typeof target !== 'string' || image.symbols.named(target).some(({ space }) => space === 'program');
  const vector = isSymbol
    ? undefined
    : (findVector(image.device, target) ?? image.device.vectors.find(({ name }) => name === target));
  if (vector === undefined) {
    const callee = callees.find(target);
    return [
      callee,
      handlers.find(({ address }) => pastGoto(machine.cpu.program, address) === callee.address),
    ];
  }
  const handler = handlers.find((each) => each.vector === vector.vector && !each.needsSwitch);
  if (handler === undefined) throw new UsageError(`The image has no _${vector.name} handler.`);
  return [{ ...callees.find(handler.address), name: `${handler.name} handler` }, handler];
}

export function worstCase(
  mcu: Mcu,
  emulator: Emulator,
  target: Location,
  options: WorstCaseOptions,
  limits = USUAL_LIMITS,
): WorstCase {
  checkOptionNames('worstCase', options, [
    'args',
    'loops',
    'globals',
    'calls',
    'callbacks',
    'never',
    'recursion',
    'pointers',
  ]);
  const { image, machine } = emulator;
  const handlers = handlersOfBothTables(machine.cpu);
  const [callee, handler] = subjectOf(emulator, target, handlers);
  const entry = handler?.address ?? callee.address;
  const annotations = new Annotations(image, options);
  const args = argumentInputs(callee, options.args);
  const globals = globalInputs(emulator, options.globals);
  const others = new Set(handlers.map(({ address }) => address).filter((address) => address !== entry));
  const setting = {
    ...settingOf(emulator, annotations),
    pointsToRam: checkChoice('The option pointers', options.pointers ?? 'any', ['ram', 'any']) === 'ram',
    isPrivate: privacyOf(machine.cpu.program, entry, [...others]),
  };
  const graphs = new Graphs(setting);
  const question: Question = { entry, arrival: 'call', inputs: [...args.inputs, ...globals.inputs] };
  let answer;
  try {
    answer = boundCycles(setting, graphs, question, args.inputs.length, limits);
  } catch (thrown) {
    throw thrown instanceof Obstacle ? new NoBound(image, callee.name, thrown, graphs.loops) : thrown;
  }
  annotations.checkLoopNames(callee.name, graphs);
  warnOfUnsetCallbacks(emulator, setting, answer.assumptions);
  answer.assumptions.delete('priority');
  const assumptions = [
    ...args.assumptions,
    ...globals.assumptions,
    ...annotations.assumptions,
    ...describeAssumptions(setting, answer.assumptions),
    ALWAYS_ASSUMED,
  ];
  if (annotations.hasLoopLimits) {
    const isForAllInputs = args.assumptions.length + globals.assumptions.length === 0;
    emulator.loopChecks.add(
      { name: callee.name, entry, cycles: isForAllInputs ? answer.cycles : Infinity },
      annotations.limits,
      graphs,
    );
  }
  return new WorstCase(mcu, callee.name, answer, assumptions, emulator.chip.clock.era);
}
