// The registers of earlier parts that go by CN or AN number, and not by port.
import type { Chip, Register, State } from '../../chip/chip.js';
import type { PinPlace, Port } from './port.js';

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

  /** `wake` runs ahead of any change. */
  constructor(
    chip: Chip,
    private readonly ports: ReadonlyMap<string, Port>,
    private readonly placeOf: (name: string) => PinPlace | undefined,
    wake: () => void,
  ) {
    const apply = (): void => {
      this.spread();
      for (const port of ports.values()) port.update();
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
    for (const [letter, { overlay }] of this.ports) {
      Object.assign(overlay.value, {
        pullUp: up[letter] ?? 0,
        pullDown: down[letter] ?? 0,
        analog: analog[letter] ?? 0,
      });
    }
  }

  private masksByPort(functions: readonly string[]): Record<string, number> {
    const masks: Record<string, number> = {};
    for (const name of functions) {
      const place = this.placeOf(name);
      if (place !== undefined) masks[place.port.letter] = (masks[place.port.letter] ?? 0) | (1 << place.bit);
    }
    return masks;
  }
}
