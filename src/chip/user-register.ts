import { BoundField, BoundRegister } from './bound-register.js';
import type { Field } from './chip.js';

class UserField extends BoundField {
  constructor(
    private readonly register: UserRegister,
    shift: number,
    width: number,
  ) {
    super(register, shift, width);
  }

  override get value(): number {
    return super.value;
  }

  override set value(value: number) {
    const { register, mask } = this;
    register.value = (register.value & ~mask) | ((value << this.shift) & mask);
  }
}

/** A user's model can store to a register of any module, such as an interrupt's flag, so it goes by way of the bus. */
export class UserRegister extends BoundRegister {
  override get value(): number {
    return super.value;
  }

  override set value(value: number) {
    if (this.isEvicted) super.value = value;
    else this.machine.cpu.bus.storeByModel(this.port, value);
  }

  protected override fieldAt(shift: number, width: number): Field {
    return new UserField(this, shift, width);
  }
}
