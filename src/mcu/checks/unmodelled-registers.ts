import { Reg } from '../../cpu/bits.js';
import { Observed } from '../../engine/machine.js';
import type { Emulator } from '../emulator.js';
import { sfrDefinition } from '../handles/sfr.js';

/**
 * The SFRs without a model that firmware has accessed since the logs were cleared, in that order. Then the fields
 * that make an ADC wait for a trigger which will never come by itself.
 */
export function unmodelledRegisters({ machine, image, builtIns }: Emulator): string[] {
  machine.observed |= Observed.Core;
  return [...machine.cpu.bus.touched]
    .filter((port) => port.register >= Reg.FirstPeripheral && port.behaviour === undefined)
    .map((port) => sfrDefinition(image.device, port.register * 2).name)
    .concat(builtIns.converters.unmodelledTriggers);
}
