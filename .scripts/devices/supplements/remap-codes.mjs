// The codes of remappable outputs that the facts lack. A row adds those whose name and code are both still free, so the
// stated ones win, and then the earlier row. `like` borrows a relative's, and `corrections` overrules stated ones.
import { MEMORY } from './sources.mjs';

export const REMAP_CODES = [
  // The facts give each of these the code of another output. These are the codes of their relatives.
  { parts: /^dsPIC33FJ\d+MC[238]0[24]$/, corrections: 'C1TX 16' },
  { parts: /^dsPIC33FJ\d+(GP|MC)10\d$/, corrections: 'SDO1 7' },
  { parts: /^dsPIC33C[KD]\w+MC\d+$/, like: 'dsPIC33CK64MC105' },
  { parts: /^dsPIC33CK\d+MP10\d$/, like: 'dsPIC33CK64MP102' },
  {
    parts: /^dsPIC33C(K\d+|DVC?\d+)MP[25]0\d$/,
    from: MEMORY,
    outputs: `OCM5A 19; OCM6A 20; C1TX 21; OCM7A 32; OCM8A 33
      OCM9A 50; OCM9B 51; OCM9C 52; OCM9D 53; OCM9E 54; OCM9F 55`,
  },
  { parts: /^dsPIC33C(K\d+|DVC?\d+)MP[25]0\d$/, like: 'dsPIC33CK64MP102' },
  {
    parts: /^dsPIC33C(H\d+MP[25]\d\d(S1)?|K\d+MPT?[3467]\d\d)$/,
    from: MEMORY,
    outputs: `U1TX 1; U1RTS 2; U2TX 3; U2RTS 4; SDO1 5; SCK1 6; SS1 7; SDO2 8; SCK2 9; SS2 10; REFCLKO 14
      OCM1A 15; OCM2A 16; OCM3A 17; OCM4A 18; OCM5A 19; OCM6A 20; C1TX 21; C2TX 22; CMP1 23; OCM7A 32; OCM8A 33; PWM4H 34; PWM4L 35`,
  },
  { parts: /^PIC24FJ\d+G[AB]4\d\d$/, from: MEMORY, outputs: 'SS1 9; SS2 12; SS3 25' },
  { parts: /^PIC24FJ\d+GC0\d\d$/, like: 'PIC24FJ128GC006' },
  {
    parts: /^PIC24FJ\d+G[LUP][234]\d\d$/,
    from: MEMORY,
    outputs:
      'C1OUT 1; C2OUT 2; U1TX 3; U1RTS 4; U2TX 5; U2RTS 6; SDO1 7; SCK1 8; SS1 9; SDO2 10; SCK2 11; SS2 12; U3TX 19; U3RTS 20; U4TX 21; U4RTS 22',
  },
  { parts: /^dsPIC33EV\d+GM[01]03$/, like: 'dsPIC33EV256GM104' },
  { parts: /^dsPIC33EDV64MC205$/, like: 'dsPIC33EP64MC206' },
];
