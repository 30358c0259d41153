// REQOP and OPMODE: a module changes its mode only while the bus is idle (DS70353C 21.5).
import type { Alarm, State } from '../../chip/chip.js';
import { afterTicks, isUnclocked } from '../../chip/register-helpers.js';
import { CONFIGURATION, type Mode } from './controller.js';
import type { CanModel } from './model.js';

/** So many recessive bits in a row tell a node that the bus is idle. */
export const IDLE_BITS = 11;

const CONFIGURATION_CODE = 4;

const isActive = (mode: Mode): boolean => mode.hears === true || mode.sends === true;

export class ModeControl {
  private readonly joining: Alarm;
  /** The OPMODE that the module has acted on. A test, or a PMD bit, can change the field behind its back. */
  private readonly entered: State<number>;

  constructor(private readonly can: CanModel) {
    this.entered = can.chip.state(() => CONFIGURATION_CODE);
    this.joining = can.chip.alarm(() => {
      this.change();
      can.bus.proceed();
    });
  }

  /** It is read from the register, so that a test which sets OPMODE itself is believed. */
  get present(): Mode {
    const { modes, presentMode } = this.can.controller;
    return modes[presentMode.value] ?? CONFIGURATION;
  }

  /** Undefined for a reserved code. */
  get requested(): Mode | undefined {
    const { modes, requestedMode } = this.can.controller;
    return modes[requestedMode.value];
  }

  get isStopped(): boolean {
    return isUnclocked(this.can.chip, this.can.controller.stopsInIdle);
  }

  get isSettled(): boolean {
    const { presentMode, requestedMode } = this.can.controller;
    const { value } = presentMode;
    return this.entered.value === value && requestedMode.value === value && this.joining.cycle === undefined;
  }

  /** Call it between frames. Returns false if a change waits for `freeAt`, the cycle at which the bus is idle. */
  follow(freeAt: number): boolean {
    this.enter();
    const { present, requested, can } = this;
    if (requested === undefined || requested === present || this.isStopped) this.joining.cancel();
    else if (isActive(present) && can.chip.now < freeAt) return false;
    else if (isActive(present) || !isActive(requested)) this.change();
    else this.join();
    return true;
  }

  private join(): void {
    const timing = this.can.controller.timing();
    if (typeof timing === 'string') return this.joining.cancel();
    const { quanta, quantumTicks } = timing.nominal;
    if (this.joining.cycle === undefined)
      this.joining.set(afterTicks(this.can.chip, IDLE_BITS * quanta * quantumTicks));
  }

  private change(): void {
    const { presentMode, requestedMode } = this.can.controller;
    if (this.requested !== undefined) presentMode.value = requestedMode.value;
    this.enter();
  }

  private enter(): void {
    const { controller, errors, lines } = this.can;
    const previous = this.entered.value;
    if (previous === controller.presentMode.value) return;
    this.entered.value = controller.presentMode.value;
    this.joining.cancel();
    if (this.present === CONFIGURATION) errors.clear();
    else lines.connect();
    controller.enterMode(previous === CONFIGURATION_CODE);
    controller.showErrors();
  }
}
