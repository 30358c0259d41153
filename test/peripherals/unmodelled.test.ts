import { assemble, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';
import { bench } from './bench.js';

test('lists the registers without a model that firmware touched, until the logs are cleared', () => {
  const { mcu, put, get } = bench('PIC24FJ64GB002');
  mcu.sfr('U1CON').value = 1;
  put('U1SOF', 0x34);
  put('U1BRG', 1);
  put('IEC0', 0);
  put('CORCON', 0);
  get('U1FRML');
  expect(get('U1SOF')).toBe(0x34);
  expect(mcu.unmodelledRegisters).toEqual(['U1SOF', 'U1FRML']);
  mcu.clearMocks();
  expect(mcu.unmodelledRegisters).toEqual([]);
});

test('a device that lacks any one register, or the fields of one, still makes a chip', () => {
  const OURS = /^(U1(MODE|STA|BRG|[TR]XREG|INT)|SPI1|I2C1|NVM|AD1?(CON|CHS|CSS|STAT|CORE0)|ADC1?BUF0)/;
  let tried = 0;
  for (const name of ['PIC24FJ64GA002', 'dsPIC33CK256MP508']) {
    const image = assemble('nop', { device: name });
    for (const lacking of image.device.sfrs.filter((sfr) => OURS.test(sfr.name))) {
      const others = image.device.sfrs.filter((sfr) => sfr !== lacking);
      for (const sfrs of [others, [...others, { ...lacking, fields: {} }]]) {
        expect(new Mcu({ ...image, device: { ...image.device, sfrs } }).step().cycles).toBe(1);
        tried++;
      }
    }
  }
  expect(tried).toBeGreaterThan(100);
});
