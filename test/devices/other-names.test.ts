import { assemble, Mcu } from 'fwspec/core';
import { expect, test } from 'vitest';

const chip = (device) => new Mcu(assemble('nop', { device }));

test("a bit has its family's name too, where the part has that bit", () => {
  const mcu = chip('PIC24FJ64GA004');
  mcu.sfr('U1MODE').fields.URXINV = 1;
  expect([mcu.sfr('U1MODE').value, mcu.sfr('U1MODE').fields.RXINV]).toEqual([0x10, 1]);
  expect(() => mcu.sfr('TRISA').fields.TRISA5).toThrow('TRISA has no field TRISA5');
});

test('an interrupt can be named after its flag', () => {
  const mcu = chip('dsPIC33FJ256GP710A');
  expect(mcu.interrupt('C1RX').name).toBe('C1RxRdyInterrupt');
  expect(mcu.sfr('IFS2').value).toBe(1 << 2);
});
