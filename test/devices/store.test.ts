import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { assemble, loadImage, Mcu } from 'fwspec/core';
import { fromDeviceFile } from '#src/devices/device-file.js';
import { fieldMask } from '#src/devices/field-notation.js';
import { builtInDeviceNames, resolveDevice } from '#src/devices/lookup.js';
import { findSfr, nameableFields } from '#src/devices/sfr-lookup.js';
import { FAMILY_NAMES } from '#src/isa/families.js';
import { absolute, buildElf } from '../image/elf-builder.js';
import { imageWithDwarf } from '../image/support.js';
import { sharedFile } from '../support/fixtures.js';
import { releasedParts, scratchFolder } from './support.js';

const sfrOf = (part, name) => findSfr(resolveDevice(part), name);
const pinOf = (part, name) =>
  Object.entries(resolveDevice(part).pins).find(([, names]) => names.includes(name))?.[0];

test('the store is under 1 MB packed', () => {
  expect(gzipSync(readFileSync('src/devices/parts.store'), { level: 1 }).length).toBeLessThan(1e6);
});

test.each([...builtInDeviceNames().filter((_, index) => index % 160 === 0), ...FAMILY_NAMES])(
  '%s is valid as a device object',
  (name) => {
    const copy = structuredClone(resolveDevice(name));
    expect([resolveDevice(copy) === copy, copy.name]).toEqual([true, name]);
  },
);

test.skipIf(!sharedFile('parts'))('every part with registers has the facts that it was made from', () => {
  const tables = JSON.parse(gunzipSync(readFileSync(sharedFile('parts/parts.json.gz'))).toString());
  const layoutsSeen = new Set();
  for (const facts of tables.parts.filter(({ sfrs }) => sfrs !== null)) {
    const { name, family, flash, ram, yBase, aivt } = facts;
    const device = resolveDevice(name);
    expect(device).toMatchObject({ name, family, flash, ram, yBase, aivt, config: facts.config ?? {} });
    expect(device.deviceId).toBe(facts.deviceId ?? undefined);
    const differing = tables.sfrSets[facts.sfrs].filter((index) => {
      const stated = tables.sfrs[index];
      const sfr = findSfr(device, stated.name);
      // The map of one data sheet misprints these.
      if (facts.resetsFrom === 'DS70005399D' && stated.name.startsWith('RPOR')) return false;
      if (sfr?.address !== stated.addr) return true;
      // These have the layouts of the manual, and not those of the GS parts that their headers repeat.
      if (
        /^(PIC24E|dsPIC33E)(?!.*GS)/.test(name) &&
        /^(S?SEVTCMP|(TRIG|PWMCAP|LEBDLY)\d+)$/.test(stated.name)
      )
        return false;
      if (stated.fields === undefined || stated.fieldsFrom || layoutsSeen.has(index)) return false;
      layoutsSeen.add(index);
      return JSON.stringify(sfr.fields) !== JSON.stringify(tables.layouts[stated.fields]);
    });
    expect(differing.map((index) => `${name} ${tables.sfrs[index].name}`)).toEqual([]);
  }
});

