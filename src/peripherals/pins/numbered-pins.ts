// The registers of earlier parts that go by CN or AN number, and not by port.
import type { Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Port } from './port.js';

/** The functions whose bits are set in a row of registers, such as `CN17`. */
function setIn(registers: readonly Register[], prefix: string, flip = 0): string[] {
  const functions: string[] = [];
  registers.forEach(({ value }, index) => {
    for (let bit = 0; bit < 16; bit++)
      if (((value ^ flip) >> bit) & 1) functions.push(prefix + (index * 16 + bit));
  });
  return functions;
}

export class NumberedPins {
  private readonly rows: Readonly<Record<'enable' | 'pullUp' | 'pullDown' | 'digital', Register[]>>;
  /** By port letter, the pins whose CN input is enabled. */
  private readonly notifying: State<Record<string, number>>;

  constructor(
    private readonly chip: MachineChip,
    private readonly ports: readonly Port[],
  ) {
    const wake = (): void => chip.pins.catchUp();
    const apply = (): void => {
      this.spread();
      for (const { bank } of ports) bank.update();
    };
    const bind = (names: string[][]): Register[] =>
      names.flatMap(
        (aliases) =>
          chip
            .findRegister(...aliases)
            ?.beforeWrite(wake)
            .afterWrite(apply) ?? [],
      );
    const series = (prefix: string): string[][] => [1, 2, 3, 4, 5, 6].map((number) => [`${prefix}${number}`]);
    this.notifying = chip.state(() => ({}));
    this.rows = {
      digital: bind([['AD1PCFGL', 'AD1PCFG', 'ADPCFG'], ['AD1PCFGH']]),
      enable: bind(series('CNEN')),
      pullUp: bind(series('CNPU')),
      pullDown: bind(series('CNPD')),
    };
  }

  /** Such as `CN17`. */
  get enabledNotifications(): string[] {
    return setIn(this.rows.enable, 'CN');
  }

  notifyingOn(letter: string): number {
    return this.notifying.value[letter] ?? 0;
  }

  /** Hands the bits of the registers to the ports. */
  spread(): void {
    const up = this.masksByPort(setIn(this.rows.pullUp, 'CN'));
    const down = this.masksByPort(setIn(this.rows.pullDown, 'CN'));
    const analog = this.masksByPort(setIn(this.rows.digital, 'AN', 0xffff));
    this.notifying.value = this.masksByPort(this.enabledNotifications);
    for (const { bank, byNumber } of this.ports) {
      if (byNumber.pullUp) byNumber.pullUp.value = up[bank.letter] ?? 0;
      if (byNumber.pullDown) byNumber.pullDown.value = down[bank.letter] ?? 0;
      if (byNumber.analog) byNumber.analog.value = analog[bank.letter] ?? 0;
    }
  }

  private masksByPort(functions: readonly string[]): Record<string, number> {
    const masks: Record<string, number> = {};
    for (const name of functions) {
      const pin = this.chip.pins.pinout.pins.get(name);
      if (pin !== undefined) masks[pin[1]] = (masks[pin[1]] ?? 0) | (1 << Number(pin.slice(2)));
    }
    return masks;
  }
}
