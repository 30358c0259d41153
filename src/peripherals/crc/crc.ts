// The programmable CRC generators, of 16 bits (DS70298A) and of 32 (DS39729A; DS70005399D 26).
import { explainAwaited } from '../../chip/awaited.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { afterTicks, deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import { singleModule } from '../../chip/single-module.js';

const FIFO_BYTES = 16;
const EMPTY = 0x40;
const BITS_IN_A_TICK = 2;

interface Engine {
  readonly fifo: number[];
  /** The word in the shift buffer of the 32-bit module. The other shifts straight out of its FIFO. */
  shifting: number | undefined;
  /** A word that is written in parts, and on the 16-bit module, which byte of it has come. */
  partial: number;
  firstByte: number;
  /** CRCGO as firmware wrote it. The vendor's drivers set it once, and go on feeding after the FIFO has run dry. */
  isStarted: boolean;
}

const IDLE = (): Engine => ({ fifo: [], shifting: undefined, partial: 0, firstByte: 0, isStarted: false });

export const addCrc = singleModule({
  noun: 'CRC generator',
  registers: /^CRC(CON[12LH]?|(XOR|W?DAT)[LH]?)$/,
  resetValues: { CRCCON: EMPTY, CRCCON1: EMPTY, CRCCONL: EMPTY },
  isIn: (device) =>
    deviceHas({ device }, { CRCCON1: ['CRCGO'], CRCCON2: ['DWIDTH'], CRCWDATL: [] }) ||
    deviceHas({ device }, { CRCCONL: ['CRCGO'], CRCCONH: ['DWIDTH'], CRCWDATL: [] }) ||
    deviceHas({ device }, { CRCCON: ['CRCGO', 'PLEN'], CRCWDAT: [] }),
  attach,
});

