import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatDeviceFile, toDeviceFile } from '#src/devices/device-file.js';
import { findBuiltInDevice, isDevicePath, resolveDevice } from '#src/devices/lookup.js';
import { canonicalPartName, familyOfPart } from '#src/devices/part-name.js';
import { findSfr } from '#src/devices/sfr-lookup.js';
import { ImageError, UsageError } from '#src/support/errors.js';
import { scratchFolder } from './support.js';

describe('names', () => {
  test.each([
    'dsPIC33EP512MU810',
    '33ep512mu810',
    'p33EP512MU810',
    'PIC33EP512MU810',
    ' DSPIC33EP512MU810T-I/PT ',
  ])('%j is the one cached MU810', (name) => {
    expect(resolveDevice(name).name).toBe('dsPIC33EP512MU810');
    expect(resolveDevice(name)).toBe(findBuiltInDevice('dsPIC33EP512MU810'));
  });

  test.each([
    ['24fv32ka304-i/pt', 'PIC24FV32KA304', 'PIC24F'],
    ['PIC24HJ256GP610AT-I/PF', 'PIC24HJ256GP610A', 'PIC24H'],
    ['dsPIC30F6014A-30I/PF', 'dsPIC30F6014A', 'dsPIC30F'],
    ['33EV256GM106', 'dsPIC33EV256GM106', 'dsPIC33E'],
    ['__33CH512MP508S1', 'dsPIC33CH512MP508S1', 'dsPIC33C'],
    ['33CDVL64MC106', 'dsPIC33CDVL64MC106', 'dsPIC33C'],
    ['dsPIC33AK128MC106', 'dsPIC33AK128MC106', undefined],
    ['PIC32MX250F128B', 'PIC32MX250F128B', undefined],
  ])('%s is %s of the family %s', (name, canonical, family) => {
    expect([canonicalPartName(name), familyOfPart(name)]).toEqual([canonical, family]);
  });

  test('a path is told from an order code', () => {
    const specs = ['PIC24FJ64GA002-I/SP', 'PIC24FJ64GA002.json', 'my-parts/board', 'parts\\board'];
    expect(specs.map(isDevicePath)).toEqual([false, true, true, true]);
  });

  test('an unknown part gets near names and the import command', () => {
    expect(() => resolveDevice('24fj64ga003')).toThrow(UsageError);
    expect(() => resolveDevice('24fj64ga003')).toThrow(
      /^PIC24FJ64GA003 is not a built-in device. Did you mean PIC24FJ64GA00[246].*import p24FJ64GA003.gld p24FJ64GA003.h/,
    );
    expect(() => resolveDevice('atmega328')).toThrow(
      "'atmega328' is not a PIC24, dsPIC30 or dsPIC33F/E/C part.",
    );
    expect(findBuiltInDevice('PIC24F')).toBeUndefined();
  });
});

describe('generic parts', () => {
  test.each([
    ['pic24f', 0x800, 'PSV', 0, 2, 0x32],
    ['30F', 0x800, 'PSV', 0, 2, 0x32],
    ['PIC24E', 0x1000, 'EDS', 0, 1, 0x54],
    ['dsPIC33E', 0x1000, 'EDS', 4, 1, 0x54],
    ['dsPIC33C', 0x1000, 'EDS', 4, 1, 0x54],
  ])('%s has the memory and traps of its core', (name, ram, paging, alternateContexts, vector, tblpag) => {
    const device = resolveDevice(name);
    expect(device).toMatchObject({
      generic: true,
      ram: [ram, 0x10000],
      flash: [0, 0x800000],
      paging,
      alternateContexts,
    });
    expect(device.vectors).toContainEqual({ name: 'AddressError', vector });
    expect(findSfr(device, 'TBLPAG').address).toBe(tblpag);
  });

  test.each([
    'PIC24FJ64GA002',
    'PIC24HJ128GP502',
    'PIC24EP512GP806',
    'dsPIC30F4013',
    'dsPIC33FJ128GP802',
    'dsPIC33EP512MU810',
  ])("the core registers are those of the vendor's header for the %s", (name) => {
    const part = resolveDevice(name);
    for (const sfr of resolveDevice(part.family).sfrs) {
      if (sfr.name !== 'CTXTSTAT') expect(findSfr(part, sfr.name)).toMatchObject(sfr);
    }
  });
});

