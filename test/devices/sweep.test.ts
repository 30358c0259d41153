// Timer1, a UART and each port pin of the built-in parts. FWSPEC_ALL_PARTS=1 takes every part, and not a sample.
import { expect, test } from 'vitest';
import { builtInDeviceNames, resolveDevice } from '#src/devices/lookup.js';
import { findSfr } from '#src/devices/sfr-lookup.js';
import { chipAfter, chipWith, flagCycles, set } from '../peripherals/snippets.js';

/** A part of each series, as those differ in the layout of their ports, timer or UART. */
const SAMPLE = `24FJ64GA002 24FJ128GA010 24FJ256GB210 24FJ128GA310 24FJ128GB204 24FJ64GC010 24FJ256GB412 24FJ256GA705
  24FJ1024GB610 24FJ128GL306 24FJ512GU410 24FJ16MC102 24F16KA102 24FV32KA304 24F16KL401 24FV16KM204 24HJ64GP510A
  24EP64MC206 30F2010 30F2023 30F6014A 33FJ64MC804 33FJ256MC710A 33FJ16GS502 33FJ64GS610 33EP512MU810 33EP512GM604
  33EP64GS506 33EP128GS808 33EV256GM106 33CK64MC105 33CK128MP505 33CK1024MP710 33CH512MP506 33CH512MP508S1`;

const parts = process.env.FWSPEC_ALL_PARTS ? builtInDeviceNames() : SAMPLE.split(/\s+/);

function checkTimer(device) {
  const mcu = chipAfter(device, set({ PR1: 19, T1CON: 0x8000 }));
  const [first, second, third] = flagCycles(mcu, 'T1', 70);
  expect([second - first, third - second]).toEqual([20, 20]);
}

function checkUart(device) {
  const enable =
    device.family === 'dsPIC33C'
      ? set({ U1BRG: 1, U1MODE: 0x8030 })
      : set({
          U1BRG: 1,
          U1MODE: 0x8000,
          U1STA: 0x0400 | ('URXEN' in findSfr(device, 'U1STA').fields ? 0x1000 : 0),
        });
  const mcu = chipAfter(device, enable + set({ U1TXREG: 0x55 }));
  mcu.uart(1).send([0xa5]);
  // Ten bits of 32 cycles each.
  mcu.runFor(280);
  expect([...mcu.uart(1).bytes]).toEqual([]);
  mcu.runFor(120);
  expect([[...mcu.uart(1).bytes], mcu.sfr('U1RXREG').value]).toEqual([[0x55], 0xa5]);
}

/** What each pin does wrong, if anything. */
function pinFaults(device) {
  const mcu = chipWith(device);
  const has = (name) => findSfr(device, name) !== undefined;
  const places = Object.entries(device.pins).map(([pin, functions]) => ({
    pin,
    functions,
    port: pin[1],
    bit: Number(pin.slice(2)),
  }));
  const real = places.filter(({ port }) => has(`PORT${port}`));
  const reads = ({ pin, port, bit }, level) => (
    mcu.pin(pin).drive(level),
    mcu.runFor(2),
    (mcu.sfr(`PORT${port}`).value >> bit) & 1
  );
  const covers = (register, bit) =>
    has(register) && Object.values(findSfr(device, register).fields).some(([lowest]) => lowest === bit);
  const faults = [];
  for (const place of real) {
    const { pin, port, bit, functions } = place;
    const isSelected = covers(`ANS${port}`, bit) || covers(`ANSEL${port}`, bit);
    const isNumbered =
      !device.sfrs.some(({ name }) => name.startsWith('ANS')) &&
      functions.some((name) => /^AN\d+$/.test(name));
    if (reads(place, 1) !== Number(!isSelected && !isNumbered)) faults.push(`${pin} from reset`);
  }
  for (const { name } of device.sfrs) {
    if (/^ANS(EL)?[A-K]$/.test(name) || /^IOCON\d$/.test(name)) mcu.sfr(name).value = 0;
    if (/^AD\d?PCFG/.test(name)) mcu.sfr(name).value = 0xffff;
  }
  for (const place of real) {
    const { pin, port, bit } = place;
    if (reads(place, 1) !== 1 || reads(place, 0) !== 0) faults.push(`${pin} as an input`);
    mcu.pin(pin).release();
    if (!has(`LAT${port}`)) continue;
    mcu.sfr(`LAT${port}`).value = 1 << bit;
    mcu.sfr(`TRIS${port}`).value = 0xffff ^ (1 << bit);
    if (mcu.pin(pin).level !== Number(covers(`TRIS${port}`, bit))) faults.push(`${pin} as an output`);
    mcu.sfr(`TRIS${port}`).value = 0xffff;
  }
  return real.length === 0 ? ['no pins'] : faults;
}

test.each(parts)('%s', (name) => {
  const device = resolveDevice(name);
  checkTimer(device);
  if (findSfr(device, 'U1MODE') !== undefined) checkUart(device);
  expect(pinFaults(device)).toEqual([]);
});
