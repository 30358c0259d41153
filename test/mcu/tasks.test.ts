import { assemble, Mcu } from 'fwspec/core';
import { matchers } from 'fwspec/matchers';
import { beforeAll, describe, expect, test } from 'vitest';

beforeAll(() => expect.extend(matchers));

const chip = (text, options = {}) =>
  new Mcu(assemble(text.replaceAll(' | ', '\n'), { device: 'PIC24FJ64GA002' }), {
    maxCycles: 1e5,
    ...options,
  });
const store = (address, value) => `mov #${value}, w0 | mov w0, ${address}`;

describe('a change of stack', () => {
  const called = (body) => {
    const mcu = chip(
      `__reset: mov #0x1000, w15 | 1: bra 1b | _work: mov w15, w8 | ${body} | mov w8, w15 | return`,
    );
    mcu.runFor(10);
    return mcu.call('work');
  };

  test.each([
    ['down', 'mov #0x900, w15'],
    ['up', 'mov #0x1800, w15'],
    ['by EXCH', 'mov #0x900, w1 | exch w1, w15'],
    ['through the address of W15', 'mov #0x900, w1 | mov #0x1E, w2 | mov w1, [w2]'],
  ])('%s is measured', (_, load) => {
    const run = called(`${load} | lnk #200 | ulnk`);
    expect(run.stackBytes).toBe(202);
    expect(Object.keys(run.tasks)).toHaveLength(2);
    expect(() => expect(run).toUseAtMostStack(10)).toThrow(/changed stacks[^]*: 202 bytes/);
  });

  test('is not what making room on the same stack is', () => {
    const run = called('mov w15, w1 | add #300, w1 | mov w1, w15 | push w0');
    expect(run.stackBytes).toBe(302);
    expect(Object.keys(run.tasks)).toEqual(['main']);
  });

  test('is not the first load of W15', () => {
    const run = chip('__reset: mov #0x1000, w15 | push w0 | 1: bra 1b').runFor(20);
    expect([run.stackBytes, Object.keys(run.tasks)]).toEqual([2, ['main']]);
  });
});

/** Two tasks that a tick switches in turn. With `current` named as FreeRTOS names it, its blocks are read as its are. */
function kernel(current, listItem = 10) {
  const task = (block, stack, entry, name) =>
    [
      store(block, stack + 8),
      store(block + listItem - 2, block),
      store(block + 2 * listItem - 2, block),
      store(block + 2 * listItem + 4, stack),
      ...[0, 2, 4].map((at) =>
        store(block + 2 * listItem + 6 + at, Buffer.from(name.padEnd(6, '\0')).readUInt16LE(at)),
      ),
      store(stack, `tbloffset(${entry})`),
    ].join(' | ');
  return `.bss | ${current}: .space 2 | .text
    __reset: mov #0x2000, w15 | ${task(0x900, 0x1400, '_busy', 'busy')} | ${task(0x940, 0x1000, '_idle', 'IDLE')}
    ${store(current, 0x900)} | ${store('PR1', 999)} | bset IEC0, #T1IE | bset T1CON, #TON | bra resume
    _yield: push SR | push w1 | mov ${current}, w0 | mov w15, [w0] | btg ${current}, #6
    resume: mov ${current}, w0 | mov [w0], w15 | pop w1 | pop SR | return
    __T1Interrupt: push w0 | bclr IFS0, #T1IF | rcall _yield | pop w0 | retfie
    _busy: lnk #100 | rcall _pause | 1: bra 1b
    _idle: rcall _pause | bra _idle
    _pause: nop | return
    _forever: bra _forever`;
}

describe('under a kernel', () => {
  test.each([10, 12])('FreeRTOS tasks have their names, with list items of %i bytes', (listItem) => {
    const run = chip(kernel('_pxCurrentTCB', listItem)).runFor(20_000);
    expect(Object.keys(run.tasks)).toEqual(['main', 'busy', 'IDLE']);
    expect(() => run.tasks.idle).toThrow(/No task named idle ran.*IDLE/);
  });

  test.each([
    ['_pxCurrentTCB', 'busy', 'IDLE'],
    ['_running', '0x1400', '0x1000'],
  ])('each task has its cycles and depth, alike on both engines (%s)', (current, busy, idle) => {
    const [run, interpreted] = [undefined, 'interpreter'].map((engine) =>
      chip(kernel(current), { engine, maxCycles: 2e6 }).runFor(1_200_500),
    );
    const figures = ({ tasks, handlers }) =>
      JSON.stringify([tasks, handlers, handlers.T1.profile, tasks[idle].profile]);
    expect(figures(run)).toBe(figures(interpreted));

    const tasks = Object.values(run.tasks);
    expect(tasks.reduce((sum, { cycles }) => sum + cycles, 0)).toBe(run.cycles);
    expect(tasks.reduce((sum, { interruptCycles }) => sum + interruptCycles, 0)).toBe(run.interruptCycles);
    expect(run.tasks[busy].load).toBeCloseTo(0.487, 2);
    // A call of pause, the tick's return address and W0, a call of yield, SR and W1.
    expect(run.tasks[idle].stackBytes).toBe(4 + 6 + 4 + 4);
    expect(run.tasks[busy]).toUseAtMostStack(102 + 14);
    expect(run.stackBytes).toBe(102 + 14);
    // 4 to yield, 5 to save, 7 to restore, 4 to leave, and 2 stalls.
    expect(run.handlers.T1).toMatchObject({ calls: 1200, longestCycles: 22 });
  });

  test('a task has a profile of its own', () => {
    const { busy, IDLE } = chip(kernel('_pxCurrentTCB')).runFor(20_000).tasks;
    const callsOfPause = ({ profile }) => profile.functions.find(({ name }) => name === 'pause').calls;
    expect(callsOfPause(busy)).toBe(1);
    expect(callsOfPause(IDLE)).toBeGreaterThan(1000);
    expect(() => expect(busy).toTakeAtMostCycles(100)).toThrow(/task busy took[^]*Interrupts took/);
  });

  test('the only task of a run of fixed length has no cycles to judge', () => {
    const { task } = chip(kernel('_pxCurrentTCB')).runFor(10);
    expect(task).toUseAtMostStack(0);
    expect(() => expect(task).toTakeAtMost('1s')).toThrow(/test's own choice/);
  });

  test('runUntil stops in the task that it is given, and mcu.task follows a restore', () => {
    const mcu = chip(kernel('_pxCurrentTCB'));
    mcu.runUntil('pause', { task: 'IDLE' });
    const snapshot = mcu.snapshot();
    expect(mcu.runUntil('pause', { task: 'IDLE' }).tasks.IDLE).toTakeCycles(1 + 3 + 2 + 2);
    mcu.runUntil(() => mcu.task === 'busy');
    mcu.restore(snapshot);
    expect(mcu.task).toBe('IDLE');
    expect(() => mcu.runUntil('pause', { task: 'nobody' })).toThrow(/in the task nobody/);
  });

  test('a call that does not return says on which task it ran', () => {
    const mcu = chip(kernel('_pxCurrentTCB'));
    mcu.runUntil('pause', { task: 'IDLE' });
    expect(() => mcu.call('forever')).toThrow(/ran on the task IDLE.*Then busy ran.*must never block/);
  });
});
