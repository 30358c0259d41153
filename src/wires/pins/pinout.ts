import type { Device } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';

/** Where the functions of a part are. */
export interface Pinout {
  /** The port pin of each fixed function, such as `AN4`, `CN7`, `RP3` or `INT0`. */
  readonly pins: ReadonlyMap<string, string>;
  /** The remappable outputs, by their code in RPnR. */
  readonly outputs: ReadonlyMap<number, string>;
}

/** Data sheets and headers spell some functions in more than one way. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^RPI(\d+)$/, 'RP$1'],
  [/^(SCK\d|SS\d)(?:OUT|IN)$/, '$1'],
  [/^CAN(\d[RT]X)$/, 'C$1'],
  [/^OCM(\d+)A?$/, 'CCP$1'],
  [/^PWM1([HL])(\d)$/, 'PWM$2$1'],
];
const usualNames = new Map<string, string>();

/** The one name by which a function is known here. */
export function functionName(name: string): string {
  let usual = usualNames.get(name);
  if (usual === undefined) {
    usual = SPELLINGS.reduce((spelt, [pattern, other]) => spelt.replace(pattern, other), name.toUpperCase());
    usualNames.set(name, usual);
  }
  return usual;
}

export const pinoutOf = perDevice(({ pins = {}, remapOutputs = {} }: Device): Pinout => {
  const byFunction = new Map<string, string>();
  for (const pin in pins) for (const name of pins[pin]) byFunction.set(functionName(name), pin);
  return {
    pins: byFunction,
    outputs: new Map(Object.entries(remapOutputs).map(([name, code]) => [code, functionName(name)])),
  };
});

const PIN_FUNCTION =
  /^((ANA?|CN|RP|INT|OC|IC|ICM|CCP|TCKI|SD[IO]|SCK|SS|A?SCL|A?SDA|FLT|PCI|SYNC[IO])\d+|T\d+CK|U\dA?(TX|RX|RTS|CTS)|PWM\d+[HL]\d?|(QE[AB]|INDX|HOME|FLT[AB]|DACOUT)\d?|OCF[A-D]|C\d(TX|RX)|C\d(OUT|IN\w?[+-]?)|CMP\d[A-D]|OA\d(OUT|IN[+-])|TMS|TCK|TD[IO])$/;

/** Whether some part has a function of that name. */
export function isPinFunction(name: string): boolean {
  return PIN_FUNCTION.test(functionName(name));
}
