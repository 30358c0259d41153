// The MSSP of the PIC24F KL and KM in its I2C modes. It is either a master or a slave, with one buffer and one interrupt.
import type { Chip, Field } from '../../chip/chip.js';
import { deviceHas, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { Device } from '../../devices/device.js';
import { COMMANDS, type I2cVariant } from './variant.js';

/** SSPM. */
const MASTER = 8;
const SLAVES = [6, 7, 14, 15];
const TEN_BITS = 1;
const TELLS_OF_CONDITIONS = 8;

/** Its registers, if the device has this kind. */
export function findMsspI2c(device: Device, unit: number): string[] | undefined {
  const needs = {
    [`SSP${unit}CON1`]: ['SSPEN', 'SSPM', 'CKP'],
    [`SSP${unit}CON2`]: [...COMMANDS],
    [`SSP${unit}CON3`]: [],
    [`SSP${unit}STAT`]: ['BF'],
    [`SSP${unit}BUF`]: [],
    [`SSP${unit}ADD`]: [],
    [`SSP${unit}MSK`]: [],
  };
  return deviceHas({ device }, needs) ? Object.keys(needs) : undefined;
}

export function msspI2c(chip: Chip, unit: number): I2cVariant {
  const [control, command, holds, status, buffer, address, mask] = [
    'CON1',
    'CON2',
    'CON3',
    'STAT',
    'BUF',
    'ADD',
    'MSK',
  ].map((name) => chip.register(`SSP${unit}${name}`));
  const { WCOL, SSPOV, SSPEN, CKP, SSPM } = optionalFields(control);
  const { GCEN, ACKSTAT, ACKDT, SEN } = optionalFields(command);
  const { ACKTIM, PCIE, SCIE, BOEN, AHEN, DHEN } = optionalFields(holds);
  const { P, S, UA, BF } = optionalFields(status);
  const [D_A, R_W] = [optionalField(status, 'D_NOT_A', 'D_A'), optionalField(status, 'R_NOT_W', 'R_W')];
  const absent = optionalField(undefined);
  const line = chip.findInterrupt(`MSSP${unit}`);
  const isTenBit = (): boolean => (SSPM.value & TEN_BITS) !== 0;
  const orByMode = (enable: Field): Field => ({
    ...absent,
    get value(): number {
      return SSPM.value & TELLS_OF_CONDITIONS ? 1 : enable.value;
    },
  });

  command.readOnly(ACKSTAT.mask);
  holds.readOnly(ACKTIM.mask);

  return {
    control,
    command,
    status,
    transmitted: buffer,
    received: buffer,
    divider: address,
    address,
    // prettier-ignore
    bits: {
      ACKDT, ACKSTAT, P, S, GCEN, D_A, R_W, UA, AHEN, DHEN, BOEN, ACKTIM,
      TRSTAT: R_W, IWCOL: WCOL, I2COV: SSPOV, RBF: BF, TBF: BF, SCLREL: CKP, STREN: SEN,
      SCIE: orByMode(SCIE), PCIE: orByMode(PCIE),
      I2CSIDL: absent, BCL: absent, GCSTAT: absent, ADD10: absent, IPMIEN: absent,
    },
    masterLine: line,
    slaveLine: line,
    collisionLine: chip.findInterrupt(`MSSP${unit}BC`),
    enable: `${control.name}.SSPEN with an I2C mode in SSPM`,
    tellsOfLastByte: true,
    isChosen: () => SSPM.value === MASTER || SLAVES.includes(SSPM.value),
    isMaster: () => SSPEN.value === 1 && SSPM.value === MASTER,
    isSlave: () => SSPEN.value === 1 && SLAVES.includes(SSPM.value),
    period: () => (address.value & 0xff) + 1,
    isTenBit,
    ownAddress: () => (address.value & 0xff) >> (isTenBit() ? 0 : 1),
    // The firmware puts each byte of a 10-bit address there in turn. A set bit of the mask is one that counts.
    matches: (byte, part) =>
      ((byte ^ address.value) & (part === 'upper' ? 0x06 : mask.value & (part === 'whole' ? 0xfe : 0xff))) ===
      0,
  };
}
