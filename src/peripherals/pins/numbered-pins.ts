// The registers of earlier parts that go by CN or AN number, and not by port.
import type { Register, State } from '../../chip/chip.js';
import { fieldBits, moduleDisableRegister } from '../../chip/find-registers.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { ignoringRewrites } from '../../cpu/port.js';
import { findSfr } from '../../devices/sfr-lookup.js';
import { lowestSetBit } from '../../support/bits.js';
import type { Port } from './port.js';

/** A register with a bit for each of up to sixteen numbers from `first`. */
interface Row {
  readonly register: Register;
  readonly first: number;
  readonly bits: number;
}

/** By port letter, a bit for each pin. */
type Masks = Record<string, number | undefined>;

const series = (prefix: string): string[][] => [1, 2, 3, 4, 5, 6].map((number) => [`${prefix}${number}`]);
const [ENABLES, PULL_UPS, PULL_DOWNS] = ['CNEN', 'CNPU', 'CNPD'].map(series);
/** With two converters, a pin is analog unless both call it digital (DS70183D register 16-10, note 2). */
const CONVERTERS = [
  {
    module: 'AD1',
    names: [
      ['AD1PCFGL', 'AD1PCFG', 'ADPCFG'],
      ['AD1PCFGH', 'ADPCFG2'],
    ],
  },
  { module: 'AD2', names: [['AD2PCFGL']] },
];

/** The functions whose bits are set, such as `CN17`. */
function setIn(rows: readonly Row[], prefix: string, flip = 0): string[] {
  const functions: string[] = [];
  for (const { register, first, bits } of rows) {
    for (let rest = (register.value ^ flip) & bits; rest !== 0; rest &= rest - 1)
      functions.push(prefix + (first + lowestSetBit(rest)));
  }
  return functions;
}

export class NumberedPins {
  private readonly enables: Row[];
  private readonly pullUps: Row[];
  private readonly pullDowns: Row[];
  /** Gives the registers of each converter that has a say. */
  private readonly converters: (() => Row[])[];
  private readonly notifying: State<number[]>;

  constructor(
    private readonly chip: MachineChip,
    private readonly ports: readonly Port[],
  ) {
    this.notifying = chip.state(() => ports.map(() => 0));
    [this.enables, this.pullUps, this.pullDowns] = [ENABLES, PULL_UPS, PULL_DOWNS].map((names) =>
      this.bind(names),
    );
    // On these families, the PMD bit of a converter makes its pins digital (DS70183D 16.4.10).
    const obeysDisable = chip.device.family === 'dsPIC33F' || chip.device.family === 'PIC24H';
    this.converters = CONVERTERS.map(({ module, names }) => {
      const rows = this.bind(names);
      const disables = obeysDisable && rows.length > 0 ? moduleDisableRegister(chip, module) : undefined;
      const disable = disables && this.follow(disables).field(`${module}MD`);
      return () => (disable?.value ? [] : rows);
    });
    for (const { bank, byNumber } of ports)
      if (byNumber.analog) bank.analogSetting = ({ name }) => this.analogSetting(name);
  }

  /** Such as `CN17`. */
  get enabledNotifications(): string[] {
    return setIn(this.enables, 'CN');
  }

  /** `port` is its place in the list of ports. */
  notifyingOn(port: number): number {
    return this.notifying.value[port];
  }

  /** Hands the bits of the registers to the ports. */
  spread(): void {
    const up = this.masksOf(setIn(this.pullUps, 'CN'));
    const down = this.masksOf(setIn(this.pullDowns, 'CN'));
    const analog = this.masksOf(setIn(this.analogRows, 'AN', 0xffff));
    const notifying = this.masksOf(this.enabledNotifications);
    this.notifying.value = this.ports.map(({ bank }) => notifying[bank.letter] ?? 0);
    for (const { bank, byNumber } of this.ports) {
      if (byNumber.pullUp) byNumber.pullUp.value = up[bank.letter] ?? 0;
      if (byNumber.pullDown) byNumber.pullDown.value = down[bank.letter] ?? 0;
      if (byNumber.analog) byNumber.analog.value = analog[bank.letter] ?? 0;
    }
  }

  private get analogRows(): Row[] {
    return this.converters.flatMap((rows) => rows());
  }

  private analogSetting(pin: string): string {
    const settings = this.analogRows.flatMap((row) =>
      setIn([row], 'AN', 0xffff)
        .filter((name) => this.chip.pins.pinout.pins.get(name) === pin)
        .map((name) => `${row.register.name}, by setting the bit of ${name}`),
    );
    return settings.join(', and in ');
  }

  private bind(names: readonly string[][]): Row[] {
    return names.flatMap((aliases, index) => {
      const register = this.chip.findRegister(...aliases);
      if (register === undefined) return [];
      const bits = fieldBits(findSfr(this.chip.device, register.name)!) || 0xffff;
      return { register: this.follow(register), first: 16 * index, bits };
    });
  }

  private follow(register: Register): Register {
    const update = (): void => {
      this.spread();
      for (const { bank } of this.ports) bank.update();
    };
    return register
      .beforeWrite(ignoringRewrites(() => this.chip.pins.catchUp()))
      .afterWrite(ignoringRewrites(update));
  }

  private masksOf(functions: readonly string[]): Masks {
    const masks: Masks = {};
    for (const name of functions) {
      const pin = this.chip.pins.pinout.pins.get(name);
      if (pin !== undefined) masks[pin[1]] = (masks[pin[1]] ?? 0) | (1 << Number(pin.slice(2)));
    }
    return masks;
  }
}
