// A sleeping chip whose gate pins a test switches from outside, at any fraction of a cycle.
import { assemble, Mcu } from 'fwspec/core';

export const HZ = 10e6;

const IDLE = assemble('setm AD1PCFG\n1: pwrsav #1\nbra 1b', { device: 'PIC24FJ64GA002' });

export const LEGS = [
  { high: 'RB10', low: 'RB11' },
  { high: 'RB12', low: 'RB13' },
  { high: 'RB14', low: 'RB15' },
];

/** `edges` are [seconds, pin, level], in order of time. */
export function rig(plant, edges = [], options = {}) {
  const mcu = new Mcu(IDLE, { fcy: HZ, config: { FWDTEN: 0, JTAGEN: 0 }, ...options });
  const handle = mcu.attach(plant);
  mcu.attach((chip) => {
    const pins = Object.fromEntries(
      [...new Set(edges.map(([, pin]) => pin))].map((pin) => [pin, chip.pin(pin)]),
    );
    const next = chip.state(() => 0, { keepOnReset: true });
    const arm = () => next.value < edges.length && alarm.set(edges[next.value][0] * HZ);
    const alarm = chip.alarm(
      () => {
        const [seconds, pin, level] = edges[next.value++];
        arm();
        pins[pin].drive(level, seconds * HZ);
      },
      { keepOnReset: true },
    );
    arm();
  });
  return [mcu, handle];
}

/** The edges of a leg. `dutyAt` gives the share of a period, or undefined for both switches off. */
export function legEdges({ high, low }, { period, periods, dead = 0, dutyAt }) {
  return Array.from({ length: periods }, (_, index) => {
    const start = index * period;
    const duty = dutyAt(start);
    if (duty === undefined) return [];
    const fall = start + duty * period;
    return [
      ...(duty > 0
        ? [
            [start + dead, high, 1],
            [fall, high, 0],
          ]
        : []),
      ...(low
        ? [
            [fall + dead, low, 1],
            [(index + 1) * period, low, 0],
          ]
        : []),
    ];
  }).flat();
}

export const inOrder = (...lists) => lists.flat().sort(([one], [other]) => one - other);

/** Calls `step(levels, seconds)` for steps of at most `longest`, which end on every edge. */
export function stepThrough(edges, end, longest, step) {
  const levels = {};
  let now = 0;
  for (const [time, pin, level] of [...edges.filter(([time]) => time < end), [end]]) {
    const count = Math.ceil((time - now) / longest);
    for (let index = 0; index < count; index++) step(levels, (time - now) / count);
    now = time;
    levels[pin] = level;
  }
}
