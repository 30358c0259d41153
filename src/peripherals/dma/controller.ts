// Finds which kind of DMA controller a device has. It is attached when firmware or a test first uses it.
import { modulesFoundBy, type ModuleFacts } from '../../chip/module-instances.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { deviceHas } from '../../chip/register-helpers.js';
import type { Device } from '../../devices/device.js';
import { hasSfr } from '../../devices/sfr-lookup.js';
import { ANY_TO_ANY_REGISTERS, attachAnyToAnyDma, ENGINE_REGISTERS } from './any-to-any.js';
import { attachClassicDma, CLASSIC_REGISTERS } from './classic.js';
import { STATUS_REGISTERS } from './classic-status.js';

type Controller = ModuleFacts & { attach(chip: MachineChip): void };

function channelsOf(device: Device, needs: (unit: number) => Record<string, string[]>): number[] {
  const units: number[] = [];
  while (deviceHas({ device }, needs(units.length))) units.push(units.length);
  return units;
}

function findClassic(device: Device): Controller | undefined {
  const isEarly = hasSfr(device, 'DMACS1', ['LSTCH']) && device.dmaRam !== undefined;
  if (!isEarly && !hasSfr(device, 'DMALCA', ['LSTCH'])) return undefined;
  const units = channelsOf(device, (unit) => ({
    [`DMA${unit}CON`]: ['CHEN', 'SIZE', 'DIR', 'AMODE', 'MODE'],
    [`DMA${unit}REQ`]: ['FORCE', 'IRQSEL'],
  }));
  if (units.length === 0) return undefined;
  const names = units.flatMap((unit) => CLASSIC_REGISTERS.map((name) => `DMA${unit}${name}`));
  return {
    registers: [...STATUS_REGISTERS, ...names].filter((name) => hasSfr(device, name, [])),
    // LSTCH is all ones until the first transfer.
    resetValues: isEarly ? { DMACS1: 0x0f00 } : { DMALCA: 0x000f },
    outputs: [],
    attach: (chip) => attachClassicDma(chip, units.length),
  };
}

function findAnyToAny(device: Device): Controller | undefined {
  const units = channelsOf(device, (unit) => ({
    DMACON: ['DMAEN'],
    [`DMACH${unit}`]: ['CHEN', 'TRMODE', 'SAMODE', 'DAMODE', 'CHREQ'],
    [`DMAINT${unit}`]: ['CHSEL', 'DONEIF'],
  }));
  if (units.length === 0) return undefined;
  return {
    registers: [
      ...ENGINE_REGISTERS,
      ...units.flatMap((unit) => ANY_TO_ANY_REGISTERS.map((name) => `DMA${name}${unit}`)),
    ],
    resetValues: Object.fromEntries(units.map((unit) => [`DMACNT${unit}`, 1])),
    outputs: [],
    attach: (chip) => attachAnyToAnyDma(chip, units.length),
  };
}

export const dmaOf = modulesFoundBy((device, unit) =>
  unit === 1 ? (findClassic(device) ?? findAnyToAny(device)) : undefined,
);
