// CxTX and CxRX. Behind them is a transceiver, so CxRX shows the whole bus, the chip's own frames included.
import type { State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { LinePlayer } from '../../wires/line-player.js';
import type { BoardConnection } from '../../wires/pins/board-connection.js';
import type { ModuleOutput } from '../../wires/pins/module-output.js';
import { inputProblem, outputProblem } from '../../wires/pins/pin-problems.js';
import type { Level } from '../../wires/signals.js';
import type { Levels } from './transfer.js';

/** So many levels fit a small integer. */
const STEPS_IN_WORD = 30;

export class CanLines {
  private readonly isConnected: State<boolean>;
  private readonly transmit: ModuleOutput;
  private readonly receive: BoardConnection;
  private readonly player: LinePlayer;

  constructor(
    private readonly chip: MachineChip,
    unit: number,
  ) {
    this.isConnected = chip.state(() => false);
    this.transmit = chip.output(`C${unit}TX`);
    this.receive = chip.pin(`C${unit}RX`);
    this.player = new LinePlayer(chip.wires, [this.transmit, this.receive], (step, transmit, bus, cycle) => {
      this.transmit.set(((transmit >> step) & 1) as Level, cycle);
      this.receive.pull(((bus >> step) & 1) as Level, cycle);
    });
    chip.onReset(() => this.receive.release());
  }

  connect(): void {
    if (this.isConnected.value) return;
    this.isConnected.value = true;
    this.stop();
    this.transmit.takePins();
  }

  /** Both lines are recessive from now on. */
  stop(): void {
    this.player.cutShort();
    this.transmit.set(1);
    this.receive.pull(1);
  }

  showStartOfFrame(start: number, isOwn: boolean): void {
    this.player.play(start, 0, 1, Number(!isOwn), 0);
  }

  /** All that follows the start of frame. */
  showFrame(start: number, { bus, transmit, fast, slow, cycles }: Levels): void {
    let cycle = start + cycles.nominal;
    for (let place = 1; place < bus.length;) {
      const phaseEnd = place < fast ? fast : place < slow ? slow : bus.length;
      const bitCycles = place >= fast && place < slow ? cycles.data : cycles.nominal;
      const steps = Math.min(phaseEnd - place, STEPS_IN_WORD);
      let [own, all] = [0, 0];
      for (let step = 0; step < steps; step++, place++) {
        own |= transmit[place] << step;
        all |= bus[place] << step;
      }
      this.player.play(cycle, bitCycles, steps, own, all);
      cycle += steps * bitCycles;
    }
  }

  /** A sender needs CxRX to check its bits, and a receiver needs CxTX to acknowledge. */
  checkPins(usesTransmit: boolean): void {
    const { chip } = this;
    const output = usesTransmit ? outputProblem(chip.pins, this.transmit) : undefined;
    for (const problem of [output, inputProblem(chip.pins, this.receive.name)])
      if (problem !== undefined) chip.warn('unconnected-pin', problem);
  }
}
