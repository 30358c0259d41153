import type { VectorDefinition } from './device.js';
import type { Fields } from './field-notation.js';
import { is24F, is30F, is33C, is33E, isLate24F, isSmps30F, type Part } from './layouts/layout.js';

export const FIRST_INTERRUPT = 8;
export const MOST_VECTORS = 512;

// Request numbers of the common peripherals, as `source:number`.
const DSPIC30F = `INT0:0 IC1:1 OC1:2 T1:3 IC2:4 OC2:5 T2:6 T3:7 SPI1:8 U1RX:9 U1TX:10 ADC:11 NVM:12 SI2C:13 MI2C:14
  INT1:16 IC7:17 IC8:18 OC3:19 OC4:20 T4:21 T5:22 U2RX:24 U2TX:25 SPI2:26 IC3:28 IC4:29 IC5:30 IC6:31
  OC5:32 OC6:33 OC7:34 OC8:35`;
const CLASSIC = `INT0:0 IC1:1 OC1:2 T1:3 IC2:5 OC2:6 T2:7 T3:8 U1RX:11 U1TX:12 SI2C1:16 MI2C1:17 INT1:20 IC7:22 IC8:23
  OC3:25 OC4:26 T4:27 T5:28 INT2:29 U2RX:30 U2TX:31 IC3:37 IC4:38 IC5:39 IC6:40 OC5:41 OC6:42 OC7:43 OC8:44 T6:47 T7:48
  SI2C2:49 MI2C2:50 T8:51 T9:52 U1Err:65 U2Err:66 U3Err:81 U3RX:82 U3TX:83 U4Err:87 U4RX:88 U4TX:89 OC9:92 IC9:93`;
const CLASSIC_SPI = 'SPI1Err:9 SPI1:10 SPI2Err:32 SPI2:33 SPI3Err:90 SPI3:91 SPI4Err:122 SPI4:123';
const AUDIO_SPI = 'SPI1:9 SPI1TX:10 SPI2:32 SPI2TX:33 SPI1RX:58 SPI2RX:59 SPI3RX:60 SPI3:90 SPI3TX:91';
const LATE_24F = 'NVM:15 CCT3:43 CCT4:44 INT3:53 INT4:54 CCP1:63 CCP2:64 CCP3:94 CCP4:95 CCT1:101 CCT2:102';
const DSPIC33C = `INT0:0 T1:1 CNA:2 CNB:3 CCP1:6 CCT1:7 SPI1RX:9 SPI1TX:10 U1RX:11 U1TX:12 NVM:14 INT1:15 SI2C1:16
  MI2C1:17 CNC:19 INT2:20 CCP2:23 CCT2:24 INT3:26 U2RX:27 U2TX:28 SPI2RX:29 SPI2TX:30 CCP3:35 CCT3:36 SI2C2:37 MI2C2:38
  CCP4:40 CCT4:41 CCP5:43 CCT5:44 CCP6:46 CCT6:47 U1E:49 U2E:50 U3E:56 U3RX:57 U3TX:58 SPI3RX:59 SPI3TX:60 CND:75 CNE:76
  ADC:90 SPI1:126 SPI2:127 SPI3:128 SI2C3:142 MI2C3:143 CCP7:149 CCT7:150 CCP8:152 CCT8:153 CCP9:181 CCT9:182`;

/** The registers, one of which a part has if it has the source. Sources not listed are on every part. */
const EVIDENCE: readonly (readonly [source: RegExp, registers: string])[] = [
  [/^(T\d)$/, '$1CON'],
  [/^([IO]C\d)$/, '$1CON $1CON1'],
  [/^(U\d).*/, '$1MODE'],
  [/^(SPI\d).*/, '$1STAT $1STATL'],
  [/^[SM](I2C\d?)$/, '$1STAT'],
  [/^CC[PT](\d)$/, 'CCP$1CON1L'],
  [/^CN([A-E])$/, 'CNCON$1'],
  [/^ADC?(\d)$/, 'AD$1CON1'],
  [/^ADCAN(\d+)$/, 'ADCBUF$1'],
];