function attach(chip: MachineChip): void {
  const control = chip.register('CRCCON1', 'CRCCONL', 'CRCCON');
  const lengths = chip.findRegister('CRCCON2', 'CRCCONH');
  const [terms, data, result] = ['XOR', 'DAT', 'WDAT'].map((name) =>
    chip.register(`CRC${name}L`, `CRC${name}`),
  );
  const [highTerms, highData, highResult] = ['XOR', 'DAT', 'WDAT'].map((name) =>
    chip.findRegister(`CRC${name}H`),
  );
  const { CRCEN, CSIDL, VWORD, CRCFUL, CRCMPT, CRCISEL, CRCGO, LENDIAN, MOD } = optionalFields(control);
  const { PLEN, DWIDTH } = optionalFields(lengths ?? control);
  const isWide = lengths !== undefined;
  const line = chip.findInterrupt('CRC');
  const state = chip.state(IDLE);
  const alarm = chip.alarm(endWord);
  const isEnabled = (): boolean => !isWide || CRCEN.value === 1;
  const width = (): number => (isWide ? DWIDTH : PLEN).value + 1;
  const depth = (): number => FIFO_BYTES / (width() > 16 ? 4 : width() > 8 ? 2 : 1);

  function shiftIn(word: number): void {
    const polynomial = ((highTerms?.value ?? 0) << 16) | terms.value | 1;
    const bits = width();
    const top = PLEN.value;
    const isDirect = MOD.value === 1;
    const isLowFirst = LENDIAN.value === 1;
    let remainder = ((highResult?.value ?? 0) << 16) | result.value;
    for (let index = 0; index < bits; index++) {
      const bit = (word >>> (isLowFirst ? index : bits - 1 - index)) & 1;
      const out = (remainder >>> top) & 1;
      // Data enters at the bottom and must be flushed with zeros, except in the alternate mode, where it joins the feedback.
      if (isDirect) remainder = (remainder << 1) ^ (out ^ bit ? polynomial : 0);
      else remainder = ((remainder << 1) | bit) ^ (out ? polynomial : 0);
    }
    remainder &= -1 >>> (31 - top);
    result.value = remainder & 0xffff;
    if (highResult) highResult.value = remainder >>> 16;
  }

  function endWord(): void {
    const engine = state.value;
    shiftIn(engine.shifting ?? engine.fifo.shift()!);
    engine.shifting = undefined;
    const isOver = engine.fifo.length === 0;
    if (isOver && isWide) CRCGO.value = 0;
    if (isOver && CRCISEL.value === 0) line?.raise();
    proceed();
  }

  function proceed(): void {
    const engine = state.value;
    const { fifo } = engine;
    if (!engine.isStarted || isUnclocked(chip, CSIDL)) alarm.cancel();
    else if (alarm.cycle === undefined && (engine.shifting !== undefined || fifo.length > 0)) {
      CRCGO.value = 1;
      alarm.set(afterTicks(chip, width() / BITS_IN_A_TICK));
      if (isWide && engine.shifting === undefined) {
        engine.shifting = fifo.shift();
        if (fifo.length === 0 && CRCISEL.value === 1) line?.raise();
      }
    }
    VWORD.value = fifo.length;
    CRCFUL.value = Number(fifo.length >= depth());
    CRCMPT.value = Number(fifo.length === 0 && engine.firstByte === 0);
  }

  function push(word: number): void {
    const { fifo } = state.value;
    if (fifo.length >= depth()) {
      if (isWide) return;
      // The pointer of the 16-bit module rolls over, and all that was there is lost (36.5.4).
      fifo.length = 0;
    }
    fifo.push(word);
  }

  /** `offset` is the place of the register in a word of data. */
  function write(value: number, mask: number, offset: number): void {
    const engine = state.value;
    const bits = width();
    if (!isEnabled() || offset >= bits) return;
    const [low, high] = [value & 0xff, value >> 8];
    const byte = mask === 0xff00 ? high : low;
    if (bits <= 8 && mask === 0xffff) {
      push(LENDIAN.value ? low : high);
      push(LENDIAN.value ? high : low);
    } else if (bits <= 8) push(byte);
    else if (isWide || mask === 0xffff) {
      engine.partial = (engine.partial & ~(mask << offset)) | ((value & mask) << offset);
      if (((mask << offset) >>> (bits - 1)) & 1) push(engine.partial);
    } else if (engine.firstByte === 0) {
      engine.firstByte = mask;
      engine.partial = byte;
    } else {
      const isLowFirst = engine.firstByte === 0x00ff && mask === 0xff00;
      push(isLowFirst ? (byte << 8) | engine.partial : (engine.partial << 8) | byte);
      engine.firstByte = 0;
    }
    proceed();
  }

  control.readOnly(maskOf(VWORD, CRCFUL, CRCMPT)).afterWrite((_, previous, mask) => {
    if (CRCEN.of(previous) === 1 && CRCEN.value === 0) {
      state.value = IDLE();
      result.value = highResult!.value = 0;
    }
    if (mask & CRCGO.mask) state.value.isStarted = CRCGO.value === 1 && isEnabled();
    if (mask & maskOf(CRCGO, CRCEN)) proceed();
  });
  data.readOnly(0xffff).beforeWrite((value, _, mask) => write(value, mask, 0));
  highData?.readOnly(0xffff).beforeWrite((value, _, mask) => write(value, mask, 16));
  // With CRCGO clear, a new seed is the start of another sum.
  result.afterWrite(() => (state.value.isStarted &&= CRCGO.value === 1));
  chip.onPowerChange(proceed);
  explainAwaited(
    { line, bits: [[control, maskOf(VWORD, CRCFUL, CRCMPT, CRCGO)]] },
    {
      fault: () => undefined,
      wait() {
        if (!isEnabled()) return `The CRC generator is off: the firmware has not set ${control.name}.CRCEN.`;
        if (!state.value.isStarted)
          return `The CRC generator is stopped: the firmware has not set ${control.name}.CRCGO.`;
        if (alarm.cycle !== undefined) return undefined;
        return `The CRC generator has no whole word to shift. The firmware must write ${width()} bits to its FIFO.`;
      },
    },
  );
}
