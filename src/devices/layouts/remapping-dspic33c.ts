// The dsPIC33C's peripheral pin select (DS70005399D, chapter 8, and the debug information of larger parts).
import { all, has, is33C, named, not, type Condition, type Layout } from './layout.js';

const dualCore = named(/^dsPIC33CH/);
const singleCore = all(is33C, not(dualCore));
/** The MC10x and MP10x, which number their few pins of port D without gaps. */
const compact = all(singleCore, named(/M[CP]10\d$/), not(has('RPOR20')));
const largest = all(singleCore, has('RPOR34'));

/** An input's field is its name and R. With a register after the colon, only a part with that register has it. */
const INPUTS: readonly (readonly [register: number, low: string, high?: string, when?: Condition])[] = [
  [0, '', 'INT1'],
  [1, 'INT2', 'INT3'],
  [2, '', 'T1CK'],
  ...[1, 2, 3, 4, 5, 6, 7, 8].map((unit) => [unit + 2, `TCKI${unit}`, `ICM${unit}`] as const),
  [11, 'OCFA', 'OCFB'],
  [12, 'PCI8', 'PCI9'],
  [13, 'PCI10', 'PCI11'],
  [14, 'QEIA1', 'QEIB1'],
  [15, 'QEINDX1', 'QEIHOM1'],
  [16, 'QEIA2', 'QEIB2'],
  [17, 'QEINDX2', 'QEIHOM2'],
  [18, 'U1RX', 'U1DSR'],
  [19, 'U2RX', 'U2DSR'],
  [20, 'SDI1', 'SCK1'],
  [21, 'SS1', 'REFOI'],
  [22, 'SDI2', 'SCK2'],
  [23, 'SS2:SPI2STATL'],
  [23, '', 'U1CTS', dualCore],
  [26, 'CAN1RX', 'CAN2RX:C2CONL'],
  [27, 'U3RX', 'U3DSR'],
  [29, 'SDI3', 'SCK3'],
  [30, 'SS3', '', singleCore],
  [30, '', 'U2CTS', dualCore],
  [32, '', 'TCKI9'],
  [33, 'ICM9'],
  [37, 'OCFC', '', singleCore],
  [37, '', 'PCI17'],
  [38, 'PCI18'],
  [42, 'PCI12', 'PCI13'],
  [43, 'PCI14', 'PCI15'],
  [44, 'PCI16', 'SENT1:SENT1CON1'],
  [45, 'SENT2:SENT2CON1', 'CLCINA'],
  [46, 'CLCINB', 'CLCINC'],
  [47, 'CLCIND', 'ADCTRG'],
  [48, 'OCFD', 'U1CTS'],
  [49, 'U2CTS', 'U3CTS'],
];

function input(register: number, entry: string, bits: string, when: Condition): Layout[] {
  const [name, evidence] = entry.split(':');
  if (name === '') return [];
  return [[`RPINR${register}`, evidence === undefined ? when : all(when, has(evidence)), `${name}R:${bits}`]];
}

const run = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** RPORx has the next two of these pins. The last six are virtual: they connect modules inside the chip. */
function outputs(pins: readonly number[], width: number): (unit: string) => string {
  return (unit) =>
    pins
      .slice(2 * Number(unit), 2 * Number(unit) + 2)
      .map((pin, half) => `RP${pin}R:${8 * half + width - 1}-${8 * half}`)
      .join(' ');
}

export const REMAPPING_33C: readonly Layout[] = [
  ...INPUTS.flatMap(([register, low, high = '', when = is33C]) => [
    ...input(register, low, '7-0', when),
    ...input(register, high, '15-8', when),
  ]),
  ['RPORx', compact, outputs([...run(32, 61), 65, 72, 74, 77, ...run(176, 181)], 6)],
  [
    'RPORx',
    all(singleCore, not(compact), not(largest), not(has('RPOR27'))),
    outputs([...run(32, 79), ...run(176, 181)], 6),
  ],
  ['RPORx', largest, outputs([...run(32, 99), ...run(176, 181)], 7)],
  ['RPORx', dualCore, outputs([...run(32, 71), ...run(170, 175)], 6)],
];
