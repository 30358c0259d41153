// The segment LCD driver of the PIC24F, as far as firmware and a viewer can tell: its status, and which pixels are dark.
import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { deviceHas, maskOf, optionalFields } from '../../chip/register-helpers.js';
import { singleModule } from '../../chip/single-module.js';

/** Each common has so many words of LCDDATA. */
const WORDS_IN_A_COMMON = 4;
export const SEGMENTS = 16 * WORDS_IN_A_COMMON;
export const COMMONS = 8;

export interface LcdModel {
  isActive(): boolean;
  isLit(segment: number, common: number): boolean;
}

export const addLcd = singleModule({
  noun: 'LCD driver',
  registers: /^LCD(CON|PS|REG|REF|SE\d|DATA\d+)$/,
  isIn: (device) => deviceHas({ device }, { LCDCON: ['LCDEN', 'LMUX'], LCDPS: ['LCDA', 'WA'] }),
  attach,
});

function attach(chip: MachineChip): LcdModel {
  const [control, phase] = [chip.register('LCDCON'), chip.register('LCDPS')];
  const { LCDEN, LCDSIDL, SLPEN, LMUX } = optionalFields(control);
  const { WFT, LCDA, WA } = optionalFields(phase);
  const numbered = (name: string, count: number): (Register | undefined)[] =>
    Array.from({ length: count }, (_, index) => chip.findRegister(name + index));
  const enables = numbered('LCDSE', WORDS_IN_A_COMMON);
  const pixels = numbered('LCDDATA', COMMONS * WORDS_IN_A_COMMON);
  const bit = (register: Register | undefined, segment: number): boolean =>
    (((register?.value ?? 0) >> (segment & 15)) & 1) === 1;
  const isActive = (): boolean =>
    LCDEN.value === 1 &&
    (chip.power === 'sleep' ? SLPEN : LCDSIDL).value * Number(chip.power !== 'run') === 0;

  phase.readOnly(maskOf(LCDA, WA));
  control.afterWrite(() => (LCDA.value = WA.value = LCDEN.value));
  phase.explainWith(() =>
    LCDEN.value === 0 ? 'The LCD driver is off: the firmware has not set LCDCON.LCDEN.' : undefined,
  );
  // Only a multiplexed display with the waveform of type B has frames that firmware must keep to.
  const hasFrames = (): boolean => LCDEN.value === 1 && WFT.value === 1 && LMUX.value !== 0;
  chip
    .findInterrupt('LCD')
    ?.explainWith(() => (hasFrames() ? 'The frames of the LCD driver are not modelled.' : undefined), {
      notModelled: true,
    })
    .explainWith(() =>
      hasFrames()
        ? undefined
        : 'The LCD driver interrupts only while it is on, multiplexed, and with WFT set.',
    );
  return {
    isActive,
    isLit: (segment, common) =>
      isActive() &&
      common <= LMUX.value &&
      bit(enables[segment >> 4], segment) &&
      bit(pixels[common * WORDS_IN_A_COMMON + (segment >> 4)], segment),
  };
}
