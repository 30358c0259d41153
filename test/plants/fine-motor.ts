// A second model of the motor, which shares nothing with the plant: phase quantities, an inductance matrix and Euler's
// method. A leg that is off is a large resistor to the middle of the bus, clamped by its diodes, so nothing ever floats.
import { LEGS, stepThrough } from './rig.js';

const OFF_OHMS = 50_000;
const AXES = [0, (2 * Math.PI) / 3, (4 * Math.PI) / 3];

export function fineMotor(parts, edges, seconds, { rpm = 0, loadNm = 0 }) {
  const {
    ohms,
    ldHenry,
    lqHenry,
    fluxWebers,
    polePairs,
    inertia,
    viscous,
    frictionNm,
    busVolts,
    diodeVolts,
  } = parts;
  let [angle, speed] = [parts.startAngle, (rpm * Math.PI) / 30];
  const linkage = AXES.map((axis) => fluxWebers * Math.cos(polePairs * angle - axis));
  const [amps, volts, cos, sin] = [[], [], [], []];
  stepThrough(edges, seconds, 10e-9, (on, dt) => {
    let [d, q] = [0, 0];
    for (let k = 0; k < 3; k++) {
      cos[k] = Math.cos(polePairs * angle - AXES[k]);
      sin[k] = Math.sin(polePairs * angle - AXES[k]);
      d += (2 / 3) * linkage[k] * cos[k];
      q -= (2 / 3) * linkage[k] * sin[k];
    }
    const [id, iq] = [(d - fluxWebers) / ldHenry, q / lqHenry];
    for (let k = 0; k < 3; k++) {
      amps[k] = id * cos[k] - iq * sin[k];
      const open = Math.min(Math.max(busVolts / 2 - amps[k] * OFF_OHMS, -diodeVolts), busVolts + diodeVolts);
      volts[k] = on[LEGS[k].high] ? busVolts : on[LEGS[k].low] ? 0 : open;
    }
    const star = (volts[0] + volts[1] + volts[2]) / 3;
    for (let k = 0; k < 3; k++) linkage[k] += (volts[k] - star - ohms * amps[k]) * dt;
    const torque = 1.5 * polePairs * (d * iq - q * id);
    speed += ((torque - loadNm - viscous * speed - frictionNm * Math.sign(speed)) * dt) / inertia;
    angle += speed * dt;
  });
  return { amps, volts, angle, rpm: (speed * 30) / Math.PI };
}
