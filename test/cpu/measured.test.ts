// Sequences whose counts other people measured on real chips. docs/accuracy.md names the sources.
import { readFileSync } from 'node:fs';
import { assemble, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';

const { cases } = JSON.parse(readFileSync(new URL('../fixtures/isa/measured.json', import.meta.url), 'utf8'));

function lastWidth(edges, level) {
  const start = edges.slice(0, -1).findLastIndex((edge) => edge.level === level);
  return edges[start + 1].cycle - edges[start].cycle;
}

function check({ device, source, cycles, runFor, pin, high, low, send, count }, engine) {
  const mcu = new Mcu(assemble(source.join('\n'), { device }), { engine, maxCycles: 100_000 });
  if (cycles !== undefined) {
    mcu.runUntil('from');
    expect(mcu.runUntil('to').cycles).toBe(cycles);
  } else if (pin !== undefined) {
    const signal = mcu.pin(pin);
    mcu.runFor(runFor);
    expect([lastWidth(signal.edges, 1), lastWidth(signal.edges, 0)]).toEqual([high, low]);
  } else {
    mcu.runUntil(() => mcu.sfr('U1MODE').value & 0x8000);
    if (send !== undefined) mcu.uart(1).send(send);
    mcu.runFor(runFor);
    expect(mcu.memory.read16('count')).toBeGreaterThanOrEqual(count[0]);
    expect(mcu.memory.read16('count')).toBeLessThanOrEqual(count[1]);
  }
}

for (const measured of cases) {
  test(`${measured.id} (${measured.basis})`, () => {
    check(measured, undefined);
    check(measured, 'interpreter');
  });
}
