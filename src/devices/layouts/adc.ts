import {
  all,
  always,
  any,
  has,
  is24F,
  is33C,
  is33E,
  is33F,
  isPlain30F,
  named,
  not,
  numbered,
  type Layout,
} from './layout.js';

/** The PIC24F converter with threshold detection. */
const threshold = all(is24F, has('AD1CON5'));
const fourChannels = any(is33F, is33E);
const fourChannels30F = all(isPlain30F, has('PTCON'));
const tenBitOnly = named(/FJ(16|32)(GP|MC)10/);
const shortDivider = named(/F\d+KA[12]/);
/** The GM parts have more than 32 inputs. */
const manyInputs = named(/^dsPIC33E[PV]\d+GM/);
const longBuffer = any(is33E, tenBitOnly, all(is24F, any(threshold, has('DSRPAG'))));
const sixteenInputs = all(is24F, named(/GA0|F\d+KA[12]|KL/));

/** Registers of the high-speed converter come in halves: `ADIEL` serves inputs 0 to 15, `ADIEH` the rest. */
function halves(register: string, name: string): Layout[] {
  return [
    [`${register}L`, has('ADCON1L'), numbered(name)],
    [`${register}H`, has('ADCON1L'), numbered(name, 16)],
  ];
}

function triggerSources(first: number): string {
  return `TRGSRC${first}:4-0 TRGSRC${first + 1}:12-8`;
}

function inputModes(first: number): string {
  return Array.from({ length: 8 }, (_, n) => `SIGN${first + n}:${2 * n} DIFF${first + n}:${2 * n + 1}`).join(
    ' ',
  );
}

