// What the three kinds of PWM share: rest, snapshots, clocks, and the parts that they bind on.
import { builtInDeviceNames, resolveDevice } from '#src/devices/lookup.js';
import { describe, expect, test } from 'vitest';
import { started, write } from './pwm-bench.js';
import { chipAfter, chipWith, DSPIC33C, DSPIC33E, flag, set } from './snippets.js';

/** Each has a period of 100 cycles and a duty of 30, and a trigger at 10 in one period of three. */
// prettier-ignore
const KINDS = [
  { kind: 'motor-control', device: 'dsPIC33FJ128MC802', duty: 'P1DC1', trigger: 'PWMSpecialEvent', first: 210, vector: 'MPWM1', disable: 'PWM1MD',
    registers: { P1TPER: 99, P1DC1: 60, P1SECMP: 10, PWM1CON1: 0x11, PWM1CON2: 0x200, P1TCON: 0x8000 } },
  { kind: 'high-speed', device: DSPIC33E, duty: 'PDC1', trigger: 'PWM1Trigger', first: 10, vector: 'PWM1', disable: 'PWMMD',
    registers: { PTPER: 200, PDC1: 60, TRIG1: 20, TRGCON1: 0x2000, PWMCON1: 0x400, IOCON1: 0xc000, PHASE2: 77, PWMCON2: 0x204, PTCON: 0x8000 } },
  { kind: 'dsPIC33C', device: DSPIC33C, duty: 'PG1DC', trigger: 'PWM1Trigger1', first: 10, vector: 'PWM1', disable: 'PWMMD',
    registers: { PG1PER: 199, PG1DC: 60, PG1TRIGA: 20, PG1EVTL: 0x1108, PG1IOCONH: 0x0c, PG2PER: 150, PG2CONH: 1, PG2CONL: 0x8008, PG1CONL: 0x8008 } },
];