function requestNumbers(part: Part): string {
  if (is30F(part)) return `${DSPIC30F} ${isSmps30F(part) ? 'INT2:17 CN:27' : 'CN:15 INT2:23'}`;
  if (is33C(part)) {
    return `${DSPIC33C} ${Array.from({ length: 24 }, (_, input) => `ADCAN${input}:${91 + input}`).join(' ')}`;
  }
  if (isLate24F(part))
    return `${CLASSIC} ${AUDIO_SPI} ${LATE_24F} ADC1:13 ${/G[AB]4/.test(part.name) ? 'CN' : 'IOC'}:19`;
  if (is33E(part)) return `${CLASSIC} ${part.has('SPI1CON1L') ? '' : CLASSIC_SPI} AD1:13 CN:19 AD2:21`;
  const onLargePackage = part.has('TRISG') ? 'INT3:53 INT4:54' : '';
  return `${CLASSIC} ${part.has('SPI1CON1L') ? AUDIO_SPI : CLASSIC_SPI} ADC1:13 CN:19 ADC2:21 ${onLargePackage}`;
}

function isOnPart(source: string, part: Part): boolean {
  const rule = EVIDENCE.find(([pattern]) => pattern.test(source));
  return (
    rule === undefined ||
    source
      .replace(...rule)
      .split(' ')
      .some(part.has)
  );
}

/** The interrupts of the part's common peripherals, by its family's numbering. */
export function standardInterrupts(part: Part): VectorDefinition[] {
  return requestNumbers(part)
    .trim()
    .split(/\s+/)
    .map((entry) => entry.split(':'))
    .filter(([source]) => isOnPart(source, part))
    .map(([source, request]) => ({ name: `${source}Interrupt`, vector: Number(request) + FIRST_INTERRUPT }));
}

/** `AD1` for `ADC1Interrupt`: what its bits are called, before IF, IE or IP. */
function flagStem(vector: string, part: Part): string {
  const source = vector.replace(/Interrupt$/, '');
  const spelt = is24F(part) ? source.replace(/^SPI(\d)Err$/, 'SPF$1').replace(/^(U\d)Err$/, '$1ER') : source;
  return spelt
    .replace(/Err$/, 'E')
    .replace(/^ADC(\d?)$/, is33C(part) ? '$&' : 'AD$1')
    .replace(/^(Comp|CMP|CM1)$/, 'CM')
    .replace(/^RTCC$/, 'RTC')
    .replace(/^NVMWrite$/, 'NVM')
    .replace(/RxRdy$/, 'RX')
    .replace(/TxReq$/, 'TX')
    .replace(/^CMP(\d)$/, is33C(part) || is33E(part) ? '$&' : 'AC$1')
    .replace(/BCL$/, 'BC')
    .replace(/^M(PWM\d|SSP\d)$/, '$1')
    .replace(/^PWMSpEventMatch$/, 'PSEM')
    .replace(/^PWMSecSpEventMatch$/, 'PSESM');
}

/** `RTCCInterrupt` for `RTCIF`, for the sources that have no standard number. */
export function vectorOfFlag(flag: string, part: Part): string {
  const stem = flag.replace(/IF$/, '');
  const respelt = ['RTCC', 'PWMSpEventMatch', ...(is24F(part) ? ['Comp'] : [])];
  return `${respelt.find((source) => flagStem(source, part) === stem) ?? stem}Interrupt`;
}

/** The fields that follow from the vector list, by register: flags, enables, priorities and edge selects. */
export function interruptFields(vectors: readonly VectorDefinition[], part: Part): Map<string, Fields> {
  const registers = new Map<string, Fields>();
  const add = (register: string, field: string, lowest: number, width: number): void => {
    registers.set(register, { ...registers.get(register), [field]: [lowest, width] });
  };
  for (const { name, vector } of vectors) {
    const request = vector - FIRST_INTERRUPT;
    if (request < 0) continue;
    const stem = flagStem(name, part);
    add(`IFS${request >> 4}`, `${stem}IF`, request & 15, 1);
    add(`IEC${request >> 4}`, `${stem}IE`, request & 15, 1);
    add(`IPC${request >> 2}`, `${stem}IP`, 4 * (request & 3), 3);
    if (/^INT[0-4]$/.test(stem)) add('INTCON2', `${stem}EP`, Number(stem[3]), 1);
  }
  return registers;
}

/** Each vector and each name once, from the first candidate that has it. */
export function firstOfEach(candidates: readonly VectorDefinition[]): VectorDefinition[] {
  const names = new Set<string>();
  const byVector = new Map<number, VectorDefinition>();
  for (const candidate of candidates) {
    if (byVector.has(candidate.vector) || names.has(candidate.name)) continue;
    byVector.set(candidate.vector, candidate);
    names.add(candidate.name);
  }
  return [...byVector.values()].sort((a, b) => a.vector - b.vector);
}
