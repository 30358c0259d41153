// Reset values and access masks that the facts lack or have wrong. A row wins over them, and a later row over an earlier.
// `undefined` takes a borrowed fact away.
const reset33C = (names, reset) => ({
  parts: /^dsPIC33C/,
  registers: new RegExp(`^(${names})$`),
  access: { reset },
});

export const ACCESS = [
  // The GS parts, which alone state it, give their pins to the PWM from reset. Nothing says that the others do.
  { parts: /^(PIC24E|dsPIC33E)[A-Z]+\d+(?!GS)[A-Z]/, registers: /^IOCON\d+$/, access: { reset: undefined } },
  // The enables of the PWM pins start as the configuration bit PWMPIN says, and are clear where that is erased.
  { parts: /^dsPIC33FJ/, registers: /^PWM\d?CON1$/, access: { reset: undefined } },
  // Their headers keep the layout of the GS parts, but all bits count (DS70645C registers 14-8, 14-21, 14-24 and 14-25).
  {
    parts: /^(PIC24E|dsPIC33E)[A-Z]+\d+(?!GS)[A-Z]/,
    registers: /^(S?SEVTCMP|(TRIG|PWMCAP|LEBDLY)\d+)$/,
    access: { unimplemented: undefined },
  },
  // The data sheet at hand is an advance edition. The postscaler starts at 1:2 (DS39700C, register 6-2).
  { parts: /^PIC24FJ\d+GA0(06|08|10)$/, registers: /^CLKDIV$/, access: { reset: 0x0100 } },
  // TRSET and TRCLR are commands, and read 0.
  reset33C('CCP\\dSTATL?', 0),
  reset33C('DACCTRL2L', 0x0055),
  reset33C('DACCTRL2H', 0x008a),
  reset33C('CRCCON1', 0x0040),
  reset33C('I2C\\dCON[L1]', 0x1000),
  reset33C('I2C\\dTRN', 0x00ff),
  // The data sheet of the MC parts has both 3 and 4 for POST1DIV. On the MP parts, generated code that leaves the PLL alone writes 4.
  { ...reset33C('PLLDIV', 0x0041), parts: /^dsPIC33C[HK]\d+MP/ },
  reset33C('DACCTRL2L', 0x0055),
  // What the parts with an auxiliary PLL and dedicated ADC cores have beyond that data sheet. Unconfirmed.
  reset33C('ACLKCON1', 0x0001),
  reset33C('APLLFBD1', 0x0096),
  reset33C('APLLDIV1', 0x0041),
  reset33C('ADCORE\\dH', 0x0300),
  // The vendor's generated driver restores CAN FD's control registers to these. The status values are unconfirmed.
  reset33C('C\\dCONL', 0x0760),
  reset33C('C\\dCONH', 0x0498),
  reset33C('C\\dNBTCFGL', 0x0f0f),
  reset33C('C\\dNBTCFGH', 0x003e),
  reset33C('C\\dDBTCFGL', 0x0303),
  reset33C('C\\dDBTCFGH', 0x000e),
  reset33C('C\\dTDCL', 0x1000),
  reset33C('C\\dTDCH', 0x0002),
  reset33C('C\\dVECL', 0x0040),
  reset33C('C\\dVECH', 0x4040),
  reset33C('C\\dTRECH', 0x0020),
  reset33C('C\\d(TEFCON|FIFOCON\\d+)L', 0x0400),
  reset33C('C\\dTXQCONL', 0x0480),
  reset33C('C\\d(TXQCON|FIFOCON\\d+)H', 0x0060),
  reset33C('C\\dTXQSTA', 0x0005),
];

/** Fields that firmware can write, but that the facts call read-only or clear-only, mostly as hardware changes them too. */
export const WRITABLE =
  /^(AD\w+\.(SAMP|DONE|ADSIDL|SWCTRG|CNVRTCH)|U\dMODE\.WAKE|CLC\dCONL\.LCOE|C\dCTRL2\.DNCNT|NVMCON\.WRERR)$/;
