import { chipAfter, chipWith, set } from '../snippets.js';

export function words(mcu, address, count) {
  return [...new Uint16Array(mcu.memory.readBytes(address, count * 2).slice().buffer)];
}

export function putWords(mcu, address, values) {
  mcu.memory.writeBytes(address, new Uint8Array(Uint16Array.from(values).buffer));
}

/** A model that only raises an interrupt line. Each request is given time to be served. */
export function requester(mcu, interrupt) {
  let line;
  mcu.attach((chip) => void (line = chip.findInterrupt(interrupt)));
  function request(count = 1) {
    for (let done = 0; done < count; done++) {
      line.raise();
      mcu.runFor(12);
    }
  }
  return Object.assign(request, { raise: () => line.raise() });
}

/** Makes a register read 101, 102 and so on. */
export function counting(mcu, name) {
  let next = 101;
  mcu.sfr(name).mockRead(() => next++);
}

/** The cycles of the pulses on the wire of an interrupt. */
export function pulsesOf(mcu, interrupt) {
  const cycles = [];
  mcu.attach((chip) => chip.wire(`${interrupt}Interrupt`).listen((_, cycle) => cycles.push(cycle)));
  return cycles;
}

export const configured = (device, registers, options) => chipAfter(device, set(registers), options);

/** Stopped before `code`, with the registers set. */
export function about(device, registers, code, options) {
  const mcu = chipWith(device, `nop\n${set(registers)}nop\nready: ${code}`, options);
  mcu.runUntil('ready');
  return mcu;
}

export function faultOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('There was no fault.');
}
