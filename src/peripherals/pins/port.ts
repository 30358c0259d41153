// The registers of one I/O port (DS70000598C).
import type { Register, State } from '../../chip/chip.js';
import { fieldBits } from '../../chip/find-registers.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { ignoringRewrites, Outcome } from '../../cpu/port.js';
import { accessMasksAt, findSfr } from '../../devices/sfr-lookup.js';
import { PinBank } from '../../wires/pins/pin-bank.js';
import { pinMasksOf } from './pin-masks.js';

/** A port of a part whose settings go by AN or CN number has them here, with a bit for each pin. */
export type ByNumber = Readonly<Record<'analog' | 'pullUp' | 'pullDown', State<number> | undefined>>;

export interface Port {
  readonly bank: PinBank;
  /** PORTx. */
  readonly inputs: Register;
  readonly byNumber: ByNumber;
}

const NONE = { value: 0 };

export function attachPort(chip: MachineChip, letter: string): Port {
  const { device } = chip;
  const { implemented, inputOnly, analog: canBeAnalog } = pinMasksOf(device, letter);
  const inputs = chip.register(`PORT${letter}`);
  const direction = chip.register(`TRIS${letter}`);
  const latch = chip.register(`LAT${letter}`);
  const openDrain = chip.findRegister(`ODC${letter}`);
  const analog = chip.findRegister(`ANSEL${letter}`, `ANS${letter}`);
  const pullUp = chip.findRegister(`CNPU${letter}`, `IOCPU${letter}`);
  const pullDown = chip.findRegister(`CNPD${letter}`, `IOCPD${letter}`);
  const tris = findSfr(device, direction.name)!;
  direction.resetsTo(tris.reset ?? (fieldBits(tris) || implemented));
  analog?.resetsTo((findSfr(device, analog.name)!.reset ?? 0xffff) & canBeAnalog);
  analog?.readOnly(~canBeAnalog & 0xffff);

  const unless = (register: Register | undefined): State<number> | undefined =>
    register === undefined ? chip.state(() => 0) : undefined;
  const byNumber = { analog: unless(analog), pullUp: unless(pullUp), pullDown: unless(pullDown) };
  const bits = {
    inputs,
    direction,
    latch,
    openDrain: openDrain ?? NONE,
    analog: analog ?? byNumber.analog!,
    pullUp: pullUp ?? byNumber.pullUp!,
    pullDown: pullDown ?? byNumber.pullDown!,
  };
  const bank = new PinBank(chip.wires, letter, bits, implemented, inputOnly);
  if (analog !== undefined) bank.analogSetting = () => analog.name;
  chip.pins.banks.set(letter, bank);

  const catchUp = ignoringRewrites(() => bank.catchUp());
  const update = ignoringRewrites(() => bank.update());
  for (const register of [direction, openDrain, analog, pullUp, pullDown])
    register?.beforeWrite(catchUp).afterWrite(update);
  latch.afterWrite(
    ignoringRewrites((value, previous) => {
      if (((value ^ previous) & bits.openDrain.value) === 0) return bank.updateLatch(value);
      // An open drain decides whether the board's overdue edges show.
      latch.value = previous;
      bank.catchUp();
      latch.value = value;
      bank.update();
    }),
  );
  const latchWith = (value: number, mask: number): number => (latch.value & ~mask) | (value & mask);
  inputs.readOnly(0xffff).beforeWrite((value, _previous, mask) => (latch.value = latchWith(value, mask)));
  inputs.afterWrite((value, previous) => {
    // Only a test can change the stored value, and it means to set the inputs.
    inputs.value = previous;
    bank.drive((value ^ previous) & (direction.value | inputOnly), value);
  });
  bank.onFirstSource = () => {
    const refresh = (): void => bank.catchUp();
    inputs.refreshWith(refresh, { followsTime: false });
    inputs.readShortcut(() => (bank.isIdle ? inputs.value : -1), [refresh]);
  };
  const latchBits = ~accessMasksAt(device, latch.address).unimplemented;
  latch.shortcut((value, _mask, cycle) => bank.latchUnheard(latchWith(value, latchBits), cycle));
  inputs.shortcut((value, mask, cycle) =>
    bank.isIdle ? bank.latchUnheard(latchWith(value, mask), cycle) : Outcome.Refused,
  );
  return { bank, inputs, byNumber };
}
