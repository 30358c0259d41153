import { hex } from '../../support/format.js';

/** An address, or a byte to the device there, that was not acknowledged. */
export interface Refusal {
  readonly address: number;
  readonly byte?: number;
}

/** `attached` is the addresses on the bus. */
export function whyRefused(unit: number, refusal: Refusal, attached: readonly number[]): string {
  const address = hex(refusal.address, 2);
  if (refusal.byte !== undefined)
    return `The device at ${address} on I2C${unit} did not acknowledge the byte ${hex(refusal.byte, 2)}.`;
  if (attached.includes(refusal.address))
    return `The device at ${address} on I2C${unit} did not acknowledge its address.`;
  const others =
    attached.length > 0 ? ` The bus has ${attached.map((other) => hex(other, 2)).join(', ')}.` : '';
  return `Address ${address} on I2C${unit} was never acknowledged, as no device is there.${others} Attach one with mcu.i2c(${unit}).attach(${address}, device) or attachRegisterMap.`;
}
