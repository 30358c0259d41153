// `npm run bench`: every speed goal as a ratio measured in this one run (docs/performance.md).
import { execFileSync } from 'node:child_process';
import console from 'node:console';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import process from 'node:process';
import { Option, program } from 'commander';
import { censusImages } from '../support/census.mjs';
import { elfPath, inProject } from './firmware.mjs';
import { suiteSeconds } from './suites.mjs';
import { figure, geometricMean, median, printTable } from './table.mjs';

const options = program
  .name('npm run bench --')
  .option('--census <list>', 'the JSON list of images, for the rows that need it')
  .option('--checkouts <folder>', 'the folder with a checkout of each repository')
  .option('--released <folder>', 'a built checkout of the last release, to compare with')
  .addOption(
    new Option('--half <half>', 'which half of the census').choices(['report', 'tune']).default('report'),
  )
  .option('--rounds <count>', 'how often to run each process; the median counts', Number, 1)
  .option('--patience <seconds>', 'how long one census image may run', Number, 1.5)
  .option('--only <pattern>', 'only the groups whose names match this regular expression', '')
  .option('--cpu', 'judge by the CPU time of all threads, on a machine that is busy')
  .option('--verbose', 'print the figure of each program')
  .parse()
  .opts();
if ((options.census === undefined) !== (options.checkouts === undefined))
  program.error('--census and --checkouts go together.');

const CURRENT = inProject('');
const RELEASED = options.released && resolve(options.released);
const [PIC24, DSPIC] = ['PIC24FJ64GA002', 'dsPIC33EP512MU810'];
/** Interrupts in a million cycles. */
const MANY_INTERRUPTS = 100;

const secondsOf = (result) => (options.cpu ? result.cpu : result.wall);
const mips = (result, times = result) => result.instructions / secondsOf(times) / 1e6;
const realTime = (result) => result.seconds / secondsOf(result);

function measure(workload, request, build = CURRENT, rounds = options.rounds) {
  const args = [inProject('test/bench/workloads.mjs'), JSON.stringify({ workload, build, ...request })];
  const results = Array.from({ length: rounds }, () =>
    JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })),
  );
  return results[0] && results.sort((a, b) => secondsOf(a) - secondsOf(b))[rounds >> 1];
}

const peerRates = {};
// Every ratio rests on these, so they get three rounds at least.
const avr8js = (program) =>
  (peerRates[program] ??= mips(measure('avr8js', { program }, CURRENT, Math.max(options.rounds, 3))));

const rows = [];

/** `ratios` are by program, and larger is better. `judged` says which of them must reach the goal. */
function row(work, against, ratios, judged, goal) {
  const values = Object.values(ratios);
  if (options.verbose)
    for (const [name, ratio] of Object.entries(ratios)) console.error(`  ${name}: ${figure(ratio)}`);
  if (values.length === 0) return;
  const [worst, best] = [Math.min(...values), Math.max(...values)];
  const secondWorst = values.toSorted((a, b) => a - b)[1];
  const isMet = { worst, 'all but one': secondWorst, median: median(values) }[judged] >= goal;
  const figures = [worst, median(values), geometricMean(values), best].map(figure);
  rows.push([
    work,
    against,
    String(values.length),
    ...figures,
    goal ? `${judged} ${goal}` : '',
    goal ? (isMet ? 'met' : 'MISSED') : '',
  ]);
}

const each = (names, ratio) => Object.fromEntries(names.map((name) => [name, ratio(name)]));

