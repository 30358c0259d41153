// Pin functions that the facts lack. Every row that matches a part applies, in this order, and adds a function only where
// the part has the pin and the module, and nothing earlier has placed it. So the stated facts win.
//   like       borrows the stated functions of a relative with the same pinout, but for those that match `except`
//   functions  `AN0 A0-1 . B3; INT0 B7`: the number counts up along the pins, and a dot leaves one out
//   from       where `functions` is from, as `fwspec devices <part>` prints it
//   ports      the pins that exist, for a part without a header
//   analog     the pins with an ANSEL bit, for a part without a header whose analog functions are not all known
//   misprints  stated functions to take away
import { PINS_33C } from './pins-dspic33c.mjs';
import { MEMORY } from './sources.mjs';

const recalled = (parts, functions) => ({ parts, from: MEMORY, functions });

const PWM_ON_B = 'PWM1H B14 B12 B10; PWM1L B15 B13 B11';
const PWM_ON_E = 'PWM1H E1 E3 E5 E7; PWM1L E0 E2 E4 E6';
const LARGE_CN = 'CN0 C14-13 B0-5 G6-9 B15 D4-7 F4-5 D13-15';
const SMALL_CN = 'CN0 A4 B4 A0-1 B0-3 C0-2 B15-10 C7-6 C9-8 B9-6 C4-5 B5 C3 A3-2';
const OSC_ON_A = 'OSCI A2; CLKI A2; OSCO A3; CLKO A3';
const OSC_ON_C = 'OSCI C12; CLKI C12; OSCO C15; CLKO C15';
const JTAG_ON_A = 'TMS A0; TCK A1; TDI A4; TDO A5';
const JTAG_ON_B = 'TMS B10; TDO B11; TCK B12; TDI B13';
/** RP16 to RP31 are port A, and so on. */
const REGULAR_RP = 'RP16 A0-15 B0-15 C0-15 D0-15 E0-15 F0-15 G0-15';

const DSPIC30F = [
  recalled(/^dsPIC30F(?!1010|202)/, 'AN0 B0-15; CN0 C14-13 B0-5; T1CK C14; OSCO C15; CLKO C15'),
  recalled(/^dsPIC30F(1010|202\d)$/, `AN0 B0-11; ${PWM_ON_E}; U1RX F7; U1TX F8`),
  recalled(
    /^dsPIC30F(2011|3012)$/,
    'INT0 B6 D0 B7; IC1 D0 B7; OC1 D0 B7; U1RX B5; U1TX B4; SDI1 B5; SDO1 B4; SCK1 B6',
  ),
  recalled(
    /^dsPIC30F(2012|3013)$/,
    'INT0 F6 D8-9; IC1 D8-9; OC1 B8-9; U1RX F2 F4; U1TX F3 F5; SDI1 F2; SDO1 F3; SCK1 F6',
  ),
  recalled(/^dsPIC30F([234]01[0-4])$/, 'U1ATX C13; U1ARX C14; T2CK C13'),
  recalled(/^dsPIC30F(2010|301[01]|401[12]|501[56]|601[05]A?)$/, `${PWM_ON_E}; INDX1 B3; QEA1 B4; QEB1 B5`),
  recalled(
    /^dsPIC30F(2010|301[01]|401[12])$/,
    'FLTA E8; INT0 E8; INT1 D0-1; IC1 D0-1; IC7 B4-5; OC1 D0-3; SS1 B2',
  ),
  recalled(/^dsPIC30F(2010|3010|4012)$/, 'SCK1 E8; OCFA E8'),
  recalled(/^dsPIC30F(3014|4013)$/, 'INT0 A11 D8-9; IC1 D8-9; IC7 B4-5; OC1 D0-3; SS1 B2; OCFA B6'),
  recalled(
    /^dsPIC30F(2010|301[014]|401[123])$/,
    'U1RX F2 F4; U1TX F3 F5; SDI1 F2; SDO1 F3; SCK1 F6; SDA1 F2; SCL1 F3; CN17 F4-5; C1RX F0; C1TX F1',
  ),
  recalled(/^dsPIC30F(501[36]|601[034]A?)$/, 'SDI1 F7; SDO1 F8; INT3 A14-15; IC5 D12-15; CN22 A6-7'),
  recalled(/^dsPIC30F(5013|601[34]A?)$/, 'INT1 A12-13; T2CK C1-4'),
  recalled(/^dsPIC30F(5016|6010A?)$/, 'INT1 E8-9; FLTA E8; FLTB E9; T2CK C1; T4CK C3; UPDN1 D7'),
  recalled(/^dsPIC30F(501[15]|601[125]A?)$/, 'SDI1 F2; SDO1 F3; INT1 D8-11; IC5 D4-5 B4-5'),
  recalled(/^dsPIC30F[56]015$/, 'FLTA D8; FLTB D9; UPDN1 D7; T4CK C13'),
  recalled(
    /^dsPIC30F[56]/,
    `${LARGE_CN}; OC1 D0-7; IC1 D8-11; INT0 F6; OCFA B6; OCFB B15; U1RX F2 F4; U1TX F3 F5; SCK1 F6 G6; SDI2 G7; SDO2 G8
    SS1 B2 G9; SCL1 G2; SDA1 G3; C1RX F0 G0; C1TX F1 G1`,
  ),
];