describe('device objects', () => {
  const part = resolveDevice('PIC24FJ64GA002');

  test.each([
    [{ ...part, ram: undefined }, 'ram is missing'],
    [{ ...part, ram: [0x2800, 0x800] }, 'ram: expected [start, end] with start below end'],
    [{ ...part, family: 'PIC32' }, 'family: '],
    [
      { ...part, sfrs: [{ ...part.sfrs[0], fields: { A: [15, 2] } }] },
      'sfrs.WREG0.fields.A: expected a field within',
    ],
    [null, 'The device is not valid'],
    [33, 'The device is not valid'],
  ])('a bad one is refused (%#)', (device, message) => {
    expect(() => resolveDevice(device)).toThrow(UsageError);
    expect(() => resolveDevice(device)).toThrow(message);
  });
});

describe('device files', () => {
  const part = resolveDevice('PIC24FJ256GB206');
  const text = formatDeviceFile(part);
  const edited = (changes) => JSON.stringify({ ...toDeviceFile(part), ...changes });
  const load = (contents) => {
    const path = join(scratchFolder(), 'part.json');
    writeFileSync(path, contents);
    return resolveDevice(path);
  };

  test('hold the whole device, also as PowerShell saves them', () => {
    expect(load(text)).toEqual(part);
    expect(load(Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'))).toEqual(part);
  });

  test('a register line has an address, then width, reset value and fields', () => {
    expect(load(edited({ sfrs: { X: '0x0743 byte reset=0x30 ON:7 MODE:5-4' } })).sfrs).toEqual([
      { name: 'X', address: 0x743, bytes: 1, reset: 0x30, fields: { ON: [7, 1], MODE: [4, 2] } },
    ]);
  });

  test.each(
    [
      ['a cut file', text.slice(0, 500), 'it is not JSON'],
      ['a comma too many', '{\n"name": "x",\n}', 'at line 3)'],
      ['other JSON', '{"name":"x"}', 'it lacks "format": "fwspec-device"'],
      [
        'a newer version',
        edited({ version: 2, ram: 0 }),
        'of version 2, and this fwspec reads version 1. Upgrade',
      ],
      ['a decimal address', edited({ yBase: 2048 }), 'yBase: expected a hexadecimal string'],
      ['a missing key', edited({ paging: undefined }), 'paging is missing'],
      ['a misspelt key', edited({ eprom: null }), 'eprom is not expected here'],
      [
        'a bad register line',
        edited({ sfrs: { T1CON: '0x0104 TON=15' } }),
        'sfrs.T1CON: expected a line such as',
      ],
      [
        'bits the wrong way round',
        edited({ sfrs: { T1CON: '0x0104 TCKPS:4-5' } }),
        'sfrs.T1CON.fields.TCKPS',
      ],
      ['a Git LFS pointer', 'version https://git-lfs.github.com/spec/v1\n', 'git lfs pull'],
      ['a huge file', ' '.repeat(2 ** 24 + 1), 'larger than the limit of 16 MiB'],
    ].map(([name, contents, message]) => ({ name, message, contents: () => contents })),
  )('refuses $name', ({ contents, message }) => {
    expect(() => load(contents())).toThrow(ImageError);
    expect(() => load(contents())).toThrow(message);
  });

  test('a missing file says where it was looked for', () => {
    expect(() => resolveDevice('absent.json')).toThrow(
      `no device file at ${join(process.cwd(), 'absent.json')}`,
    );
  });
});
