// A synchronous buck converter from 12 V to 3.3 V, in a closed loop.
import { beforeEach, buck, describe, expect, test, useMcu, type Buck } from 'fwspec';

const mcu = useMcu('build/buck.elf');
const POWER_GOOD = 'RB3';

const board = buck({
  inputVolts: 12,
  henry: 10e-6,
  seriesOhms: 0.03,
  farads: 100e-6,
  esrOhms: 0.04,
  loadOhms: 3.3,
  high: 'PWM1H',
  low: 'PWM1L',
  minDeadTime: '30ns',
  sense: { AN0: ({ volts }) => volts / 2 },
});

let stage: Buck;
const recordOutput = () => mcu.record(() => stage.volts, { every: '0.5us', name: 'the output', unit: 'V' });

beforeEach(() => {
  stage = mcu.attach(board);
  mcu.runUntil('_ADCAN0Interrupt');
});

test('starts softly, without overshoot or inrush', () => {
  const output = recordOutput();
  const current = mcu.record(() => stage.amps, { every: '0.5us', name: 'the inductor current', unit: 'A' });

  mcu.runFor('4ms');

  expect(output).toSettleAt(3.3, { band: '2%', within: '2.5ms' });
  expect(output.max).toBeLessThan(3.35);
  expect(current).toStayWithin(-0.5, 2);
  expect(mcu.pin(POWER_GOOD).level).toBe(1);
});

describe('once it is up', () => {
  beforeEach(() => void mcu.runFor('3ms'));

  test('a load step from 1 A to 2 A stays within 5%, and is over in 100 us', () => {
    const output = recordOutput();

    stage.loadOhms = 1.65;
    mcu.runFor('0.5ms');

    expect(output).toStayWithin(3.135, 3.465);
    expect(output).toSettleAt(3.3, { band: '2%', within: '100us' });
  });

  test('a drop of the input to 9 V is made up in 0.4 ms', () => {
    const output = recordOutput();

    stage.inputVolts = 9;
    mcu.runFor('1ms');

    expect(output).toSettleAt(3.3, { band: '2%', within: '0.4ms' });
  });

  test('a short takes power good away within two periods', () => {
    stage.loadOhms = 0.01;

    mcu.runFor('8us');

    expect(mcu.pin(POWER_GOOD).level).toBe(0);
  });

  test('the switches have 50 ns of dead time', () => {
    mcu.pin('PWM1H').clearEdges();
    mcu.runFor('100us');

    expect(mcu.pin('PWM1H')).toHaveDeadTime(mcu.pin('PWM1L'), { atLeast: '45ns', atMost: '55ns' });
  });

  test('the control handler takes at most half of each period', () => {
    const run = mcu.runFor('1ms');

    expect(run.handlers.ADCAN0.calls).toBe(250);
    expect(run.handlers.ADCAN0).toTakeAtMost('2us');
    expect(mcu.worstCase('ADCAN0')).toTakeAtMost('2us'); // whatever the load does
  });
});
