// The ranges in systems.json come from the same C on a host, closed around separate models of the plants.
import { buck, loadImage, Mcu, pmsm } from 'fwspec/core';
import { describe, expect, test } from 'vitest';
import { fixture, readFixture } from '../support/fixtures.js';

const systems = JSON.parse(readFixture('firmware/systems.json'));

const MEASURES = {
  mean: (points) => points.reduce((sum, { value }) => sum + value, 0) / points.length,
  min: (points) => Math.min(...points.map(({ value }) => value)),
  max: (points) => Math.max(...points.map(({ value }) => value)),
  reaches: (points, { from, level }) => points.find(({ value }) => value >= level)?.seconds - from,
  settles: (points, { from, level, band }) =>
    points.findLast(({ value }) => Math.abs(value - level) > band)?.seconds - from,
};

/** Runs from the moment at which the PWM is turned on, and gives what lies outside its range. */
function misses(mcu, { seconds, events, expect: expectations }, actions, startRecording) {
  const started = mcu.cycles;
  for (const { at, name, value } of events) mcu.schedule({ after: `${at}s` }, () => actions[name](value));
  const recordings = startRecording();
  const lead = mcu.cycles - started;
  const run = mcu.runFor(`${seconds}s`);
  const signals = recordings((lead * run.seconds) / run.cycles);
  return expectations.flatMap((expectation) => {
    const { signal, measure, from, to, range, withDeadTime: [least, most] = range } = expectation;
    const points = signals[signal].filter(({ seconds }) => seconds >= from && seconds < to);
    const value = MEASURES[measure](points, expectation);
    return value >= least && value <= most
      ? []
      : `${measure} of ${signal} from ${from} is ${value}, not ${least} to ${most}`;
  });
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([name, value]) => [name, change(value)]));
const usedBy = (scenario, signals) =>
  Object.fromEntries(scenario.expect.map(({ signal }) => [signal, signals[signal]]));
const load = (image) => loadImage(fixture(`firmware/${image}.elf`));

describe.each(systems.drive.images)('drive on the $device', ({ image, device }) => {
  const { board, plant, scenarios, handler } = systems.drive;
  const pins = board.pins[device];
  const firmware = load(image);
  const model = pmsm({
    ohms: plant.resistance,
    henry: plant.inductance,
    fluxWebers: plant.flux,
    polePairs: plant.polePairs,
    inertia: plant.inertia,
    viscous: plant.friction,
    startAngle: plant.startAngle,
    busVolts: board.busVolts,
    legs: pins.high.map((high, phase) => ({ high, low: pins.low[phase] })),
    minDeadTime: '500ns',
    sense: {
      AN0: ({ ia }) => board.senseZeroVolts[0] + board.senseVoltsPerAmp * ia,
      AN1: ({ ib }) => board.senseZeroVolts[1] + board.senseVoltsPerAmp * ib,
    },
    encoder: { a: pins.encoder[0], b: pins.encoder[1], counts: board.encoderCounts },
  });

  function start(options) {
    const mcu = new Mcu(firmware, options);
    const motor = mcu.attach(model);
    mcu.pin(pins.fault).drive(1);
    mcu.runUntil(() => mcu.sfr('PTCON').fields.PTEN);
    return [mcu, motor];
  }

  test.each(scenarios)('$id', (scenario) => {
    const [mcu, motor] = start();
    const actions = {
      speed: (rpm) => (mcu.globals.speed_command_rpm = rpm),
      current: (amps) => (mcu.globals.current_command = amps),
      torque_mode: (isOn) => (mcu.globals.torque_mode = isOn),
      load: (torque) => (motor.loadNm = torque),
      locked: (isLocked) => (motor.isLocked = isLocked === 1),
      fault: (isLow) => mcu.pin(pins.fault).drive(!isLow),
    };
    const signals = {
      rpm: () => motor.rpm,
      id: () => motor.id,
      iq: () => motor.iq,
      peak: () => Math.max(Math.abs(motor.ia), Math.abs(motor.ib), Math.abs(motor.ic)),
      state: () => ['CALIBRATING', 'ALIGNING', 'RUNNING', 'TRIPPED'].indexOf(mcu.globals.drive.state),
    };
    function atEachTrigger() {
      mcu.runUntil('_AD1Interrupt');
      mcu.runFor(mcu.adc.conversions[0].cycle + handler.periodCycles - mcu.cycles);
      const traces = mapValues(usedBy(scenario, signals), (read) =>
        mcu.record(read, { every: handler.periodCycles }),
      );
      return (lead) =>
        mapValues(traces, ({ samples }) =>
          samples.map(({ seconds, value }) => ({ seconds: seconds + lead, value })),
        );
    }
    expect(misses(mcu, scenario, actions, atEachTrigger)).toEqual([]);
    expect(mcu.warnings).toEqual([]);
  });

  test('the loop is the same on both engines, when watched, and after a restore', () => {
    const outcomes = [{}, { engine: 'interpreter' }].map((options, isDisturbed) => {
      const [mcu, motor] = start(options);
      const end = mcu.cycles + 600_000;
      if (isDisturbed) {
        mcu.record(() => motor.ia + mcu.sfr('POS1CNTL').value, { every: 777 });
        mcu.runFor(333_333);
        const saved = mcu.snapshot();
        motor.loadNm = 1;
        mcu.runFor(100_000);
        mcu.restore(saved);
      }
      mcu.runFor(end - mcu.cycles);
      return [motor.ia, motor.rpm, motor.angle, mcu.sfr('POS1CNTL').value];
    });
    expect(outcomes[0][1]).toBeLessThan(-50);
    expect(outcomes[1]).toEqual(outcomes[0]);
  });
});

