import { assemble, Mcu, pmsm } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { fineMotor } from './fine-motor.js';
import { HZ, inOrder, legEdges, LEGS, rig } from './rig.js';

const MOTOR = {
  ohms: 0.6,
  henry: 0.001,
  fluxWebers: 0.0085,
  polePairs: 4,
  inertia: 2e-5,
  busVolts: 24,
  legs: LEGS,
};
const SALIENT = { ...MOTOR, henry: undefined, ldHenry: 0.0007, lqHenry: 0.0013 };
/** So heavy that it keeps its speed. */
const DRIVEN = { inertia: 1e9 };
const ENCODER = { a: 'RB4', b: 'RB5', index: 'RB6', counts: 400 };
const HALLS = { a: 'RB7', b: 'RB8', c: 'RB9' };
const radians = (rpm) => (rpm * Math.PI) / 30;
const on = (...pins) => pins.map((pin) => [0, pin, 1]);
const near = (value, error) => expect.closeTo(value, -Math.log10(2 * error));

describe('against closed forms', () => {
  test.each([
    ['d', 0, 0.0007],
    ['q', -Math.PI / 8, 0.0013],
  ])('a locked rotor takes current with the time constant of its %s axis', (axis, startAngle, henry) => {
    const [mcu, motor] = rig(pmsm({ ...SALIENT, startAngle }), on('RB10', 'RB13', 'RB15'));
    motor.isLocked = true;
    mcu.runFor('1ms');
    const amps = (16 / 0.6) * (1 - Math.exp((-0.6 * 0.001) / henry));
    expect([motor.ia, motor.ib, motor[`i${axis}`], motor.busAmps]).toEqual(
      [1, -0.5, 1, 1].map((share) => near(share * amps, 1e-3)),
    );
    expect([motor.rpm, motor.angle]).toEqual([0, startAngle]);
  });

  test('a shorted motor settles at its short-circuit currents, and brakes with their losses', () => {
    const [mcu, motor] = rig(pmsm({ ...SALIENT, ...DRIVEN }), on('RB11', 'RB13', 'RB15'));
    motor.rpm = 3000;
    mcu.runFor('40ms');
    const speed = 4 * radians(3000);
    const iq = (-speed * 0.0085 * 0.6) / (0.36 + speed ** 2 * 0.0007 * 0.0013);
    const id = (speed * 0.0013 * iq) / 0.6;
    expect([motor.id, motor.iq]).toEqual([near(id, 1e-3), near(iq, 1e-3)]);
    expect(motor.torqueNm).toEqual(near((-1.5 * 0.6 * (id ** 2 + iq ** 2)) / radians(3000), 1e-4));
  });

  test('an open motor shows its back-EMF, coasts against friction, and stops for good', () => {
    const [mcu, motor] = rig(pmsm({ ...MOTOR, viscous: 1e-4, frictionNm: 0.01 }));
    motor.rpm = 1000;
    mcu.runFor('50ms');
    const speed = (radians(1000) + 100) * Math.exp(-0.05 * 5) - 100;
    expect(radians(motor.rpm)).toEqual(near(speed, 1e-4));
    expect(motor.va - motor.vb).toEqual(
      near(-Math.sqrt(3) * 4 * speed * 0.0085 * Math.sin(4 * motor.angle + Math.PI / 6), 1e-4),
    );
    expect([motor.ia, motor.ib, motor.ic]).toEqual([0, 0, 0]);
    mcu.runFor('100ms');
    const { angle } = motor;
    motor.loadNm = 0.009;
    mcu.runFor('3600s');
    expect([motor.rpm, motor.angle]).toEqual([0, angle]);
    motor.loadNm = 0.011;
    mcu.runFor('10ms');
    expect(radians(motor.rpm)).toEqual(near(-10 * (1 - Math.exp(-0.05)), 1e-4));
  });

  test('after the switches open, the diodes return the current to the bus until it is zero', () => {
    const edges = [...on('RB10', 'RB13'), [0.001, 'RB10', 0], [0.001, 'RB13', 0]];
    const [mcu, motor] = rig(pmsm(MOTOR), edges);
    motor.isLocked = true;
    mcu.runFor('1.3ms');
    const amps = (20 + 20 * (1 - Math.exp(-0.6))) * Math.exp(-0.18) - 20;
    expect([motor.ia, motor.ic, motor.busAmps, motor.va, motor.vb]).toEqual([
      near(amps, 1e-3),
      0,
      near(-amps, 1e-3),
      0,
      24,
    ]);
    mcu.runFor('1ms');
    expect([motor.ia, motor.ib, motor.ic]).toEqual([0, 0, 0]);
  });
});