describe.each(KINDS)('the $kind PWM', ({ device, registers, duty, trigger, first, vector, disable }) => {
  test('keeps its phase and its postscaler over a billion cycles in which nobody hears it', () => {
    const { mcu, run } = started(device, registers);
    const zero = mcu.sfr(Object.keys(registers).at(-1)).writes[0].cycle;
    run(1_200_000_005);
    expect(mcu.pin('PWM1H')).toHavePeriod(100);
    const heard = [];
    mcu.attach((chip) => chip.wire(trigger).listen((_, cycle) => heard.push(cycle - zero - 1_200_000_000)));
    mcu.pin('PWM1H').clearEdges();
    run(1_200_000_290);
    expect(heard).toEqual([first]);
    expect(mcu.pin('PWM1H').edges.map(({ cycle }) => cycle - zero - 1_200_000_000)).toEqual([
      30, 100, 130, 200, 230,
    ]);
  });

  test('tells a listener of each edge in its own cycle, and logs the same edges without one', () => {
    const [heard, unheard] = [started(device, registers), started(device, registers)];
    const delays = new Set();
    heard.mcu.pin('PWM1L').onEdge(({ cycle }) => delays.add(Math.ceil(cycle) - heard.now()));
    for (const bench of [heard, unheard]) bench.run(30_000, { 4444: { [duty]: 91 }, 20_001: { [duty]: 7 } });
    expect([...delays]).toEqual([0]);
    expect(unheard.pulses('PWM1L')).toEqual(heard.pulses('PWM1L'));
    expect(heard.pulses('PWM1L')[100]).toEqual([10_045.5, 10_100]);
  });

  test('lets a poll of its pin see each pulse', () => {
    const { mcu } = started(device, registers).run(50);
    const runs = [1, 0, 1].map((level) => mcu.runUntil(() => mcu.pin('PWM1H').level === level).cycles);
    runs.forEach((cycles, index) => expect(Math.abs(cycles - [50, 30, 70][index])).toBeLessThan(5));
  });

  test('sets its flag again after a test has cleared it as memory', () => {
    const { mcu, run } = started(device, registers).run(20_050);
    const name = `${vector.replace('MPWM', 'PWM')}`;
    expect(flag(mcu, name).isSet).toBe(true);
    for (const row of ['IFS3', 'IFS4', 'IFS5'])
      if (mcu.device.sfrs.some((sfr) => sfr.name === row)) mcu.memory.write16(mcu.sfr(row).address, 0);
    expect(flag(mcu, name).isSet).toBe(false);
    run(20_400);
    expect(flag(mcu, name).isSet).toBe(true);
  });

  test('replays from a snapshot in the middle of a pulse, and stops at a reset', () => {
    const { mcu } = started(device, registers).run(1010);
    const snapshot = mcu.snapshot();
    const goOn = () => (write(mcu, { [duty]: 100 }), mcu.runFor(500), mcu.pin('PWM1H').edges);
    const edges = goOn();
    mcu.restore(snapshot);
    expect(goOn()).toEqual(edges);
    expect(mcu.pin('PWM1H')).toHaveDutyCycle(0.5);
    mcu.reset();
    expect([mcu.pwm('PWM1H').level, mcu.pwm('PWM1L').level]).toEqual([0, 0]);
  });

  test('stands still in Sleep, and runs in Idle', () => {
    const edgesIn = (mode) => {
      const mcu = chipWith(device, `${set(registers)}pwrsav #${mode}`);
      mcu.runFor(1000);
      return mcu.pwm('PWM1H').edges.length;
    };
    expect([edgesIn(0), edgesIn(1)]).toEqual([1, 20]);
  });

  test('is turned off by its PMD bit', () => {
    const bench = started(device, registers);
    bench.run(400, { 150: () => (bench.mcu.sfr('PMD1').fields[disable] = 1) });
    expect(bench.pulses('PWM1H')).toHaveLength(2);
  });

  test('leaves its interrupt to a model that stands in for it', () => {
    const bench = started(device, registers, { wires: [`${vector}Interrupt`] }).run(350);
    const before = bench.times(`${vector}Interrupt`).length;
    bench.mcu.attach((chip) => void chip.findInterrupt(vector));
    expect(before).toBeGreaterThan(0);
    expect(bench.run(2000).times(`${vector}Interrupt`)).toHaveLength(before);
  });

  test('and to a test that raises it', () => {
    const bench = started(device, registers, { wires: [`${vector}Interrupt`] }).run(50);
    bench.mcu.interrupt(vector);
    expect(
      bench
        .run(2000)
        .times(`${vector}Interrupt`)
        .filter((time) => time > 60),
    ).toEqual([]);
  });

  test('says why its interrupt does not come', () => {
    const mcu = chipWith(device, '', { handlers: `__${vector}Interrupt: retfie` });
    expect(() => mcu.runUntil(`_${vector}Interrupt`, { maxCycles: 100 })).toThrow(
      /(PTEN|ON) is clear|TRGIEN/,
    );
  });
});

test('a status bit that a test has set stays for the firmware to read', () => {
  const mcu = chipAfter(DSPIC33C, set(KINDS[2].registers));
  mcu.sfr('PG1STAT').fields.FLTACT = 1;
  mcu.runFor(500);
  expect(mcu.sfr('PG1STAT').fields.FLTACT).toBe(1);
});

test('one part of each layout makes a waveform', () => {
  const layouts = new Map();
  for (const name of builtInDeviceNames().filter((part) => /MC|MU|GS|GM|30F[1-6]0[12]|33C/.test(part))) {
    const layout = name.replace(/^(\D+\d\d[A-Z]+)\d+([A-Z]+\d).*/, '$1$2');
    if (!layouts.has(layout)) layouts.set(layout, name);
  }
  const settings = [
    { PG1PER: 199, PG1DC: 60, PG1CONL: 0x8008 },
    { ACLKCON: 0xa740, PTPER: 3192, PDC1: 960, STRIG1: 0, PTCON: 0x8000 },
    { PTPER: 200, PDC1: 60, PTCON2: 0, PTCON: 0x8000 },
    { PTPER: 3192, PDC1: 960, MDC: 0, PTCON: 0x8000 },
    KINDS[0].registers,
    { PTPER: 99, PDC1: 60, PTCON: 0x8000 },
  ];
  let count = 0;
  for (const part of layouts.values()) {
    const names = new Set(resolveDevice(part).sfrs.map(({ name }) => name));
    const registers = settings.find((candidate) => Object.keys(candidate).every((name) => names.has(name)));
    if (registers === undefined) continue;
    count++;
    expect(started(part, registers).run(400).mcu.pwm('PWM1H'), part).toHaveDutyCycle(0.3);
  }
  expect(count).toBeGreaterThan(25);
});
