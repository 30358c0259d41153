import { beforeEach, expect, test, useMcu } from 'fwspec';

// The whole firmware from main, with its knob on AN0, its thermocouple converter on SPI1 and its heater on OC1.
const mcu = useMcu('build/thermostat-v1.elf');

const KNOB_AT_60_DEGREES = 512;
const OPEN_PROBE = 0x0004;
let sensorFrame = 0;

function runAt(degrees: number, time: `${number}ms`): void {
  sensorFrame = degrees * 32;
  mcu.runFor(time);
}

beforeEach(() => {
  mcu.adc.set('AN0', KNOB_AT_60_DEGREES);
  mcu.spi(1).attach(() => sensorFrame, { select: 'RB2' });
});

test('reads the sensor every 10 ms', () => {
  runAt(20, '105ms');

  const { transfers } = mcu.spi(1);
  expect(transfers).toHaveLength(10);
  expect(transfers[9].cycle - transfers[0].cycle).toBeCloseTo(9 * 36_850, -1);
});

test('heats gently near the setpoint', () => {
  runAt(55, '12ms');
  mcu.pwm(1).clearEdges();
  runAt(55, '5ms');

  expect(mcu.pwm(1)).toHavePeriod(1000);
  expect(mcu.pwm(1)).toHaveDutyCycle(0.159);
});

test('turns the heater off and raises the alarm at 120 degrees', () => {
  runAt(55, '55ms');
  expect(mcu.pin('RB3').level).toBe(0);

  runAt(121, '30ms');
  expect(mcu.pin('RB3').level).toBe(1);
  expect(mcu.sfr('OC1R').value).toBe(0);
});

test('raises the alarm in the first step after the probe opens', () => {
  runAt(55, '55ms');
  sensorFrame = OPEN_PROBE;

  expect(mcu.runUntil(() => mcu.pin('RB3').level === 1)).toTakeAtMost('10ms');
});

test('a step is short for every input, if the converter and the sensor answer in time', () => {
  const worst = mcu.worstCase('thermostat_step', { loops: { 'main.c:53': 60, 'main.c:75': 200 } });

  runAt(55, '25ms'); // this would throw if a poll took more passes than that

  expect(worst).toTakeAtMostCycles(2500);
});

test('the stack is enough for the program and its handler at their deepest', () => {
  runAt(55, '12ms');

  expect(mcu.worstStack()).toUseAtMostStack(64);
});
