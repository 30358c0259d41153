import { deviceHas } from '../../chip/register-helpers.js';
import { singleModule } from '../../chip/single-module.js';
import type { Device } from '../../devices/device.js';
import { attachEpmp } from './epmp.js';
import { attachPmp } from './pmp.js';

const isEnhanced = (device: Device): boolean =>
  deviceHas({ device }, { PMCON1: ['PMPEN', 'MODE'], PMCON2: [], PMCON3: [], PMDIN1: [] });

export const addParallelPort = singleModule({
  noun: 'parallel port',
  registers: /^PM(CON[1-4H]?|MODE|[RW]?ADDR|DIN1|RDIN|AEN|STAT|CS[12](CF|BS|MD))$/,
  resetValues: { PMCS1BS: 0x0200, PMCS2BS: 0x0600 },
  isIn: (device) =>
    isEnhanced(device) ||
    deviceHas({ device }, { PMCON: ['PTWREN'], PMMODE: ['BUSY'], PMADDR: [], PMDIN1: [], PMAEN: [] }),
  attach: (chip) => (isEnhanced(chip.device) ? attachEpmp(chip) : attachPmp(chip)),
});
