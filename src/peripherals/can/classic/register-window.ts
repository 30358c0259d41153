// With CiCTRL1.WIN, the filters of ECAN take the addresses of its buffer registers (DS70353C 21.3).
import type { Register, State } from '../../../chip/chip.js';
import type { CanModel } from '../model.js';

/** A register as the module sees it, whether or not firmware can. */
export interface Cell {
  value: number;
}

export class RegisterWindow {
  private readonly state: State<{ showsFilters: boolean; readonly hidden: number[] }>;
  private readonly registers: Register[] = [];

  constructor(private readonly can: CanModel) {
    this.state = can.chip.state(() => ({ showsFilters: false, hidden: [] as number[] }));
  }

  get showsFilters(): boolean {
    return this.state.value.showsFilters;
  }

  /** A test that names the register gets this cell too. */
  add(register: Register, side: 'filters' | 'buffers'): Cell {
    const { registers, state } = this;
    let index = registers.findIndex(({ address }) => address === register.address);
    if (index < 0) index = registers.push(register) - 1;
    const isShown = (): boolean => state.value.showsFilters === (side === 'filters');
    const cell = {
      get value(): number {
        return isShown() ? register.value : (state.value.hidden[index] ?? 0);
      },
      set value(value: number) {
        if (isShown()) register.value = value;
        else state.value.hidden[index] = value & 0xffff;
      },
    };
    const port = this.can.chip.machine.cpu.bus.port(register.address >> 1).model();
    const others = port.outOfView;
    port.outOfView = (name) =>
      name !== register.name ? others?.(name) : isShown() || this.can.isReplaced ? undefined : cell;
    return cell;
  }

  show(showsFilters: boolean): void {
    const state = this.state.value;
    if (showsFilters === state.showsFilters) return;
    state.showsFilters = showsFilters;
    this.registers.forEach((register, index) => {
      const { value } = register;
      register.value = state.hidden[index] ?? 0;
      state.hidden[index] = value;
    });
  }
}