describe('what fwspec 0.1 had', () => {
  test.each(releasedParts())('of the $name can still be named, and is in the same place', (file) => {
    const [old, device] = [fromDeviceFile(file), resolveDevice(file.name)];
    const lost = old.sfrs.flatMap(({ name, address, fields }) => {
      const sfr = findSfr(device, name);
      if (sfr?.address !== address) return [name];
      const nameable = nameableFields(sfr);
      return Object.keys(fields).filter((field) => String(nameable[field]) !== String(fields[field]));
    });
    const vectors = new Set(device.vectors.map(({ name, vector }) => `${name}=${vector}`));
    lost.push(
      ...old.vectors.map(({ name, vector }) => `${name}=${vector}`).filter((entry) => !vectors.has(entry)),
    );
    expect([lost, Object.keys(old.config).filter((word) => !(word in device.config))]).toEqual([[], []]);
  });

  test('a field that the part turned out to lack is there for a test, and not for a model', () => {
    const mcu = new Mcu(assemble('nop', { device: 'PIC24FJ128GB204' }));
    expect(mcu.sfr('TRISB').fields.TRISB12).toBe(0);
    expect(sfrOf('PIC24FJ128GB204', 'TRISB').fields).not.toHaveProperty('TRISB12');
  });

  test('a device file opens whole, and takes what it leaves out from the built-in part', () => {
    const file = releasedParts().find(({ name }) => name === 'PIC24FJ64GA002');
    const path = join(scratchFolder(), 'part.json');
    const sfrs = { ...file.sfrs, T1CON: '0x0104 reset=0x0030 MINE:3' };
    writeFileSync(path, JSON.stringify({ ...file, sfrs }));
    const device = resolveDevice(path);
    expect(device).toMatchObject(fromDeviceFile({ ...file, sfrs }));
    expect(findSfr(device, 'T1CON').fields).toEqual({ MINE: [3, 1] });
    expect([device.pins.RB7.includes('INT0'), device.remapOutputs.U1TX, device.deviceId]).toEqual([
      true,
      3,
      0x447,
    ]);
    expect([device.configFields.CONFIG2.FNOSC.settings.PRI, findSfr(device, 'PR1').reset]).toEqual([
      0x200, 0xffff,
    ]);
  });
});

describe('pins', () => {
  // From the pin diagrams of DS70283K, DS70000591F, DS39881E and DS70005399D, for the part itself or its relative.
  test.each([
    ['dsPIC33FJ128MC802', 'PWM1H', 'RB14'],
    ['dsPIC33FJ32MC204', 'PWM3L', 'RB11'],
    ['dsPIC33FJ32MC204', 'PWM2H1', 'RC6'],
    ['dsPIC33FJ64GS606', 'INT1', 'RD8'],
    ['PIC24FJ64GA102', 'TMS', 'RB11'],
    ['dsPIC33CK256MP508', 'AN9', 'RA2'],
    ['dsPIC33CK256MP508', 'RP77', 'RD13'],
    ['dsPIC33CK32MP102', 'OA2IN+', 'RB4'],
    ['dsPIC33CK32MP102', 'RP48', undefined],
    ['dsPIC33FJ128GP802', 'PWM1H', undefined],
    ['dsPIC33FJ32MC202', 'AN12', undefined],
  ])('on the %s, %s is on %s', (part, name, pin) => {
    expect(pinOf(part, name)).toBe(pin);
  });

  test('only an input that the part has can be analog, and a pin without a TRIS bit is an input', () => {
    expect(fieldMask(sfrOf('dsPIC33EP512GM604', 'ANSELB').fields)).toBe(0x038f);
    expect(fieldMask(sfrOf('dsPIC33CK128MP505', 'ANSELD').fields)).toBe(0x2400);
    expect(sfrOf('PIC24FJ128GB204', 'TRISA').fields).not.toHaveProperty('TRISA4');
    expect(sfrOf('PIC24FJ128GB204', 'PORTA').fields).toHaveProperty('RA4');
  });

  test("OC1's remapping code goes by the part, and no code has two outputs", () => {
    const codeOf = (part) => resolveDevice(part).remapOutputs.OC1;
    expect(['PIC24FJ128GA406', 'PIC24FJ256GB412', 'PIC24FJ64GA002'].map(codeOf)).toEqual([13, 13, 18]);
    const hasTwins = (name) => {
      const codes = Object.values(resolveDevice(name).remapOutputs ?? {});
      return new Set(codes).size < codes.length;
    };
    expect(['33FJ128MC802', '33FJ32MC104', '33CK256MP508', '33CK64MP105'].filter(hasTwins)).toEqual([]);
  });
});

