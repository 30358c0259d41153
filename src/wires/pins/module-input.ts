import type { StateCell } from '../../engine/state-cell.js';
import type { Rank } from '../digital-wire.js';
import type { EdgeListener, Input, Level } from '../signals.js';
import { WireSelector } from '../wire-selector.js';
import { InputBuffer } from './pad.js';
import type { PinRouter } from './pin-router.js';

/** An input function, which listens to whichever pin has it. */
export class ModuleInput implements Input {
  /** Whether an edge could change anything now. Call `catchUp` before the answer becomes true. */
  cares: () => boolean = () => true;
  /** Whether it can be told of edges late. Call `catchUp` before they matter, and before the answer becomes false. */
  isPatient: () => boolean = () => false;
  /** Whether firmware that uses it depends on its edges, so that its pin must be known. */
  isAwaited: () => boolean = () => true;
  private readonly selector: WireSelector;
  /** Undefined until the model says. */
  private used: StateCell<boolean | undefined> | undefined = undefined;

  constructor(
    private readonly router: PinRouter,
    readonly name: string,
    listener: EdgeListener,
    rank: Rank,
    private readonly startsUnused: boolean,
  ) {
    const cares = (): boolean => this.cares();
    const isPatient = (): boolean => this.isPatient();
    this.selector = new WireSelector(router.fabric, { rank, module: name, listener, cares, isPatient });
    if (!startsUnused) router.addFollower(this);
  }

  get isUsed(): boolean {
    return this.used?.value ?? !this.startsUnused;
  }

  get level(): Level {
    return (this.selector.wire ?? this.router.inputWire(this.name))?.level ?? 0;
  }

  /** Whether the board or a module drives it, and not only a resistor or LAT. It must be in use. */
  get isDriven(): boolean {
    const { wire } = this.selector;
    if (!(wire instanceof InputBuffer)) return wire !== undefined && this.router.isVirtualPin(wire);
    const { bank, mask } = wire.pad;
    return ((bank.drivenByBoard | bank.drivenByModule) & mask) !== 0;
  }

  use(isUsed: boolean): void {
    if (isUsed === this.isUsed) return;
    this.used ??= this.router.fabric.machine.state<boolean | undefined>(() => undefined);
    this.used.value = isUsed;
    this.router.addFollower(this);
  }

  catchUp(isGlance = false): void {
    this.selector.wire?.catchUp(isGlance);
  }

  follow(): void {
    this.selector.selectWire(this.isUsed ? this.router.inputWire(this.name) : undefined);
  }

  reset(): void {
    if (this.used !== undefined) this.used.value = undefined;
  }

  detach(): void {
    this.router.removeFollower(this);
    this.selector.detach();
  }
}
