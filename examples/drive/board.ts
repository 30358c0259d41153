// The motor and the board around the chip. MISTAKE=sensor-sign, phases or dead-time shows how each of those fails.
import { pmsm, type Mcu, type Peripheral, type Pmsm } from 'fwspec';

const mistake = process.env.MISTAKE;

const [first, second, third] = [1, 2, 3].map((n) => ({ high: `PWM${n}H`, low: `PWM${n}L` }));
const isSwapped = mistake === 'phases';
const voltsPerAmp = mistake === 'sensor-sign' ? -0.165 : 0.165;

const hurst = pmsm({
  ohms: 0.6,
  henry: 0.001,
  fluxWebers: 0.0085,
  polePairs: 4,
  inertia: 2e-5,
  viscous: 2e-5,
  startAngle: 0.2,
  busVolts: 24,
  legs: isSwapped ? [first, third, second] : [first, second, third],
  minDeadTime: '300ns',
  sense: {
    AN0: ({ ia }) => 1.66 + voltsPerAmp * ia,
    AN1: ({ ib, ic }) => 1.63 + voltsPerAmp * (isSwapped ? ic : ib),
  },
  encoder: { a: 'RA8', b: 'RC6', counts: 4000 },
});

export const TRIP_AMPS = 6;

export const peakAmps = ({ ia, ib, ic }: Pmsm) => Math.max(Math.abs(ia), Math.abs(ib), Math.abs(ic));

/** The motor, and a comparator that pulls the fault input low while any phase carries too much. */
export const board: Peripheral<Pmsm> = (chip) => {
  const motor = hurst(chip);
  const fault = chip.pin('RB4');
  const comparator = chip.alarm(() => {
    fault.drive(peakAmps(motor) > TRIP_AMPS ? 0 : 1);
    comparator.set(chip.now + chip.clock.cyclesIn('10us'));
  });
  chip.onReset(() => comparator.set(chip.now));
  return motor;
};

export function setup(mcu: Mcu) {
  if (mistake !== 'dead-time') return;
  // As if board.h had DEAD_TIME 0: in pwm_init, mov #60, w0 becomes mov #0, w0.
  mcu.flash.writeWord(0x978, 0x200000);
}
