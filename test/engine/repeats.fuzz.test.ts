// Compiled code takes many passes of a REPEAT at once. These run into each thing that must end such a stretch.
import { assemble } from 'fwspec/core';
import { afterEach, expect, test } from 'vitest';
import { resolveDevice } from '#src/devices/lookup.js';
import { startCounting, stopCounting } from '#src/engine/execution-counts.js';
import { machineOf, randomSource, twins, useEagerEngine } from './twins.js';

const DEVICES = ['PIC24FJ256GB206', 'dsPIC33FJ128GP802', 'dsPIC33EP512MU810', 'dsPIC33CK256MP508'];
const PROGRAMS = Math.ceil(Number(process.env.FWSPEC_FUZZ_RUNS ?? 120) / DEVICES.length);
const MOVES = [
  'nop',
  'clr [w8++]',
  'mov [w8++], [w10++]',
  'mov.b [w8++], [w10++]',
  'mov w8, [w8++]',
  'mov [w8], [w10++]',
  'add w4, [w8++], w4',
  'addc w4, [w8++], [w10++]',
  'btg [w8++], #3',
  'rlc w4, w4',
];
const PRODUCTS = [
  'mac w4*w5, a, [w8]+=2, w4, [w10]+=2, w5',
  'mac w4*w5, a, [w8]+=2, w4, [w10]+=2, w5',
  'msc w4*w6, b, [w8]+=4, w4, [w10]+=6, w6, [w13]+=2',
  'mac w4*w4, a, [w8]+=2, w4',
  'mac w5*w6, a, [w8], w6, [w10]+=2, w5, w13',
  'edac w4*w4, a, [w8]+=2, [w10]+=2, w4',
  'add [w8++], #3, a',
];

useEagerEngine({ skips: false });
afterEach(stopCounting);

function randomSourceText({ below, chance, pick }, device) {
  const hasDsp = device.yBase !== null;
  const [ram, ramEnd] = device.ram;
  const yBase = device.yBase ?? ram + 0x800;
  const set = (name, value) => `mov #${value & 0xffff}, w0\nmov w0, ${name}`;
  const before = (edge) => (edge - 2 * below(70)) & 0xffff;
  // The last is in flash, which ends a little further on.
  const x = pick([ram + 0x400, ram + 0x400, before(yBase), before(0x8000), before(0x10000), 0x8240]);
  const y = pick([yBase + 0x100, yBase + 0x100, before(Math.min(ramEnd, 0x10000)), yBase]);
  const buffer = (name, pointer) => {
    const start = pointer - 2 * below(12) + pick([0, 0, 0, 8]);
    return [set(`${name}MODSRT`, start), set(`${name}MODEND`, start + 2 * below(40) + 1)];
  };
  const mode = pick([0, 0, 0, 1, 0x80, 0xd0, 0x1000]);
  return [
    set('CORCON', mode | 4),
    device.paging === 'EDS' ? set('DSRPAG', pick([0x200, 0x200, 1])) : [],
    hasDsp ? [buffer('X', x), buffer('Y', y), set('MODCON', pick([0xcfa8, 0x8ff8, 0x4faf, 0]))] : [],
    `bset IEC0, #0\nmov #${ram + 0x200}, w9`,
    `top: mov #${ram + 0x100}, w15\nmov #${ram + 0x300}, w13`,
    // The pointers and the count differ from one time round to the next.
    `inc2 [w9], [w9]\nmov [w9], w7\nand #${pick([0, 6, 0x3e])}, w7`,
    `mov #${x}, w8\nadd w8, w7, w8\nmov #${y}, w10\nadd w10, w7, w10`,
    `mov #${below(300)}, w4\nmov #${below(300)}, w5\nmov #${below(300)}, w6`,
    hasDsp && chance(0.7) ? 'clr a\nclr b' : [],
    `add #${below(60)}, w7\nrepeat w7\nrepeated:`,
    pick(hasDsp && chance(0.6) ? PRODUCTS : MOVES),
    'bra top',
    '__INT0Interrupt: bclr IFS0, #0\nretfie',
    '__AddressError:\n__StackError:\nclr INTCON1\nbclr CORCON, #3\nclr SR\nbra top',
    '.rept 60\n.pword 0x1234\n.endr',
  ]
    .flat(Infinity)
    .join('\n');
}

/** Returns whether the target of the REPEAT was compiled. */
function exercise(device, seed) {
  const random = randomSource(seed);
  const { below, chance, pick } = random;
  const source = randomSourceText(random, device);
  if (chance(0.3)) startCounting();
  else stopCounting();
  const { fast, both } = twins(() => assemble(source, { device }), { traps: 'deliver', resets: 'allow' });
  // Small numbers leave the sums in 32 bits, and large ones do not.
  const largest = pick([4, 64, 256]);
  const pattern = Uint8Array.from({ length: 254 }, (_, at) => below(at % 2 ? largest : 256));
  const ram = Buffer.alloc(device.ram[1] - device.ram[0], pattern);
  both((mcu) => void machineOf(mcu).cpu.bytes.set(ram, device.ram[0]));
  for (let turn = 0; turn < 6; turn++) {
    const cycles = 1 + below(pick([30, 2500, 2500]));
    const isInterrupted = chance(0.3);
    try {
      both((mcu) => (isInterrupted && mcu.interrupt('INT0'), mcu.runFor(cycles)));
    } catch (error) {
      error.message = `seed ${seed}:\n${source}\n\n${error.message}`;
      throw error;
    }
  }
  const { program } = machineOf(fast).cpu;
  return program.at(fast.image.symbols.named('repeated')[0].address).entryCycles !== 0;
}

test.each(DEVICES)('the engines agree on long repeats for the %s', (name) => {
  const seeds = Array.from({ length: PROGRAMS }, (_, index) => DEVICES.indexOf(name) * 1e6 + index);
  const compiled = seeds.filter((seed) => exercise(resolveDevice(name), seed));
  expect(compiled.length).toBeGreaterThan(PROGRAMS / 2);
});