export const ADC: readonly Layout[] = [
  ['ADCON1', isPlain30F, 'DONE:0 SAMP:1 ASAM:2 SSRC:7-5 FORM:9-8 ADSIDL:13 ADON:15'],
  ['ADCON1', fourChannels30F, 'SIMSAM:3'],
  ['ADCON2', isPlain30F, 'ALTS:0 BUFM:1 SMPI:5-2 BUFS:7 CSCNA:10 VCFG:15-13'],
  ['ADCON2', fourChannels30F, 'CHPS:9-8'],
  ['ADCON3', isPlain30F, 'ADCS:5-0 ADRC:7 SAMC:12-8'],
  ['ADCHS', isPlain30F, 'CH0SA:3-0 CH0NA:4 CH0SB:11-8 CH0NB:12'],
  ['ADCHS', fourChannels30F, 'CH123SA:5 CH123NA:7-6 CH123SB:13 CH123NB:15-14'],
  ['ADCSSL', isPlain30F, numbered('CSSL#')],
  ['AD\\d?PCFGL?', always, numbered('PCFG#')],
  ['ADxPCFGH', is33F, numbered('PCFG#', 16)],

  ['ADxCON1', always, 'DONE:0 SAMP:1 ASAM:2 FORM:9-8 ADSIDL:13 ADON:15'],
  ['ADxCON1', not(threshold), 'SSRC:7-5'],
  ['ADxCON1', threshold, 'SSRC:7-4 MODE12:10'],
  ['ADxCON1', all(threshold, has('AD1CON4')), 'DMAEN:11 DMABM:12'],
  ['ADxCON1', fourChannels, 'SIMSAM:3'],
  ['AD1CON1', all(fourChannels, not(tenBitOnly)), 'AD12B:10'],
  ['AD2CON1', is33F, 'AD12B:10'],
  ['ADxCON1', all(fourChannels, has('AD1CON4')), 'ADDMABM:12'],
  ['ADxCON1', is33E, 'SSRCG:4'],
  ['ADxCON2', always, 'ALTS:0 BUFM:1 BUFS:7 CSCNA:10'],
  ['ADxCON2', longBuffer, 'SMPI:6-2'],
  ['ADxCON2', not(longBuffer), 'SMPI:5-2'],
  ['ADxCON2', not(threshold), 'VCFG:15-13'],
  ['ADxCON2', threshold, 'BUFREGEN:11 NVCFG0:13 PVCFG:15-14'],
  ['ADxCON2', fourChannels, 'CHPS:9-8'],
  ['ADxCON3', always, 'SAMC:12-8 ADRC:15'],
  ['ADxCON3', shortDivider, 'ADCS:5-0'],
  ['ADxCON3', not(shortDivider), 'ADCS:7-0'],
  ['ADxCON4', always, 'DMABL:2-0'],
  ['ADxCON4', is33E, 'ADDMAEN:8'],
  ['AD1CON5', threshold, 'CM:1-0 WM:3-2 ASINT:9-8 BGREQ:12 CTMREQ:13 LPEN:14 ASEN:15'],
  ['ADxCHS0?', sixteenInputs, 'CH0SA:3-0 CH0SB:11-8'],
  ['ADxCHS0?', manyInputs, 'CH0SA:5-0 CH0SB:13-8'],
  ['ADxCHS0?', all(not(sixteenInputs), not(manyInputs)), 'CH0SA:4-0 CH0SB:12-8'],
  ['ADxCHS0?', not(threshold), 'CH0NA:7 CH0NB:15'],
  ['ADxCHS0?', threshold, 'CH0NA:7-5 CH0NB:15-13'],
  ['ADxCHS123', fourChannels, 'CH123SA:0 CH123NA:2-1 CH123SB:8 CH123NB:10-9'],
  ['ADxCSSL', any(fourChannels, threshold), numbered('CSS#')],
  ['ADxCSSH', any(fourChannels, threshold), numbered('CSS#', 16)],
  ['ADxCSSL', all(is24F, not(threshold)), numbered('CSSL#')],

  ['ADCON1L', always, 'ADSIDL:13 ADON:15'],
  ['ADCON1H', always, 'SHRRES:6-5 FORM:7'],
  ['ADCON2L', always, 'SHRADCS:6-0 SHREISEL:10-8 EIEN:12 REFERCIE:14 REFCIE:15'],
  ['ADCON2H', always, 'SHRSAMC:9-0 REFERR:14 REFRDY:15'],
  ['ADCON3L', always, 'CNVCHSEL:5-0 SWCTRG:6 SWLCTRG:7 CNVRTCH:8 SHRSAMP:9 SUSPRDY:10 SUSPCIE:11 SUSPEND:12'],
  ['ADCON3L', always, 'REFSEL:15-13'],
  ['ADCON3H', always, 'SHREN:7 CLKDIV:13-8 CLKSEL:15-14'],
  ['ADCON5L', always, 'SHRPWR:7 SHRRDY:15'],
  ['ADCON5H', always, 'SHRCIE:7 WARMTIME:11-8'],
  ...[0, 1, 2, 3].flatMap((core): Layout[] => [
    ['ADCON3H', has(`ADCORE${core}L`), `C${core}EN:${core}`],
    ['ADCON4L', has(`ADCORE${core}L`), `SAMC${core}EN:${core}`],
    ['ADCON4H', has(`ADCORE${core}L`), `C${core}CHS:${2 * core + 1}-${2 * core}`],
    ['ADCON5L', has(`ADCORE${core}L`), `C${core}PWR:${core} C${core}RDY:${core + 8}`],
    ['ADCON5H', has(`ADCORE${core}L`), `C${core}CIE:${core}`],
  ]),
  ['ADCORExL', always, 'SAMC:9-0'],
  ['ADCORExH', always, 'ADCS:6-0 RES:9-8 EISEL:12-10'],
  ['ADTRIGxL', has('ADCON1L'), (unit) => triggerSources(4 * Number(unit))],
  ['ADTRIGxH', has('ADCON1L'), (unit) => triggerSources(4 * Number(unit) + 2)],
  ['ADMODxL', always, (unit) => inputModes(16 * Number(unit))],
  ['ADMODxH', always, (unit) => inputModes(16 * Number(unit) + 8)],
  ...halves('ADIE', 'IE#'),
  ...halves('ADSTAT', 'AN#RDY'),
  ['ADCON2L', is33C, 'PTGEN:11'],
  ...halves('ADLVLTRG', 'LVLEN#'),
  ...halves('ADEIE', 'EIEN#'),
  ...halves('ADEISTAT', 'EISTAT#'),
  ...halves('ADCMPxEN', 'CMPEN#'),
  ['ADCMPxCON', has('ADCON1L'), 'LOLO:0 LOHI:1 HILO:2 HIHI:3 BTWN:4 STAT:5 IE:6 CMPEN:7 CHNL:12-8'],
  ['ADFLxCON', is33C, 'FLCHSEL:4-0 RDY:8 IE:9 OVRSAM:12-10 MODE:14-13 FLEN:15'],
];
