// The asynchronous modes of the dsPIC33C's UART.
import {
  deviceHas,
  isUnclocked,
  maskOf,
  optionalField,
  optionalFields,
  persistentInterrupt,
} from '../../chip/register-helpers.js';
import type { Chip, State } from '../../chip/chip.js';
import { auxiliaryVcoTap } from '../system/pll-taps.js';
import { Word, type UartState, type UartVariant } from './variant.js';

const DEPTH = 8;
const RTS_CTS = 0b10;
const XON_XOFF = 0b01;
/** By STSEL. */
const STOP_BITS = [1, 1.5, 2, 2];
/** By MOD: the data bits and the parity bits. IrDA has the frames of the first. */
const FRAMES: Readonly<Record<number, readonly [number, number]>> = {
  0b0000: [8, 0],
  0b0001: [7, 0],
  0b0010: [8, 1],
  0b0011: [8, 1],
  0b1110: [8, 0],
};

export function hasMultiprotocolUart(chip: Chip, unit: number): boolean {
  return deviceHas(chip, {
    [`U${unit}MODE`]: ['UARTEN', 'UTXEN', 'URXEN', 'MOD'],
    [`U${unit}MODEH`]: ['BCLKSEL', 'STSEL'],
    [`U${unit}STA`]: ['OERR', 'TRMT'],
    [`U${unit}STAH`]: ['URXBE', 'UTXBF', 'UTXBE'],
    [`U${unit}BRGH`]: [],
  });
}

export function multiprotocolUart(chip: Chip, unit: number, state: State<UartState>): UartVariant {
  const controls = ['MODE', 'MODEH', 'STA', 'STAH', 'BRG', 'BRGH'].map((name) =>
    chip.register(`U${unit}${name}`),
  );
  const [mode, modeHigh, status, statusHigh, divider, dividerHigh] = controls;
  const { UARTEN, USIDL, WAKE, BRKOVR, UTXBRK, BRGH, ABAUD, UTXEN, URXEN, MOD } = optionalFields(mode);
  const { SLPEN, BCLKMOD, BCLKSEL, HALFDPLX, RUNOVF, STSEL, FLO } = optionalFields(modeHigh);
  const { TRMT, PERR, FERR, RXBKIF, OERR } = optionalFields(status);
  const { UTXISEL, URXISEL, TXWRE, UTXBE, UTXBF, RIDLE, XON, URXBE, URXBF } = optionalFields(statusHigh);
  const WUIF = optionalField(chip.findRegister(`U${unit}INT`), 'WUIF');
  const eventLine = chip.findInterrupt(`U${unit}EVT`);
  const auxiliaryVco = auxiliaryVcoTap(chip, false);

  const interrupts = [
    persistentInterrupt(
      chip,
      `U${unit}TX`,
      () => UARTEN.value === 1 && UTXEN.value === 1 && state.value.transmitBuffer.length <= UTXISEL.value,
    ),
    persistentInterrupt(
      chip,
      `U${unit}RX`,
      () => URXBE.value === 0 && state.value.receiveBuffer.length > URXISEL.value,
    ),
    // The upper byte of UxSTA has an enable for each flag of the lower.
    persistentInterrupt(
      chip,
      `U${unit}E`,
      () => UARTEN.value === 1 && (status.value & (status.value >> 8)) !== 0,
    ),
  ];

  status.resetsTo(TRMT.mask).readOnly(maskOf(TRMT, PERR, FERR));
  statusHigh
    .resetsTo(maskOf(UTXBE, RIDLE, XON, URXBE))
    .readOnly(maskOf(UTXBE, UTXBF, RIDLE, XON, URXBE, URXBF))
    .clearOnly(TXWRE.mask)
    .beforeWrite((value, _, mask) => {
      // Writing 1 to an "empty" bit flushes that buffer, if its half of the module is off.
      if (UTXBE.of(value & mask) && UTXEN.value === 0) state.value.transmitBuffer = [];
      if (URXBE.of(value & mask) && URXEN.value === 0) state.value.receiveBuffer = [];
    });
  mode.afterWrite((value, previous) => {
    if (UARTEN.of(previous & ~value)) status.value &= ~maskOf(OERR, RXBKIF);
  });

  function clockTicks(): number | undefined {
    if (BCLKSEL.value !== 0b11) return [1, undefined, 0.5][BCLKSEL.value];
    const ticks = auxiliaryVco();
    return ticks && 3 * ticks;
  }

  return {
    depth: DEPTH,
    controls,
    isOn: () => UARTEN.value === 1,
    isUnclocked: () => isUnclocked(chip, USIDL) && !(chip.power === 'sleep' && SLPEN.value === 1),
    transmits: () => UTXEN.value === 1,
    receives: () => URXEN.value === 1,
    loopsBack: () => false,
    sendsBreak: () => UTXBRK.value === 1,
    awaitsWakeUp: () => WAKE.value === 1,
    measuresBaud: () => ABAUD.value === 1,
    controlsFlow: () => FLO.value === RTS_CTS,

    format() {
      const frame = FRAMES[MOD.value];
      const ticks = clockTicks();
      if (frame === undefined) return `MOD = ${MOD.value} (address detection, LIN, DMX or smart card)`;
      if (ticks === undefined) return `the baud clock of BCLKSEL = ${BCLKSEL.value}`;
      if (FLO.value === XON_XOFF) return 'XON/XOFF flow control';
      if (HALFDPLX.value === 1) return 'half-duplex mode (HALFDPLX)';
      if (BRKOVR.value === 1) return 'a line held low by BRKOVR';
      const count = (dividerHigh.value & 0xf) * 0x10000 + divider.value;
      const clocks = BCLKMOD.value ? Math.max(count, 1) : (BRGH.value ? 4 : 16) * (count + 1);
      return {
        bitTicks: clocks * ticks,
        dataBits: frame[0],
        parityBits: frame[1],
        stopBits: STOP_BITS[STSEL.value],
      };
    },

    receive(word) {
      const { receiveBuffer } = state.value;
      if (OERR.value === 1 && RUNOVF.value === 0) return;
      if (receiveBuffer.length < DEPTH) receiveBuffer.push(word);
      else OERR.value = 1;
    },

    notify(event) {
      if (event === 'word-refused') TXWRE.value = 1;
      if (event === 'break-sent') UTXBRK.value = 0;
      if (event === 'break-received') RXBKIF.value = 1;
      if (event === 'woken') {
        WAKE.value = 0;
        WUIF.value = 1;
        eventLine?.raise();
      }
    },

    publish() {
      const { transmitBuffer, outgoing, incoming, receiveBuffer } = state.value;
      const next = receiveBuffer[0] ?? 0;
      UTXBE.value = Number(transmitBuffer.length === 0);
      UTXBF.value = Number(transmitBuffer.length === DEPTH);
      TRMT.value = Number(outgoing === undefined && transmitBuffer.length === 0);
      RIDLE.value = Number(incoming === undefined);
      URXBE.value = Number(receiveBuffer.length === 0);
      URXBF.value = Number(receiveBuffer.length === DEPTH);
      PERR.value = Number((next & Word.ParityError) !== 0);
      FERR.value = Number((next & Word.FramingError) !== 0);
      for (const update of interrupts) update();
    },
  };
}
