// One measurement, in a process of its own so that V8 starts cold: `workloads.ts <name> [arguments]` prints JSON.
import assert from 'node:assert/strict';
import { assemble, loadImage, Mcu } from 'fwspec/core';
import { startCounting } from '#src/bundle/execution-counts.js';
import { elfPath, images } from '../support/fixtures.js';
import { avr8js } from './peers.js';

const TOP_SPEED = { PIC24FJ64GA002: 16e6, dsPIC33EP512MU810: 70e6 };

function timed(action) {
  const start = performance.now();
  const result = action();
  return [result, (performance.now() - start) / 1000];
}

/** Puts a handler that counts into spare flash, and starts Timer1 at 10 kHz of the part's top speed. */
function addTick(mcu) {
  const [origin, counter] = [0x4000, 0x1f00];
  const handler = assemble(`bclr IFS0, #3\ninc ${counter}\nretfie`, { device: mcu.device, origin });
  for (const [address, word] of handler.words.entries())
    if (address >= origin) mcu.flash.writeWord(address, word);
  mcu.flash.writeWord(4 + 2 * mcu.device.vectors.find(({ name }) => name === 'T1Interrupt').vector, origin);
  mcu.sfr('PR1').value = TOP_SPEED[mcu.device.name] / 10_000 - 1;
  mcu.sfr('IEC0').fields.T1IE = 1;
  mcu.sfr('T1CON').fields.TON = 1;
  return (run) =>
    assert.ok(Math.abs(mcu.memory.read16(counter) - run.cycles / (mcu.sfr('PR1').value + 1)) < 2);
}

function firmware(suite, device, variant) {
  const { elf, selfCheck } = images.find(({ name }) => name === `bench-${suite}/${device}-O2`);
  if (variant === 'coverage') startCounting();
  const mcu = new Mcu(loadImage(elf), { engine: variant === 'interpreter' ? 'interpreter' : 'auto' });
  const checkTicks = variant === 'interrupt' ? addTick(mcu) : undefined;
  const [run, seconds] = timed(() => mcu.runUntil(selfCheck.done));
  assert.equal(mcu.memory.read32(selfCheck.result), selfCheck.expected);
  assert.equal(
    Mcu.emulatorOf(mcu).machine.skipper.skippedCycles,
    0,
    'a jump in time must not count as speed',
  );
  checkTicks?.(run);
  return { instructions: run.instructions, seconds };
}

function blinker(chipSeconds) {
  const mcu = new Mcu(loadImage(elfPath('blinker/PIC24FJ64GA002-O1')));
  mcu.pin('RB7').drive(1);
  const [, seconds] = timed(() => mcu.runFor(`${chipSeconds}s`));
  assert.ok(Math.abs(mcu.pin('RB3').edges.length - 2 * chipSeconds) <= 2);
  // Freed buffers are counted until the collection after the one that frees them.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { seconds, bytes: heapUsed + arrayBuffers, cycles: mcu.cycles };
}

const DELAYS = {
  counted: '1: sub #1, w0\nsubb #0, w1\nbra nz, 1b',
  repeat: '1: repeat #1000\nnop\nsub #1, w0\nsubb #0, w1\nbra nz, 1b',
};

function delay(kind) {
  const source = `top: mov #0x5000, w0\nmov #0x40, w1\n${DELAYS[kind]}\nbtg LATB, #0\nbra top`;
  const mcu = new Mcu(assemble(source, { device: 'dsPIC33EP512MU810' }), { fcy: 70e6 });
  const [run, seconds] = timed(() => mcu.runFor('60s'));
  assert.ok(run.cycles >= 60 * 70e6);
  return { seconds };
}

function calls() {
  const count = 200_000;
  const mcu = new Mcu(loadImage(elfPath('compute/dsPIC33EP512MU810-O1')));
  mcu.runUntil('main');
  const start = mcu.snapshot();
  const [, seconds] = timed(() => {
    for (let index = 0; index < count; index++) {
      mcu.restore(start);
      if (mcu.call('mul_u32', index, 3).value !== index * 3) throw new Error('wrong product');
    }
  });
  return { calls: count, seconds };
}

const [name, ...rest] = process.argv.slice(2);
console.log(JSON.stringify({ avr8js, firmware, blinker, delay, calls }[name](...rest)));
