// Peripheral pin select: RPINRx, RPORx and their lock (DS70000598C).
import { perDevice } from '../../devices/per-device.js';
import type { Chip, Field, Register } from '../../chip/chip.js';
import { fieldBits, fieldIndex } from '../../chip/find-registers.js';
import { generationOf } from '../system/generation.js';

const inputFields = fieldIndex(/^RPINR\d+$/);
const outputFields = fieldIndex(/^RPOR\d+$/);
const selectRegisters = perDevice(({ sfrs }) => sfrs.filter(({ name }) => /^RP(INR|OR)\d+$/.test(name)));

export class Remapping {
  private readonly outputRegisters = new Map<string, Register>();
  private outputsByPin: Map<string, Field> | undefined = undefined;

  /** `before` runs ahead of any change, and `after` follows one to an output. */
  constructor(
    private readonly chip: Chip,
    before: () => void,
    after: () => void,
  ) {
    const lock =
      chip.findRegister('RPCON')?.findField('IOLOCK') ?? chip.findRegister('OSCCON')?.findField('IOLOCK');
    // The number that ties an input low is the highest on earlier parts, and zero on later ones.
    const unmappedIsZero = ['33E', '33C'].includes(generationOf(chip.device));
    for (const sfr of selectRegisters(chip.device)) {
      const register = chip.register(sfr.name).beforeWrite(before);
      const isOutput = sfr.name.startsWith('RPOR');
      if (isOutput) this.outputRegisters.set(sfr.name, register);
      else register.resetsTo(sfr.reset ?? (unmappedIsZero ? 0 : fieldBits(sfr)));
      register.afterWrite((_value, previous) => {
        if (lock?.value) register.value = previous;
        else if (isOutput) after();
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

  /** The field that holds the number of the pin for an input such as `INT1`, if that input is remappable. */
  selector(input: string): Field | undefined {
    const register = inputFields(this.chip.device).get(`${input}R`);
    return register === undefined ? undefined : this.chip.register(register).field(`${input}R`);
  }
}