function compute() {
  const images = ['mix', 'fir'].flatMap((kind) => [PIC24, DSPIC].map((part) => `bench-${kind}/${part}-O2`));
  const results = each(images, (image) => measure('selfCheck', { image, rounds: 3 }));
  const ratios = (timesOf) =>
    each(images, (image) => mips(results[image], timesOf(results[image])) / avr8js(image.slice(6, 9)));
  row(
    'Compute, 50 million instructions, first run',
    'avr8js',
    ratios((result) => result),
    'worst',
    5,
  );
  row(
    'The same, third run',
    'avr8js',
    ratios(({ last }) => last),
    'worst',
    10,
  );

  const mixes = images.slice(0, 2);
  const slowdown = (variant) =>
    each(mixes, (image) => mips(measure('selfCheck', { image, ...variant })) / mips(results[image]));
  row('bench-mix with coverage', 'without', slowdown({ coverage: true }), 'worst', 0.5);
  row('bench-mix until a global changes', 'an address', slowdown({ untilGlobal: true }), 'median', 0.8);
  const interpreted = each(
    mixes.slice(0, 1),
    (image) => mips(measure('selfCheck', { image, engine: 'interpreter' })) / avr8js('mix'),
  );
  row('bench-mix in the interpreter alone', 'avr8js', interpreted);
}

function branchy() {
  const images = [
    ...['O0', 'O2', 'Os', 'O3'].map((level) => `compute/${DSPIC}-${level}`),
    ...['O0', 'O1', 'Os'].map((level) => `compute/${PIC24}-${level}`),
    ...['compute/dsPIC30F4013-O2', 'compute/dsPIC33CK256MP508-O1', 'dsp/dsPIC33FJ128GP802-O0'],
    ...[`dsp/${DSPIC}-O1`, 'dsp/dsPIC33CK256MP508-O0'],
  ];
  const millions = [5, 50, 11, 33, 22, 7, 41, 16, 27, 9, 19, 45];
  const ratio = (image) =>
    mips(measure('selfCheck', { image, instructions: millions[images.indexOf(image)] * 1e6 })) /
    avr8js('mix');
  row('Branchy, 5 to 50 million, first run', 'avr8js', each(images, ratio), 'median', 4);
}

function short() {
  const requests = {
    'many images': ['manyImages', { instructions: 100_000 }],
    ...each([1e3, 3e4, 3e5, 1e6, 3e6], (instructions) => [
      'steps',
      { image: `bench-mix/${PIC24}-O2`, instructions },
    ]),
    ...each(
      [1, 2, 4, 10].map((passes) => `compute x${passes}`),
      (name) => [
        'selfCheck',
        { image: `compute/${DSPIC}-O2`, instructions: Number(name.slice(9)) * 340_000 },
      ],
    ),
  };
  const results = each(Object.keys(requests), (name) => {
    const [workload, request] = requests[name];
    return ['interpreter', 'auto'].map((engine) => measure(workload, { ...request, engine }));
  });
  for (const [clock, label] of [
    ['wall', 'by the clock'],
    ['cpu', 'in CPU time'],
  ]) {
    const ratios = each(Object.keys(results), (name) => results[name][0][clock] / results[name][1][clock]);
    row(`Short runs, up to 3.5 million, ${label}`, 'interpreter', ratios, 'worst', 0.85);
  }
}

function pins() {
  row(
    'Bits shifted out on pins',
    'avr8js',
    { bitBang: mips(measure('bitBang', { bytes: 300_000 })) / avr8js('mix') },
    'worst',
    0.5,
  );
}

