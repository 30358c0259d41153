// Peripheral pin select: RPINRx, RPORx and their lock (DS70000598C).
import { perDevice } from '../../devices/per-device.js';
import type { Field, Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { watchUnlockKeys } from '../../chip/unlock-keys.js';
import { ignoringRewrites, type Port } from '../../cpu/port.js';
import type { PinSelect } from '../../wires/pins/pin-router.js';
import { fieldBits, fieldIndex } from '../../chip/find-registers.js';
import { generationOf } from '../system/generation.js';

const outputFields = fieldIndex(/^RPOR\d+$/);
const selectRegisters = perDevice(({ sfrs }) => sfrs.filter(({ name }) => /^RP(INR|OR)\d+$/.test(name)));
const inputRegisters = perDevice((device) =>
  selectRegisters(device).filter(({ name }) => name.startsWith('RPINR')),
);

/** The dsPIC33C has names of its own for the inputs of the QEI, of CAN and of the ADC's trigger. */
const fieldOf33C = (input: string): string =>
  input
    .replace(/^QE(?=[AB])/, 'QEI')
    .replace(/^INDX/, 'QEINDX')
    .replace(/^HOME/, 'QEIHOM')
    .replace(/^C(?=\dRX)/, 'CAN')
    .replace('ADTRG31', 'ADCTRG');

interface Selection {
  readonly name: string;
  readonly field: Field;
}

/** RPCON.IOLOCK changes only just after 0x55 and 0xAA have gone to NVMKEY (DS70005399D 8.5). */
function keyedLock(chip: MachineChip): Field | undefined {
  const control = chip.findRegister('RPCON');
  const lock = control?.findField('IOLOCK');
  if (lock === undefined || !chip.hasFields('NVMKEY')) return lock;
  const isUnlocked = watchUnlockKeys(chip);
  control!.afterWrite((_, previous) => isUnlocked() || (lock.value = lock.of(previous)));
  return lock;
}

export class Remapping implements PinSelect {
  private readonly selectors = new Map<string, Selection | undefined>();
  /** The number that ties an input low is the highest on earlier parts, and zero on later ones. */
  private readonly tiesLowWithZero: boolean;
  private readonly outputRegisters = new Map<string, Register>();
  private outputsByPin: Map<string, Field> | undefined = undefined;

  constructor(private readonly chip: MachineChip) {
    const { cpu } = chip.machine;
    const before = ignoringRewrites(() => chip.pins.catchUp());
    const lock = keyedLock(chip) ?? chip.findRegister('OSCCON')?.findField('IOLOCK');
    this.tiesLowWithZero = ['33E', '33C'].includes(generationOf(chip.device));
    // A large part has some fifty of these registers, and firmware uses a few.
    const follow = (port: Port): void => {
      const { beforeWrite, afterWrite } = port.model();
      beforeWrite.push(before);
      afterWrite.push(
        ignoringRewrites((value, previous) => {
          if (lock?.value) cpu.words[port.register] = previous;
          else if (value !== previous) chip.pins.remap();
        }),
      );
    };
    for (const { address } of selectRegisters(chip.device)) cpu.bus.prepare(address >> 1, follow);
    for (const sfr of inputRegisters(chip.device))
      chip.setResetValue(sfr.name, sfr.reset ?? (this.tiesLowWithZero ? 0 : fieldBits(sfr)));
  }

  private outputRegister(name: string): Register {
    const registers = this.outputRegisters;
    if (!registers.has(name)) registers.set(name, this.chip.register(name));
    return registers.get(name)!;
  }

  /** The function number of each remappable pin, by its name: `RP3`. */
  get outputs(): ReadonlyMap<string, Field> {
    return (this.outputsByPin ??= new Map(
      [...outputFields(this.chip.device)]
        // Beside RP1R, headers name its bit 0 as RP1R0.
        .filter(([field]) => /^RP\d+R$/.test(field))
        .map(([field, register]) => [field.slice(0, -1), this.outputRegister(register).field(field)]),
    ));
  }

  undescribedInUse(): string | undefined {
    return selectRegisters(this.chip.device).find(
      (sfr) =>
        sfr.name.startsWith('RPOR') && fieldBits(sfr) === 0 && this.outputRegister(sfr.name).value !== 0,
    )?.name;
  }

  inputNumber(name: string): number | undefined {
    return this.selection(name)?.field.value;
  }

  isTiedLow(name: string): boolean {
    const field = this.selection(name)?.field;
    return field !== undefined && field.value === (this.tiesLowWithZero ? 0 : field.of(0xffff));
  }

  fieldName(name: string): string | undefined {
    return this.selection(name)?.name;
  }

  private selection(name: string): Selection | undefined {
    if (!this.selectors.has(name)) this.selectors.set(name, this.findSelection(name));
    return this.selectors.get(name);
  }

  private findSelection(input: string): Selection | undefined {
    // Every chip listens to the INTx, whose fields come first. INT0 has none on any part, so the rest stay unparsed.
    if (input === 'INT0') return undefined;
    for (const name of [`${input}R`, `${input}INR`, `${fieldOf33C(input)}R`]) {
      const sfr = inputRegisters(this.chip.device).find(({ fields }) => Object.hasOwn(fields, name));
      if (sfr !== undefined)
        return { name: `${sfr.name}.${name}`, field: this.chip.register(sfr.name).field(name) };
    }
    return undefined;
  }
}
