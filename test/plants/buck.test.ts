import { assemble, buck, Mcu } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { legEdges, rig, stepThrough } from './rig.js';

const PARTS = { inputVolts: 12, henry: 10e-6, farads: 20e-6, loadOhms: 2, high: 'RB14', low: 'RB15' };
const DIODE = { ...PARTS, low: undefined };
const PERIOD = 4e-6;

const switching = (parts, duty, periods, dead = 0) =>
  legEdges(parts, { period: PERIOD, periods, dead, dutyAt: () => duty });

describe('against closed forms', () => {
  test.each([
    ['ringing', 2, (t, a, w) => 1 - Math.exp(-a * t) * (Math.cos(w * t) + (a / w) * Math.sin(w * t))],
    ['with no load', Infinity, (t, a, w) => 1 - Math.cos(w * t)],
    ['overdamped', 0.1, (t, a, w) => 1 - Math.exp(-a * t) * (Math.cosh(w * t) + (a / w) * Math.sinh(w * t))],
  ])('the step response, %s', (_, loadOhms, share) => {
    const [mcu, stage] = rig(buck({ ...PARTS, loadOhms }), [[0, 'RB14', 1]]);
    const damping = 1 / (2 * loadOhms * PARTS.farads);
    const rate = Math.sqrt(Math.abs(1 / (PARTS.henry * PARTS.farads) - damping ** 2));
    for (let step = 1; step <= 5; step++) {
      mcu.runFor('30us');
      expect(stage.volts).toBeCloseTo(12 * share(step * 30e-6, damping, rate), 9);
    }
  });

  function steady(parts, duty, dead) {
    const [mcu, stage] = rig(buck(parts), switching(parts, duty, 1000, dead));
    mcu.runFor('3.9ms');
    const [volts, amps] = ['volts', 'amps'].map((name) => mcu.record(() => stage[name], { every: 1 }));
    mcu.runFor(39);
    return { volts, amps };
  }

  test('in continuous conduction, the dead time takes from the duty cycle', () => {
    const { volts, amps } = steady({ ...PARTS, seriesOhms: 0.1, diodeVolts: 0.7 }, 0.3, 100e-9);
    const node = 12 * 0.275 - 0.7 * 0.05;
    expect(volts.mean).toBeCloseTo((node * 2) / 2.1, 3);
    expect(amps.max - amps.min).toBeCloseTo(((12 - node) * 0.275 * PERIOD) / PARTS.henry, 2);
  });

  test('a synchronous stage with no load carries current both ways, and gives the dead time back', () => {
    const { volts, amps } = steady({ ...PARTS, seriesOhms: 0.1, loadOhms: Infinity }, 0.3, 100e-9);
    expect(volts.mean).toBeCloseTo(12 * 0.3, 3);
    expect(amps.min).toBeLessThan(-0.4);
  });

  test('with a diode and a light load, conduction is discontinuous', () => {
    const { volts, amps } = steady({ ...DIODE, loadOhms: 25 }, 0.2);
    const k = (2 * PARTS.henry) / (25 * PERIOD);
    expect(volts.mean).toBeCloseTo(24 / (1 + Math.sqrt(1 + (4 * k) / 0.2 ** 2)), 2);
    expect(amps.min).toBe(0);
  });

  test('a charged output rings back into a supply that has dropped, for half a period', () => {
    const [mcu, stage] = rig(buck({ ...PARTS, loadOhms: Infinity, startVolts: 5 }));
    mcu.runFor('1ms');
    stage.inputVolts = 4;
    mcu.runFor('20us');
    expect(stage.inputAmps).toBeCloseTo(-Math.sqrt(2) * Math.sin(20e-6 / Math.sqrt(2e-10)), 6);
    mcu.runFor('1ms');
    expect([stage.amps, stage.volts]).toEqual([0, expect.closeTo(3, 6)]);
  });
});

const LOSSY = { seriesOhms: 0.05, esrOhms: 0.04, diodeVolts: 0.5, loadOhms: 20 };
const wandering = (parts) =>
  legEdges(parts, {
    period: PERIOD,
    periods: 50,
    dead: 133e-9,
    dutyAt: (t) => 0.3 + 0.25 * Math.sin(t * 5e4),
  });

test.each([
  ['synchronous', { ...PARTS, ...LOSSY }],
  ['with a diode', { ...DIODE, ...LOSSY }],
])('agrees with a model in steps of a nanosecond: %s', (_, parts) => {
  const edges = wandering(parts);
  let [amps, charge, volts] = [0, 0, 0];
  stepThrough(edges, 197e-6, 1e-9, (on, dt) => {
    const isOpen = !on.RB14 && !on.RB15;
    const node = on.RB14
      ? 12
      : on.RB15
        ? 0
        : amps > 0
          ? -0.5
          : amps < 0
            ? 12.5
            : Math.min(Math.max(volts, -0.5), 12.5);
    const next = amps + ((node - 0.05 * amps - volts) * dt) / parts.henry;
    amps = isOpen && next * amps < 0 ? 0 : next;
    charge += (amps - volts / 20) * dt;
    volts = ((charge / parts.farads + 0.04 * amps) * 20) / 20.04;
  });
  const [mcu, stage] = rig(buck(parts), edges);
  mcu.runFor('197us');
  expect([stage.volts, stage.amps]).toEqual([expect.closeTo(volts, 3), expect.closeTo(amps, 3)]);
});

