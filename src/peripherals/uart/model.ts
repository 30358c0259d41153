// A UART, with the line to the outside. The variants differ only in their registers.
import type { Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { modulesFoundBy } from '../../chip/module-instances.js';
import { deviceHas, followWrites } from '../../chip/register-helpers.js';
import { classicUart, findClassicUart } from './classic.js';
import { explainWaits } from './explanations.js';
import { FarEnd } from './far-end.js';
import { Word, type Framing } from './frame.js';
import { UartLines } from './lines.js';
import { findMultiprotocolUart, multiprotocolUart } from './multiprotocol.js';
import { Receiver } from './receiver.js';
import { Transmitter } from './transmitter.js';
import type { FrameFormat, UartState, UartVariant } from './variant.js';

export type TimedFormat = FrameFormat & Framing;

export const uartsOf = modulesFoundBy((device, unit) => {
  const shared = ['TXREG', 'RXREG', 'BRG'].map((name) => `U${unit}${name}`);
  if (!shared.every((name) => deviceHas({ device }, { [name]: [] }))) return undefined;
  const multiprotocol = findMultiprotocolUart(device, unit);
  const own = multiprotocol ?? findClassicUart(device, unit);
  return (
    own && {
      registers: [...shared, ...own.registers],
      resetValues: own.resetValues,
      outputs: own.outputs,
      attach: (chip) => new UartModel(chip, unit, multiprotocol ? multiprotocolUart : classicUart),
    }
  );
});

export class UartModel {
  readonly state: State<UartState>;
  readonly variant: UartVariant;
  readonly farEnd: FarEnd;
  readonly lines: UartLines;
  readonly transmitter: Transmitter;
  readonly receiver: Receiver;
  private readonly wasOn: State<boolean>;
  private readonly received: Register;

  constructor(
    readonly chip: MachineChip,
    readonly unit: number,
    bindVariant: typeof multiprotocolUart,
  ) {
    this.state = chip.state<UartState>(() => ({
      transmitBuffer: [],
      outgoing: undefined,
      incoming: undefined,
      receiveBuffer: [],
      isNearlySent: false,
    }));
    this.wasOn = chip.state(() => false);
    const variant = (this.variant = bindVariant(chip, unit, this.state));
    this.farEnd = new FarEnd(chip, unit);
    this.transmitter = new Transmitter(this);
    this.receiver = new Receiver(this);
    this.lines = new UartLines(
      chip,
      unit,
      variant,
      (level, cycle) => this.receiver.hearEdge(level, cycle),
      () => this.proceed(),
    );
    followWrites(variant.controls, () => this.followControls());
    chip.register(`U${unit}TXREG`).afterWrite((value, _, mask) => {
      if ((mask & 0xff) === 0 || !variant.isOn()) return;
      this.transmitter.write(value & mask & Word.Data);
      this.proceed();
    });
    this.received = chip.register(`U${unit}RXREG`).readOnly(0xffff);
    this.received.afterRead((mask) => {
      if ((mask & 0xff) === 0) return;
      this.state.value.receiveBuffer.shift();
      this.proceed();
    });
    chip.onPowerChange(() => {
      if (!variant.isOn() || !variant.isUnclocked()) return;
      this.transmitter.abort();
      this.proceed();
    });
    explainWaits(this);
  }

  /** Whether nothing is on its way in either direction. */
  get isIdle(): boolean {
    const { farEnd, receiver, state } = this;
    const isSampling = farEnd.sampler.isBusy || receiver.sampler.isBusy;
    return farEnd.waitingCount === 0 && state.value.outgoing === undefined && !isSampling;
  }

  /** Starts whatever can start, and shows the result to the firmware. */
  proceed(): void {
    this.transmitter.proceed(this.chip.now);
    this.receiver.proceed();
    this.publish();
  }

  publish(): void {
    const { receiveBuffer } = this.state.value;
    if (receiveBuffer.length > 0) this.received.value = receiveBuffer[0] & Word.Data;
    this.variant.publish(this.receiver.sampler.isBusy);
    this.lines.showRequest();
  }

  /** The present format. If that is not modelled, the run stops. */
  modelledFormat(): TimedFormat | undefined {
    const format = this.variant.format();
    if (typeof format === 'string') return void this.refuse(format);
    const { bitTicks, dataBits, parity, stopBits, receivedAfter, emptyAfter } = format;
    const bitCycles = bitTicks / this.chip.clock.doze;
    return { bitTicks, bitCycles, dataBits, parity, stopBits, receivedAfter, emptyAfter };
  }

  refuse(setting: string): void {
    this.chip.fault('not-modelled', `UART${this.unit} uses ${setting}, which is not modelled`);
  }

  private followControls(): void {
    this.transmitter.followControls(this.wasOn.value);
    this.receiver.followControls();
    this.wasOn.value = this.variant.isOn();
    this.lines.follow();
    this.proceed();
  }
}
