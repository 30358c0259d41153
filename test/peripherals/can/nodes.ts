// A chip with each kind of CAN module, set up as firmware would. One bit is 20 cycles on each.
import { bench } from '../bench.js';

export const BIT = 20;
export const [NORMAL, DISABLE, LOOPBACK, LISTEN_ONLY, CONFIGURATION, LISTEN_ALL] = [0, 1, 2, 3, 4, 7];
/** 1 + 2 + 4 + 3 quanta. */
const TEN_QUANTA = 0x0299;
const SOURCE = `
sleep:  pwrsav  #0
        return
`;

function node(device, control, source, options) {
  const chip = bench(device, SOURCE + source, options);
  const { mcu, set, bits } = chip;
  const can = mcu.can(1);
  return {
    ...chip,
    can,
    putAll: (values) => Object.entries(values).forEach(([name, value]) => chip.put(name, value)),
    enter(mode) {
      set(control, { REQOP: mode });
      chip.when(() => bits(control)[control === 'C1CONH' ? 'OPMOD' : 'OPMODE'] === mode);
    },
    settle() {
      chip.when(() => can.isIdle);
      mcu.runFor(5 * BIT);
    },
    ids: () => can.frames.map(({ id }) => id),
  };
}

export function dspic30f({ mode = NORMAL, setUp = {}, source = '', options = {} } = {}) {
  const chip = node('dsPIC30F4011', 'C1CTRL', source, { fcy: 10e6, ...options });
  chip.putAll({ C1CTRL: 0x0c00, C1CFG1: 0x40, C1CFG2: TEN_QUANTA, ...setUp });
  chip.enter(mode);
  return {
    ...chip,
    /** Returns the cycle of the request. */
    transmit(buffer, id, data = [], priority = 0) {
      const name = `C1TX${buffer}`;
      chip.putAll({
        [`${name}SID`]: ((id >> 6) << 11) | ((id & 0x3f) << 2),
        [`${name}DLC`]: data.length << 3,
      });
      for (let at = 0; at < data.length; at += 2)
        chip.put(`${name}B${1 + at / 2}`, data[at] | (data[at + 1] << 8));
      return chip.put(`${name}CON`, 8 | priority);
    },
  };
}

export function ecan({
  device = 'dsPIC33EP512MU810',
  mode = NORMAL,
  filters = {},
  setUp = {},
  hasDma = true,
  source = '',
} = {}) {
  const chip = node(device, 'C1CTRL1', source, { fcy: 10e6 });
  const { mcu, put, putAll } = chip;
  const isEnhanced = device.includes('33E');
  const base = isEnhanced ? 0x2000 : mcu.device.dmaRam[0];
  if (isEnhanced) putAll({ RPINR26: 96, RPOR7: 14 << 8 });
  for (const [channel, request, data, direction] of hasDma
    ? [
        [0, 70, 'C1TXD', 0x2000],
        [1, 34, 'C1RXD', 0],
      ]
    : []) {
    const name = `DMA${channel}`;
    put(isEnhanced ? `${name}STAL` : `${name}STA`, isEnhanced ? base : 0);
    putAll({
      [`${name}REQ`]: request,
      [`${name}PAD`]: mcu.sfr(data).address,
      [`${name}CNT`]: 7,
      [`${name}CON`]: 0x8020 | direction,
    });
  }
  // Twelve buffers, of which 0 and 1 transmit and 5 to 11 are the FIFO, as in figure 21-15.
  const clock = isEnhanced ? 0 : 0x0800;
  putAll({ C1CTRL1: 0x0401 | clock, C1BUFPNT1: 15, ...filters });
  putAll({
    C1CTRL1: 0x0400 | clock,
    C1CFG1: 0x40,
    C1CFG2: TEN_QUANTA,
    C1FCTRL: 0x6005,
    C1FEN1: 1,
    C1TR01CON: 0x8080,
    ...setUp,
  });
  chip.enter(mode);
  return { ...chip, ...ramOf(chip), bufferAt: (buffer) => base + 16 * buffer };
}

export const FD_BASE = 0x2000;

export function canFd({ mode = NORMAL, setUp = {}, source = '' } = {}) {
  const chip = node('dsPIC33CK256MP508', 'C1CONH', source, { config: { FNOSC: 'FRCPLL' } });
  // FPLLO is four times FCY. A bit is 80 of its periods, and a data bit 20. The TXQ has four objects of 64 bytes.
  chip.putAll({
    RPINR26: 76,
    RPOR20: 21 << 8,
    CANCLKCON: 0x8200,
    C1CONL: 0x8760,
    C1CONH: 0x0410,
    C1FIFOBAL: FD_BASE,
  });
  chip.putAll({
    C1NBTCFGH: 62,
    C1NBTCFGL: 0x0f0f,
    C1DBTCFGH: 14,
    C1DBTCFGL: 0x0303,
    C1TXQCONH: 0xe360,
    C1FLTCON0L: 0x81,
    ...setUp,
  });
  chip.enter(mode);
  const ram = ramOf(chip);
  return {
    ...chip,
    ...ram,
    /** Adds an object to the TXQ or to a FIFO. */
    load(fifo, words) {
      ram.write(chip.get(fifo === 0 ? 'C1TXQUAL' : `C1FIFOUA${fifo}L`), words);
      chip.set(fifo === 0 ? 'C1TXQCONL' : `C1FIFOCON${fifo}L`, { UINC: 1 });
    },
  };
}

function ramOf({ mcu }) {
  return {
    write: (address, words) => words.forEach((word, index) => mcu.call('put', address + 2 * index, word)),
    read: (address, count) =>
      Array.from({ length: count }, (_, index) => mcu.call('get', address + 2 * index).value),
  };
}

export function messageOf(action) {
  try {
    action();
  } catch (error) {
    return error.message;
  }
  throw new Error('Nothing was thrown.');
}
