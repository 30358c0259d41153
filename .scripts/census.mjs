// Runs a list of other people's images with nothing attached, and says which of them run with nothing missing.
// docs/contributing.md describes the list.
import console from 'node:console';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { argv } from 'node:process';
import { program } from 'commander';
import { FirmwareFault, FwspecError, Mcu, loadImage } from 'fwspec/core';

const CHIP_SECONDS = 2;
const MOST_CYCLES = 50_000_000;
const SLICE_CYCLES = 1_000_000;
const CLOCK_TOLERANCE = 0.005;

/** Each is worse than those after it, and an image gets the worst that it has. */
const VERDICTS = ['absent', 'refused', 'false fault', 'missing model', 'not as expected', 'whole'];

const firstLine = (error) => error.message.split('\n')[0];

/** The folder of a repository is `owner/name`, `owner+name`, `owner_name` or `name`. */
function findFile(checkouts, repo, path) {
  const folders = [repo, repo.replace('/', '+'), repo.replace('/', '_'), repo.split('/')[1]];
  return folders.map((folder) => join(checkouts, folder, path)).find((file) => existsSync(file));
}

/** A HEX names neither its part nor its addresses, so it gets both from the list. */
function loadOptions(entry, checkouts) {
  if (entry.format !== 'hex') return {};
  const map = entry.companions?.map;
  return { device: entry.device, symbols: map && findFile(checkouts, entry.repo, map) };
}

function runAlone(image, options) {
  let clock;
  const mcu = new Mcu(image, { ...options, peripherals: [(chip) => (clock = chip.clock)] });
  const seen = { mcu, functions: new Set(), clocks: new Set(), stop: undefined };
  try {
    for (let seconds = 0; seconds < CHIP_SECONDS && mcu.cycles < MOST_CYCLES;) {
      const left = Math.ceil((CHIP_SECONDS - seconds) * (clock.hz ?? Infinity));
      const start = mcu.cycles;
      const isFirst = start === 0 && image.symbols.named('main').length > 0;
      const run = isFirst
        ? mcu.runUntil('main', { maxCycles: MOST_CYCLES })
        : mcu.runFor(Math.min(SLICE_CYCLES, left));
      if (isFirst) seen.functions.add('main');
      for (const { name } of run.profile.functions) seen.functions.add(name);
      seen.clocks.add(clock.hz);
      seconds += run.cycles / (clock.hz ?? Infinity);
      if (run.stoppedBy === 'exit') break;
    }
  } catch (error) {
    if (!(error instanceof FirmwareFault)) throw error;
    seen.stop = error;
    seen.clocks.add(clock.hz);
  }
  return seen;
}

function* unmetExpectations({ main, fcy, uart, handlers = [], stop }, seen) {
  if (main && !seen.functions.has('main')) yield 'main was not reached';
  if (fcy && ![...seen.clocks].some((hz) => Math.abs(hz / fcy - 1) <= CLOCK_TOLERANCE))
    yield `the clock was ${[...seen.clocks].join(', ')} Hz, not ${fcy}`;
  if (uart && !seen.mcu.uart(uart.unit).text.includes(uart.contains))
    yield `UART${uart.unit} did not send "${uart.contains}"`;
  for (const name of handlers) if (!seen.functions.has(name)) yield `${name} did not run`;
  if (stop && seen.stop?.kind !== stop) yield `it did not end in ${stop}`;
}

function* findingsOf(entry, seen) {
  const { stop, mcu } = seen;
  if (stop?.kind === 'not-modelled') yield ['missing model', firstLine(stop)];
  else if (stop !== undefined && stop.kind !== entry.expect.stop) yield ['false fault', firstLine(stop)];
  for (const { kind, message } of mcu.warnings) if (kind === 'not-modelled') yield ['missing model', message];
  for (const unmet of unmetExpectations(entry.expect, seen)) yield ['not as expected', unmet];
}

function survey(entry, checkouts) {
  const result = (findings, warnings = []) => ({
    id: entry.id,
    verdict: VERDICTS.find((verdict) => findings.some(([kind]) => kind === verdict)) ?? 'whole',
    causes: findings.map(([, cause]) => cause),
    warnings,
  });
  const file = findFile(checkouts, entry.repo, entry.path);
  if (file === undefined)
    return result([['absent', `${entry.repo} with ${entry.path} is not in ${checkouts}`]]);
  if (createHash('sha256').update(readFileSync(file)).digest('hex') !== entry.sha256)
    return result([['absent', `${file} is another build: check out ${entry.commit}`]]);
  try {
    const seen = runAlone(loadImage(file, loadOptions(entry, checkouts)), entry.options);
    const warnings = seen.mcu.warnings.filter(({ kind }) => kind !== 'not-modelled');
    return result([...findingsOf(entry, seen)], warnings);
  } catch (error) {
    if (error instanceof FwspecError) return result([['refused', firstLine(error)]]);
    return result([['false fault', `fwspec crashed: ${error.stack}`]]);
  }
}

program
  .name('npm run census --')
  .argument('<list>', 'the JSON list of images')
  .argument('<checkouts>', 'the folder with a checkout of each repository')
  .option('--only <pattern>', 'only the images whose id, part or needs match this regular expression')
  .option('--warnings', 'also print the warnings that do not count against an image')
  .option('--json <file>', 'write the result for each image')
  .action((list, checkouts, { only = '', warnings, json }) => {
    const isChosen = ({ id, device, uses = [] }) => new RegExp(only).test([id, device, ...uses].join('\n'));
    const entries = JSON.parse(readFileSync(list, 'utf8')).images.filter(isChosen);
    if (entries.length === 0) program.error(`No image of ${list} matches ${only}.`);
    const results = entries.map((entry) => {
      const result = survey(entry, checkouts);
      const notes = warnings
        ? result.warnings.map(({ kind, message }) => `warning (${kind}): ${message}`)
        : [];
      const lines = [...result.causes, ...notes].map((line) => `\n    ${line}`);
      if (lines.length > 0) console.log(`${result.id} (${entry.device}): ${result.verdict}${lines.join('')}`);
      return result;
    });
    for (const verdict of VERDICTS.toReversed()) {
      const count = results.filter((result) => result.verdict === verdict).length;
      if (count > 0)
        console.log(
          `${verdict}: ${count} of ${results.length} (${Math.round((100 * count) / results.length)}%)`,
        );
    }
    if (json !== undefined) writeFileSync(json, `${JSON.stringify(results, undefined, 1)}\n`);
  })
  .parse(argv);
