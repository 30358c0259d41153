// A PWM that rests, and is caught up by skipping periods, must be the same as one whose every edge is heard.
import { Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';
import { write } from './pwm-bench.js';
import { chipAfter, DSPIC33C, DSPIC33E } from './snippets.js';

const SEEDS = 5;

function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (mask) => ((state = (Math.imul(state, 1664525) + 1013904223) | 0) >>> 16) & mask;
}

const each = (units, registersOf) => Object.assign({}, ...units.map(registersOf));

// prettier-ignore
const KINDS = {
  dsPIC33FJ128MC802: (r) => ({
    P1TPER: 20 + r(31), P1DC1: r(127), P1DC2: r(127), P1DTCON1: r(0x4747), P1DTCON2: r(15), P1SECMP: r(0x801f),
    PWM1CON2: r(0x306), PWM1CON1: 0x33 | r(0x300), P1OVDCON: 0x3500 | r(0xa0f), P1TCON: 0x8000 | r(0x37),
  }),
  [DSPIC33E]: (r) => ({
    PTPER: 60 + r(63), STPER: 60 + r(63), CHOP: r(0x800f) | 8,
    ...each([1, 2], (n) => ({
      [`PDC${n}`]: r(127), [`SDC${n}`]: r(127), [`PHASE${n}`]: 20 + r(63), [`SPHASE${n}`]: 20 + r(63), [`DTR${n}`]: r(15),
      [`ALTDTR${n}`]: r(15), [`TRIG${n}`]: r(63), [`TRGCON${n}`]: r(0x3003), [`LEBCON${n}`]: r(0xfc3f), [`LEBDLY${n}`]: r(31),
      [`AUXCON${n}`]: r(0x10f), [`FCLCON${n}`]: r(0x8302) | 1, [`IOCON${n}`]: 0xc000 | r(0x3c3f), [`PWMCON${n}`]: r(0x6ef),
    })),
    PTCON: 0x8000 | r(0x400),
  }),
  [DSPIC33C]: (r) => ({
    PWMEVTA: r(0x2091), LOGCONB: r(0x33d1),
    ...each([2, 1], (n) => ({
      [`PG${n}PER`]: 60 + r(63), [`PG${n}DC`]: r(127), [`PG${n}PHASE`]: r(31), [`PG${n}DTH`]: r(15), [`PG${n}DTL`]: r(15),
      [`PG${n}TRIGA`]: r(0x803f), [`PG${n}TRIGB`]: r(63), [`PG${n}EVTL`]: r(0x1b0b), [`PG${n}LEBH`]: r(0x10f), [`PG${n}LEBL`]: r(24),
      [`PG${n}CLPCIL`]: r(0xbb60) | [0, 1, 23, 27][r(3)], [`PG${n}CLPCIH`]: r(0x310), [`PG${n}IOCONL`]: r(0xc030),
      [`PG${n}IOCONH`]: 0x0c | r(0x13), [`PG${n}CONH`]: r(0x140) | (n === 2 ? r(1) : 0), [`PG${n}STAT`]: 8, [`PG${n}CONL`]: 0x8008 | r(0x105),
    })),
  }),
};

const OUTPUTS = ['PWM1H', 'PWM1L', 'PWM2H', 'PWM2L'];
const TRIGGERS = ['PWMSpecialEvent', 'PWM1Trigger', 'PWM2Trigger1'];

function ending(device, seed, isHeard) {
  const random = randomFrom(seed);
  const mcu = chipAfter(device, '');
  const heard = [];
  const listen = () =>
    mcu.attach((chip) => {
      for (const name of [...OUTPUTS, ...TRIGGERS])
        chip.wire(name).listen((level, cycle) => heard.push([name, level, cycle]));
    });
  // Periods are skipped only for outputs that keep no log, as after one has overflowed.
  for (const name of OUTPUTS) mcu.pin(name);
  for (const wire of Mcu.emulatorOf(mcu).chip.wires.wires) wire.keepsEdges = false;
  if (isHeard) listen();
  for (let round = 0; round < 3; round++) {
    write(mcu, KINDS[device](random));
    mcu.runFor(8000 + random(4095));
  }
  if (!isHeard) listen();
  heard.length = 0;
  mcu.runFor(1500);
  return heard.map(String).sort();
}

test.each(Object.keys(KINDS))('on the %s', (device) => {
  let events = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const heard = ending(device, seed, true);
    events += heard.length;
    expect(ending(device, seed, false), `seed ${seed}`).toEqual(heard);
  }
  expect(events).toBeGreaterThan(20 * SEEDS);
});

test('a generator that rests while another is heard is where it should be when a listener trips it', () => {
  const edgesOf = (isHeard) => {
    const mcu = chipAfter(DSPIC33C, '');
    mcu.attach((chip) =>
      chip.wire('PWM1H').listen((level, cycle) => cycle > 40_000 && chip.wire('CMP1').set(level, cycle)),
    );
    write(mcu, {
      PG1PER: 499,
      PG1DC: 100,
      PG1CONL: 0x8008,
      PG2PER: 36,
      PG2DC: 20,
      PG2FPCIL: 27,
      PG2CONL: 0x8008,
    });
    if (isHeard) mcu.pwm('PWM2H').onEdge(() => {});
    mcu.runFor(42_000);
    return mcu.pwm('PWM2H').edges;
  };
  const edges = edgesOf(true);
  expect(edges.some(({ cycle }, index) => cycle - edges[index - 1]?.cycle > 50)).toBe(true);
  expect(edgesOf(false)).toEqual(edges);
});
