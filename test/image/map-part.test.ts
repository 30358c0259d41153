import { expect, test } from 'vitest';
import { loadImage } from 'fwspec/core';
import { findSfr } from '#src/devices/sfr-lookup.js';
import { buildHex, RETURN } from './elf-builder.js';
import { refusal } from './support.js';

const hex = Buffer.from(buildHex([[0x200, RETURN]]));

/** As an old linker writes it, with no command line. */
const mapWith = (...script) =>
  Buffer.from(
    [
      'section address length (PC units) length (bytes) (dec)',
      '.text 0x200 0x2 0x3 (3)',
      'External Symbols in Program Memory (by address):',
      '0x000200 _main',
      'Linker script and memory map',
      ...script,
      ...['SPLIM', '_SPLIM'].map((name) => `  0x0020 ${name} = 0x20`),
      ...['T1CON', '_T1CON'].map((name) => `  0x0100 ${name} = 0x100`),
    ].join('\n'),
  );

test('a map that names no part describes the one that the user names, also if that is not built in', () => {
  const { device } = loadImage(hex, { symbols: mapWith(), device: '33CK256MC506' });
  expect([device.name, findSfr(device, 'T1CON').address]).toEqual(['dsPIC33CK256MC506', 0x100]);
  expect(refusal(hex, { symbols: mapWith() })).toContain('does not say which part it is for');
});

test("the part's library names it, unless the user names another", () => {
  const symbols = mapWith('LOAD c:/program files/microchip/mplab c30/lib\\libp33FJ32MC204-coff.a');
  expect(loadImage(hex, { symbols }).device.name).toBe('dsPIC33FJ32MC204');
  expect(loadImage(hex, { symbols, device: '33FJ32MC202' }).device.name).toBe('dsPIC33FJ32MC202');
});
