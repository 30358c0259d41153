// The dsPIC33C's PWM, comparators, op amps and encoder interface (DS70005399D, chapters 11, 13, 14 and 24).
// That data sheet is of a small part. What only the larger ones have is from their images' debug information.
import { all, eachUnit, has, is33C, not, type Layout } from './layout.js';

const highResolution = all(is33C, has('ACLKCON1'));
const GENERATORS = [1, 2, 3, 4, 5, 6, 7, 8];

/** Rows for the PWM, which the largest parts have a second time with an A before each name. */
const PWM: readonly Layout[] = [
  ['PCLKCON', is33C, 'MCLKSEL:1-0 DIVSEL:5-4 LOCK:8'],
  ['PCLKCON', highResolution, 'HRERR:14 HRRDY:15'],
  ...['FSCL', 'FSMINPER', 'MPHASE', 'MDC', 'MPER'].map((name): Layout => [name, is33C, `${name}:15-0`]),
  ['LFSR', is33C, 'LFSR:14-0'],
  ...eachUnit(GENERATORS, 'CMBTRIGL', 'PG#CONL', (unit) => `CTA${unit}EN:${unit - 1}`),
  ...eachUnit(GENERATORS, 'CMBTRIGH', 'PG#CONL', (unit) => `CTB${unit}EN:${unit - 1}`),
  [
    'LOGCONy',
    is33C,
    (y) => `PWMLF${y}D:2-0 PWMLF${y}:5-4 S2${y}POL:6 S1${y}POL:7 PWMS2${y}:11-8 PWMS1${y}:15-12`,
  ],
  [
    'PWMEVTy',
    is33C,
    (y) => `EVT${y}PGS:2-0 EVT${y}SEL:7-4 EVT${y}SYNC:12 EVT${y}STRD:13 EVT${y}POL:14 EVT${y}OEN:15`,
  ],
  ['PGxCONL', is33C, 'MODSEL:2-0 CLKSEL:4-3 TRGCNT:10-8 ON:15'],
  ['PGxCONL', highResolution, 'HREN:7'],
  ['PGxCONH', is33C, 'SOCS:3-0 TRGMOD:6 UPDMOD:10-8 MSTEN:11 MPHSEL:13 MPERSEL:14 MDCSEL:15'],
  ['PGxSTAT', is33C, 'TRIG:0 CAHALF:1 STEER:2 UPDREQ:3 UPDATE:4 CAP:5 TRCLR:6 TRSET:7 FFACT:8 CLACT:9'],
  ['PGxSTAT', is33C, 'FLTACT:10 SACT:11 FFEVT:12 CLEVT:13 FLTEVT:14 SEVT:15'],
  ['PGxIOCONL', is33C, 'DBDAT:1-0 FFDAT:3-2 CLDAT:5-4 FLTDAT:7-6 OSYNC:9-8 OVRDAT:11-10'],
  ['PGxIOCONL', is33C, 'OVRENL:12 OVRENH:13 SWAP:14 CLMOD:15'],
  ['PGxIOCONH', is33C, 'POLL:0 POLH:1 PENL:2 PENH:3 PMOD:5-4 DTCMPSEL:8 CAPSRC:14-12'],
  ['PGxEVTL', is33C, 'PGTRGSEL:2-0 UPDTRG:4-3 ADTR1EN1:8 ADTR1EN2:9 ADTR1EN3:10 ADTR1PS:15-11'],
  ['PGxEVTH', is33C, 'ADTR1OFS:4-0 ADTR2EN1:5 ADTR2EN2:6 ADTR2EN3:7 IEVTSEL:9-8'],
  ['PGxEVTH', is33C, 'SIEN:12 FFIEN:13 CLIEN:14 FLTIEN:15'],
  ['PGx(F|CL|FF|S)PCIL', is33C, 'PSS:4-0 PPS:5 PSYNC:6 SWTERM:7 AQSS:10-8 AQPS:11 TERM:14-12 TSYNCDIS:15'],
  ['PGx(F|CL|FF|S)PCIH', is33C, 'TQSS:2-0 TQPS:3 LATMOD:4 SWPCIM:6-5 SWPCI:7 ACP:10-8 BPSEL:14-12 BPEN:15'],
  ['PGxLEBL', is33C, 'LEB:15-0'],
  ['PGxLEBH', is33C, 'PLF:0 PLR:1 PHF:2 PHR:3 PWMPCI:10-8'],
  ...['PHASE', 'DC', 'PER', 'TRIGA', 'TRIGB', 'TRIGC', 'CAP'].map((name): Layout => [
    `PGx${name}`,
    is33C,
    (unit) => `PG${unit}${name}:15-0`,
  ]),
  ['PGxDCA', is33C, (unit) => `PG${unit}DCA:7-0`],
  ['PGxDTL', highResolution, 'DTL:13-0'],
  ['PGxDTH', highResolution, 'DTH:13-0'],
  ['PGxDTL', all(is33C, not(highResolution)), 'DTL:10-0'],
  ['PGxDTH', all(is33C, not(highResolution)), 'DTH:10-0'],
];

