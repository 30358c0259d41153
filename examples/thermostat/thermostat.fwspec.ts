import { describe, expect, test, useMcu } from 'fwspec';

// Version 2 gives the same answers, but someone made median5() easier to read, and slower.
// The baselines are those of version 1. To see the gate fail, run: THERMOSTAT=v2 npx fwspec thermostat
const mcu = useMcu(`build/thermostat-${process.env.THERMOSTAT ?? 'v1'}.elf`);

const KNOB_AT_60_DEGREES = 512;
const OPEN_PROBE = 0x0004;
const sensorFrame = (degrees: number) => degrees * 32;

describe('sensor', () => {
  test('decodes quarters of a degree', () => {
    expect(mcu.call('sensor_decode', sensorFrame(25))).toReturnValue(100);
  });

  test('ignores a spike', () => {
    for (const degrees of [55, 56, 300]) mcu.call('control_step', KNOB_AT_60_DEGREES, sensorFrame(degrees));

    expect(mcu.memory.read8('alarm_active')).toBe(0);
  });
});

describe('control loop', () => {
  test('heats gently near the setpoint', () => {
    const run = mcu.call('control_step', KNOB_AT_60_DEGREES, sensorFrame(55));

    expect(run).toReturnValue(159);
    expect(run).toTakeAtMostCycles(1000); // the hard limit: one PWM period
    expect(run).toMatchCycleBaseline(); // any change at all is for a reviewer to see
  });

  test('fits its budget for every input', () => {
    const worst = mcu.worstCase('control_step');

    expect(worst).toTakeAtMostCycles(1000);
    expect(worst).toUseAtMostStack(32);
  });

  test('turns the heater off when the probe is open', () => {
    const run = mcu.call('control_step', KNOB_AT_60_DEGREES, OPEN_PROBE);

    expect(run).toReturnValue(0);
    expect(mcu.memory.read8('alarm_active')).toBe(1);
    expect(run).toMatchCycleBaseline();
  });
});
