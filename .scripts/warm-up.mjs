// Does what most tests do, on each kind of part. V8 has bytecode to save only for the functions that have run.
import { BOARDS } from '../test/bench/boards.mjs';

const IMAGES = 'test/fixtures/firmware/images';
const PARTS = [
  'PIC24FJ64GA002',
  'dsPIC30F4013',
  'dsPIC33FJ128GP802',
  'dsPIC33EP512MU810',
  'dsPIC33CK256MP508',
];

/** Together these run long enough for the compiler, and use the DSP engine, the serial ports, the ADC and DMA. */
const LONG_RUNS = [
  `compute/${PARTS[3]}-O2`,
  `dsp/${PARTS[3]}-O1`,
  `dsp/${PARTS[4]}-O0`,
  `bench-fir/${PARTS[3]}-O2`,
  `shell/${PARTS[0]}-O1`,
  `stream/${PARTS[3]}-O1`,
  `thermostat/${PARTS[2]}-O1-v1`,
];

export function warmUp(core) {
  const { loadImage, Mcu } = core;
  new Mcu(loadImage(`${IMAGES}/blinker/${PARTS[0]}-O1.hex`, { device: PARTS[0] })).runFor(1000);
  for (const part of PARTS) {
    const mcu = new Mcu(loadImage(`${IMAGES}/blinker/${part}-O1.elf`));
    mcu.runUntil('main');
    const atMain = mcu.snapshot();
    mcu.runFor(100_000);
    void mcu.warnings;
    mcu.restore(atMain);
    mcu.clearMocks();
  }
  const mcu = new Mcu(loadImage(`${IMAGES}/compute/${PARTS[0]}-O1.elf`));
  for (let pass = 0; pass < 2000; pass++) mcu.call('mul_u32', pass, 3);
  for (const name of LONG_RUNS) new Mcu(loadImage(`${IMAGES}/${name}.elf`)).runFor(500_000);
  for (const { image, attach } of Object.values(BOARDS)) {
    const board = new Mcu(loadImage(`${IMAGES}/${image}.elf`));
    attach(board, core);
    board.runFor(500_000);
  }
}
