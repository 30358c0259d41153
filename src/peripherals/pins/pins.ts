import type { MachineChip } from '../../chip/machine-chip.js';
import { Rank } from '../../wires/digital-wire.js';
import { BoardConnection } from '../../wires/pins/board-connection.js';
import { noSuchPin } from '../../wires/pins/find-pin.js';
import { ModuleInput } from '../../wires/pins/module-input.js';
import type { Pad } from '../../wires/pins/pad.js';
import { jtagProblem } from '../../wires/pins/pin-problems.js';
import { functionName, pinoutOf } from '../../wires/pins/pinout.js';
import { attachChangeNotification } from './change-notification.js';
import { attachExternalInterrupts } from './external-interrupts.js';
import { explainPorts } from './explanations.js';
import { obeyPinConfiguration } from './configured-pins.js';
import type { Configuration } from '../system/configuration.js';
import { NumberedPins } from './numbered-pins.js';
import { attachPort, type Port } from './port.js';
import { Remapping } from './remapping.js';
import { unmodelledDriverOf } from './unmodelled-drivers.js';

/** The registers of the ports, of their remapping and of the interrupts on pins. */
export class Pins {
  private readonly remapping: Remapping;
  private readonly numbered: NumberedPins;

  /** `named` is the user's addition to the pinout. */
  constructor(
    private readonly chip: MachineChip,
    config: Configuration,
    named: Readonly<Record<string, string>> = {},
  ) {
    const router = chip.pins;
    const ports: Port[] = [];
    for (const letter of 'ABCDEFGHJK') {
      if (!['TRIS', 'PORT', 'LAT'].every((name) => chip.hasFields(name + letter))) continue;
      const port = attachPort(chip, letter);
      const index = ports.push(port) - 1;
      attachChangeNotification(chip, port, () => this.numbered.notifyingOn(index));
    }
    router.pinout = pinoutOf(chip.device);
    const additions = Object.entries(named).map(([name, pin]) => {
      const pad = typeof pin === 'string' ? router.portPin(pin.toUpperCase()) : undefined;
      if (pad === undefined) throw noSuchPin(router, pin);
      return [functionName(name), pad.name] as const;
    });
    if (additions.length > 0)
      router.pinout = { ...router.pinout, pins: new Map([...router.pinout.pins, ...additions]) };
    router.select = this.remapping = new Remapping(chip);
    obeyPinConfiguration(chip, config);
    explainPorts(chip, ports);
    chip.warnings.addCheck((warn) => {
      for (const pin of router.followers) {
        const pad = pin instanceof BoardConnection && pin.rank === Rank.UserModel ? pin.pad : undefined;
        const problem = pad && jtagProblem(router, pad);
        if (problem !== undefined) warn('unconnected-pin', problem);
      }
    });
    this.numbered = new NumberedPins(chip, ports);
    chip.onReset(() => {
      this.numbered.spread();
      router.reset();
    });
    attachExternalInterrupts(chip);
  }

  /** The inputs in use whose pins are not known, so that a driven pin could be any of them. */
  unplacedInputs(): string[] {
    const { pins } = this.chip.pins.pinout;
    const knowsRemappablePins = (): boolean => [...pins.keys()].some((name) => name.startsWith('RP'));
    const isUnplaced = (name: string): boolean =>
      this.remapping.inputNumber(name) === undefined ? !pins.has(name) : !knowsRemappablePins();
    const inputs = this.chip.pins.followers.flatMap((input) =>
      input instanceof ModuleInput && input.isUsed && input.isAwaited() && isUnplaced(input.name)
        ? input.name
        : [],
    );
    const notifications = pins.has('CN0') ? [] : this.numbered.enabledNotifications;
    return [...inputs, ...notifications.filter((name) => !pins.has(name))];
  }

  /** For a pin that a test looks at or drives. Firmware alone may well leave a pin of the JTAG port unused. */
  noteUse(pad: Pad): void {
    const problem = jtagProblem(this.chip.pins, pad);
    if (problem !== undefined) this.chip.warn('unconnected-pin', problem);
  }

  /** Why the level of a pin is not known, if a peripheral or a mode that is not modelled drives it. */
  whyUnknown(pad: Pad): string | undefined {
    const output = this.chip.pins.outputOn(pad);
    if (output === undefined) return unmodelledDriverOf(pad.name, this.chip);
    return output.whyUnknown()?.concat('.');
  }
}
