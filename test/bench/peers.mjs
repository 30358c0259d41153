// The emulator that fwspec is compared with, on the same C built for an ATmega328P.
import { Buffer } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { avrInstruction, CPU } from 'avr8js';
import { inProject, selfCheckOf } from './firmware.mjs';
import { timed } from './timed.mjs';

const UCSR0A = 0xc0;
const UDR0 = 0xc6;
const UDRE0 = 0x20;

function flashOf(workload) {
  const flash = new Uint8Array(0x8000);
  for (const line of readFileSync(inProject(`test/bench/avr/${workload}.hex`), 'utf8')
    .trim()
    .split(/\s+/)) {
    const record = Buffer.from(line.slice(1), 'hex');
    if (record[3] === 0) flash.set(record.subarray(4, -1), record.readUInt16BE(1));
  }
  return new Uint16Array(flash.buffer);
}

export function avr8js(workload) {
  const cpu = new CPU(flashOf(workload));
  let output = '';
  let isDone = false;
  cpu.readHooks[UCSR0A] = () => UDRE0;
  cpu.writeHooks[UDR0] = (byte) => {
    output += String.fromCharCode(byte);
    isDone = byte === 10;
    return true;
  };
  let instructions;
  const times = timed(() => {
    let count = 0;
    for (; !isDone; count++) {
      avrInstruction(cpu);
      cpu.tick();
    }
    instructions = count;
  });
  const { expected } = selfCheckOf(`bench-${workload}/PIC24FJ64GA002-O2`);
  if (!output.includes(expected.toString(16))) throw new Error(`avr8js got a wrong result: ${output}`);
  return { instructions, ...times };
}
