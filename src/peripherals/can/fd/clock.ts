// The clock of CAN FD, and its two bit times.
import type { Register } from '../../../chip/chip.js';
import type { ClockName } from '../../../chip/clock.js';
import type { BitTime, BitTiming } from '../controller.js';
import type { CanModel } from '../model.js';
import { Low } from './control-bits.js';

/** By CANCLKSEL, each with its divider. */
// prettier-ignore
const SOURCES: readonly (readonly [ClockName, number] | undefined)[] = [
  undefined, ['FVCO', 1], ['FPLLO', 1], ['FVCO', 2], ['FVCO', 3], ['FVCO', 4],
  ['AFPLLO', 1], ['AFVCO', 1], ['AFVCO', 2], ['AFVCO', 3], ['AFVCO', 4],
];
const CANCLKEN = 0x8000;

export class FdClock {
  private readonly generator: Register;
  private readonly nominal: readonly Register[];
  private readonly data: readonly Register[];

  constructor(
    private readonly can: CanModel,
    private readonly control: Register,
    onChange: () => void,
  ) {
    const halves = (name: string): Register[] =>
      ['L', 'H'].map((half) => can.lockOutsideConfiguration(can.register(name + half)));
    this.nominal = halves('NBTCFG');
    this.data = halves('DBTCFG');
    this.generator = can.chip.register('CANCLKCON').afterWrite(onChange);
    can.chip.clock.onSourcesChange(onChange);
  }

  /** Ticks of the peripheral clock in one period, or why there is none. */
  get ticks(): number | string {
    const { can, control, generator } = this;
    if ((control.value & Low.On) === 0)
      return `${can.name} is off. The firmware must set ${control.name}.CON.`;
    const isAuxiliary = (control.value & Low.UsesAuxiliaryClock) !== 0;
    const source = isAuxiliary ? (['AFPLLO', 1] as const) : SOURCES[(generator.value >> 8) & 15];
    if (source === undefined || (!isAuxiliary && (generator.value & CANCLKEN) === 0))
      return `${can.name} has no clock. The firmware must choose one with CANCLKCON.CANCLKSEL, and set CANCLKEN.`;
    const ticks = can.chip.clock.ticksIn(source[0]);
    if (ticks !== undefined) return ticks * source[1] * (isAuxiliary ? 1 : (generator.value & 0x7f) + 1);
    return `${can.name} takes its clock from ${source[0]}. Either the firmware has not started that PLL, or its frequency needs the option crystalHz.`;
  }

  timing(): BitTiming | string {
    const { ticks } = this;
    if (typeof ticks === 'string') return ticks;
    const bitTime = ([low, high]: readonly Register[], longest1: number, longest2: number): BitTime => {
      const [phase1, phase2] = [(high.value & longest1) + 1, ((low.value >> 8) & longest2) + 1];
      const jumpWidth = (low.value & longest2) + 1;
      return {
        quantumTicks: ticks * ((high.value >> 8) + 1),
        quanta: 1 + phase1 + phase2,
        phase1,
        phase2,
        jumpWidth,
      };
    };
    return { nominal: bitTime(this.nominal, 0xff, 0x7f), data: bitTime(this.data, 0x1f, 0x0f) };
  }
}