function census() {
  if (options.census === undefined) return;
  const half = censusImages(options.census, options.checkouts).filter(
    ({ index }) => index % 2 === (options.half === 'tune' ? 0 : 1),
  );
  const runs = half
    .map((image) => ({ image, result: measure('census', { ...image, patience: options.patience }) }))
    // A run that ends at once, or has no known clock, has no speed to speak of.
    .filter(({ result }) => result !== null && result.seconds > 0.01);
  const byId = (list, ratio) => Object.fromEntries(list.map((run) => [run.image.id, ratio(run)]));
  const speeds = byId(runs, ({ result }) => realTime(result));
  const slower = Object.values(speeds).filter((speed) => speed < 1).length;
  row(`Census, ${options.half} half: ${slower} slower than the chip`, 'real time', speeds, 'all but one', 1);
  if (RELEASED === undefined) return;

  const busy = runs.filter(
    ({ result }) => !result.hasStopped && result.interrupts * 1e6 >= MANY_INTERRUPTS * result.cycles,
  );
  const pairs = busy
    .map((run) => ({
      ...run,
      released: measure(
        'census',
        { ...run.image, cycles: run.result.cycles, patience: 2 * options.patience },
        RELEASED,
      ),
    }))
    // Where the release lacks a model, the firmware does other work, or none.
    .filter(
      ({ result, released }) =>
        released &&
        Math.abs(released.interrupts / released.cycles / (result.interrupts / result.cycles) - 1) < 0.5,
    );
  const rate = (result) => result.cycles / secondsOf(result);
  row(
    'Census images with many interrupts',
    'release',
    byId(pairs, ({ result, released }) => rate(result) / rate(released)),
    'median',
    4,
  );
}

function plants() {
  const speed = (board, seconds) => ({ [board]: realTime(measure('closedLoop', { board, seconds })) });
  row('2 s of `drive` with its motor', 'real time', speed('drive', 2), 'worst', 3);
  row('0.5 s of `buck` with its stage', 'real time', speed('buck', 0.5), 'worst', 0.5);
}

function waiting() {
  const ratios = each(['blinker', 'delay'], (workload) => realTime(measure(workload, { seconds: 60 })));
  row('60 s of the blinker, and of a delay at 70 MHz', 'real time', ratios, 'worst', 200);
}

function regressions() {
  if (RELEASED === undefined) return;
  const against = (cost) => ({ only: cost(RELEASED) / cost(CURRENT) });
  row(
    'Restore and call',
    'release',
    against((build) => secondsOf(measure('calls', { count: 100_000 }, build))),
    'worst',
    0.9,
  );
  row('1,000 tests in 10 files', 'release', against(suiteSeconds), 'worst', 0.9);
  row(
    'Memory gained in 600 s of the blinker',
    'release',
    against((build) => measure('blinker', { seconds: 600 }, build).growth),
    'worst',
    0.9,
  );
}

function start() {
  if (RELEASED === undefined) return;
  const ratios = { first: {}, whole: {}, warm: {} };
  for (const device of [PIC24, 'dsPIC33FJ128GP802', DSPIC, 'dsPIC33CK256MP508']) {
    for (const format of ['elf', 'hex']) {
      const path = elfPath(`blinker/${device}-O1`).replace(/elf$/, format);
      // With no flag, as V8 takes saved bytecode only under the flags that it was saved with.
      const [before, after] = [RELEASED, CURRENT].map((build) => {
        const args = [inProject('test/bench/start.mjs'), JSON.stringify({ build, path, device })];
        return Array.from({ length: options.rounds }, () => JSON.parse(execFileSync(process.execPath, args)));
      });
      for (const stage in ratios) {
        const seconds = (results) => median(results.map((result) => secondsOf(result[stage])));
        ratios[stage][`${device}.${format}`] = seconds(before) / seconds(after);
      }
    }
  }
  row('Load an image and make a chip, first time', 'release', ratios.first, 'worst', 0.9);
  row('The same, with the import and the run to main', 'release', ratios.whole, 'worst', 0.9);
  row('Load an image and make a chip, 30 more times', 'release', ratios.warm, 'worst', 0.9);
}

for (const group of [compute, branchy, short, pins, census, plants, waiting, start, regressions]) {
  if (!new RegExp(options.only).test(group.name)) continue;
  console.error(`Measuring: ${group.name}`);
  group();
}
const peers = Object.entries(peerRates).map(
  ([name, rate]) => `avr8js runs ${name} at ${figure(rate)} MIPS. `,
);
console.log(
  `Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}. ${peers.join('')}Larger is better.\n`,
);
printTable([['Work', 'Against', 'Programs', 'Worst', 'Median', 'Geo. mean', 'Best', 'Goal', ''], ...rows]);
