import { pageRegisterOf } from '../../bounds/memory.js';
import type { Addressing, Setting } from '../../bounds/question.js';
import { Corcon, Reg } from '../../cpu/bits.js';
import { initialStack } from '../../image/start-up.js';
import type { Emulator } from '../emulator.js';
import type { Annotations } from './annotations.js';

/** As the chip is now; before the start-up code has run, as that will leave it. */
function addressingOf({ machine: { cpu }, image, awaitsStartUp }: Emulator): Addressing {
  const { model, words } = cpu;
  const hasWindow = model.eds || (cpu.corcon & Corcon.PSV) !== 0;
  const now = hasWindow ? words[pageRegisterOf(model)] : undefined;
  const page = awaitsStartUp ? image.symbols.linked('__const_psvpage')[0]?.address : now;
  return { page, modcon: words[Reg.MODCON], xbrev: words[Reg.XBREV] };
}

export function stackBaseOf({ stackBase, image, suspension }: Emulator): number {
  return stackBase ?? initialStack(image.words)?.start ?? suspension.stackPointer;
}

/** With every variable taken to change at any time. */
export function settingOf(emulator: Emulator, annotations: Annotations): Setting {
  const { passesOf, targetsAt, depthOf, hasLoopLimits } = annotations;
  return {
    program: emulator.machine.cpu.program.share(),
    addressing: addressingOf(emulator),
    stackBase: stackBaseOf(emulator),
    pointsToRam: false,
    isPrivate: () => false,
    hasLoopLimits,
    passesOf,
    targetsAt,
    depthOf,
    stubCyclesAt: (address) => emulator.functionMocks.stubCyclesAt(address),
  };
}
