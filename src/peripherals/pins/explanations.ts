// Why firmware does not see what it waits for on a port, or what the test put there.
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Pad } from '../../wires/pins/pad.js';
import type { PinBank } from '../../wires/pins/pin-bank.js';
import { analogProblem } from '../../wires/pins/pin-problems.js';
import type { Port } from './port.js';

const MOST_PINS_NAMED = 4;

function padsIn(bank: PinBank, mask: number): Pad[] {
  const bits = Array.from({ length: 16 }, (_, bit) => bit);
  return bits.filter((bit) => mask & bank.implemented & (1 << bit)).map((bit) => bank.pad(bit));
}

/** The pins that the board drives high, and that read 0. */
function unseenIn(bank: PinBank, mask: number): string[] {
  const unseen = bank.drivenByBoard & bank.levels & bank.registers.analog.value & mask;
  return unseen === 0
    ? []
    : padsIn(bank, unseen).map((pad) => analogProblem(pad, `${pad.name} is driven high, but`)!);
}

/** Why firmware sees no change on a pin. */
export function whySteady(pad: Pad): string {
  const { bank, bit, mask, name } = pad;
  const analog = unseenIn(bank, mask)[0] ?? analogProblem(pad, name);
  if (analog !== undefined) return analog;
  if (bank.pushPullByPort & mask)
    return `${name} is an output, so it reads what LAT${bank.letter} drives. For an input, the firmware must set bit ${bit} of TRIS${bank.letter}.`;
  const state = bank.floating & mask ? 'Nothing drives' : `The level is ${pad.lastLevel} on`;
  return `${state} ${name}. Change it with mcu.pin('${name}').drive(${1 - pad.lastLevel}), or during a run from mcu.schedule.`;
}

/** For the pins of a port that firmware waits on. */
export function whyNoChange(bank: PinBank, mask: number): string | undefined {
  const pads = padsIn(bank, mask);
  const causes = pads.length > MOST_PINS_NAMED ? unseenIn(bank, mask) : pads.map(whySteady);
  return causes.join(' ') || undefined;
}

export function explainPorts(chip: MachineChip, ports: readonly Port[]): void {
  for (const { bank, inputs } of ports)
    inputs.explainWith((mask) => (mask === 0xffff ? unseenIn(bank, mask)[0] : whyNoChange(bank, mask)));
  chip.warnings.addCheck((warn) => {
    for (const { bank, inputs } of ports) {
      const wasRead = chip.machine.cpu.bus.port(inputs.address >> 1).reads.count > 0;
      for (const problem of unseenIn(bank, wasRead ? 0xffff : (bank.watcher?.watched() ?? 0)))
        warn('unused-stimulus', problem);
    }
  });
}
