// The logic that masks a comparator while PWM outputs or fault pins say so (DS70000357E 4.2).
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalFields } from '../../chip/register-helpers.js';
import type { Level } from '../../wires/signals.js';

const FAULT_PINS: Readonly<Record<number, string>> = { 14: 'FLT2', 15: 'FLT4' };
/** Of MSKCON: an input's two enables, inverted and not, for the AND gate and then for the OR gate. */
const AND_ENABLES = 0x003f;
const OR_SHIFT = 8;

/** Returns the level at which the comparator is held, if it is. */
export function attachBlanking(
  chip: MachineChip,
  unit: number,
  onChange: (cycle: number) => void,
): () => Level | undefined {
  const [sources, control] = ['SRC', 'CON'].map((name) => chip.register(`CM${unit}MSK${name}`));
  const { HLMS, PAGS, NAGS } = optionalFields(control);
  const hasPtg = chip.hasFields('PTGCST');
  /** Two bits for each input, as in MSKCON: the upper is set while it is high, and the lower while it is low. */
  const state = chip.state(() => ({ inputs: 0 }));
  const note = (index: number, level: Level): void => {
    state.value.inputs = (state.value.inputs & ~(3 << (2 * index))) | (1 << (2 * index + level));
  };

  const connections = [0, 1, 2].map((index) => {
    const selector = chip.selector((level, cycle) => {
      note(index, level);
      onChange(cycle);
    }, `CMP${unit}`);
    return (): void => {
      const code = (sources.value >> (4 * index)) & 0xf;
      const isUsed = ((control.value | (control.value >> OR_SHIFT)) >> (2 * index)) & 3;
      const name = hasPtg && code >> 1 === 6 ? `PTGO${code + 6}` : `PWM${(code >> 1) + 1}${'LH'[code & 1]}`;
      if (!isUsed) selector.select(undefined);
      else selector.selectWire(code in FAULT_PINS ? chip.pins.inputWire(FAULT_PINS[code]) : chip.wire(name));
      note(index, selector.level);
    };
  });
  for (const register of [sources, control]) {
    register.afterWrite(() => {
      for (const connect of connections) connect();
      onChange(chip.now);
    });
  }

  return () => {
    const { inputs } = state.value;
    const all = (control.value & AND_ENABLES & ~inputs) === 0;
    const isMasked = ((control.value >> OR_SHIFT) & inputs) !== 0 || (all ? PAGS : NAGS).value === 1;
    return isMasked ? (HLMS.value as Level) : undefined;
  };
}
