// Why a CAN module has not given firmware, or the test, what it waits for.
import { explainAwaited, reasonFor, type Reasons } from '../../chip/awaited.js';
import type { CanModel } from './model.js';
import { mismatchText, ratesOf } from './rates.js';

function whyUnclocked({ controller, modes, name, chip }: CanModel): string | undefined {
  const timing = controller.timing();
  if (typeof timing === 'string') return timing;
  return modes.isStopped
    ? `${name} has no clock in ${chip.power === 'sleep' ? 'Sleep' : 'Idle, as its SIDL bit is set'}.`
    : undefined;
}

function whyModeStays(can: CanModel): string | undefined {
  const { controller, modes, name } = can;
  const field = `${controller.control.name}.REQOP`;
  if (modes.requested === undefined)
    return `${field} is ${controller.requestedMode.value}, which is no mode of ${name}.`;
  if (modes.requested !== modes.present) return whyUnclocked(can);
  return `${name} is in ${modes.present.name} mode, which is what ${field} asks for.`;
}

/** Why the module takes no part in the bus as a receiver or as a sender. */
export function whyAbsent(can: CanModel, role: 'hears' | 'sends'): string | undefined {
  const { controller, modes, errors, name } = can;
  if (modes.present[role] !== true && modes.requested?.[role] !== true) {
    return (
      `${name} is in ${modes.present.name} mode, in which it ${role === 'hears' ? 'takes no frame from the bus' : 'sends nothing'}. ` +
      `The firmware must ask for normal mode in ${controller.control.name}.REQOP.`
    );
  }
  return (
    whyUnclocked(can) ??
    (errors.isBusOff
      ? `${name} is bus-off after too many errors, until it has seen 1,408 idle bits.`
      : undefined)
  );
}

function whyGarbled(can: CanModel): string | undefined {
  const timing = can.controller.timing();
  return typeof timing === 'string' ? undefined : mismatchText(can, ratesOf(can, timing));
}

function receptionFault(can: CanModel): string | undefined {
  const { controller, farEnd, bus } = can;
  const { lastLoss } = bus.state.value;
  return (
    (farEnd.waitingCount > 0 ? whyAbsent(can, 'hears') : undefined) ??
    controller.whyStuck?.('in') ??
    (lastLoss && (whyGarbled(can) ?? lastLoss))
  );
}

function transmissionFault(can: CanModel): string | undefined {
  const { controller, farEnd, modes, name, unit } = can;
  if (!controller.hasRequest) return undefined;
  const obstacle = whyAbsent(can, 'sends') ?? controller.whyStuck?.('out');
  if (obstacle !== undefined || modes.present.loopback !== undefined) return obstacle;
  if (farEnd.settings.value.acknowledges) return whyGarbled(can);
  return `No node acknowledges, so ${name} repeats its frame. Call mcu.can(${unit}).configure({ acknowledge: true }).`;
}

/** What has gone wrong on the bus, whatever the firmware is doing. */
export function busFaults(can: CanModel): string[] {
  return [...new Set([receptionFault(can), transmissionFault(can)])].filter((fault) => fault !== undefined);
}

function reasonsOf(can: CanModel, direction: 'in' | 'out'): Reasons {
  const { controller, farEnd, name, unit } = can;
  if (direction === 'in') {
    const nothing = `${name} has nothing to receive. Give it a frame with mcu.can(${unit}).send().`;
    return {
      fault: () => receptionFault(can),
      wait: () =>
        whyAbsent(can, 'hears') ??
        controller.whyQuiet('in') ??
        (farEnd.waitingCount > 0 ? undefined : nothing),
    };
  }
  // Where one interrupt serves both directions, an idle transmitter is not worth a word.
  const isShared = controller.transmission.line === controller.reception.line;
  return {
    fault: () => transmissionFault(can),
    wait: () =>
      controller.whyQuiet('out') ??
      (controller.hasRequest || isShared ? undefined : `${name} has sent all that the firmware asked for.`),
  };
}

/** For a register whose `bits` can serve either direction. */
export function whyWaiting(
  can: CanModel,
  direction: 'in' | 'out',
  awaited: number,
  bits: number,
): string | undefined {
  return reasonFor(reasonsOf(can, direction), awaited, bits);
}

export function explainWaits(can: CanModel): void {
  const { control, presentMode, reception, transmission } = can.controller;
  control.explainWith((mask) => (mask !== 0xffff && mask & presentMode.mask ? whyModeStays(can) : undefined));
  explainAwaited(reception, reasonsOf(can, 'in'));
  explainAwaited(transmission, reasonsOf(can, 'out'));
}