const F33 = (pattern) => new RegExp(`^(PIC24H|dsPIC33F)J(${pattern})$`);
const MID_SIZE = '((32|64|128)(GP|MC)[2358]0|16(GP|MC)30)';

const DSPIC33F = [
  { parts: /^dsPIC33FJ\d+MC[238]04$/, misprints: 'PWM1L B15', like: 'dsPIC33FJ32MC204' },
  { parts: F33(`${MID_SIZE}4`), like: 'dsPIC33FJ32MC204', except: /^C\dIN/ },
  { parts: F33(`(${MID_SIZE}2|12(GP|MC)202)`), like: 'dsPIC33FJ32MC202', except: /^C\dIN/ },
  recalled(F33(`${MID_SIZE}[24]|12(GP|MC)202`), 'C2IN- B0; C2IN+ B1; C1IN- B2; C1IN+ B3'),
  recalled(F33('(32|64|128)GP[2358]0[24]|16GP304'), 'AN9 B15-12'),
  recalled(F33('12GP202'), 'AN6 B12-15'),
  recalled(F33('12(GP|MC)201'), `${SMALL_CN}; AN0 A0-1 B0-1; RP0 B0-15; INT0 B7; T1CK A4; ${PWM_ON_B}`),
  recalled(
    /^(dsPIC33F|PIC24F)J(16|32)(GP|MC)10[124]$/,
    `${SMALL_CN}; AN0 A0-1 B0-3; RP0 B0-15 C0-9; INT0 B7; T1CK A4; ${PWM_ON_B}; ${OSC_ON_A}`,
  ),
  { parts: F33('\\d+MC[57]10A?'), like: 'dsPIC33FJ256MC710A' },
  recalled(F33('\\d+GP[2-7](08|10)A?'), 'AN20 A12-13; AN24 E0-7; INT1 A12-13'),
  { parts: F33('\\d+GP[2-7]10A?'), like: 'dsPIC33FJ256MC710A' },
  recalled(F33('\\d+(GP|MC)[57]08A?'), `${JTAG_ON_B}; SCL2 A2; SDA2 A3`),
  { parts: F33('\\d+(GP|MC)[57]08A?'), like: 'dsPIC33FJ256MC710A' },
  recalled(F33('\\d+MC[57]06A?'), `${PWM_ON_E}; INDX1 B3; QEA1 B4; QEB1 B5; UPDN1 D7; FLTA D8; FLTB D9`),
  { parts: F33('\\d+(GP|MC)[2-7]06A?'), like: 'dsPIC33FJ64GP306A' },
  recalled(F33('\\d+(GP|MC)[57]06A?'), 'C1RX F0 G0; C1TX F1 G1'),
  recalled(
    /^dsPIC33FJ\d+GS(102|202|302|402|502)A?$/,
    `AN0 A0-2 B0 B9-10 B1-2; CN0 B0-15; RP0 B0-15; INT0 B3; PWM1H A4 B13 B11; PWM1L A3 B14 B12; SCL1 B6; SDA1 B7
    CMP1A A0 A2 B9 B1; CMP1B A1 B0 B10 B2; CMP1C A2 B9 B1; CMP1D B0 B10 B2; OSCI B1; CLKI B1; OSCO B2; CLKO B2
    TDO B5; TDI B6; TMS B11; TCK B12`,
  ),
  recalled(
    /^dsPIC33FJ\d+GS(001|101)A?$/,
    'AN0 A0-2 B0 . . B1-2; CN0 B0-7; RP0 B0-7; INT0 B3; PWM1H A4; PWM1L A3',
  ),
];

