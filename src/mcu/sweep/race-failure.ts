import type { Image } from '../../image/image.js';
import { FwspecError } from '../../support/errors.js';
import { codeFrame } from '../faults/code-frame.js';
import { describeCode } from '../names.js';
import type { Access, Shared } from './sharing.js';

const MOST_SHOWN = 4;

interface RaceFacts {
  readonly image: Image;
  readonly interrupt: string;
  readonly at: number;
  readonly address: number | undefined;
  /** The handler's first instruction. */
  readonly handler: number;
  readonly shared: readonly Shared[];
  readonly error: unknown;
}

function describeShared(image: Image, { name, isUnsaved, before, handler, after }: Shared): string[] {
  const row = (who: string, access: Access | undefined, verb = `${access?.kind}s`): string[] =>
    access === undefined ? [] : [`  ${`${who} ${verb} it`.padEnd(23)} ${describeCode(image, access.pc)}`];
  return [
    isUnsaved ? `The handler changes ${name} and does not put it back:` : `Both use ${name}:`,
    ...row('the program', before),
    ...row('the handler', handler),
    ...(isUnsaved ? row('the program', after, 'needs') : row('the program', after)),
  ];
}

export function replayAdvice(at: number): string {
  return `To replay this one case, give sweepInterrupt the option { at: ${at} }.`;
}

function describeRace({ image, interrupt, at, address, handler, shared, error }: RaceFacts): string {
  const place =
    address === undefined ? 'just after the code under test' : `before ${describeCode(image, address)}`;
  const rest = shared.slice(MOST_SHOWN).map(({ name }) => name);
  const frameAt = (pc: number | undefined): string[] =>
    pc === undefined ? [] : codeFrame(image, image.debug?.lineAt(pc));
  const handlerFrame = frameAt(shared[0]?.handler.pc);
  const paragraphs = [
    [`The test fails when the ${interrupt} handler breaks in ${place}.`],
    frameAt(address),
    ...shared.slice(0, MOST_SHOWN).map((entry) => describeShared(image, entry)),
    rest.length > 0 ? [`They also share ${rest.join(', ')}.`] : [],
    shared.length === 0
      ? [
          `The handler, ${describeCode(image, handler)}, shares no variable or register with that code. ` +
            'The time that it takes may be the cause, or the check may be wrong.',
        ]
      : [],
    handlerFrame.length > 0 ? ['In the handler:', ...handlerFrame] : [],
    [error instanceof Error ? error.message : String(error)],
    [replayAdvice(at)],
  ];
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

/** `mcu.sweepInterrupt` found a place at which the handler breaks the test. */
export class RaceFailure extends FwspecError {
  override name = 'RaceFailure';
  /** The cycle of the request, from the start of the code under test. The option `at` replays it. */
  readonly at: number;
  /** The instruction before which the handler broke in. Undefined if that was after the last one. */
  readonly pc: number | undefined;
  /** The variables and registers that the two have in common. */
  readonly shared: readonly string[];
  /** What the check threw, or the fault of the firmware. */
  readonly reason: unknown;

  /** @internal */
  constructor(facts: RaceFacts) {
    super(describeRace(facts));
    this.at = facts.at;
    this.pc = facts.address;
    this.shared = facts.shared.map(({ name }) => name);
    // Not `cause`, which test runners would print a second time.
    this.reason = facts.error;
  }
}
