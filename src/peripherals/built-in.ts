// The models that every chip gets. Each binds itself to the registers that the device has, and to nothing otherwise.
import { Converters } from './adc/converters.js';
import { attachAnalog } from './analog/analog.js';
import type { BoardOptions } from '../chip/board-options.js';
import { ModuleInstances } from '../chip/module-instances.js';
import { dmaOf } from './dma/controller.js';
import { cansOf, type CanModel } from './can/model.js';
import { i2csOf, type I2cModel } from './i2c/model.js';
import { spisOf, type SpiModel } from './spi/model.js';
import { uartsOf, type UartModel } from './uart/model.js';
import type { MachineChip } from '../chip/machine-chip.js';
import { obeyModuleDisables } from './system/module-disables.js';
import { bindNvm } from './nvm/controller.js';
import { Pins } from './pins/pins.js';
import { attachQeis } from './qei/qei.js';
import { attachPwm } from './pwm/pwm.js';
import { addAudioDac, type AudioDacModel } from './audio/audio-dac.js';
import { addDci, type DciModel } from './audio/dci.js';
import { clcsOf } from './clc/clc.js';
import { addCrc } from './crc/crc.js';
import { addLcd, type LcdModel } from './lcd/lcd.js';
import { addParallelPort } from './parallel/parallel.js';
import type { ParallelPort } from './parallel/port.js';
import { addRtcc, type RtccModel } from './rtcc/rtcc.js';
import { addDeadmanTimer } from './system/deadman-timer.js';
import { Stimuli } from '../chip/stimuli.js';
import { attachSystem } from './system/system.js';
import { attachTiming } from './timing/timing.js';

/** What the built-in models offer to the world outside the chip. */
export interface BuiltIns {
  readonly pins: Pins;
  readonly stimuli: Stimuli;
  readonly uarts: ModuleInstances<UartModel>;
  readonly spis: ModuleInstances<SpiModel>;
  readonly i2cs: ModuleInstances<I2cModel>;
  readonly cans: ModuleInstances<CanModel>;
  readonly converters: Converters;
  readonly rtcc: () => RtccModel;
  readonly parallelPort: () => ParallelPort;
  readonly audioDac: () => AudioDacModel;
  readonly dci: () => DciModel;
  readonly lcd: () => LcdModel;
}

export function attachBuiltIns(chip: MachineChip, board: BoardOptions): BuiltIns {
  const config = attachSystem(chip, board);
  const pins = new Pins(chip, config, board.pins);
  attachTiming(chip);
  attachPwm(chip, config);
  bindNvm(chip);
  const uarts = new ModuleInstances(chip, 'UART', uartsOf);
  const spis = new ModuleInstances(chip, 'SPI', spisOf);
  const i2cs = new ModuleInstances(chip, 'I2C', i2csOf);
  const cans = new ModuleInstances(chip, 'CAN module', cansOf);
  const converters = new Converters(chip);
  attachAnalog(chip);
  attachQeis(chip, config);
  new ModuleInstances(chip, 'DMA controller', dmaOf);
  new ModuleInstances(chip, 'logic cell', clcsOf);
  addCrc(chip);
  addDeadmanTimer(chip, config);
  const rtcc = addRtcc(chip, config);
  const parallelPort = addParallelPort(chip);
  const audioDac = addAudioDac(chip);
  const dci = addDci(chip);
  const lcd = addLcd(chip);
  obeyModuleDisables(chip);
  return {
    pins,
    stimuli: new Stimuli(chip),
    uarts,
    spis,
    i2cs,
    cans,
    converters,
    rtcc,
    parallelPort,
    audioDac,
    dci,
    lcd,
  };
}