const E33 = (pattern) => new RegExp(`^(PIC24E|dsPIC33E)(${pattern})$`);

/** Each op amp is also a comparator. */
const OP_AMPS = 'OA1OUT B1 A0 C0; OA1IN+ B2 A1 C2; OA1IN- B3 B0 C1; C1IN1+ B2 A1 C2; C1IN1- B3 B0 C1';

const DSPIC33E = [
  { parts: /^dsPIC33EDV64MC205$/, like: 'dsPIC33EP64MC206' },
  recalled(
    E33('(P|DV)\\d+(GP|MC)[25]0[2-6]|(P|V)\\d+GM\\d+'),
    `INT0 B7; T1CK A4; ${PWM_ON_B}; FLT32 B4; ${OSC_ON_A}; ${OSC_ON_C}`,
  ),
  recalled(
    E33('(P|DV)\\d+(GP|MC)[25]0[2-6]'),
    `${OP_AMPS}; C4IN1+ C0; C4IN1- C1; T4CK B8; ASDA1 B9 B5; ASCL1 B8 B6`,
  ),
  recalled(E33('(P|DV)\\d+(GP|MC)[25]0[2-6]'), 'SDA2 A8; SCL2 B4'),
  recalled(E33('P\\d+(GP|MC)[25]0[23]'), 'SCK1 B7; SDO1 B8; SDI1 B9; TCK B8; TMS B9; TDO B10; TDI B11'),
  recalled(E33('P\\d+(GP|MC)[25]0[46]'), 'SCK1 C3; SDO1 A4; SDI1 A9; TCK B8; TMS B9; TDO A10; TDI A7'),
  recalled(E33('P\\d+GM\\d+'), `PWM4H A10; PWM4L A7; ${OP_AMPS}; ASDA1 B9 B5; ASCL1 B8 B6`),
  recalled(E33('V\\d+GM[01]0[23]'), 'SCK1 B7; SDO1 B8; SDI1 B9'),
  recalled(
    E33('V\\d+GM\\d+'),
    `AN0 A0-1 B0-3 C0-2 A11-12 C11 E12-15 G9-6; AN24 A4 B7-9 A9 C3-5 A2; SCK1 C3; SDO1 A4; SDI1 A9; SS1 B0
    ${OP_AMPS}; SDA1 C4; SCL1 C5; ASDA1 B9; ASCL1 B8`,
  ),
  {
    parts: E33('P\\d+(GP|MC|GU|MU)8\\d\\d'),
    like: 'dsPIC33EP256MU810',
    except: /^(T(MS|CK|DI|DO)|PWM[56].|A?S(CL|DA)\d)$/,
  },
  recalled(E33('P\\d+[GM]U81[04]'), `${JTAG_ON_A}; PWM5H C2 C4; PWM5L C1 C3; ASCL1 A14 A2; ASDA1 A15 A3`),
  recalled(E33('P\\d+(GP|MC|MU)806'), `${JTAG_ON_B}; ASCL1 D10; ASDA1 D9`),
  recalled(E33('P\\d+(GP|MC|GU|MU)8\\d\\d'), `INT0 D0; T1CK C14; ${PWM_ON_E}; SCK2 G6; SDI2 G7; SDO2 G8`),
  { parts: /^dsPIC33EP\d+GS[27]02$/, like: 'dsPIC33EP64GS502' },
  { parts: /^dsPIC33EP\d+GS[78]04$/, like: 'dsPIC33EP64GS504' },
  { parts: /^dsPIC33EP\d+GS[78]05$/, like: 'dsPIC33EP64GS505' },
  { parts: /^dsPIC33EP\d+GS[78]06$/, like: 'dsPIC33EP64GS506' },
  { parts: /^dsPIC33EP\d+GS[78]08$/, like: 'dsPIC33EP64GS506', except: /^PWM[45]/ },
  recalled(E33('[PV]\\d+((GP|MC|GM|GU|MU)\\d+|GS[78]\\d+)'), REGULAR_RP),
];

const F24 = (pattern) => new RegExp(`^PIC24FJ\\d+(${pattern})$`);
const K24 = (pattern) => new RegExp(`^PIC24FV?\\d+(${pattern})$`);

