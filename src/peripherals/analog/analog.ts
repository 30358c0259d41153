// Comparators, their references and DACs, and op amps. Each is attached when firmware first uses it.
import type { MachineChip } from '../../chip/machine-chip.js';
import { resetsToUnlessStated } from '../../chip/find-registers.js';
import { attachComparator, attachDualComparator, comparatorRegisters } from './general-comparators.js';
import { attachOpAmps, attachPga, checkOpAmps } from './op-amps.js';
import { attachReferences, REFERENCE_REGISTERS } from './references.js';
import { attachSlopeDac } from './slope-dac.js';
import { slopeRegisters } from './slope-generator.js';
import { attachSmpsComparator, smpsRegisters } from './smps-comparators.js';

const UNITS = [1, 2, 3, 4, 5, 6];

function attachGeneralComparators(chip: MachineChip): void {
  const references = chip.defer(REFERENCE_REGISTERS, () => attachReferences(chip));
  const isDual = chip.hasFields('CMCON', 'C1EN');
  const units = isDual ? [1, 2] : UNITS.filter((unit) => chip.hasFields(`CM${unit}CON`, 'COUT'));
  for (const unit of units) chip.output(`C${unit}OUT`);
  chip.defer(['CMCON', 'CMSTAT', ...units.flatMap(comparatorRegisters)], () => {
    for (const unit of units) (isDual ? attachDualComparator : attachComparator)(chip, unit, references());
  });
}

function attachSlopeDacs(chip: MachineChip): void {
  const units = UNITS.filter((unit) => chip.hasFields(`DAC${unit}CONL`, 'CMPSTAT'));
  resetsToUnlessStated(chip, 'DACCTRL2L', 0x0055);
  resetsToUnlessStated(chip, 'DACCTRL2H', 0x008a);
  chip.register('DACCTRL1L');
  for (const unit of units) {
    chip.output(`CMP${unit}`);
    chip.defer([`DAC${unit}CONL`, ...slopeRegisters(unit)], () => attachSlopeDac(chip, unit));
  }
}

function attachSmpsComparators(chip: MachineChip): void {
  for (const unit of UNITS.filter((unit) =>
    smpsRegisters(unit).some((name) => chip.hasFields(name, 'CMPON')),
  )) {
    chip.output(`ACMP${unit}`);
    chip.defer(smpsRegisters(unit), () => attachSmpsComparator(chip, unit));
  }
  for (const unit of [1, 2].filter((unit) => chip.hasFields(`PGA${unit}CON`, 'PGAEN')))
    chip.defer([`PGA${unit}CON`, `PGA${unit}CAL`], () => attachPga(chip, unit));
}

export function attachAnalog(chip: MachineChip): void {
  if (chip.hasFields('DACCTRL1L', 'DACON')) attachSlopeDacs(chip);
  else if (REFERENCE_REGISTERS.some((name) => chip.hasFields(name, 'CVREN'))) attachGeneralComparators(chip);
  else if (chip.hasFields('CMPCON1') || chip.hasFields('CMP1CON')) attachSmpsComparators(chip);
  if (chip.hasFields('AMPCON1L', 'AMPON')) chip.defer(['AMPCON1L', 'AMPCON1H'], () => attachOpAmps(chip));
  if (chip.hasFields('AMPCON1L') || chip.hasFields('CM4FLTR'))
    chip.warnings.addCheck((warn) => checkOpAmps(chip, warn));
}