const FULL = {
  ...SALIENT,
  inertia: 2e-6,
  viscous: 2e-5,
  frictionNm: 0.002,
  startAngle: 0.2,
  diodeVolts: 0.7,
};
const bridge = (dutyAt) =>
  inOrder(
    ...LEGS.map((leg, phase) =>
      legEdges(leg, { period: 50e-6, periods: 40, dead: 2.05e-6, dutyAt: (t) => dutyAt(t, phase) }),
    ),
  );
const SINE = bridge((t, phase) => 0.5 + 0.3 * Math.cos(2.4 + 900 * t - (phase * 2 * Math.PI) / 3));
const SIX_STEP = bridge(
  (t, phase) => [0.6, 0.6, undefined, 0, 0, undefined][(Math.floor(t / 7e-4) + 9 - 2 * phase) % 6],
);

test.each([
  ['sine waves with dead time', SINE, { rpm: 1500, loadNm: 0.02 }],
  ['six steps, with a phase that floats', SIX_STEP, { rpm: 2000 }],
  ['an open bridge that rectifies', [], { rpm: 6000 }],
])('agrees with a model in steps of 10 ns: %s', (_, edges, start) => {
  const fine = fineMotor(FULL, edges, 1.92e-3, start);
  const [mcu, motor] = rig(pmsm(FULL), edges);
  Object.assign(motor, start);
  mcu.runFor('1.92ms');
  expect(Math.max(...fine.amps)).toBeGreaterThan(0.3);
  expect([motor.ia, motor.ib, motor.ic]).toEqual(fine.amps.map((amps) => near(amps, 0.003)));
  expect([motor.va, motor.vb, motor.vc]).toEqual(fine.volts.map((volts) => near(volts, 0.02)));
  expect([motor.rpm, motor.angle]).toEqual([near(fine.rpm, 0.5), near(fine.angle, 1e-4)]);
});

test('looks, listeners and a restore change neither the motor nor its edges by a bit', () => {
  const finish = (act) => {
    const [mcu, motor] = rig(pmsm({ ...FULL, encoder: ENCODER, halls: HALLS }), SIX_STEP);
    motor.rpm = 2000;
    act(mcu, motor);
    mcu.runFor(25_000 - mcu.cycles);
    return [motor.rpm, motor.angle, motor.ia, motor.ib, mcu.pin('RB4').edges, mcu.pin('RB8').edges];
  };
  const plain = finish(() => {});
  expect(finish((mcu, motor) => mcu.record(() => motor.ia, { every: 3 }))).toEqual(plain);
  expect(finish((mcu, motor) => mcu.pin('RB5').onEdge(() => motor.rpm))).toEqual(plain);
  const rewound = finish((mcu, motor) => {
    mcu.runFor(7777);
    const saved = mcu.snapshot();
    motor.isLocked = true;
    mcu.runFor(5000);
    mcu.restore(saved);
  });
  expect(rewound).toEqual(plain);
});

test('the motor goes on through a reset of the chip, and starts again where a restore goes back before it', () => {
  const [mcu] = rig(() => {});
  const before = mcu.snapshot();
  const motor = mcu.attach(pmsm({ ...MOTOR, encoder: ENCODER }));
  motor.rpm = 600;
  mcu.runFor('10ms');
  mcu.reset();
  mcu.runFor('15ms');
  expect([motor.angle, mcu.pin('RB4').edges.length]).toEqual([near(Math.PI / 2, 1e-9), 50]);
  mcu.restore(before);
  mcu.runFor('1ms');
  expect([motor.rpm, motor.angle, mcu.pin('RB4').isFloating]).toEqual([0, 0, false]);
});