test('neither looks nor a restore change the result by a bit', () => {
  const parts = { ...DIODE, ...LOSSY };
  const finish = (act) => {
    const [mcu, stage] = rig(buck(parts), wandering(parts));
    act(mcu, stage);
    mcu.runFor(2100 - mcu.cycles);
    return [stage.volts, stage.amps, stage.loadOhms];
  };
  const plain = finish(() => {});
  expect(finish((mcu, stage) => mcu.record(() => stage.volts, { every: 1 }))).toEqual(plain);
  const rewound = finish((mcu, stage) => {
    mcu.runFor(333);
    const saved = mcu.snapshot();
    stage.loadOhms = 1;
    mcu.runFor(500);
    mcu.restore(saved);
  });
  expect(rewound).toEqual(plain);
});

test('a sense function supplies its analog input, and must give a number', () => {
  const [mcu] = rig(
    buck({ ...PARTS, startVolts: 5, sense: { AN0: ({ volts }) => volts / 2, AN1: () => NaN } }),
  );
  const chip = mcu.attach((chip) => chip);
  expect(chip.analog('AN0').volts).toBe(2.5);
  expect(() => chip.analog('AN1').volts).toThrow(
    'The sense function of AN1 must give a number of volts, not NaN.',
  );
});

test.each([
  [{ henry: undefined }, 'The option henry of buck is missing. Give a number above 0, in henries.'],
  [{ farads: '100uF' }, "The option farads of buck must be a number above 0, in farads, not '100uF'."],
  [
    { loadOhms: 0 },
    'The option loadOhms of buck must be a number above 0, in ohms (Infinity for no load), not 0.',
  ],
  [{ esrOhm: 1 }, 'buck has no option esrOhm. Did you mean esrOhms?'],
  [{ high: 14 }, "The option high of buck must name a pin, such as 'PWM1H', not 14."],
  [{ low: 'RB14' }, 'buck has RB14 twice.'],
  [{ low: 'RZ1' }, "has no pin 'RZ1'"],
  [{ minDeadTime: 2e-7 }, "The option minDeadTime of buck must be a time such as '200ns', not 2e-7."],
  [{ activeLow: true }, "must be 'high' or 'low' or 'both', not true."],
  [
    { sense: { AN0: 1.5 } },
    'needs a function for each input, as in { AN0: ({ volts }) => volts / 2 }, not 1.5 for AN0.',
  ],
  [{ sense: { AN99: () => 1 } }, "has no pin 'AN99'"],
])('refuses %o', (change, message) => {
  expect(() => rig(buck({ ...PARTS, ...change }))).toThrow(message);
});

test('the handle refuses a wrong value and a misspelt name', () => {
  const [, stage] = rig(buck(PARTS));
  expect(() => (stage.inputVolts = -1)).toThrow(
    'inputVolts must be a number of at least 0, in volts, not -1.',
  );
  expect(() => (stage.loadOhm = 1)).toThrow(
    'The buck converter has no property loadOhm. Did you mean loadOhms?',
  );
});

test('its current ends the pulse through a comparator, at the moment when it gets to the level of the DAC', () => {
  const writes = {
    ...{ DAC1DATH: 1024, DAC1CONL: 0x8000, DACCTRL1L: 0x80c0 },
    ...{
      PG1PER: 4000,
      PG1DC: 3600,
      PG1CLPCIL: 0x111b,
      PG1CLPCIH: 0x0300,
      PG1IOCONH: 0x0008,
      PG1CONL: 0x8008,
    },
  };
  const source = Object.entries(writes).map(([name, value]) => `mov #${value}, w0\nmov w0, ${name}`);
  const mcu = new Mcu(assemble(`${source.join('\n')}\npwrsav #1`, { device: 'dsPIC33CK256MP508' }), {
    fcy: 100e6,
  });
  const sense = { CMP1A: ({ inputAmps }) => inputAmps / 10 };
  mcu.attach(buck({ ...DIODE, farads: 1, high: 'PWM1H', sense }));
  mcu.runFor('15us');
  const [rise, fall] = mcu.pin('PWM1H').edges;
  // The top code of the DAC is 3.3 V, or 33 A, and the current rises by 1.2 A in 100 cycles.
  expect(fall.cycle - rise.cycle).toBeCloseTo(((33 * 1024) / 4095 / 1.2) * 100, 2);
});
