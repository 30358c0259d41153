// The registers of the I2C module, and what differs between the families.
import type { Chip } from '../../chip/chip.js';
import { deviceHas, maskOf, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { Device } from '../../devices/device.js';
import { COMMANDS, type I2cVariant } from './variant.js';

export interface Names {
  readonly prefix: string;
  readonly control: string;
}

/** The dsPIC30F has one module, with no number in its names. */
export function namesOf(device: Device, unit: number): Names | undefined {
  for (const prefix of unit === 1 ? ['I2C1', 'I2C'] : [`I2C${unit}`]) {
    const control = [`${prefix}CONL`, `${prefix}CON1`, `${prefix}CON`].find((name) =>
      deviceHas({ device }, { [name]: ['I2CEN', ...COMMANDS] }),
    );
    const others = {
      [`${prefix}STAT`]: ['TBF', 'RBF', 'ACKSTAT'],
      [`${prefix}TRN`]: [],
      [`${prefix}RCV`]: [],
      [`${prefix}BRG`]: [],
    };
    if (control !== undefined && deviceHas({ device }, others)) return { prefix, control };
  }
  return undefined;
}

const isEnhancedCore = ({ family }: Device): boolean => family === 'dsPIC33E' || family === 'PIC24E';

/** Ticks in one period of SCL. The manuals add a typical delay of the pins, which counts where the clock is known. */
function periodFormula({ clock, device }: Chip, controlName: string): (reload: number) => number {
  const delay = (nanoseconds: number): number => (nanoseconds * (clock.hz ?? 0) * clock.doze) / 1e9;
  if (!controlName.endsWith('CON')) return (reload) => 2 * (reload + 2) + delay(120);
  if (isEnhancedCore(device)) return (reload) => reload + 2 + delay(120);
  return (reload) => reload + 1 + delay(device.family === 'dsPIC30F' ? 900 : 100);
}

export function standardI2c(chip: Chip, unit: number, { prefix, control: controlName }: Names): I2cVariant {
  const control = chip.register(controlName);
  const [status, transmitted, received, divider] = ['STAT', 'TRN', 'RCV', 'BRG'].map((name) =>
    chip.register(prefix + name),
  );
  const [address, mask] = ['ADD', 'MSK'].map((name) => chip.findRegister(prefix + name));
  const controlHigh = chip.findRegister(`${prefix}CONH`, `${prefix}CON2`);
  const { I2CEN, I2CSIDL, ACKDT, SCLREL, STREN, GCEN, IPMIEN, STRICT, A10M } = optionalFields(control);
  const { ACKSTAT, TRSTAT, ACKTIM, BCL, GCSTAT, ADD10, IWCOL, I2COV, P, S, RBF, TBF, UA } =
    optionalFields(status);
  const { AHEN, DHEN, BOEN, SCIE, PCIE } = optionalFields(controlHigh);
  const [D_A, R_W] = [optionalField(status, 'D_A', 'D_NOT_A'), optionalField(status, 'R_W', 'R_NOT_W')];
  const masterLine = chip.findInterrupt(`M${prefix}`, `MI2C${unit}`, 'MI2C');
  const period = periodFormula(chip, controlName);
  const isOn = (): boolean => I2CEN.value === 1;
  /** The later module answers at a reserved address, unless STRICT forbids it (DS70000195G 7.3.9, table 7-2). */
  const isBarred = (called: number): boolean =>
    called === 0 || ((called < 8 || called >= 0x78) && (STRICT.mask === 0 || STRICT.value === 1));
  const agrees = (called: number, bits: number): boolean =>
    ((called ^ (address?.value ?? 0)) & ~(mask?.value ?? 0) & bits) === 0;

  status.readOnly(~maskOf(BCL, IWCOL, I2COV) & 0xffff).clearOnly(maskOf(BCL, IWCOL, I2COV));
  received.readOnly(0xffff);

  return {
    control,
    command: control,
    status,
    transmitted,
    received,
    divider,
    address,
    // prettier-ignore
    bits: {
      I2CSIDL, ACKDT, ACKSTAT, TRSTAT, BCL, IWCOL, I2COV, P, S, RBF, TBF, SCLREL, STREN, GCEN, GCSTAT, ADD10, D_A, R_W,
      UA, IPMIEN, AHEN, DHEN, BOEN, SCIE, PCIE, ACKTIM,
    },
    masterLine,
    slaveLine: chip.findInterrupt(`S${prefix}`, `SI2C${unit}`, 'SI2C'),
    collisionLine: chip.findInterrupt(`I2C${unit}BC`, `I2C${unit}BCL`, `I2C${unit}`) ?? masterLine,
    enable: `${controlName}.I2CEN`,
    // DS70000195G 7.5, against DS39702B 24.7.5 and DS70195B 19.7.5.
    tellsOfLastByte: controlHigh !== undefined || isEnhancedCore(chip.device),
    isChosen: () => true,
    isMaster: isOn,
    isSlave: isOn,
    period: () => period(divider.value),
    isTenBit: () => A10M.value === 1,
    ownAddress: () => (address?.value ?? 0) & (A10M.value ? 0x3ff : 0x7f),
    matches(byte, part) {
      if (part === 'whole') return !isBarred(byte >> 1) && agrees(byte >> 1, 0x7f);
      return part === 'upper' ? agrees(byte << 7, 0x300) : agrees(byte, 0xff);
    },
  };
}
