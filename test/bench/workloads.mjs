// One measurement, in a process of its own so that V8 starts cold. It takes a JSON request and prints JSON.
import assert from 'node:assert/strict';
import console from 'node:console';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { BOARDS } from './boards.mjs';
import { elfPath, inProject, selfCheckOf } from './firmware.mjs';
import { timed } from './timed.mjs';

const request = JSON.parse(process.argv[2]);
const load = (entry) => import(pathToFileURL(join(request.build, `dist/src/bundle/${entry}.js`)).href);
const core = await load('core');
const { assemble, FirmwareFault, FwspecError, loadImage, Mcu } = core;

// The first release called it a driver.
const machineOf = (mcu) => (Mcu.emulatorOf ?? Mcu.driverOf)(mcu).machine;

/** Runs an image to its end, from reset, until so many instructions have run; `rounds` times over. */
async function selfCheck({ image, instructions = 1, rounds = 1, engine, coverage, untilGlobal }) {
  const { done, result, expected } = selfCheckOf(image);
  if (coverage) (await load('execution-counts')).startCounting();
  const mcu = new Mcu(loadImage(elfPath(image)), { engine });
  const start = mcu.snapshot();
  const goal = untilGlobal ? () => mcu.memory.read32(result) === expected : done;
  let count;
  const times = Array.from({ length: rounds }, () =>
    timed(() => {
      for (count = 0; count < instructions;) {
        mcu.restore(start);
        count += mcu.runUntil(goal).instructions;
        assert.equal(mcu.memory.read32(result), expected);
      }
    }),
  );
  assert.ok(machineOf(mcu).skipper.skippedCycles < count / 100, 'a jump in time must not count as speed');
  return { instructions: count, ...times[0], last: times.at(-1) };
}

function steps({ image, instructions, engine }) {
  const mcu = new Mcu(loadImage(elfPath(image)), { engine });
  return timed(() => assert.equal(mcu.step(instructions).instructions, instructions));
}

/** A suite of many images, each run briefly, in one process. */
function manyImages({ instructions, engine }) {
  const folder = inProject('test/fixtures/firmware/images/compute');
  const files = readdirSync(folder).filter((name) => name.endsWith('.elf'));
  const chips = files.map((name) => new Mcu(loadImage(join(folder, name)), { engine }));
  return timed(() => chips.forEach((mcu) => mcu.step(instructions)));
}

/** Bytes shifted out on a data pin and a clock pin, as C does it. */
function bitBang({ bytes }) {
  const source = `
          clr TRISB
          mov #${bytes & 0xffff}, w4
          mov #${bytes >> 16}, w5
    byte: mul.uu w4, #29, w0
          mov #8, w2
     bit: btsc w0, #7
          bset LATB, #14
          btss w0, #7
          bclr LATB, #14
          bset LATB, #15
          sl w0, w0
          bclr LATB, #15
          dec w2, w2
          bra nz, bit
          sub #1, w4
          subb #0, w5
          bra nz, byte
    done: nop`;
  const mcu = new Mcu(assemble(source, { device: 'PIC24FJ64GA002' }));
  const times = timed(() => mcu.runUntil('done'));
  assert.equal(mcu.instructions, 3 + bytes * (5 + 8 * 8));
  return { instructions: mcu.instructions, ...times };
}

/** As the census runs it, but stopped early at `cycles`, or after `patience` seconds. Null if it cannot be loaded. */
function census({ file, device, options, cycles = 50e6, patience = Infinity }) {
  let clock, mcu;
  try {
    mcu = new Mcu(loadImage(file, { device }), { ...options, peripherals: [(chip) => (clock = chip.clock)] });
  } catch (error) {
    if (error instanceof FwspecError) return null;
    throw error;
  }
  let [seconds, counted, hasStopped] = [0, 0, false];
  const end = performance.now() + patience * 1000;
  const countTime = () => {
    seconds += (mcu.cycles - counted) / (clock.hz ?? Infinity);
    counted = mcu.cycles;
  };
  // One run, as a test would make it, which a callback ends.
  const ENOUGH = new Error('enough');
  const lookUp = () => {
    countTime();
    if (seconds >= 2 || performance.now() >= end) throw ENOUGH;
    mcu.schedule(mcu.cycles + 250_000, lookUp);
  };
  lookUp();
  const times = timed(() => {
    try {
      hasStopped = mcu.runFor(cycles).stoppedBy === 'exit';
    } catch (error) {
      if (error !== ENOUGH && !(error instanceof FirmwareFault)) throw error;
      hasStopped = error !== ENOUGH;
    }
  });
  countTime();
  const { exceptionsTaken: interrupts } = machineOf(mcu).cpu;
  return { ...times, seconds, cycles: mcu.cycles, instructions: mcu.instructions, interrupts, hasStopped };
}

function bytesKept() {
  // Given on the command line, the flag would make V8 refuse the bytecode that the build has saved.
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  // Freed buffers are counted until the collection after the one that frees them.
  collect();
  collect();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

function blinker({ seconds }) {
  const mcu = new Mcu(loadImage(elfPath('blinker/PIC24FJ64GA002-O1')));
  const before = bytesKept();
  mcu.pin('RB7').drive(1);
  const times = timed(() => mcu.runFor(`${seconds}s`));
  const growth = bytesKept() - before;
  assert.ok(Math.abs(mcu.pin('RB3').edges.length - 2 * seconds) <= 2);
  return { ...times, seconds, growth };
}

function closedLoop({ board, seconds }) {
  const mcu = new Mcu(loadImage(elfPath(BOARDS[board].image)));
  const check = BOARDS[board].attach(mcu, core);
  const times = timed(() => mcu.runFor(`${seconds}s`));
  check();
  return { seconds, ...times };
}

function delay({ seconds }) {
  const loop = '1: repeat #1000\nnop\nsub #1, w0\nsubb #0, w1\nbra nz, 1b';
  const source = `top: mov #0x5000, w0\nmov #0x40, w1\n${loop}\nbtg LATB, #0\nbra top`;
  const mcu = new Mcu(assemble(source, { device: 'dsPIC33EP512MU810' }), { fcy: 70e6 });
  return { seconds, ...timed(() => assert.ok(mcu.runFor(`${seconds}s`).cycles >= seconds * 70e6)) };
}

function calls({ count }) {
  const mcu = new Mcu(loadImage(elfPath('compute/dsPIC33EP512MU810-O1')));
  mcu.runUntil('main');
  const start = mcu.snapshot();
  return timed(() => {
    for (let index = 0; index < count; index++) {
      mcu.restore(start);
      if (mcu.call('mul_u32', index, 3).value !== index * 3) throw new Error('wrong product');
    }
  });
}

const avr8js = async ({ program }) => (await import('./peers.mjs')).avr8js(program);

const WORKLOADS = {
  avr8js,
  bitBang,
  blinker,
  calls,
  census,
  closedLoop,
  delay,
  manyImages,
  selfCheck,
  steps,
};
console.log(JSON.stringify(await WORKLOADS[request.workload](request)));
