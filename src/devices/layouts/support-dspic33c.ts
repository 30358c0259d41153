// The dsPIC33C's DMA, CRC, parallel port, logic cells, reference clock, deadman timer and module disables (DS70005399D, chapters 9, 10,
// 21 and 25 to 27). The PMD bits of modules that its small part lacks are unconfirmed.
import { all, eachUnit, has, is33C, type Layout } from './layout.js';

/** Each as `register:bit`, the bit's name without MD, and a register that a part with the module has. */
const DISABLES = `1:0 ADC1 ADCON1L, 1:1 C1 C1CONL, 1:2 C2 C2CONL, 1:3 SPI1 SPI1STATL, 1:4 SPI2 SPI2STATL, 1:5 U1 U1MODE,
  1:6 U2 U2MODE, 1:7 I2C1 I2C1STAT, 1:9 PWM PCLKCON, 1:10 QEI1 POS1CNTL, 1:11 T1 T1CON, 3:1 I2C2 I2C2STAT,
  3:2 I2C3 I2C3STAT, 3:3 U3 U3MODE, 3:5 QEI2 POS2CNTL, 3:7 CRC CRCCONL, 3:8 PMP PMCON, 4:3 REFO REFOCONL,
  6:0 SPI3 SPI3STATL, 7:3 PTG PTGCST, 8:1 BIAS BIASCON, 8:8 DMT DMTCON, 8:11 SENT1 SENT1CON1, 8:12 SENT2 SENT2CON1,
  8:13 OPAMP AMPCON1L`;

function disable(entry: string): Layout {
  const [register, bit, module, evidence] = entry.trim().split(/[: ]/);
  return [`PMD${register}`, all(is33C, has(evidence)), `${module}MD:${bit}`];
}

/** Two of the four gates of a logic cell. */
function gates(first: number): string {
  const input = (bit: number): string =>
    `G${first + (bit >> 3)}D${((bit >> 1) & 3) + 1}${'NT'[bit & 1]}:${bit}`;
  return Array.from({ length: 16 }, (_, bit) => input(bit)).join(' ');
}

export const SUPPORT_33C: readonly Layout[] = [
  ['DMACON', is33C, 'PRSSEL:0 DMAEN:15'],
  ['DMACHx', is33C, 'CHEN:0 SIZE:1 TRMODE:3-2 DAMODE:5-4 SAMODE:7-6 CHREQ:8 RELOAD:9 NULLW:10'],
  ['DMAINTx', is33C, 'HALFEN:0 OVRUNIF:3 HALFIF:4 DONEIF:5 LOWIF:6 HIGHIF:7 CHSEL:14-8 DBUFWF:15'],

  ['CRCCON[L1]', is33C, 'MOD:2 LENDIAN:3 CRCGO:4 CRCISEL:5 CRCMPT:6 CRCFUL:7 VWORD:12-8 CSIDL:13 CRCEN:15'],
  ['CRCCON[H2]', is33C, 'PLEN:4-0 DWIDTH:12-8'],
  ['CRCXORL', is33C, 'X:15-1'],
  ['CRCXORH', is33C, 'X:15-0'],

  // As on the earlier parts, since the small one has no parallel port.
  ['PMCON', is33C, 'RDSP:0 WRSP:1 CS1P:3 CS2P:4 ALP:5 CSF:7-6 PTRDEN:8 PTWREN:9 ADRMUX:12-11 SIDL:13 ON:15'],
  ['PMCONH', is33C, 'DUALBUF:1 RDSTART:7'],
  ['PMMODE', is33C, 'WAITE:1-0 WAITM:5-2 WAITB:7-6 MODE:9-8 MODE16:10 INCM:12-11 IRQM:14-13 BUSY:15'],

  ['CLCxCONL', is33C, 'MODE:2-0 LCPOL:5 LCOUT:6 LCOE:7 INTN:10 INTP:11 LCEN:15'],
  ['CLCxCONH', is33C, 'G1POL:0 G2POL:1 G3POL:2 G4POL:3'],
  ['CLCxSELL?', is33C, 'DS1:2-0 DS2:6-4 DS3:10-8 DS4:14-12'],
  ['CLCxGLSL', is33C, gates(1)],
  ['CLCxGLSH', is33C, gates(3)],

  ['REFOCON[L1]', is33C, 'ROSEL:3-0 ROACTIVE:8 ROSWEN:9 ROSLP:11 ROOUT:12 ROSIDL:13 ROEN:15'],
  ['REFOCON[H2]', is33C, 'RODIV:14-0'],
  ['DMTCON', is33C, 'ON:15'],
  ['DMTPRECLR', is33C, 'STEP1:15-8'],
  ['DMTCLR', is33C, 'STEP2:7-0'],
  ['DMTSTAT', is33C, 'WINOPN:0 DMTEVENT:5 BAD2:6 BAD1:7'],

  ['PMDCON', is33C, 'PMDLOCK:11'],
  ...DISABLES.split(',').map(disable),
  ...eachUnit([1, 2, 3, 4, 5, 6, 7, 8, 9], 'PMD2', 'CCP#CON1L', (unit) => `CCP${unit}MD:${unit - 1}`),
  ...eachUnit([0, 1, 2, 3, 4, 5, 6, 7], 'PMD6', 'DMACH#', (unit) => `DMA${unit}MD:${unit + 8}`),
  ...eachUnit([1, 2, 3, 4, 5, 6], 'PMD7', 'DAC#CONL', (unit) => `CMP${unit}MD:${unit + 7}`),
  ...eachUnit([1, 2, 3, 4], 'PMD8', 'CLC#CONL', (unit) => `CLC${unit}MD:${unit + 1}`),
];
