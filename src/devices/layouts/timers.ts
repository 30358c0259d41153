import { all, always, any, has, is24F, is33C, is33E, isLate24F, not, type Layout } from './layout.js';

/** The PIC24FxxKL parts have the timers and CCP of an 8-bit PIC, apart from Timer1. */
const wideTimers = not(has('CCPR1L'));

/** Timers, input capture, output compare and CCP. */
export const TIMERS: readonly Layout[] = [
  ['T1CON', always, 'TCS:1 TSYNC:2 TCKPS:5-4 TSIDL:13 TON:15'],
  ['T1CON', not(is33C), 'TGATE:6'],
  ['T1CON', is33C, 'TGATE:7 TECS:9-8 PRWIP:10 TMWIP:11 TMWDIS:12'],
  ['T[2-9]CON', wideTimers, 'TCS:1 TCKPS:5-4 TGATE:6 TSIDL:13 TON:15'],
  ['T[2468]CON', all(wideTimers, has('T3CON')), 'T32:3'],
  ['TxCON', all(is24F, any(isLate24F, has('SPI1CON1L'))), 'TECS:9-8'],

  ['ICxCON1?', always, 'ICM:2-0 ICBNE:3 ICOV:4 ICI:6-5 ICSIDL:13'],
  ['ICxCON', always, 'ICTMR:7'],
  ['ICxCON1', always, 'ICTSEL:12-10'],
  ['ICxCON2', always, 'SYNCSEL:4-0 TRIGSTAT:6 ICTRIG:7 IC32:8'],

  ['OCxCON', always, 'OCM:2-0 OCTSEL:3 OCFLT:4 OCSIDL:13'],
  ['OCxCON1', always, 'OCM:2-0 TRIGMODE:3 OCTSEL:12-10 OCSIDL:13'],
  ['OCxCON1', is33E, 'OCFLTA:4 OCFLTB:5 ENFLTA:7 ENFLTB:8'],
  ['OCxCON1', is24F, 'OCFLT0:4 ENFLT0:7'],
  [
    'OCxCON2',
    always,
    'SYNCSEL:4-0 OCTRIS:5 TRIGSTAT:6 OCTRIG:7 OC32:8 OCINV:12 FLTTRIEN:13 FLTOUT:14 FLTMD:15',
  ],

  [
    'CCPxCON1L',
    always,
    'MOD:3-0 CCSEL:4 T32:5 TMRPS:7-6 CLKSEL:10-8 TMRSYNC:11 CCPSLP:12 CCPSIDL:13 CCPON:15',
  ],
  ['CCPxCON1H', always, 'SYNC:4-0 ALTSYNC:5 ONESHOT:6 TRIGEN:7 OPS:11-8 RTRGEN:14 OPSSRC:15'],
  ['CCPxCON2L', always, 'ASDG:7-0 SSDG:12 ASDGM:14 PWMRSEN:15'],
  ['CCPxCON2H', always, 'ICS:2-0 AUXOUT:4-3 ICGSM:7-6 OCAEN:8 OENSYNC:15'],
  ['CCPxCON3L', always, 'DT:5-0'],
  ['CCPxCON3H', always, 'PSSACE:3-2 POLACE:5 OSCNT:14-12 OETRIG:15'],
  ['CCPxSTATL?', always, 'ICBNE:0 ICOV:1 ICDIS:2 SCEVT:3 ASEVT:4 TRCLR:5 TRSET:6 CCPTRIG:7'],
  ['CCPxSTATL?', is33C, 'ICGARM:10'],
  ['CCPxSTATH', is33C, 'RAWIP:0 RBWIP:1 TMRLWIP:2 TMRHWIP:3 PRLWIP:4'],
];
