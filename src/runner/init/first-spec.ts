import { basename, join } from 'node:path';
import { inspect } from 'node:util';
import type { Image } from '../../image/image.js';
import { loadImage } from '../../image/load-image.js';
import { FwspecError } from '../../support/errors.js';
import { grouped } from '../../support/format.js';
import { followingTypes, optionsSeenFrom, typeNameFor } from '../firmware-types.js';
import { relativePath, shownPath } from '../paths.js';
import { type ImageChoice, completeChoice, findImages } from './find-images.js';
import { type PlannedFile, fillTemplate } from './template.js';
import { type SampleCall, Trial, attempt } from './trial.js';

export const SPEC_FOLDER = 'test';
const INSTRUCTIONS_TO_TRY = [1000, 100, 10, 1];
const MOST_LISTED = 5;
const CRYSTAL_NOTE =
  "The chip runs from a crystal, whose frequency is not in the image. For times such as '10ms' and for baud rates,\n" +
  "give your board's to useMcu, as in { crystalHz: 8_000_000 }.";

/** The tests that an image passes, with the chip on which they were tried. */
interface Tests {
  readonly trial: Trial;
  readonly startAt?: 'reset';
  readonly text: string;
  readonly advice: string;
}

const literal = (value: unknown): string => inspect(value, { breakLength: Infinity, maxStringLength: null });
const comment = (text: string): string => `${text.replace(/^/gm, '// ')}\n`;

/** A round number with room to grow. */
function budgetFor(cycles: number): { CYCLES: string; BUDGET: string } {
  const step = 10 ** Math.max(1, String(cycles).length - 1);
  return {
    CYCLES: grouped(cycles),
    BUDGET: grouped(Math.ceil((2 * cycles) / step) * step).replaceAll(',', '_'),
  };
}

function callTest({ name, args, cycles, value }: SampleCall): string {
  const check = `  expect(run).toReturnValue(${literal(value)}); // what it gave when this was written: check that it is right\n`;
  return fillTemplate('call.fwspec.ts', {
    TITLE: literal(`${name}()`),
    CALL: [name, ...args].map(literal).join(', '),
    RESULT: value === undefined ? '' : check,
    ...budgetFor(cycles),
  });
}

function testsFromMain(image: Image): Tests {
  const trial = new Trial(image, 'main');
  const startUp = trial.take((mcu) => (mcu.reset(), mcu.runUntil('main').cycles));
  const call = trial.findCall();
  const second = call === undefined ? fillTemplate('no-call.fwspec.ts') : callTest(call);
  return {
    trial,
    text: `${fillTemplate('from-main.fwspec.ts', budgetFor(startUp))}\n${second}`,
    advice: call
      ? `It calls ${call.name}().`
      : `It calls no function yet, because ${image.debug ? 'none returned from a simple call' : 'the image has no C types. Build with -g'}.`,
  };
}

function testsFromReset(image: Image, reason: string): Tests {
  const trial = new Trial(image, 'reset');
  const runs = (count: number): unknown => trial.take((mcu) => mcu.step(count));
  const instructions = INSTRUCTIONS_TO_TRY.find(
    (count) => !(attempt(() => runs(count)) instanceof FwspecError),
  );
  // Throws what stops an image that cannot run at all.
  if (instructions === undefined) runs(1);
  const text = fillTemplate('from-reset.fwspec.ts', { INSTRUCTIONS: instructions ?? 1 });
  return { trial, startAt: 'reset', text, advice: `Tests start at reset, because ${reason}` };
}

function testsFor(image: Image): Tests {
  if (image.symbols.named('main').length === 0) return testsFromReset(image, 'the image names no main().');
  const tests = attempt(() => testsFromMain(image));
  if (!(tests instanceof FwspecError)) return tests;
  return testsFromReset(image, `start-up did not reach main():\n${tests.message}`);
}