describe('the sensors', () => {
  test.each([
    [600, 'RB4', 'RB5'],
    [-600, 'RB5', 'RB4'],
  ])('at %d rpm, %s leads %s, and each edge comes on time', (rpm, first, second) => {
    const [mcu, motor] = rig(pmsm({ ...MOTOR, encoder: ENCODER }));
    const delays = [];
    mcu.pin(first).onEdge(({ cycle }) => delays.push(mcu.cycles - cycle));
    motor.rpm = rpm;
    mcu.runFor('1ms');
    const edges = (...counts) =>
      counts.map((count, index) => ({ cycle: near(count * 2500, 1e-6), level: 1 - index }));
    expect([mcu.pin(first).edges, mcu.pin(second).edges]).toEqual([edges(0.5, 2.5), edges(1.5, 3.5)]);
    expect(delays).toEqual([near(0.5, 0.501), near(0.5, 0.501)]);
  });

  test('the encoder follows a rotor that turns back, and the index marks angle 0', () => {
    const [mcu, motor] = rig(pmsm({ ...MOTOR, startAngle: -Math.PI / 2, encoder: ENCODER }));
    Object.assign(motor, { rpm: 600, loadNm: 0.02 });
    mcu.runFor('130ms');
    const angleAt = ({ cycle }) => -Math.PI / 2 + radians(600) * (cycle / HZ) - 500 * (cycle / HZ) ** 2;
    expect(mcu.pin('RB6').edges.map(angleAt)).toEqual(
      [-1, 7, 7, -1].map((side) => near((side * Math.PI) / 400, 1e-9)),
    );
  });

  test('the usual six-step table on the Hall sensors runs the motor up to the speed of its supply', () => {
    const [mcu, motor] = rig(
      pmsm({ ...MOTOR, henry: 1e-4, inertia: 2e-6, startAngle: 1, halls: Object.values(HALLS) }),
    );
    const TABLE = { 101: [0, 1], 100: [0, 2], 110: [1, 2], '010': [1, 0], '011': [2, 0], '001': [2, 1] };
    const halls = Object.values(HALLS).map((name) => mcu.pin(name));
    function commutate() {
      const [high, low] = TABLE[halls.map(({ level }) => level).join('')];
      LEGS.forEach((leg, phase) => [
        mcu.pin(leg.high).drive(phase === high),
        mcu.pin(leg.low).drive(phase === low),
      ]);
    }
    for (const hall of halls) hall.onEdge(commutate);
    commutate();
    mcu.runFor('20ms');
    // The mean of the line-to-line back-EMF over a sector equals the bus.
    const speed = 24 / (((3 * Math.sqrt(3)) / Math.PI) * 0.0085 * 4);
    expect(radians(motor.rpm) / speed).toEqual(near(1, 0.01));
  });
});

test.each([
  [{ ohms: -1 }, 'The option ohms of pmsm must be a number of at least 0, in ohms, not -1.'],
  [{ inertia: undefined }, 'The option inertia of pmsm is missing. Give a number above 0, in kg m².'],
  [{ ldHenry: 0.001 }, 'pmsm takes either henry, or ldHenry and lqHenry, but not both.'],
  [{ henry: undefined, ldHenry: 0.001 }, 'The option lqHenry of pmsm is missing.'],
  [{ polePairs: 3.5 }, 'The option polePairs of pmsm must be a whole number of at least 1, not 3.5.'],
  [{ polepairs: 4 }, 'pmsm has no option polepairs. Did you mean polePairs?'],
  [{ legs: LEGS.slice(1) }, 'The option legs of pmsm must list phases A, B and C'],
  [
    { legs: [LEGS[0], LEGS[1], { high: 'RB14' }] },
    "The option legs[2].low of pmsm must name a pin, such as 'PWM3L'",
  ],
  [{ legs: [LEGS[0], LEGS[1], LEGS[1]] }, 'pmsm has RB12 twice.'],
  [
    { encoder: { ...ENCODER, counts: 250 } },
    'is four for each line, so it cannot be 250. For 250 lines, give 1000.',
  ],
  [{ encoder: { a: 'RB4', b: 'RB5', lines: 100 } }, 'The encoder of pmsm has no option lines.'],
  [{ halls: ['RB7'] }, 'The option halls of pmsm needs three pins'],
])('refuses %o', (change, message) => {
  expect(() => pmsm({ ...MOTOR, ...change })).toThrow(message);
});

describe('a QEI, which may take the edges of the encoder late', () => {
  function spinning(source = 'pwrsav #1') {
    const mcu = new Mcu(assemble(source, { device: 'dsPIC33EP512MU810' }), {
      fcy: HZ,
      config: { FWDTEN: 0 },
    });
    const legs = [1, 2, 3].map((n) => ({ high: `PWM${n}H`, low: `PWM${n}L` }));
    const motor = mcu.attach(pmsm({ ...MOTOR, legs, encoder: { a: 'RD9', b: 'RD10', counts: 40_000 } }));
    mcu.sfr('RPINR14').value = 0x4a49;
    mcu.sfr('QEI1GECL').value = 1234;
    mcu.sfr('QEI1CON').value = 0x8000;
    motor.rpm = 1500;
    return mcu;
  }

  test('has every count whenever it is read', () => {
    const mcu = spinning();
    const counts = mcu.record(() => mcu.sfr('POS1CNTL').value, { every: 1237 });
    mcu.runFor('1ms');
    expect(counts.values).toEqual(counts.samples.map(({ cycle }) => Math.round(cycle / 10)));
  });

  test('interrupts on time', () => {
    const mcu = spinning();
    mcu.runFor('1ms');
    mcu.sfr('QEI1STAT').fields.PCHEQIEN = 1;
    mcu.runUntil(() => mcu.sfr('IFS3').fields.QEI1IF);
    expect(mcu.cycles).toEqual(near(12_335.5, 1));
  });

  test('has the counts up to the moment of Sleep, and no later ones', () => {
    const mcu = spinning('repeat #1997\nnop\npwrsav #0');
    mcu.runFor('1ms');
    expect(mcu.sfr('POS1CNTL').value).toBe(200);
  });
});
