// Peripheral pin select: RPINRx, RPORx and their lock (DS70000598C).
import { perDevice } from '../../devices/per-device.js';
import type { Field, Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { PinSelect } from '../../wires/pins/pin-router.js';
import { fieldBits, fieldIndex } from '../../chip/find-registers.js';
import { generationOf } from '../system/generation.js';

const inputFields = fieldIndex(/^RPINR\d+$/);
const outputFields = fieldIndex(/^RPOR\d+$/);
const selectRegisters = perDevice(({ sfrs }) => sfrs.filter(({ name }) => /^RP(INR|OR)\d+$/.test(name)));

export class Remapping implements PinSelect {
  private readonly selectors = new Map<string, Field | undefined>();
  private readonly outputRegisters = new Map<string, Register>();
  private outputsByPin: Map<string, Field> | undefined = undefined;

  constructor(private readonly chip: MachineChip) {
    const before = (): void => chip.pins.catchUp();
    const lock =
      chip.findRegister('RPCON')?.findField('IOLOCK') ?? chip.findRegister('OSCCON')?.findField('IOLOCK');
    // The number that ties an input low is the highest on earlier parts, and zero on later ones.
    const unmappedIsZero = ['33E', '33C'].includes(generationOf(chip.device));
    for (const sfr of selectRegisters(chip.device)) {
      const register = chip.register(sfr.name).beforeWrite(before);
      const isOutput = sfr.name.startsWith('RPOR');
      if (isOutput) this.outputRegisters.set(sfr.name, register);
      else register.resetsTo(sfr.reset ?? (unmappedIsZero ? 0 : fieldBits(sfr)));
      register.afterWrite((value, previous) => {
        if (lock?.value) register.value = previous;
        else if (value !== previous) chip.pins.remap();
      });
    }
  }

  /** The function number of each remappable pin, by its name: `RP3`. */
  get outputs(): ReadonlyMap<string, Field> {
    return (this.outputsByPin ??= new Map(
      [...outputFields(this.chip.device)]
        // Beside RP1R, headers name its bit 0 as RP1R0.
        .filter(([field]) => /^RP\d+R$/.test(field))
        .map(([field, register]) => [field.slice(0, -1), this.outputRegisters.get(register)!.field(field)]),
    ));
  }

  /** An RPORx that is in use, and whose pins the device does not name. */
  undescribedInUse(): string | undefined {
    return selectRegisters(this.chip.device).find(
      (sfr) => (this.outputRegisters.get(sfr.name)?.value ?? 0) !== 0 && fieldBits(sfr) === 0,
    )?.name;
  }

  inputNumber(name: string): number | undefined {
    if (!this.selectors.has(name)) this.selectors.set(name, this.findSelector(name));
    return this.selectors.get(name)?.value;
  }

  private findSelector(name: string): Field | undefined {
    const fields = inputFields(this.chip.device);
    const field = [`${name}R`, `${name}INR`].find((spelling) => fields.has(spelling));
    return field === undefined ? undefined : this.chip.register(fields.get(field)!).field(field);
  }
}
