// Field-oriented control of a motor, in a closed loop. board.ts has the motor, and some mistakes to try.
import { beforeEach, expect, test, useMcu, type Pmsm } from 'fwspec';
import { board, peakAmps, setup, TRIP_AMPS } from './board.js';

const mcu = useMcu('build/drive.elf', { setup });
let motor: Pmsm;

beforeEach(() => {
  motor = mcu.attach(board);
  mcu.runUntil(() => mcu.globals.drive.state === 'RUNNING'); // it first pulls the rotor to phase A
});

test('holds the current that it is asked for, with the rotor locked', () => {
  motor.isLocked = true;
  const iq = mcu.record(() => motor.iq, { every: '50us', name: 'the torque current', unit: 'A' });
  const peak = mcu.record(() => peakAmps(motor), { every: '10us', name: 'the phase current', unit: 'A' });

  mcu.globals.torque_mode = 1;
  mcu.globals.current_command = 6554; // 2 A
  mcu.runFor('10ms');

  expect(peak, 'The current runs away, as it does if a sensor has the wrong sign').toStayWithin(0, 3);
  expect(iq, 'The torque is wrong, as it is with two phases swapped').toSettleAt(2, {
    band: '10%',
    within: '2ms',
  });
});

test('a speed step settles at 2000 rpm in 100 ms, with little overshoot', () => {
  const speed = mcu.record(() => motor.rpm, { every: '100us', name: 'the speed', unit: 'rpm' });
  const peak = mcu.record(() => peakAmps(motor), { every: '50us', name: 'the phase current', unit: 'A' });

  mcu.globals.speed_command_rpm = 2000;
  mcu.runFor('150ms');

  expect(speed).toSettleAt(2000, { band: '2%', within: '100ms' });
  expect(speed.max).toBeLessThan(2100);
  expect(peak).toStayWithin(0, 4.5);
});

test('a load step costs at most 10% of the speed, for 60 ms', () => {
  mcu.globals.speed_command_rpm = 2000;
  mcu.runFor('100ms');
  const speed = mcu.record(() => motor.rpm, { every: '100us', name: 'the speed', unit: 'rpm' });

  motor.loadNm = 0.08;
  mcu.runFor('100ms');

  expect(speed).toStayWithin(1800, 2040);
  expect(speed).toSettleAt(2000, { band: '2%', within: '60ms' });
});

test('an over-current trips the bridge, and it stays off', () => {
  motor.isLocked = true;
  mcu.globals.speed_command_rpm = 2000;
  const peak = mcu.record(() => peakAmps(motor), { every: '10us', name: 'the phase current', unit: 'A' });

  mcu.adc.setVoltage('AN0', 1.66).setVoltage('AN1', 1.63); // the sensors fail, and show no current
  mcu.runFor('10ms');

  expect(mcu.globals.drive.state).toBe('TRIPPED');
  expect(peak).toStayWithin(0, TRIP_AMPS + 0.3);
  expect(peak).toSettleAt(0, { band: 0.01, within: '5ms' });
});

test('each leg has its dead time', () => {
  for (const n of [1, 2, 3])
    expect(mcu.pin(`PWM${n}H`)).toHaveDeadTime(mcu.pin(`PWM${n}L`), { atLeast: '450ns', atMost: '550ns' });
});

test('the control handler takes at most 15 us of each 50', () => {
  mcu.globals.speed_command_rpm = 2000;

  const run = mcu.runFor('20ms');

  expect(run.handlers.AD1.calls).toBe(400);
  expect(run.handlers.AD1).toTakeAtMost('15us');
  expect(mcu.worstCase('AD1')).toTakeAtMost('15us'); // whatever the motor does
});
