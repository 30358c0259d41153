import { pageRegisterOf } from '../../bounds/memory.js';
import type { Addressing, Assumptions, Setting } from '../../bounds/question.js';
import { Corcon, Paged, Reg } from '../../cpu/bits.js';
import type { CType } from '../../image/debug-info.js';
import { initialStack } from '../../image/start-up.js';
import { UsageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import type { Emulator } from '../emulator.js';
import { namesIn } from '../names.js';
import type { Annotations } from './annotations.js';
import { dataUseFrom } from './data-use.js';

/** As the chip is now; before the start-up code has run, as that will leave it. */
function addressingOf({ machine: { cpu }, image, awaitsStartUp }: Emulator): Addressing {
  const { model, words } = cpu;
  const hasWindow = model.eds || (cpu.corcon & Corcon.PSV) !== 0;
  const now = hasWindow ? words[pageRegisterOf(model)] : undefined;
  const page = awaitsStartUp ? image.symbols.linked('__const_psvpage')[0]?.address : now;
  return { page, modcon: words[Reg.MODCON], xbrev: words[Reg.XBREV] };
}

function callbackAddresses(type: CType, address: number): number[] {
  if (type.kind === 'pointer') return type.target.kind === 'function' && type.size === 2 ? [address] : [];
  if (type.kind === 'struct')
    return type.members.flatMap((member) => callbackAddresses(member.type, address + member.offset));
  if (type.kind !== 'array') return [];
  return callbackAddresses(type.element, address).flatMap((first) =>
    Array.from({ length: type.length }, (_, index) => first + index * type.element.size),
  );
}

/** What the variables that point to functions hold now. */
function callbacksOf({ machine: { cpu }, image, awaitsStartUp }: Emulator): Map<number, number> {
  if (image.debug === undefined) {
    throw new UsageError(
      "callbacks: 'fixed' needs debug information to find the pointers. Use the option calls.",
    );
  }
  if (awaitsStartUp) {
    throw new UsageError(
      "callbacks: 'fixed' takes the pointers as they are now, but the firmware has not started. Run it until it has set them.",
    );
  }
  const addresses = image.debug.variables.flatMap(({ type, address }) =>
    address === undefined ? [] : callbackAddresses(type, address),
  );
  const isInRam = (address: number): boolean =>
    address >= cpu.ramStart && address < Math.min(cpu.model.ramEnd, Paged.Window) && address % 2 === 0;
  return new Map(addresses.filter(isInRam).map((address) => [address, cpu.words[address >> 1]]));
}

/** At `main` the drivers have not set their callbacks, so a bound that takes them as they are leaves those out. */
export function warnOfUnsetCallbacks(
  { machine, image, chip, mainAddress }: Emulator,
  { program, callbacks }: Setting,
  assumptions: Assumptions,
): void {
  if (machine.cpu.pc !== mainAddress) return;
  const unset = [...(assumptions.get('callback') ?? [])].filter(
    (address) => callbacks.get(address) === 0 && dataUseFrom(program, 'everywhere').stores.has(address),
  );
  if (unset.length === 0) return;
  const names = unset.map((address) => namesIn(image).data?.(address) ?? hex(address));
  chip.warn(
    'doubtful-bound',
    `callbacks: 'fixed' takes ${names.join(', ')} to stay NULL, but the firmware is still at main, and has code that sets it. ` +
      'Run the firmware past its set-up first.',
  );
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
    callbacks: annotations.hasFixedCallbacks ? callbacksOf(emulator) : new Map(),
    isPrivate: () => false,
    hasLoopLimits,
    passesOf,
    targetsAt,
    depthOf,
    stubCyclesAt: (address) => emulator.functionMocks.stubCyclesAt(address),
  };
}
