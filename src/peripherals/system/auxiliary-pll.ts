// The second PLL, which clocks the PWM, the ADC, the DAC or USB (DS70307E 42.10; DS70580C register 7-8; DS70005280C 5).
import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import { times, type ClockPath } from './clock-path.js';
import type { Taps } from './clock-trees.js';
import type { Oscillator } from './oscillator.js';

/** The same on every part. */
const APLLCK = 1 << 14;
/** By APSTSCLR. */
const DIVISORS = [256, 64, 32, 16, 8, 4, 2, 1];

/** What differs from one family to the next. */
interface Variant {
  readonly dividers: readonly (Register | undefined)[];
  readonly lockSeconds: number;
  /** `input` is undefined for an oscillator of its own, whose frequency is not known. */
  taps(input: () => ClockPath | undefined, isEnabled: () => boolean): Taps;
}

const scaled = (path: ClockPath | undefined, multiplier: number, divisor = 1): ClockPath | undefined =>
  path && (multiplier > 0 && divisor > 0 ? times(path, multiplier, divisor) : undefined);

/** ACLKCON: a PLL of 16 on the parts for power supplies, and only a divider on those with an audio DAC. */
function fixedPll(control: Register, oscillator: Oscillator): Variant {
  const { SELACLK, APSTSCLR } = optionalFields(control);
  return {
    dividers: [],
    lockSeconds: 10e-6,
    taps: (input, isEnabled) => ({
      ACLK: () =>
        SELACLK.value === 1
          ? scaled(input(), isEnabled() ? 16 : 1, DIVISORS[APSTSCLR.value])
          : scaled(oscillator.pathOf('FVCO'), 1, DIVISORS[APSTSCLR.value]),
    }),
  };
}

/** ACLKCON3. */
function usbPll(chip: MachineChip, control: Register, oscillator: Oscillator): Variant {
  const { SELACLK, APLLPRE, APLLPOST } = optionalFields(control);
  const feedback = chip.findRegister('ACLKDIV3');
  return {
    dividers: [feedback],
    lockSeconds: 1.5e-3,
    taps(input, isEnabled) {
      const vco = (): ClockPath | undefined =>
        isEnabled()
          ? scaled(
              input(),
              [15, 16, 17, 18, 19, 20, 21, 24][(feedback?.value ?? 0) & 7],
              [1, 2, 3, 4, 5, 6, 10, 12][APLLPRE.value],
            )
          : input();
      return {
        ACLK: () =>
          scaled(
            SELACLK.value === 1 ? vco() : oscillator.pathOf('FVCO'),
            1,
            Math.max(DIVISORS[APLLPOST.value], 2),
          ),
      };
    },
  };
}

/** ACLKCON1: a twin of the dsPIC33C's main PLL, which its input bypasses while it is off. */
function twinPll(chip: MachineChip, control: Register): Variant {
  const { APLLPRE } = optionalFields(control.resetsTo(0x0001));
  const feedback = chip.findRegister('APLLFBD1')?.resetsTo(0x0096);
  const dividers = chip.findRegister('APLLDIV1')?.resetsTo(0x0041);
  const { APOST1DIV, APOST2DIV, AVCODIV } = optionalFields(dividers);
  return {
    dividers: [feedback, dividers],
    lockSeconds: 125e-6,
    taps(input, isEnabled) {
      const vco = (divisor: number): ClockPath | undefined =>
        isEnabled() ? scaled(input(), (feedback?.value ?? 0) & 0xff, APLLPRE.value * divisor) : undefined;
      return {
        AFVCO: () => vco(1),
        AFVCODIV: () => vco(4 - AVCODIV.value),
        AFPLLO: () => (isEnabled() ? vco(APOST1DIV.value * APOST2DIV.value) : input()),
      };
    },
  };
}

function variantOf(chip: MachineChip, control: Register, oscillator: Oscillator): Variant {
  if (control.name === 'ACLKCON1') return twinPll(chip, control);
  return control.name === 'ACLKCON3' ? usbPll(chip, control, oscillator) : fixedPll(control, oscillator);
}

export function attachAuxiliaryPll(
  chip: MachineChip,
  oscillator: Oscillator,
  hasConfig: () => boolean,
): void {
  const name = ['ACLKCON', 'ACLKCON1', 'ACLKCON3'].find(
    (candidate) => chip.hasFields(candidate, 'FRCSEL') || chip.hasFields(candidate, 'ASRCSEL'),
  );
  if (name === undefined) return;
  const control = chip.register(name);
  const variant = variantOf(chip, control, oscillator);
  const enable = optionalField(control, 'ENAPLL', 'APLLEN');
  const { FRCSEL, ASRCSEL, AOSCMD } = optionalFields(control);
  const usesPrimary = (): boolean => FRCSEL.value === 0 && (ASRCSEL.value === 1 || name === 'ACLKCON1');
  const input = (): ClockPath | undefined =>
    FRCSEL.value === 1 ? oscillator.pathOf('FRC') : usesPrimary() ? oscillator.pathOf('POSC') : undefined;
  const locked = chip.alarm(() => (control.value |= APLLCK));

  function whyNoLock(): string | undefined {
    if (enable.value === 0) return `The auxiliary PLL is off. The firmware must set bit 15 of ${name}.`;
    if (FRCSEL.value === 0 && !usesPrimary() && AOSCMD.value === 0)
      return `The auxiliary PLL has no input. The firmware must set ${name}.FRCSEL or ASRCSEL.`;
    return input()?.startSeconds === Infinity && hasConfig()
      ? `The auxiliary PLL takes the primary oscillator, which the configuration turns off (POSCMD). Set ${name}.FRCSEL, or turn it on.`
      : undefined;
  }

  function follow(): void {
    chip.clock.sourcesChanged();
    if (enable.value === 0 || whyNoLock() !== undefined) {
      control.value &= ~APLLCK;
      locked.cancel();
    } else if ((control.value & APLLCK) === 0 && locked.cycle === undefined) {
      locked.set(chip.now + 1 + oscillator.cyclesIn(variant.lockSeconds));
    }
  }

  oscillator.addTaps(variant.taps(input, () => enable.value === 1));
  oscillator.keepWithDividers(control);
  control.readOnly(APLLCK).explainWith((mask) => (mask === APLLCK ? whyNoLock() : undefined));
  for (const register of [control, ...variant.dividers])
    register?.afterWrite((value, previous) => value !== previous && follow());
  chip.onReset(follow);
}
