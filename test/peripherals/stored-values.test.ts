// A user's model or `mcu.memory` can store to a built-in module's register with no write. No shortcut may miss that.
import { expect, test } from 'vitest';
import { chipWith, PIC24F, set } from './snippets.js';

const storeAt = (cycle, store) => (chip) => chip.alarm(() => store(chip)).set(cycle);

test.each([
  ['register', (chip) => (chip.register('IFS0').value = 0)],
  ['field', (chip) => (chip.register('IFS0').field('T1IF').value = 0)],
])('a timer sets its flag again after a model has cleared it as a %s', (_, clear) => {
  const mcu = chipWith(PIC24F, set({ PR1: 99, T1CON: 0x8000 }));
  mcu.attach(storeAt(1020, clear));
  mcu.runFor(1030);
  expect(mcu.sfr('IFS0').fields.T1IF).toBe(0);
  mcu.runFor(100);
  expect(mcu.sfr('IFS0').fields.T1IF).toBe(1);
});

test('a request that a model has enabled is taken once firmware unmasks it', () => {
  const text = `${set({ SR: 0xe0 })}bset IFS0, #3\nrepeat #200\nnop\nclr SR`;
  const mcu = chipWith(PIC24F, text, { handlers: '__T1Interrupt: bclr IFS0, #3\nretfie' });
  mcu.attach(storeAt(100, (chip) => (chip.register('IEC0').value = 8)));
  mcu.runFor(300);
  expect(mcu.sfr('IFS0').fields.T1IF).toBe(0);
});

test.each([
  ['LATB', 1, 'clr TRISB', 'bset LATB, #0'],
  ['TRISB', 0, 'bset LATB, #0', 'clr TRISB'],
  ['TRISB', 0, 'bset LATB, #0', 'clr ODCB'],
])(
  'what a test has stored in %s reaches the pin with a write that changes nothing',
  (name, value, before, write) => {
    const mcu = chipWith(PIC24F, `${before}\nagain: ${write}`);
    mcu.runUntil('again');
    mcu.memory.write16(mcu.sfr(name).address, value);
    mcu.runUntil('done');
    expect(mcu.pin('RB0').level).toBe(1);
  },
);
