// Configuration settings for the parts without a vendor's header. Every row that matches applies, to the words that the
// part has. `like` borrows a relative's settings. A field is `NAME:highest-lowest SETTING=value ...`, its values unshifted.
const ON_WHEN_CLEAR = 'ON=0 OFF=1';
const ON_WHEN_SET = 'OFF=0 ON=1';
const POSTSCALES = Array.from({ length: 32 }, (_, power) => `PS${2 ** power}=${power}`).join(' ');
const PRIORITIES = 'IPL1=0 IPL2=1 IPL3=2 IPL4=3 IPL5=4 IPL6=5 IPL7=6 OFF=7';

// Bits and meanings are from DS70005399D, chapter 28. The names are those that public projects use, and the dsPIC33E's.
const DSPIC33C = {
  FSEC: [
    `BWRP:0 ${ON_WHEN_CLEAR}`,
    'BSS:2-1 HIGH=0 STNDRD=2 DISABLED=3',
    `BSEN:3 ${ON_WHEN_CLEAR}`,
    `GWRP:5 ${ON_WHEN_CLEAR}`,
    'GSS:7-6 HIGH=0 STNDRD=2 DISABLED=3',
    `CWRP:8 ${ON_WHEN_CLEAR}`,
    'CSS:11-9 HIGH=0 ENHNCD=4 STNDRD=6 DISABLED=7',
    `AIVTDIS:15 ${ON_WHEN_CLEAR}`,
  ],
  FBSLIM: ['BSLIM:12-0'],
  FOSCSEL: ['FNOSC:2-0 FRC=0 FRCPLL=1 PRI=2 PRIPLL=3 LPRC=5 BFRC=6 FRCDIVN=7', `IESO:7 ${ON_WHEN_SET}`],
  FOSC: [
    'POSCMD:1-0 EC=0 XT=1 HS=2 NONE=3',
    `OSCIOFNC:2 ${ON_WHEN_CLEAR}`,
    'FCKSM:7-6 CSECME=0 CSECMD=1 CSDCMD=2',
    `PLLKEN:8 ${ON_WHEN_SET}`,
    'XTCFG:11-10 G0=0 G1=1 G2=2 G3=3',
    'XTBST:12 DISABLE=0 ENABLE=1',
  ],
  FWDT: [
    `RWDTPS:4-0 ${POSTSCALES}`,
    'RCLKSEL:6-5 PCLK=1 FRC=2 LPRC=3',
    // ON is "window disabled", unlike on earlier families.
    `WINDIS:7 ${ON_WHEN_SET}`,
    'WDTWIN:9-8 WIN75=0 WIN50=1 WIN37=2 WIN25=3',
    `SWDTPS:14-10 ${POSTSCALES}`,
    'FWDTEN:15 ON_SW=0 ON=1',
  ],
  FPOR: ['BISTDIS:6 ENABLED=0 DISABLED=1'],
  FICD: ['ICS:1-0 PGD3=1 PGD2=2 PGD1=3', `JTAGEN:5 ${ON_WHEN_SET}`],
  FDMTIVTL: ['DMTIVTL:15-0'],
  FDMTIVTH: ['DMTIVTH:15-0'],
  FDMTCNTL: ['DMTCNTL:15-0'],
  FDMTCNTH: ['DMTCNTH:15-0'],
  FDMT: [`DMTDIS:0 ${ON_WHEN_CLEAR}`],
  FDEVOPT: [`ALTI2C1:3 ${ON_WHEN_CLEAR}`, 'SPI2PIN:13 DEDICATED=0 PPS=1'],
  FALTREG: [0, 1, 2, 3].map((set) => `CTXT${set + 1}:${4 * set + 2}-${4 * set} ${PRIORITIES}`),
  FBTSEQ: ['BSEQ:11-0', 'IBSEQ:23-12'],
  FBOOT: ['BTMODE:1-0 PROTECTED=1 DUAL=2 SINGLE=3'],
};

export const CONFIG_SETTINGS = [
  { parts: /^dsPIC33C/, from: 'the data sheet of the dsPIC33CK64MC105', words: DSPIC33C },
  { parts: /^dsPIC33C\w+MP/, words: { FDEVOPT: [`ALTI2C2:4 ${ON_WHEN_CLEAR}`] } },
  { parts: /^dsPIC33C[KD]\w+MP[^1]/, words: { FDEVOPT: [`ALTI2C3:5 ${ON_WHEN_CLEAR}`] } },
  { parts: /^dsPIC33CH/, words: { FOSC: ['PLLKEN:8 PLLKEN_OFF=0 PLLKEN_ON=1'] } },
  { parts: /^PIC24FJ\d+G[LUP][234]\d\d$/, like: 'PIC24FJ256GA705' },
];
