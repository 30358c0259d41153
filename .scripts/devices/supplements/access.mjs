// Reset values and access masks that the facts lack or have wrong. A row wins over them, and a later row over an earlier.
// `undefined` takes a borrowed fact away.
export const ACCESS = [
  // The GS parts, which alone state it, give their pins to the PWM from reset. Nothing says that the others do.
  { parts: /^(PIC24E|dsPIC33E)[A-Z]+\d+(?!GS)[A-Z]/, registers: /^IOCON\d+$/, access: { reset: undefined } },
  // The data sheet at hand is an advance edition. The postscaler starts at 1:2 (DS39700C, register 6-2).
  { parts: /^PIC24FJ\d+GA0(06|08|10)$/, registers: /^CLKDIV$/, access: { reset: 0x3100 } },
];