/** The spec, and then the types that it imports. */
function filesFor(folder: string, choice: ImageChoice, image: Image): PlannedFile[] {
  const stem = basename(choice.path).split('.')[0] || 'firmware';
  const typeName = typeNameFor(stem);
  const { trial, startAt, text: tests, advice } = testsFor(image);
  // The cure for an image that is out of date is a build, after which nothing should stay turned off.
  const allow = [...trial.warnings.keys()].filter((kind) => kind !== 'stale-image');
  const stale = trial.warnings.get('stale-image');
  const notes = [
    ...(trial.needsCrystal() ? [CRYSTAL_NOTE] : []),
    ...allow.map(
      (kind) => `Take '${kind}' out of the option allow once this is settled: ${trial.warnings.get(kind)}`,
    ),
  ];
  const options = Object.entries({
    ...optionsSeenFrom(folder, choice),
    startAt,
    allow: allow.length > 0 ? allow : undefined,
  }).filter(([, value]) => value !== undefined);
  const head = fillTemplate('head.fwspec.ts', {
    IMPORT: `import type { ${typeName} } from ${literal(`./${stem}.types.js`)};`,
    NOTES: notes.map(comment).join(''),
    START: startAt === undefined ? 'when main() begins' : 'after a reset',
    TYPE: typeName,
    ARGUMENTS: [
      relativePath(folder, choice.path),
      ...(options.length > 0 ? [Object.fromEntries(options)] : []),
    ]
      .map(literal)
      .join(', '),
  });
  const subject = `It tests ${shownPath(choice.path)} on the ${image.device.name}. ${advice}`;
  return [
    {
      path: join(folder, `${stem}.fwspec.ts`),
      text: `${head}\n${tests}`,
      advice: [subject, ...notes, ...(stale ? [`The tests fail for now: ${stale}`] : [])].join('\n'),
    },
    {
      path: join(folder, `${stem}.types.d.ts`),
      text: followingTypes(folder, choice, image, typeName),
      advice: 'Commit it. Each run of fwspec brings it up to date with the image.',
    },
  ];
}

function listed(heading: string, lines: readonly string[]): string[] {
  const more = lines.length > MOST_LISTED ? [`and ${lines.length - MOST_LISTED} more`] : [];
  return lines.length === 0
    ? []
    : [heading, ...[...lines.slice(0, MOST_LISTED), ...more].map((line) => `  ${line}`)];
}

/** A spec for the image that was named, or else for the likeliest one that loads, or else for a snippet. */
export function planFirstSpec(
  root: string,
  wanted: Partial<ImageChoice>,
  onTry?: (path: string) => void,
): PlannedFile[] {
  const folder = join(root, SPEC_FOLDER);
  const plan = (path: string): PlannedFile[] => {
    onTry?.(path);
    const choice = completeChoice({ ...wanted, path });
    return filesFor(folder, choice, loadImage(path, { device: choice.device, symbols: choice.symbols }));
  };
  if (wanted.path !== undefined) return plan(wanted.path);

  const images = findImages(root);
  const refusals: string[] = [];
  for (const [index, path] of images.entries()) {
    const files = attempt(() => plan(path));
    if (files instanceof FwspecError) {
      refusals.push(files.message);
      continue;
    }
    const [spec, types] = files;
    const others = listed('Other images:', images.slice(index + 1).map(shownPath));
    return [
      { ...spec, advice: [spec.advice, ...listed('Passed over:', refusals), ...others].join('\n') },
      types,
    ];
  }
  const advice = [
    `It tests a snippet of assembly, because there is no ${images.length > 0 ? 'usable ' : ''}ELF or HEX file under ${root}.`,
    ...listed('Passed over:', refusals),
    "Build the firmware, then delete this spec and run 'fwspec init' again.",
  ];
  return [
    {
      path: join(folder, 'firmware.fwspec.ts'),
      text: fillTemplate('no-image.fwspec.ts'),
      advice: advice.join('\n'),
    },
  ];
}
