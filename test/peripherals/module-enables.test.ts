import { expect, test } from 'vitest';
import { bench } from './bench.js';

test.each([
  ['PIC24FJ64GA002', 'U2MD', 'U2MODE', 'UARTEN'],
  ['PIC24FJ64GA002', 'ADC1MD', 'AD1CON1', 'ADON'],
  ['dsPIC33EP512MU810', 'SPI1MD', 'SPI1STAT', 'SPIEN'],
  ['dsPIC30F4013', 'I2CMD', 'I2CCON', 'I2CEN'],
  ['dsPIC30F4013', 'ADCMD', 'ADCON1', 'ADON'],
])('on the %s, %s turns %s off and keeps it so', (device, disable, register, enable) => {
  const { set, bits } = bench(device);
  const turnOn = () => (set(register, { [enable]: 1 }), bits(register)[enable]);
  expect(turnOn()).toBe(1);
  set('PMD1', { [disable]: 1 });
  expect([bits(register)[enable], turnOn()]).toEqual([0, 0]);
  set('PMD1', { [disable]: 0 });
  expect(turnOn()).toBe(1);
});

test.each([
  ['PIC24FJ64GA002', 'T3MD', 'PR3', 'PR2'],
  ['dsPIC30F4013', 'ADCMD', 'ADCON3', 'PR2'],
  ['dsPIC33EP512MU810', 'OC1MD', 'OC1R', 'OC10R'],
  ['dsPIC33EP512MU810', 'U2MD', 'U2BRG', 'U1BRG'],
  ['dsPIC33EP64GS505', 'ADCMD', 'ADTRIG0L', 'PR1'],
  ['PIC24FJ256GA705', 'I2C2MD', 'I2C2BRG', 'I2C1BRG'],
  ['dsPIC33CK256MP508', 'CCP2MD', 'CCP2RA', 'CCP1RA'],
  ['dsPIC33CK256MP508', 'ADC1MD', 'ADCON2L', 'PR1'],
])('on a %s, %s makes writes to %s lost, and not those to %s', (device, bit, own, other) => {
  const { mcu, set, put, get } = bench(device);
  const { name } = mcu.device.sfrs.find(({ fields }) => bit in fields);
  const takes = (register) => (put(register, 5), get(register) === 5);
  set(name, { [bit]: 1 });
  expect([takes(own), takes(other)]).toEqual([false, true]);
  set(name, { [bit]: 0 });
  expect(takes(own)).toBe(true);
});