export const CONTROL_33C: readonly Layout[] = [
  ...PWM.map(([registers, when, fields]): Layout => [`A?${registers}`, when, fields]),

  ['DACCTRL1L', is33C, 'FCLKDIV:2-0 CLKDIV:5-4 CLKSEL:7-6 DACSIDL:13 DACON:15'],
  ['DACCTRL2L', is33C, 'TMODTIME:9-0'],
  ['DACCTRL2H', is33C, 'SSTIME:9-0'],
  ['DACxCONL', is33C, 'HYSSEL:1-0 HYSPOL:2 INSEL:5-3 CMPPOL:6 CMPSTAT:7 FLTREN:8 DACOEN:9 CBE:10'],
  ['DACxCONL', is33C, 'IRQM:14-13 DACEN:15'],
  ['DACxCONH', is33C, 'TMCB:9-0'],
  ['DACxDATL', is33C, 'DACLOW:11-0 DACDATL:11-0'],
  ['DACxDATH', is33C, 'DACDAT:11-0 DACDATH:11-0'],
  ['SLPxCONL', is33C, 'SLPSTRT:3-0 SLPSTOPB:7-4 SLPSTOPA:11-8 HCFSEL:15-12'],
  ['SLPxCONH', is33C, 'PSE:9 TWME:10 HME:11 SLOPEN:15'],
  ['SLPxDAT', is33C, 'SLPDAT:15-0'],
  ['AMPCON1L', is33C, 'AMPEN1:0 AMPEN2:1 AMPEN3:2 AMPON:15'],
  ['AMPCON1H', is33C, 'NCHDIS1:0 NCHDIS2:1 NCHDIS3:2'],

  ['QEIxCONL?', is33C, 'CCM:1-0 GATEN:2 CNTPOL:3 INTDIV:6-4 IMV:9-8 PIMOD:12-10 QEISIDL:13 QEIEN:15'],
  ['QEIxIOCL?', is33C, 'QEA:0 QEB:1 INDEX:2 HOME:3 QEAPOL:4 QEBPOL:5 IDXPOL:6 HOMPOL:7 SWPAB:8'],
  ['QEIxIOCL?', is33C, 'OUTFNC:10-9 QFDIV:13-11 FLTREN:14 QCAPEN:15'],
  ['QEIxIOCH', is33C, 'HCAPEN:0'],
  ['QEIxSTATL?', is33C, 'IDXIEN:0 IDXIRQ:1 HOMIEN:2 HOMIRQ:3 VELOVIEN:4 VELOVIRQ:5 PCIIEN:6 PCIIRQ:7'],
  ['QEIxSTATL?', is33C, 'POSOVIEN:8 POSOVIRQ:9 PCLEQIEN:10 PCLEQIRQ:11 PCHEQIEN:12 PCHEQIRQ:13'],
];
