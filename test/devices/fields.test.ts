import { expect, test } from 'vitest';
import { completeFields } from '#src/devices/complete-fields.js';
import { resolveDevice } from '#src/devices/lookup.js';
import { findSfr } from '#src/devices/sfr-lookup.js';
import { misplacedFields, releasedParts } from './support.js';

const withoutFields = (device) => ({
  ...device,
  sfrs: device.sfrs.map((sfr) => ({ ...sfr, fields: {}, unimplemented: undefined })),
});
const MODELLED =
  /^(SR|CORCON|INTCON[12]|RCON|OSCCON|CLKDIV|PLLFBD|WDTCONL|NVMCON|I(FS|EC|PC)0|T\dCON|[IO]C\d+CON\d?|CCP\dCON1[LH]|U\d(MODE|STA)H?|SPI\d(STATL?|CON1?L?)|I2C\d?(CONL?|STAT)|AD\d?CON[1-3][LH]?|(TRIS|PORT|LAT|ANSEL)[A-K])$/;

/** Where the vendor's header for the part contradicts itself or its siblings. */
const HEADER_ODDITIES = { dsPIC33FJ64GS606: ['IFS5.ADCP12IF', 'IEC5.ADCP12IE'] };

test.each(releasedParts().map(({ name }) => name))(
  "the family's layouts agree with the stated fields of the %s",
  (name) => {
    const device = resolveDevice(name);
    const { sfrs } = completeFields(withoutFields(device));
    expect(sfrs.flatMap((sfr, index) => misplacedFields(sfr, device.sfrs[index]))).toEqual(
      HEADER_ODDITIES[name] ?? [],
    );
    const bare = sfrs.filter((sfr) => MODELLED.test(sfr.name) && Object.keys(sfr.fields).length === 0);
    expect(bare.map((sfr) => sfr.name)).toEqual([]);
  },
);

test.each([
  ['dsPIC33CK256MP508', 'U3STAH', { URXBE: [1, 1], UTXBF: [4, 1], UTXISEL: [12, 3] }],
  ['dsPIC33CK256MP508', 'T1CON', { TGATE: [7, 1] }],
  ['dsPIC33CK256MP508', 'PLLDIV', { POST2DIV: [0, 3], POST1DIV: [4, 3] }],
  ['dsPIC33CK256MP508', 'ADTRIG2H', { TRGSRC10: [0, 5], TRGSRC11: [8, 5] }],
  ['dsPIC33CH512MP508', 'IPC0', { T1IP: [4, 3] }],
  ['PIC24FJ256GA705', 'INTCON2', { AIVTEN: [8, 1], GIE: [15, 1], INT4EP: [4, 1] }],
  ['PIC24FJ256GA705', 'AD1CON1', { SSRC: [4, 4], MODE12: [10, 1] }],
  ['PIC24FJ256GA705', 'SPI2CON2', { AUDEN: [15, 1] }],
  ['PIC24FJ64GA002', 'SPI2CON2', { FRMEN: [15, 1] }],
  ['PIC24FJ64GA002', 'IFS0', { SPF1IF: [9, 1], AD1IF: [13, 1] }],
  ['dsPIC33FJ128GP802', 'IFS0', { SPI1EIF: [9, 1] }],
  ['dsPIC33FJ128GP802', 'CNEN2', { CN16IE: [0, 1] }],
  ['dsPIC30F4011', 'OSCCON', { COSC: [12, 2] }],
  ['dsPIC30F4013', 'OSCCON', { COSC: [12, 3] }],
])('the variant of the %s gives %s its fields', (name, register, fields) => {
  expect(findSfr(completeFields(withoutFields(resolveDevice(name))), register).fields).toMatchObject(fields);
});

test('a layout has no field of another variant', () => {
  const fieldsOf = (name, register) =>
    findSfr(completeFields(withoutFields(resolveDevice(name))), register).fields;
  expect(fieldsOf('dsPIC33CK256MP508', 'U1STA')).not.toHaveProperty('URXDA');
  expect(fieldsOf('dsPIC30F4013', 'U1MODE')).not.toHaveProperty('BRGH');
  expect(fieldsOf('PIC24FJ256GA705', 'INTCON2')).not.toHaveProperty('ALTIVT');
  expect(fieldsOf('dsPIC33EP512MU810', 'U1STAT')).toEqual({});
});

test('port registers have only the pins that a stated register of the port has', () => {
  const device = withoutFields(resolveDevice('PIC24FJ64GA002'));
  const stated = { TRISA0: [0, 1], TRISA4: [4, 1] };
  const sfrs = device.sfrs.map((sfr) => (sfr.name === 'TRISA' ? { ...sfr, fields: stated } : sfr));
  const completed = completeFields({ ...device, sfrs });
  expect(findSfr(completed, 'TRISA').fields).toEqual(stated);
  expect(findSfr(completed, 'PORTA').fields).toEqual({ RA0: [0, 1], RA4: [4, 1] });
  expect(Object.keys(findSfr(completed, 'PORTB').fields)).toHaveLength(16);
});
