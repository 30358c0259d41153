import { execFileSync } from 'node:child_process';
import { assemble, Mcu } from 'fwspec/core';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { CodeCache, tuning } from '#src/engine/compiler/code-cache.js';
import { machineOf } from './twins.js';

// Adds the literal at `step` into W0, W1 times. The XOR keeps the loop from being skipped.
const SOURCE = '_sum: clr w0\nstep: add #3, w0\nmiddle: xor w2, w0, w2\ndec w1, w1\nbra nz, step\nreturn';
const build = () => assemble(SOURCE, { device: 'PIC24F' });
const regionsOf = (mcu) => CodeCache.of(machineOf(mcu).cpu).size;

/** In a process of its own, where the compiler has not been started. */
const outputOf = (script) =>
  execFileSync(process.execPath, ['--input-type=module', '--eval', script], {
    encoding: 'utf8',
    env: { ...process.env, FORCE_COLOR: '0' },
  });

// What a module costs would otherwise depend on the tests that this thread has run before.
const saved = { ...tuning };
beforeAll(() => void Object.assign(tuning, { startCost: 0, warmingUp: Infinity, admitAfter: 0 }));
afterAll(() => void Object.assign(tuning, saved));

test('cold code is never compiled, and hot code is compiled once for all chips of an image', () => {
  const image = build();
  const [first, second] = [new Mcu(image), new Mcu(image)];
  first.call('sum', 0, 20);
  expect(regionsOf(first)).toBe(0);
  first.call('sum', 0, 5000);
  expect(regionsOf(second)).toBe(1);
});

test('a write to flash drops compiled code for that chip alone, until it is restored', () => {
  const image = build();
  const [patched, other] = [new Mcu(image), new Mcu(image)];
  const start = patched.snapshot();
  const addLiteral = (value) => 0xb00000 | (value << 4);
  expect(patched.call('sum', 0, 5000).value).toBe(15_000);
  for (const value of [5, 7]) {
    patched.flash.writeWord('step', addLiteral(value));
    expect(patched.call('sum', 0, 5000).value).toBe(value * 5000);
  }
  expect(other.call('sum', 0, 5000).value).toBe(15_000);
  patched.restore(start);
  expect(patched.call('sum', 0, 5000).value).toBe(15_000);
});

test('a stop inside code that is already compiled is not missed', () => {
  const mcu = new Mcu(build());
  mcu.runFor(20_000);
  expect(regionsOf(mcu)).toBe(1);
  mcu.runUntil('middle');
  expect(mcu.runUntil('middle').cycles).toBe(5);
});

test('where there is no WebAssembly, the interpreter runs', () => {
  const script = `
    import { assemble, Mcu } from 'fwspec/core';
    delete globalThis.WebAssembly;
    const run = new Mcu(assemble(${JSON.stringify(SOURCE)}, { device: 'PIC24F' })).call('sum', 0, 20_000);
    console.log(run.value, run.cycles);`;
  // CLR 1, 20,000 passes of 5 less 1 for the last branch, RETURN 3.
  expect(outputOf(script)).toBe(`60000 ${1 + 20_000 * 5 - 1 + 3}\n`);
});

test('a run that is known to be short skips its waits, and only many of them start the compiler', () => {
  const source = 'clr w0\n1: inc w0, w0\nxor w0, w2, w2\nmov #20000, w1\n2: dec w1, w1\nbra nz, 2b\nbra 1b';
  const script = `
    import { assemble, Mcu } from 'fwspec/core';
    const waiting = new Mcu(assemble(${JSON.stringify(source)}, { device: 'PIC24F' }));
    const busy = new Mcu(assemble('1: inc w0, w0\\nxor w0, w2, w2\\nbra 1b', { device: 'PIC24F' }));
    const isCompiled = (mcu) => Mcu.emulatorOf(mcu).machine.cpu.program.compiled.size > 0;
    waiting.runFor(1 + 10 * 60_004);
    const { skippedCycles } = Mcu.emulatorOf(waiting).machine.skipper;
    console.log(waiting.registers.W0, waiting.instructions, skippedCycles > 300_000, isCompiled(waiting));
    console.log([1, 2, 3, 4].map(() => (busy.runFor(500_000), isCompiled(busy))).join());`;
  // A round is 3 instructions, 20,000 passes of 3 cycles less 1 for the last, and BRA 2.
  expect(outputOf(script)).toBe(`10 ${1 + 10 * 40_004} true false\nfalse,false,false,true\n`);
});

test('two hot callers do not keep taking their callee from each other', () => {
  const body = '.rept 20\nxor w1, w2, w1\ninc w2, w2\n.endr';
  const source = `
    1: mov #handle(_first), w0
       call w0
       mov #handle(_second), w0
       call w0
       bra 1b
    _first:  ${body}\nrcall _shared\nreturn
    _second: ${body}\nrcall _shared\nreturn
    _shared: ${body}\nreturn`;
  const mcu = new Mcu(assemble(source, { device: 'PIC24F' }));
  const compiles = vi.spyOn(CodeCache.prototype, 'compile');
  onTestFinished(() => compiles.mockRestore());
  mcu.runFor(1_000_000);
  compiles.mockClear();
  mcu.runFor(1_000_000);
  expect(compiles).not.toHaveBeenCalled();
});

test('a predicate on RAM is asked when that changes, and the run stops at that very instruction', () => {
  // W0 counts the passes of 6 cycles, and the word at 0x1002 gets its top four bits.
  const source = 'clr w0\n1: inc w0, w0\nxor w0, w2, w2\nlsr w0, #12, w1\nmov w1, 0x1002\nbra 1b';
  const mcu = new Mcu(assemble(source, { device: 'PIC24F' }));
  const predicate = vi.fn(() => mcu.memory.read16(0x1002) === 9);
  const { cycles } = mcu.runUntil(predicate);
  expect(cycles).toBe(1 + (9 * 4096 - 1) * 6 + 4);
  expect(predicate.mock.calls.length).toBeLessThan(cycles / 2000);
  expect(regionsOf(mcu)).toBeGreaterThan(0);
});
