// A plant that takes its gate edges late must end up as one whose every edge has an event, with the same fault in the same cycle.
import { buck, Mcu, pmsm } from 'fwspec/core';
import { expect, test } from 'vitest';
import { randomSource } from '../engine/twins.js';
import { write } from '../peripherals/pwm-bench.js';
import { chipAfter } from '../peripherals/snippets.js';

const SEEDS = 12;
const LEGS = [1, 2, 3].map((leg) => ({ high: `PWM${leg}H`, low: `PWM${leg}L` }));

const MOTOR = { ohms: 0.6, henry: 0.001, fluxWebers: 0.0085, polePairs: 4, inertia: 2e-6, busVolts: 24 };

const each = (registersOf) => Object.assign({}, ...[3, 2, 1].map(registersOf));

/** `safe` has dead times of 3 cycles, which is 0.8 us. Some of the `changes` make the switches meet, at once or later. */
// prettier-ignore
const KINDS = {
  dsPIC33FJ128MC802: {
    safe: { P1TPER: 40, P1DC1: 30, P1DC2: 40, P1DC3: 55, P1DTCON1: 0x0303, PWM1CON1: 0x77, P1TCON: 0x8002 },
    changes: { P1DC1: 0x7f, P1DC2: 0x3f, P1DTCON1: 0x0707, P1DTCON2: 0x3f, P1OVDCON: 0x3f3f, PWM1CON1: 0x0111, P1TCON: 0x0006 },
  },
  dsPIC33EP256MC506: {
    safe: { PTPER: 150, ...each((n) => ({ [`PDC${n}`]: 30 * n, [`DTR${n}`]: 6, [`ALTDTR${n}`]: 6, [`FCLCON${n}`]: 3, [`IOCON${n}`]: 0xc000 })), PTCON: 0x8000 },
    changes: { PDC1: 0xff, PDC2: 0x7f, PHASE1: 0x3f, DTR1: 7, ALTDTR1: 7, IOCON1: 0x03c3, IOCON2: 0x4400, PWMCON1: 0x00c1, FCLCON1: 0x0307 },
  },
  dsPIC33CK256MP508: {
    safe: each((n) => ({ [`PG${n}PER`]: 150, [`PG${n}DC`]: 30 * n, [`PG${n}DTH`]: 6, [`PG${n}DTL`]: 6, [`PG${n}EVTL`]: 8, [`PG${n}IOCONH`]: 0x0c, [`PG${n}CONL`]: 0x8008 })),
    changes: { PG1DC: 0xff, PG2DC: 0x7f, PG1DTH: 7, PG1DTL: 7, PG1STAT: 8, PG1IOCONL: 0x7f00, PG1IOCONH: 0x0011, PG1CONH: 0x0100, PG1PHASE: 0x1f },
  },
};

function plantFor(seed) {
  const minDeadTime = '600ns';
  if (seed % 2 === 0)
    return [buck({ inputVolts: 9, henry: 1e-4, farads: 1e-5, loadOhms: 3, ...LEGS[0], minDeadTime }), 'amps'];
  return [pmsm({ ...MOTOR, legs: LEGS, minDeadTime }), 'ia'];
}

function history(device, seed, isPrompt) {
  const { below, pick, chance } = randomSource(seed);
  const { safe, changes } = KINDS[device];
  const mcu = chipAfter(device, '', { config: { JTAGEN: 0, ...(/33EP/.test(device) && { PWMLOCK: 0 }) } });
  const [model, current] = plantFor(seed);
  const plant = mcu.attach(model);
  write(mcu, safe);
  if (isPrompt) for (const { high } of LEGS) mcu.pin(high).onEdge(() => {});
  // Until then, the PWM has an alarm for each edge as the plant has just been connected.
  mcu.runFor(12_000);
  const isResting = Mcu.emulatorOf(mcu).machine.cpu.nextEvent > mcu.cycles + 200;
  const seen = [];
  try {
    for (let step = 0; step < 8; step++) {
      const [name, mask] = pick(Object.entries(changes));
      mcu.sfr(name).value ^= below(0x10000) & mask;
      mcu.runFor(below(1500));
      if (chance(0.3)) mcu.restore(mcu.snapshot());
      if (chance(0.5)) seen.push(plant[current]);
    }
  } catch (error) {
    seen.push(error.kind, error.message.split('\n')[0]);
  }
  return { isResting, seen: [...seen, mcu.cycles, plant[current], mcu.pin('PWM1L').edges.length] };
}

test.each(Object.keys(KINDS))('on the %s', (device) => {
  let faults = 0;
  for (let seed = 0; seed < SEEDS; seed++) {
    const { isResting, seen } = history(device, seed, true);
    expect(isResting).toBe(false);
    expect(history(device, seed, false), `seed ${seed}`).toEqual({ isResting: true, seen });
    if (seen.includes('shoot-through')) faults++;
  }
  expect(faults).toBeGreaterThan(1);
  expect(faults).toBeLessThan(SEEDS);
});

test('an encoder gives the same edges, also when its index makes the QEI look at the motor', () => {
  const [late, prompt] = [false, true].map((isPrompt) => {
    const mcu = chipAfter('dsPIC33EP256MC506', '', { config: { JTAGEN: 0, PWMLOCK: 0 } });
    const encoder = { a: 'RA8', b: 'RC6', index: 'RC7', counts: 40 };
    const motor = mcu.attach(pmsm({ ...MOTOR, inertia: 2e-5, legs: LEGS, encoder }));
    write(mcu, { RPINR14: 54 * 256 + 24, RPINR15: 55, QEI1CON: 0x8000, ...KINDS.dsPIC33EP256MC506.safe });
    if (isPrompt) mcu.pin('PWM1H').onEdge(() => {});
    motor.rpm = 9000;
    mcu.runFor(80_000);
    // This has the PWM tell its edges before anyone looks at the motor.
    write(mcu, { PDC1: 40 });
    return ['RA8', 'RC7'].map((pin) => mcu.pin(pin).edges.map(({ cycle }) => cycle.toFixed(3)));
  });
  expect(prompt[1].length).toBeGreaterThan(1);
  expect(late).toEqual(prompt);
});

test('a listener that comes after a snapshot hears no edge from before it', () => {
  const mcu = chipAfter('dsPIC33CK256MP508', '');
  mcu.attach(plantFor(0)[0]);
  write(mcu, KINDS.dsPIC33CK256MP508.safe);
  mcu.runFor(5000);
  const [start, snapshot] = [mcu.cycles, mcu.snapshot()];
  const cycles = [];
  mcu.pin('PWM1H').onEdge(({ cycle }) => cycles.push(cycle));
  mcu.restore(snapshot);
  mcu.runFor(151);
  expect(cycles.map((cycle) => cycle > start)).toEqual([true, true, true, true]);
});
