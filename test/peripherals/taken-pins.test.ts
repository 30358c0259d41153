// Pins that a peripheral takes from the port.
import { resolveDevice } from '#src/devices/lookup.js';
import { completeFields } from '#src/devices/complete-fields.js';
import { expect, test } from 'vitest';
import { bench } from './bench.js';

const ON = 0x8000;
function chipWith(device, registers, options) {
  const { mcu, put } = bench(device, '', options);
  for (const [name, value] of Object.entries(registers)) put(name, value);
  return mcu;
}
/** A relative of a built-in part, whose ELF describes no RPORx. */
function relative(part, name) {
  const device = resolveDevice(part);
  const sfrs = device.sfrs.map((sfr) => (sfr.name.startsWith('RPOR') ? { ...sfr, fields: {} } : sfr));
  return completeFields({ ...device, name, sfrs });
}

test.each([
  ['PIC24FJ128GA010', { U2MODE: ON, U2STA: 0x400 }, 'RF5', 'RF3'],
  ['dsPIC30F4013', { U1MODE: ON, U1STA: 0x400 }, 'RF3', 'RC13'],
  ['dsPIC30F4013', { U1MODE: ON | 0x400, U1STA: 0x400 }, 'RC13', 'RF3'],
  ['PIC24FJ128GA010', { SPI1CON1: 0x1020, SPI1STAT: ON }, 'RF8', 'RF6'],
  ['dsPIC33EP256MC506', { SPI1CON1: 0x0820, SPI1STAT: ON }, 'RC3', 'RA4'],
  ['PIC24FJ128GA010', { I2C1CON: ON }, 'RG2', 'RA2'],
])('on the %s, %o makes %s an output and leaves %s', (device, registers, taken, free) => {
  const mcu = chipWith(device, registers);
  expect([mcu.pin(taken).isOutput, mcu.pin(free).isOutput]).toEqual([true, false]);
});

test('a configuration bit moves I2C to its other pins', () => {
  const pinOf = (ALTI2C) => chipWith('dsPIC33FJ128GP802', {}, { config: { ALTI2C } }).pin('SCL1').name;
  expect([pinOf('OFF'), pinOf('ON')]).toEqual(['RB8', 'RB6']);
});

test('an SPI slave has its data pin, whatever LAT says', () => {
  expect(chipWith('PIC24FJ128GA010', { TRISF: 0, LATF: 0x100, SPI1STAT: ON }).pin('RF8').level).toBe(0);
});

test.each([
  ['dsPIC30F4011', { PWMCON1: 0x0020 }, 'RE3', 'PWM2H', 'RE2'],
  ['dsPIC33FJ128MC802', { PWM1CON1: 0x0001 }, 'RB15', 'PWM1L', 'RB14'],
  ['dsPIC33EP256MC506', { IOCON3: 0x8000, PTCON: ON }, 'RB10', 'PWM3H', 'RB11'],
  ['dsPIC33CK256MP508', { PG4IOCONH: 0x0004 }, 'RD0', 'PWM4L', 'RD1'],
])('on the %s, %o takes %s for %s and leaves %s', (device, registers, taken, driver, free) => {
  expect(chipWith(device, {}).pin(taken).isOutput).toBe(false);
  const mcu = chipWith(device, registers);
  expect(mcu.pin(driver).name).toBe(taken);
  expect([mcu.pin(taken).isOutput, mcu.pin(free).isOutput]).toEqual([true, false]);
});

test('a UART that only receives leaves its transmit pin', () => {
  expect(chipWith('PIC24FJ128GA010', { U2MODE: ON, LATF: 0x20, TRISF: 0 }).pin('RF5').level).toBe(1);
});

test('the option pins places a function that the tables lack', () => {
  const mcu = chipWith('dsPIC33CK256MP508', { PG5IOCONH: 0x000a }, { pins: { PWM5H: 'RC6' } });
  expect(mcu.pin('RC6').level).toBe(1);
});

test('a remapped pin says so', () => {
  expect(() => chipWith('PIC24FJ64GA002', { RPOR1: 0x1f00 }).pin('RB3').level).toThrow(
    'RB3 is remapped to output function 31 (RP3R), whose waveform is not modelled',
  );
});

test('a small dsPIC33C knows the remapping of every port', () => {
  const device = relative('dsPIC33CK256MP508', 'dsPIC33CK256MP505');
  const mcu = chipWith(device, { RPOR1: 0x3f00, RPOR9: 0x3f });
  expect(() => mcu.pin('RB3').level).toThrow('RB3 is remapped to U3DTR (RP35R)');
  expect(() => mcu.pin('RC2').level).toThrow('RC2 is remapped to U3DTR (RP50R)');
  expect([mcu.pin('RB2').level, mcu.pin('RA0').level]).toEqual([0, 0]);
});

test('a virtual pin takes no real one', () => {
  expect(chipWith('dsPIC33CK256MP508', { RPOR24: 1 }).pin('RD15').level).toBe(0);
});

test('an output on a pin that cannot be placed asks for the option pins', () => {
  const device = { ...resolveDevice('PIC24FJ64GA002'), name: 'MyPart', pins: undefined };
  expect(() => chipWith(device, { RPOR1: 0x0300 }).pin('RB4').level).toThrow('remaps an output to RP3');
  expect(chipWith(device, { RPOR1: 0x0300 }, { pins: { RP3: 'RB3' } }).pin('RB4').level).toBe(0);
});
