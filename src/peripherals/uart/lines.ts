// The pins of a UART (DS70000582E 4.1, 12).
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { LinePlayer } from '../../wires/line-player.js';
import type { BoardConnection } from '../../wires/pins/board-connection.js';
import type { ModuleInput } from '../../wires/pins/module-input.js';
import type { ModuleOutput } from '../../wires/pins/module-output.js';
import { inputProblem, OutputCheck } from '../../wires/pins/pin-problems.js';
import type { EdgeListener, Level } from '../../wires/signals.js';
import { levelCount, levelsOf, type Framing } from './frame.js';
import type { UartVariant } from './variant.js';

/** The level of each line between frames, or undefined while it is not in use. */
interface Idle {
  transmit: Level | undefined;
  receive: Level | undefined;
}

export class UartLines {
  private readonly idle: State<Idle>;
  private readonly transmit: ModuleOutput;
  private readonly transmitCheck: OutputCheck;
  private readonly request: ModuleOutput | undefined;
  private readonly receive: ModuleInput;
  private readonly clear: ModuleInput;
  private readonly farEnd: BoardConnection;
  private readonly outgoing: LinePlayer;
  private readonly incoming: LinePlayer;
  private isShowingFarEnd = false;

  /** `onEdge` hears what the board or another module puts on the receive pin, with an idle line as 1. */
  constructor(
    private readonly chip: MachineChip,
    private readonly unit: number,
    private readonly variant: UartVariant,
    onEdge: EdgeListener,
    onClearToSend: () => void,
  ) {
    this.idle = chip.state<Idle>(() => ({ transmit: undefined, receive: undefined }));
    this.transmit = chip.output(`U${unit}TX`);
    this.transmitCheck = new OutputCheck(chip.pins, this.transmit);
    this.transmit.whyUnknown = () =>
      variant.isInfrared() ? `UART${unit} is set to IrDA, whose pulses are not modelled` : undefined;
    this.request = chip.pins.outputs.get(`U${unit}RTS`);
    const hear: EdgeListener = (level, cycle) => {
      const isIdle = level === this.idle.value.receive;
      if (!this.isShowingFarEnd && (isIdle || this.receive.isDriven)) onEdge(isIdle ? 1 : 0, cycle);
    };
    this.receive = chip.input(`U${unit}RX`, hear, { startsUnused: true });
    this.receive.cares = () => this.receive.isDriven;
    this.clear = chip.input(`U${unit}CTS`, onClearToSend, { startsUnused: true });
    this.receive.isAwaited = this.clear.isAwaited = () => false;
    this.farEnd = chip.pin(`U${unit}RX`);
    this.outgoing = new LinePlayer(chip.wires, [this.transmit], (bit, levels, _, cycle) =>
      this.transmit.set(((levels >> bit) & 1) as Level, cycle),
    );
    this.incoming = new LinePlayer(chip.wires, [this.farEnd], (bit, levels, _, cycle) => {
      this.isShowingFarEnd = true;
      try {
        this.farEnd.pull(((levels >> bit) & 1) as Level, cycle);
      } finally {
        this.isShowingFarEnd = false;
      }
    });
    chip.onReset(() => this.farEnd.release());
  }

  /** The far end asserts CTS, unless something drives that pin high. */
  get isClearToSend(): boolean {
    return !this.clear.isUsed || !this.clear.isDriven || this.clear.level === 0;
  }

  /** After a write to a control register. */
  follow(): void {
    const { chip, unit, variant } = this;
    const isOn = variant.isOn();
    const isAlternate = variant.usesAlternatePins();
    chip.pins.useAlternate(this.transmit.name, isAlternate ? `U${unit}ATX` : undefined);
    chip.pins.useAlternate(this.receive.name, isAlternate ? `U${unit}ARX` : undefined);
    this.followTransmitter(isOn && variant.transmits() ? variant.transmitIdleLevel() : undefined);
    const hasFarEnd = isOn && variant.receives() && !variant.loopsBack() && !variant.isInfrared();
    this.followReceiver(hasFarEnd ? variant.receiveIdleLevel() : undefined);
    this.clear.use(isOn && variant.obeysClearToSend());
    this.showRequest();
  }

  private followTransmitter(idle: Level | undefined): void {
    if (idle === this.idle.value.transmit) return;
    this.idle.value.transmit = idle;
    this.stopTransmitting();
    if (idle === undefined) this.transmit.releasePins();
    else this.transmit.takePins();
  }

  private followReceiver(idle: Level | undefined): void {
    if (idle === this.idle.value.receive) return;
    this.idle.value.receive = idle;
    this.receive.use(idle !== undefined);
    this.incoming.cutShort();
    if (idle === undefined) this.farEnd.release();
    else this.farEnd.pull(idle);
  }

  /** After the buffers have changed. */
  showRequest(): void {
    const level = this.variant.requestLevel();
    if (level === undefined) return this.request?.releasePins();
    this.request?.set(level);
    this.request?.takePins();
  }

  showTransmitted(word: number, start: number, framing: Framing): void {
    this.play(this.outgoing, this.idle.value.transmit, word, start, framing);
    if (!this.variant.loopsBack()) this.warn(this.transmitCheck.problem);
  }

  showReceived(word: number, start: number, framing: Framing): void {
    this.play(this.incoming, this.idle.value.receive, word, start, framing);
  }

  /** For a word of the far end, once it has arrived. */
  checkReceivePin(): void {
    this.warn(inputProblem(this.chip.pins, this.receive.name));
  }

  stopTransmitting(): void {
    const { transmit } = this.idle.value;
    this.outgoing.cutShort();
    if (transmit !== undefined) this.transmit.set(transmit);
  }

  stopReceiving(): void {
    const { receive } = this.idle.value;
    this.incoming.cutShort();
    if (receive !== undefined) this.farEnd.pull(receive);
  }

  private play(
    player: LinePlayer,
    idle: Level | undefined,
    word: number,
    start: number,
    framing: Framing,
  ): void {
    if (idle === undefined) return;
    const levels = levelsOf(word, framing);
    player.play(start, framing.bitCycles, levelCount(word, framing), idle === 1 ? levels : ~levels);
  }

  private warn(problem: string | undefined): void {
    if (problem !== undefined) this.chip.warn('unconnected-pin', problem);
  }
}