describe('the dsPIC33C', () => {
  // DS70005399D, and the debug information and generated drivers of public images.
  test.each([
    ['dsPIC33CK256MP508', 'PG8CLPCIH', { ACP: [8, 3], BPEN: [15, 1] }],
    ['dsPIC33CK64MC105', 'PG1DTL', { DTL: [0, 11] }],
    ['dsPIC33CK128MP506', 'DMAINT3', { CHSEL: [8, 7] }],
    ['dsPIC33CK256MP508', 'C1FLTCON1H', { F6BP: [0, 5], FLTEN7: [15, 1] }],
    ['dsPIC33CK256MP508', 'PMD1', { T1MD: [11, 1], U1MD: [5, 1] }],
    ['dsPIC33CK256MP508', 'RPOR22', { RP77R: [8, 6] }],
    ['dsPIC33CK64MP105', 'RPOR16', { RP77R: [8, 6] }],
    ['dsPIC33CK1024MP710', 'RPOR32', { RP96R: [0, 7] }],
    ['dsPIC33CH512MP506', 'RPINR23', { U1CTSR: [8, 8] }],
  ])('on the %s, %s has its fields', (part, register, fields) => {
    expect(sfrOf(part, register).fields).toMatchObject(fields);
  });

  test('has reset values and configuration settings', () => {
    const resets = ['PLLFBD', 'U2STAH', 'C1CONH'].map((name) => sfrOf('dsPIC33CK128MP508', name).reset);
    expect(resets).toEqual([0x0096, 0x002e, 0x0498]);
    const { FOSC, FWDT } = resolveDevice('dsPIC33CK64MC105').configFields;
    expect([FOSC.FCKSM.settings.CSECMD, FWDT.SWDTPS.settings.PS4, FWDT.SWDTPS.mask]).toEqual([
      0x40, 0x800, 0x7c00,
    ]);
  });
});

describe('a part with too few facts', () => {
  const linked = (registers) =>
    Object.entries(registers).flatMap(([name, at]) =>
      [name, `_${name}`, `_${name}bits`].map((as) => absolute(as, at)),
    );

  test('asks for an import', () => {
    expect(() => resolveDevice('33CDVL64MC106')).toThrow(
      /lacks its RAM and vectors\. .*fwspec devices import p33CDVL64MC106\.gld/,
    );
  });

  test("runs from its ELF, with the ELF's addresses and its relative's pins, layouts and reset values", () => {
    const symbols = linked({ PG1FPCIL: 0x400, PLLFBD: 0x402, RPOR16: 0x404, PMD1: 0x406, T1CON: 0x408 });
    const { device } = loadImage(buildElf({ part: '33CDVL64MC106', symbols }));
    expect(findSfr(device, 'PG1FPCIL')).toMatchObject({ address: 0x400, fields: { PSS: [0, 5] } });
    expect(findSfr(device, 'RPOR16').fields).toHaveProperty('RP74R');
    expect(findSfr(device, 'PMD1').fields).toEqual({ T1MD: [11, 1] });
    expect([findSfr(device, 'PLLFBD').reset, device.pins.RB14]).toEqual([150, ['PWM1H', 'RP46']]);
  });

  test("the ELF's address wins over a relative's, and the store fills its holes", () => {
    const { device } = loadImage(buildElf({ part: '33CK128MP505', symbols: linked({ T1CON: 0x7fe }) }));
    expect([findSfr(device, 'T1CON').address, findSfr(device, 'U1MODE').address]).toEqual([0x7fe, 0x238]);
  });
});

test("the ELF's debug information wins over a borrowed layout, and not over a stated one", () => {
  const member = {
    tag: 'member',
    name: 'TON',
    type: 'unsigned',
    size: 2,
    bitSize: 1,
    bitOffset: 12,
    offset: 0,
  };
  const tonOf = (part, register) => {
    const entries = [
      { tag: 'struct', id: 'bits', size: 2, children: [member] },
      { tag: 'variable', name: `${register}bits`, type: 'bits', external: true, declaration: true },
    ];
    const symbols = [absolute(`_${register}bits`, sfrOf(part, register).address)];
    return findSfr(imageWithDwarf([entries], { part, symbols }).device, register).fields.TON;
  };
  expect([tonOf('33CK32MP503', 'T1CON'), tonOf('24FJ64GA002', 'T1CON')]).toEqual([
    [3, 1],
    [15, 1],
  ]);
});
