// What the tests of the three kinds of PWM share. Times are cycles from the write that starts the PWM.
import { chipAfter, set, writtenAt } from './snippets.js';

export const write = (mcu, registers) => {
  for (const [name, value] of Object.entries(registers)) mcu.sfr(name).value = value;
};

/** Firmware writes the registers in order, and the last of them starts the PWM. */
export function started(device, registers, { wires = [], before = '', ...options } = {}) {
  const heard = Object.fromEntries(wires.map((name) => [name, []]));
  let inside;
  const probe = (chip) => {
    inside = chip;
    for (const name of wires) chip.wire(name).listen((level, cycle) => level && heard[name].push(cycle));
  };
  const mcu = chipAfter(device, before + set(registers), { ...options, peripherals: [probe] });
  const zero = writtenAt(mcu, Object.keys(registers).at(-1));
  const since = (cycle) => Number((cycle - zero).toFixed(4));
  return {
    mcu,
    now: () => inside.now,
    /** Runs until that time, with a change or a level at each of the given times on the way. */
    run(until, changes = {}) {
      for (const [time, change] of Object.entries(changes))
        mcu.schedule(zero + Number(time), () =>
          typeof change === 'function' ? change() : write(mcu, change),
        );
      mcu.runFor(zero + until - mcu.cycles);
      return this;
    },
    drive: (pin, level) => () => mcu.pin(pin).drive(level),
    setWire: (name, level) => () => inside.wire(name).set(level),
    /** The start and the end of each whole pulse. */
    pulses(name, level = 1) {
      const { edges } = /^R[A-K]/.test(name) ? mcu.pin(name) : mcu.pwm(name);
      return edges
        .flatMap((edge, index) =>
          edge.level === level && edges[index + 1]
            ? [[Math.max(since(edge.cycle), 0), since(edges[index + 1].cycle)]]
            : [],
        )
        .filter(([, end]) => end > 0);
    },
    times: (name) => heard[name].map(since),
  };
}