const PIC24F = [
  // These have sixteen analog inputs. The sources give them those of the GB210.
  { parts: F24('G[AB]110'), misprints: 'AN16 C4 G6-9 E9 A7 A6' },
  // The sources disagree: one has the pins of the 64-pin package.
  {
    parts: F24('(G[AB]|DA)[12]10'),
    misprints: 'SCL2 F5; SDA2 F4',
    from: MEMORY,
    functions: 'SCL2 A2; SDA2 A3',
  },
  { parts: F24('GA102'), like: 'PIC24FJ64GA002', except: /^C\dIN/ },
  { parts: F24('GA104'), like: 'PIC24FJ64GA004', except: /^C\dIN/ },
  recalled(F24('G(A[27]0[245]|B20[24])'), `${SMALL_CN}; CN33 A7-10; INT0 B7; SCL1 B8; SDA1 B9; ${OSC_ON_A}`),
  recalled(F24('G(A[27]02)'), 'TCK B8; TDO B9; TDI B10; TMS B11; ASDA1 B5; ASCL1 B6'),
  recalled(F24('G(A[27]0[45]|B204)'), 'TCK A7; TDO A8; TDI A9; TMS A10'),
  recalled(F24('GA70[245]'), 'T1CK B9'),
  { parts: F24('(GB|DA)[12]06'), like: 'PIC24FJ256GB206' },
  { parts: F24('DA[12]10|GB210'), like: 'PIC24FJ256GB210' },
  { parts: F24('GB110'), like: 'PIC24FJ256GB210', except: /^AN/ },
  recalled(F24('G[AB]108'), JTAG_ON_B),
  { parts: F24('GB108'), like: 'PIC24FJ256GB210', except: /^AN/ },
  recalled(F24('GA[1346](06|08|1[02])|GL[34]06'), 'INT0 F6'),
  recalled(F24('G(B[46]|C0|U4)(06|1[02])'), 'INT0 D0'),
  { parts: F24('GC0(06|10)'), like: 'PIC24FJ256GB210', except: /^(?!RP)/ },
  { parts: F24('GA106'), like: 'PIC24FJ256GB206', except: /^(V[BCMP]|USB|D[MP]|SES|RCV|CN8[34])/ },
  { parts: F24('GA1(08|10)'), like: 'PIC24FJ256GB210', except: /^(V[BCMP]|USB|D[MP]|SES|RCV|CN8[34]|PM|AN)/ },
  recalled(F24('G(A3|[AB]6|C0)0[68]'), `${JTAG_ON_B}; ${OSC_ON_C}`),
  recalled(F24('G(A3|[AB]6|C0)10'), `${JTAG_ON_A}; ${OSC_ON_C}`),
  { parts: F24('G[LU][34]06'), ports: 'B0-15 C12-15 D0-11 E0-7 F0-7 G2-3 G6-9' },
  {
    parts: F24('G[LU]410'),
    ports: 'A0-7 A9-10 A14-15 B0-15 C1-4 C12-15 D0-15 E0-9 F0-8 F12-13 G0-3 G6-9 G12-15',
  },
  { parts: F24('G[LU][34](06|10)'), like: 'PIC24FJ1024GA610', except: /^(?!AN(\d|1[0-5])$|RP)/ },
  { parts: K24('KA30[12]'), like: 'PIC24FV32KA304', except: /^(?!INT|T\dCK|S(CL|DA)|C\dIN|OSC|CLK)/ },
  { parts: K24('KA20[01]'), like: 'PIC24F16KA101' },
  { parts: K24('KM101'), like: 'PIC24F08KM101' },
  { parts: K24('KA304'), like: 'PIC24FV32KA304' },
  recalled(K24('K[AM][123]0[24]|KL[34]02'), `INT0 B7 B14 B12; SCL1 B8; SDA1 B9; ${OSC_ON_A}`),
  recalled(K24('K(A[123]|L[1-4]|M[12])0[01]'), `INT0 B7 B14; ${OSC_ON_A}`),
  recalled(K24('K(A[12]|L[1-4]|M[12])0[124]'), 'U1TX B7; U1RX B2; U2TX B0; U2RX B1'),
];

export const PINS = [...DSPIC30F, ...DSPIC33F, ...DSPIC33E, ...PIC24F, ...PINS_33C];
