// The plants of examples/drive and examples/buck, with nothing recorded. Each returns a check of where it ended up.
import assert from 'node:assert/strict';

export const BOARDS = {
  drive: {
    image: 'drive/dsPIC33EP256MC506-O2',
    attach(mcu, { pmsm }) {
      const motor = mcu.attach(
        pmsm({
          ohms: 0.6,
          henry: 0.001,
          fluxWebers: 0.0085,
          polePairs: 4,
          inertia: 2e-5,
          viscous: 2e-5,
          busVolts: 24,
          legs: [1, 2, 3].map((leg) => ({ high: `PWM${leg}H`, low: `PWM${leg}L` })),
          sense: { AN0: ({ ia }) => 1.66 + 0.165 * ia, AN1: ({ ib }) => 1.63 + 0.165 * ib },
          encoder: { a: 'RA8', b: 'RC6', counts: 4000 },
        }),
      );
      mcu.pin('RB4').drive(1);
      mcu.runUntil('main');
      mcu.schedule('105ms', () => (mcu.globals.speed_command_rpm = 2000));
      return () => assert.ok(Math.abs(motor.rpm - 2000) < 40, `the motor turns at ${motor.rpm} rpm`);
    },
  },
  buck: {
    image: 'buck/dsPIC33CK256MP508-O2',
    attach(mcu, { buck }) {
      const stage = mcu.attach(
        buck({
          inputVolts: 12,
          henry: 10e-6,
          seriesOhms: 0.03,
          farads: 100e-6,
          esrOhms: 0.04,
          loadOhms: 3.3,
          high: 'PWM1H',
          low: 'PWM1L',
          sense: { AN0: ({ volts }) => volts / 2 },
        }),
      );
      return () => assert.ok(Math.abs(stage.volts - 3.3) < 0.1, `the stage gives ${stage.volts} V`);
    },
  },
};
