// The pins of the dsPIC33C, in the notation of pins.mjs. A smaller package has a subset of a larger one's pins.
import { MEMORY } from './sources.mjs';

const package_ = (digit, ports) => ({
  parts: new RegExp(`^dsPIC33C[HK]\\d+M[PC][125]0${digit}(S1)?$`),
  ports,
});

export const PINS_33C = [
  package_(2, 'A0-4 B0-15'),
  package_(3, 'A0-4 B0-15 C0-5'),
  package_(5, 'A0-4 B0-15 C0-13 D1 D8 D10 D13'),
  package_(6, 'A0-4 B0-15 C0-15 D0-15'),
  package_(8, 'A0-4 B0-15 C0-15 D0-15 E0-15'),
  { parts: /^dsPIC33CDVL?64MC106$/, ports: 'A0-4 B0-15 C0-13 D1 D8 D10 D13' },
  { parts: /^dsPIC33CDV\w+06$/, ports: 'A0-4 B0-15 C0-15 D0-15' },
  { parts: /^dsPIC33CK\d+MPT?[3467]0[56]$/, ports: 'A0-4 B0-15 C0-15 D0-15' },
  { parts: /^dsPIC33CK\d+MPT?[3467]08$/, ports: 'A0-4 B0-15 C0-15 D0-15 E0-15' },
  { parts: /^dsPIC33CK\d+MP[47]10$/, ports: 'A0-8 B0-15 C0-15 D0-15 E0-15 F0-15' },
  // Read off the pin set-up that the vendor's code generator wrote for public projects.
  { parts: /^dsPIC33CH\d+MP[25]\d\d(S1)?$/, analog: 'A0-4 B0-4 B7-9 C0-3 C6-7 D10-14 E6' },
  { parts: /^dsPIC33CK\d+MP[47]10$/, analog: 'A0-4 B0-4 B7-9 C0-3 C6-7 D10-11 D13 E0-3 F6-9' },

  { parts: /^dsPIC33C(K|DVL?)\d+MC\d+$/, like: 'dsPIC33CK64MC105' },
  { parts: /^dsPIC33C(K|DVC?)\d+MP/, like: 'dsPIC33CK64MP102' },
  { parts: /^dsPIC33C(K|DVC?)\d+MP/, like: 'dsPIC33CK64MC105' },
  {
    parts: /^dsPIC33C(K|DVC?)\d+MP/,
    from: MEMORY,
    functions: `AN16 C7 C6 D10 D11 E0-3; ANN1 C6; CMP2A C3; CMP2B C2; CMP2C D11; CMP3C D10
      PWM4L D0 C5 D5 C11 C13; PWM5H C4 D6 C10 C12; ASDA2 C4 D4; ASCL2 C5 D3; SDA3 B7; SCL3 B2`,
  },
  { parts: /^dsPIC33C[KD]/, from: MEMORY, functions: 'RP32 B0-15 C0-15 D0-15 F0-15 A5-8' },
  {
    parts: /^dsPIC33CH\d+MP[25]\d\d$/,
    from: MEMORY,
    functions: `RP32 B0-15 C0-15 D0-7; INT0 B2; PWM1H B14 B12 B10 D1; PWM1L B15 B13 B11 D0; AN0 A0-4 B0-3 B7-9 C0-2 C7
      CMP1A A0; CMP1B C3; CMP1D B2; ASDA1 C8 C4; ASCL1 C9 C5; SCL1 B8; SDA1 B9; SDA2 B5; SCL2 B6; TDO B7; TMS B10; TCK B11; TDI B12
      OSCI B0; CLKI B0; OSCO B1; CLKO B1`,
  },
  { parts: /^dsPIC33CH\d+MP[25]\d\dS1$/, from: MEMORY, functions: 'RP32 B0-15 C0-15 D0-7; INT0 B2' },
];
