import { basename } from 'node:path';
import type { Command } from 'commander';
import { type WarningKind, warningText } from '../chip/warnings.js';
import type { Image } from '../image/image.js';
import { loadImage } from '../image/load-image.js';
import { DEFAULT_MAX_CYCLES } from '../mcu/emulator.js';
import { FirmwareFault } from '../mcu/faults/firmware-fault.js';
import { Mcu } from '../mcu/mcu.js';
import { OwedReports, resolveReportFiles } from '../runner/reports/publish.js';
import { hasFailed, plainProblem, warningProblems, type RunResults } from '../runner/results.js';
import { secondsOf, type Duration, type Time } from '../support/duration.js';
import { counted } from '../support/format.js';
import { decodeBytes } from '../support/text.js';
import {
  type BoardOptions,
  boardOf,
  namingFlags,
  takesBoardOptions,
  wholeNumber,
  withFlagNames,
} from './board-options.js';
import { UartConsole } from './exec/console.js';
import { execute, type Ending } from './exec/execute.js';
import { parseUnity } from './exec/unity.js';
import { ExitStatus } from './exit-status.js';
import { takesImage, type ImageOptions } from './image-options.js';
import { ProgressLine } from './progress.js';

interface ExecOptions extends ImageOptions, BoardOptions {
  readonly uart: number;
  readonly for?: Duration;
  readonly maxCycles?: number;
  readonly maxTime?: Time;
  readonly junit?: string;
  readonly allowResets?: boolean;
  readonly strict?: boolean;
  readonly allow?: readonly WarningKind[];
}

function time(text: string): Time {
  secondsOf(text);
  return text as Time;
}

/** Advice that names an option of a spec names the flag instead. */
function forExec(message: string): string {
  return withFlagNames(message)
    .replace("set the option resets: 'allow'", 'give the option --allow-resets')
    .replace(/(?<=option )allow: \['([\w-]+)'\]/, '--allow $1');
}

function tell(message: string): void {
  process.stderr.write(`fwspec: ${message}\n`);
}

/** W0 means nothing after a `void main`. */
function mainReturnsValue(image: Image): boolean {
  return image.debug?.functionsNamed('main')[0]?.type.returns.kind !== 'void';
}

/** Returns the advice for a run in which the console's UART was silent while another was not. */
function watchOtherUarts(mcu: Mcu, chosen: number): () => string | undefined {
  const heard = new Set<number>();
  for (const unit of Mcu.emulatorOf(mcu).builtIns.uarts.units) {
    mcu.uart(unit).onByte(() => heard.add(unit));
  }
  return () => {
    const [other] = heard;
    if (other === undefined || heard.has(chosen)) return undefined;
    return `UART${chosen} was silent, but the firmware transmitted on UART${other}. To see that, give --uart ${other}.`;
  };
}

/** Writes the report, and returns whether the tests passed. */
async function reportUnity(
  reports: OwedReports,
  imagePath: string,
  output: string,
  ofChip: Pick<RunResults, 'problems' | 'warnings'>,
  started: Date,
): Promise<boolean> {
  const { specs, problems } = parseUnity(output, basename(imagePath));
  for (const { message } of problems) tell(message);
  const results = {
    startedAt: started.toISOString(),
    durationMs: Date.now() - started.getTime(),
    directory: '',
    specs,
    problems: [...ofChip.problems, ...problems],
    warnings: ofChip.warnings,
  };
  await reports.write(results);
  return !hasFailed(results);
}

async function exec(path: string, options: ExecOptions, reports: OwedReports): Promise<void> {
  const started = new Date();
  const image = loadImage(path, { device: options.device, symbols: options.symbols });
  const resets = options.allowResets ? 'allow' : 'throw';
  // What a program prints does not depend on its clock, unless the run is limited by time.
  const isTimed = typeof options.for === 'string' || options.maxTime !== undefined;
  const allow = [...(options.allow ?? []), ...(isTimed ? [] : (['no-config'] as const))];
  const mcu = new Mcu(image, { ...boardOf(options), resets, allow });
  const output: Buffer[] = [];
  const progress = new ProgressLine();
  let isMidLine = false;
  const console = new UartConsole(mcu.uart(options.uart), (bytes) => {
    if (options.junit) output.push(bytes);
    progress.clear();
    isMidLine = process.stdout.isTTY && bytes.at(-1) !== 0x0a;
  });
  const adviceOnUart = watchOtherUarts(mcu, options.uart);

  const timeouts = [options.maxCycles, options.maxTime].filter((limit) => limit !== undefined);
  // Someone at a terminal can end the run; anywhere else, nothing may hang.
  const isAttended = process.stdin.isTTY && options.junit === undefined;
  if (timeouts.length === 0 && options.for === undefined && !isAttended) timeouts.push(DEFAULT_MAX_CYCLES);
  const onTurn = (): void => {
    // The line would wipe out what the firmware has begun to print, or what the user is typing.
    if (!isMidLine && !isAttended) progress.show(() => `Running: ${counted(mcu.cycles, 'cycle')}`);
  };
  let ending: Ending;
  try {
    await console.open();
    ending = await execute(mcu, console, { duration: options.for, timeouts }, onTurn);
  } finally {
    progress.clear();
    await console.close();
  }

  const faults = ending instanceof FirmwareFault ? [plainProblem(ending.name, forExec(ending.message))] : [];
  for (const message of [faults[0]?.message, adviceOnUart()]) if (message !== undefined) tell(message);
  const warnings = mcu.warnings.map(warningText).map(forExec);
  for (const warning of warnings) tell(`warning: ${warning}`);
  if (options.strict) faults.push(...warningProblems({ warnings: warnings.splice(0) }));
  let hasPassed = faults.length === 0;
  if (options.junit !== undefined) {
    hasPassed = await reportUnity(
      reports,
      path,
      decodeBytes(Buffer.concat(output)),
      { problems: faults, warnings },
      started,
    );
  } else if (typeof ending === 'number' && ending !== 0 && mainReturnsValue(image)) {
    tell(`The firmware exited with status ${ending}.`);
    hasPassed = false;
  }
  process.exitCode = hasPassed ? ExitStatus.passed : ExitStatus.failed;
}

export function define(command: Command): void {
  takesImage(command)
    .option('--uart <n>', 'the UART on standard input and output', wholeNumber, 1)
    .option('--for <duration>', 'stop after so many cycles, or a time such as 10ms', (text) =>
      text.endsWith('s') ? time(text) : wholeNumber(text),
    )
    .option(
      '--max-cycles <n>',
      'fail if main has not returned by then (default: 100 million, unless at a terminal)',
      wholeNumber,
    )
    .option('--max-time <time>', "the same as a time on the chip's clock, such as 2s", time)
    .option('--junit <file>', "write Unity's tests as JUnit XML, and let them set the exit status");
  takesBoardOptions(command)
    .option('--allow-resets', 'let the chip reset and start again')
    .option('--strict', 'fail if there is a warning')
    .option(
      '--allow <kind>',
      'give no warning of this kind; can be repeated',
      (kind, kinds: string[] = []) => [...kinds, kind],
    )
    .action((path: string, options: ExecOptions) => {
      const reports = new OwedReports(resolveReportFiles('.', { junit: options.junit }));
      return reports.around(() => namingFlags(() => exec(path, options, reports)));
    });
}
