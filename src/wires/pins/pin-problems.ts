// Why a function does not reach the board, in sentences with the cause and the cure. Missing facts are no problem.
import type { ModuleOutput } from './module-output.js';
import { Pad } from './pad.js';
import type { PinRouter } from './pin-router.js';

const JTAG_FUNCTIONS = ['TMS', 'TCK', 'TDI', 'TDO'];

/** `use` is a function such as `U1TX` that wants the pin. */
export function jtagProblem(router: PinRouter, pad: Pad, use?: string): string | undefined {
  const taken = JTAG_FUNCTIONS.find((name) => router.pinout.pins.get(name) === pad.name);
  if (taken === undefined || !router.isJtagOn()) return undefined;
  return (
    `${use === undefined ? pad.name : `${use} is on ${pad.name}, which`} is ${taken} of the JTAG port while the configuration ` +
    'bit JTAGEN is set, so on a board the firmware cannot use it. Build with #pragma config JTAGEN = OFF.'
  );
}

export function analogProblem(pad: Pad, subject: string): string | undefined {
  const { bank, mask } = pad;
  if ((bank.registers.analog.value & mask) === 0) return undefined;
  return `${subject} is analog, and so reads 0. The firmware must make it digital in ${bank.analogSetting(pad)}.`;
}

export function outputProblem(router: PinRouter, output: ModuleOutput): string | undefined {
  const { name } = output;
  const routes = router.routesOf(output);
  if (routes.length > 0) {
    const pin = router.fabric.wires[routes[0]];
    return routes.length === 1 && pin instanceof Pad ? jtagProblem(router, pin, name) : undefined;
  }
  const code = router.codeOf(name);
  if (code === undefined || router.fixedPin(name) !== undefined || router.remappedTo(name).length > 0) return;
  if (router.select.undescribedInUse() !== undefined) return undefined;
  return `${name} is on no pin, so on a board nothing would come out. The firmware must write ${code} to the RPnR field of a pin, while IOLOCK is clear.`;
}

/** For a serial port, which asks for `outputProblem` at each word. It is worked out only after a function has moved. */
export class OutputCheck {
  private routes: object | undefined = undefined;
  private known: string | undefined = undefined;

  constructor(
    private readonly router: PinRouter,
    private readonly output: ModuleOutput,
  ) {}

  get problem(): string | undefined {
    const { routesNow } = this.router;
    if (routesNow !== this.routes) this.known = outputProblem(this.router, this.output);
    this.routes = routesNow;
    return this.known;
  }
}

/** As when firmware gives 5 for RB5, where that pin is RP37. */
function isBelowEveryPin({ pinout }: PinRouter, number: number): boolean {
  const numbers = [...pinout.pins.keys()].flatMap((name) => /^RP(\d+)$/.exec(name)?.[1] ?? []);
  return numbers.length > 0 && number < 16 && numbers.every((other) => Number(other) >= 16);
}

/** A module sets the direction of its fixed pins, but not of a remapped input (DS70000598C 4.1). */
export function inputProblem(router: PinRouter, name: string): string | undefined {
  const number = router.select.inputNumber(name);
  const pad = router.inputPin(name);
  if (pad === undefined) {
    const isTiedLow = router.select.isTiedLow(name);
    if (!isTiedLow && (number === undefined || !isBelowEveryPin(router, number))) return undefined;
    return (
      `${name} is on ${isTiedLow ? 'no pin' : `RP${number}, which is no pin of this part`}, so on a board nothing would come in. ` +
      `The firmware must write the RP number of a pin to ${router.select.fieldName(name)}, while IOLOCK is clear.`
    );
  }
  const { bank, mask } = pad;
  const subject = `${name} is on ${pad.name}, which`;
  const problem = jtagProblem(router, pad, name) ?? analogProblem(pad, subject);
  if (problem !== undefined || number === undefined || (bank.pushPullByPort & mask) === 0) return problem;
  return `${subject} is an output, so on a board nothing would come in. The firmware must set bit ${pad.bit} of TRIS${bank.letter}.`;
}
