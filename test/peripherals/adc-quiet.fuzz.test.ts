// An ADC whose flag stays set ends no slice of instructions. Firmware must see the same as when each of its events does.
import { describe, expect, test } from 'vitest';
import { randomSource } from '../engine/twins.js';
import { chipWith, DSPIC33E, DSPIC33F, set, writtenAt } from './snippets.js';

const SEEDS = 6;
const WAIT = (count) => `mov #${count}, w2\n1: dec w2, w2\nbra nz, 1b`;
const keep = (name) => `mov ${name}, w0\nrlnc w5, w5\nadd w5, w0, w5`;

function program({ below, pick }) {
  const acts = [
    () => keep('AD1CON1'),
    () => keep('ADC1BUF0'),
    () => keep('IFS0'),
    () => 'bclr AD1CON1, #0\n1: btss AD1CON1, #0\nbra 1b',
    () => '1: btss AD1CON1, #1\nbra 1b',
    () => set({ AD1CSSL: 1 + below(7) }),
    () => `bclr IFS0, #13\nbset IEC0, #13\n${WAIT(1 + below(80))}\nbclr IEC0, #13`,
    // The ADC stops in Idle, which Timer1 ends.
    () => `clr TMR1\nbclr IFS0, #3\nbset IEC0, #3\npwrsav #1`,
  ];
  const body = Array.from({ length: 12 }, () => `${WAIT(1 + below(300))}\n${pick(acts)()}`).join('\n');
  const setUp = set({ PR1: 90, T1CON: 0x8000, AD1CSSL: 7, AD1CON2: 0x0400 | (below(3) << 2) });
  return `${setUp}${set({ AD1CON3: 0x0800 | below(4), AD1CON1: 0xa0e4 })}mov #10, w6\ntop: ${body}\ndec w6, w6\nbra nz, top`;
}

const HANDLERS =
  '__ADC1Interrupt: bclr IEC0, #13\nadd w7, w2, w7\nretfie\n__T1Interrupt: bclr IEC0, #3\nretfie';

function ending(seed, hasCallback) {
  const mcu = chipWith(DSPIC33F, program(randomSource(seed)), { handlers: HANDLERS });
  for (const channel of [0, 1, 2]) mcu.adc.set(channel, 100 * channel + 1);
  if (hasCallback) mcu.adc.set(5, () => 0);
  mcu.runUntil('done');
  return [
    mcu.cycles,
    mcu.memory.read16(2 * 5),
    mcu.memory.read16(2 * 7),
    mcu.adc.conversions.map(({ channel, cycle }) => [channel, cycle]),
  ];
}

test('reads, polls, handlers and Idle come out the same', () => {
  for (let seed = 0; seed < SEEDS; seed++)
    expect(ending(seed, false), `seed ${seed}`).toEqual(ending(seed, true));
});

test('a function on an input is called in the cycle of its sample, also after a restore', () => {
  const mcu = chipWith(DSPIC33F, `${set({ AD1CON3: 0x0803, AD1CON1: 0x80e4 })}${WAIT(60_000)}`);
  mcu.runFor(1000);
  const snapshot = mcu.snapshot();
  const delays = [];
  mcu.adc.set(0, ({ cycle }) => (delays.push(mcu.cycles - cycle), 0));
  mcu.runFor(2000);
  mcu.restore(snapshot);
  mcu.attach((chip) => chip.analog('AN0').supply(() => (delays.push(mcu.cycles - chip.now), 0)));
  mcu.runFor(2000);
  expect(delays.length).toBeGreaterThan(40);
  expect(Math.max(...delays)).toBeLessThan(2);
});

describe.each(['auto', 'interpreter'])('on the engine %s', (engine) => {
  const RUNNING = set({ AD1CON3: 0x0803, AD1CON1: 0x80e4 });

  test.each([
    ['before', `bset IEC0, #13\n${WAIT(500)}`],
    ['after', `${WAIT(500)}\nbset IEC0, #13\n${WAIT(20)}`],
  ])('a masked request that was enabled %s its flag rose has its latency from the unmasking', (_, wait) => {
    const [quiet, prompt] = [7, () => 7].map((code) => {
      const text = `${set({ SR: 0xe0 })}${RUNNING}${wait}\nclr SR\n${WAIT(20)}`;
      const mcu = chipWith(DSPIC33F, text, { engine, handlers: HANDLERS });
      mcu.adc.set(0, code);
      return mcu.runUntil('__ADC1Interrupt').cycles;
    });
    expect(quiet).toBe(prompt);
  });

  test('a listener on a register of the core sees every conversion so far, and changes none of them', () => {
    const mcu = chipWith(DSPIC33F, `${RUNNING}${WAIT(500)}\nclr SR\n${WAIT(100)}`, { engine });
    let seen;
    mcu.sfr('SR').onWrite(() => {
      seen = mcu.adc.conversions.length;
      mcu.adc.set(0, 5);
    });
    mcu.runUntil('done');
    const earlier = mcu.adc.conversions.filter(({ cycle }) => cycle <= writtenAt(mcu, 'SR'));
    expect(earlier.map(({ code }) => code)).toEqual(new Array(seen).fill(0));
  });
});

test('a request that cannot be served does not hasten one that DISI holds back', () => {
  const latencies = (control) =>
    Array.from({ length: 80 }, (_, delay) => {
      const setUp = set({ IPC3: 0, IEC0: 0x2000, AD1CON3: 0x0803, AD1CON1: control });
      const text = `${setUp}bset IFS0, #3\nrepeat #${100 + delay}\nnop\nclr SR\ndisi #22\nbset IEC0, #3\n1: bra 1b`;
      const mcu = chipWith(DSPIC33E, text, { handlers: '__T1Interrupt: retfie' });
      mcu.runUntil('__T1Interrupt');
      return mcu.cycles - writtenAt(mcu, 'SR');
    });
  expect(latencies(0x80e4)).toEqual(latencies(0x00e4));
});