describe.each(systems.buck.images)('buck on the $device', ({ image }) => {
  const { board, plant, scenarios, handler } = systems.buck;
  const firmware = load(image);
  const SAMPLES_IN_PERIOD = 20;

  function start(options) {
    const mcu = new Mcu(firmware, options);
    const stage = mcu.attach(
      buck({
        inputVolts: plant.inputVolts,
        henry: plant.inductance,
        seriesOhms: plant.seriesResistance,
        farads: plant.capacitance,
        esrOhms: plant.esr,
        loadOhms: plant.loadOhms,
        high: board.pins.high,
        low: board.pins.low,
        minDeadTime: '50ns',
        sense: { AN0: ({ volts }) => volts * board.divider },
      }),
    );
    mcu.runUntil(() => mcu.sfr('PG1CONL').fields.ON);
    return [mcu, stage];
  }

  test('the loop is the same on both engines, when watched, and after a restore', () => {
    const outcomes = [{}, { engine: 'interpreter' }].map((options, isDisturbed) => {
      const [mcu, stage] = start(options);
      const end = mcu.cycles + 200_000;
      if (isDisturbed) {
        mcu.record(() => stage.amps + mcu.pin(board.pins.high).level, { every: 77 });
        mcu.runFor(133_333);
        const saved = mcu.snapshot();
        stage.loadOhms = 0.5;
        mcu.runFor(20_000);
        mcu.restore(saved);
      }
      mcu.runFor(end - mcu.cycles);
      return [stage.volts, stage.amps, mcu.adc.conversions, mcu.pin(board.pins.high).edges];
    });
    expect(outcomes[0][0]).toBeGreaterThan(1);
    expect(outcomes[1]).toEqual(outcomes[0]);
  });

  test.each(scenarios)('$id', (scenario) => {
    const [mcu, stage] = start();
    const actions = { input: (volts) => (stage.inputVolts = volts), load: (ohms) => (stage.loadOhms = ohms) };
    const [powerGood, duty] = [mcu.pin(board.pins.power_good), mcu.sfr('PG1DC')];
    const signals = {
      volts: () => stage.volts,
      amps: () => stage.amps,
      power_good: () => powerGood.level,
      duty: () => duty.value,
    };
    const periodMeans = ({ samples }) =>
      Array.from({ length: samples.length / SAMPLES_IN_PERIOD }, (_, period) => ({
        seconds: period / board.pwmHz,
        value: MEASURES.mean(samples.slice(period * SAMPLES_IN_PERIOD, (period + 1) * SAMPLES_IN_PERIOD)),
      }));
    function overEachPeriod() {
      const traces = mapValues(usedBy(scenario, signals), (read) =>
        mcu.record(read, { every: handler.periodCycles / SAMPLES_IN_PERIOD }),
      );
      return () => mapValues(traces, periodMeans);
    }
    expect(misses(mcu, scenario, actions, overEachPeriod)).toEqual([]);
    expect(mcu.warnings).toEqual([]);
  });
});
