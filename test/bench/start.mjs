// One start, from the import to the first instructions, in a process of its own. It takes a JSON request and prints JSON.
import console from 'node:console';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { pathToFileURL } from 'node:url';

const WARM_ROUNDS = 30;
const { build, path, device } = JSON.parse(process.argv[2]);

function now() {
  const { user, system } = process.cpuUsage();
  return { wall: performance.now() / 1e3, cpu: (user + system) / 1e6 };
}

function since(start) {
  const end = now();
  return { wall: end.wall - start.wall, cpu: end.cpu - start.cpu };
}

const beforeImport = now();
const { loadImage, Mcu } = await import(pathToFileURL(join(build, 'dist/src/bundle/core.js')).href);
const makeChip = () => new Mcu(loadImage(path, { device }));

const afterImport = now();
const mcu = makeChip();
const first = since(afterImport);
// A HEX file has no symbols.
if (path.endsWith('.hex')) mcu.runFor(300);
else mcu.runUntil('main');
const whole = since(beforeImport);

const beforeWarm = now();
for (let round = 0; round < WARM_ROUNDS; round++) makeChip();
console.log(JSON.stringify({ first, whole, warm: since(beforeWarm) }));
