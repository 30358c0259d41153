// The asynchronous modes of the dsPIC33C's UART (DS70005399D 15).
import { deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import { raiseAsCausesArise } from '../../chip/arising-causes.js';
import type { State } from '../../chip/chip.js';
import type { ClockName } from '../../chip/clock.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { ModuleFacts } from '../../chip/module-instances.js';
import type { Device } from '../../devices/device.js';
import { Word, type Parity } from './frame.js';
import type { UartState, UartVariant } from './variant.js';

const DEPTH = 8;
const RTS_CTS = 0b10;
const XON_XOFF = 0b01;
/** By STSEL. */
const STOP_BITS = [1, 1.5, 2, 2];
/** By STSEL: how many of them the receiver checks. */
const CHECKED_STOP_BITS = [1, 1.5, 2, 1];
/** By BCLKSEL: the source of the baud clock, and its divisor. */
type BaudClocks = readonly (readonly [ClockName?, number?])[];
const CLOCKS: BaudClocks = [['FP'], ['FVCO', 5], ['FOSC'], ['FVCODIV']];
const CLOCKS_WITH_AUXILIARY_PLL: BaudClocks = [['FP'], [], ['FOSC'], ['AFVCO', 3]];
const INFRARED = 0b1110;
/** By MOD: the data bits and the parity. */
const FRAMES: Readonly<Record<number, readonly [number, Parity]>> = {
  0b0000: [8, 'none'],
  0b0001: [7, 'none'],
  0b0010: [8, 'odd'],
  0b0011: [8, 'even'],
  [INFRARED]: [8, 'none'],
};

export function findMultiprotocolUart(device: Device, unit: number): ModuleFacts | undefined {
  const needs = {
    [`U${unit}MODE`]: ['UARTEN', 'UTXEN', 'URXEN', 'MOD'],
    [`U${unit}MODEH`]: ['BCLKSEL', 'STSEL'],
    [`U${unit}STA`]: ['OERR', 'TRMT'],
    [`U${unit}STAH`]: ['URXBE', 'UTXBF', 'UTXBE'],
    [`U${unit}BRGH`]: [],
  };
  if (!deviceHas({ device }, needs)) return undefined;
  return {
    registers: [...Object.keys(needs), `U${unit}INT`],
    // TRMT; and UTXBE, RIDLE, XON and URXBE.
    resetValues: { [`U${unit}STA`]: 0x0080, [`U${unit}STAH`]: 0x002e },
    outputs: [`U${unit}TX`],
  };
}

export function multiprotocolUart(chip: MachineChip, unit: number, state: State<UartState>): UartVariant {
  const controls = ['MODE', 'MODEH', 'STA', 'STAH', 'BRG', 'BRGH'].map((name) =>
    chip.register(`U${unit}${name}`),
  );
  const [mode, modeHigh, status, statusHigh, divider, dividerHigh] = controls;
  const { UARTEN, USIDL, WAKE, BRKOVR, UTXBRK, BRGH, ABAUD, UTXEN, URXEN, MOD } = optionalFields(mode);
  const { SLPEN, BCLKMOD, BCLKSEL, HALFDPLX, RUNOVF, URXINV, STSEL, UTXINV, FLO } = optionalFields(modeHigh);
  const { PERIE, FERIE, TRMT, PERR, FERR, RXBKIF, OERR } = optionalFields(status);
  const { UTXISEL, URXISEL, TXWRE, STPMD, UTXBE, UTXBF, RIDLE, XON, URXBE, URXBF } =
    optionalFields(statusHigh);
  const { WUIF, ABDIF, ABDIE } = optionalFields(chip.findRegister(`U${unit}INT`));
  const [transmitLine, receiveLine, errorLine, eventLine] = ['TX', 'RX', 'E', 'EVT'].map((name) =>
    chip.findInterrupt(`U${unit}${name}`),
  );
  const baudClocks = chip.hasFields('ACLKCON1') ? CLOCKS_WITH_AUXILIARY_PLL : CLOCKS;

  // Firmware that runs on real chips clears these flags while their causes last (docs/accuracy.md).
  const hasRoom = (): boolean =>
    UARTEN.value === 1 && UTXEN.value === 1 && state.value.transmitBuffer.length <= UTXISEL.value;
  const isAboveWatermark = (): boolean => state.value.receiveBuffer.length > URXISEL.value;
  // The upper byte of UxSTA has an enable for each flag of the lower.
  const raiseErrors = raiseAsCausesArise(
    chip,
    errorLine,
    () => UARTEN.value && status.value & (status.value >> 8),
  );
  statusHigh.afterWrite((_, previous) => {
    const { transmitBuffer, receiveBuffer } = state.value;
    if (hasRoom() && transmitBuffer.length > UTXISEL.of(previous)) transmitLine?.raise();
    if (isAboveWatermark() && receiveBuffer.length <= URXISEL.of(previous)) receiveLine?.raise();
  });

  status.readOnly(maskOf(TRMT, PERR, FERR));
  statusHigh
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
    const [source, divisor = 1] = baudClocks[BCLKSEL.value];
    const ticks = source && chip.clock.ticksIn(source);
    return ticks && divisor * ticks;
  }

  return {
    depth: DEPTH,
    keepsWordsWhileDisabled: true,
    controls,
    reception: {
      line: receiveLine,
      bits: [[statusHigh, maskOf(URXBE, URXBF)]],
    },
    transmission: {
      line: transmitLine,
      bits: [
        [statusHigh, maskOf(UTXBE, UTXBF)],
        [status, TRMT.mask],
      ],
    },
    isOn: () => UARTEN.value === 1,
    isUnclocked: () => isUnclocked(chip, USIDL) && !(chip.power === 'sleep' && SLPEN.value === 1),
    transmits: () => UTXEN.value === 1,
    receives: () => URXEN.value === 1,
    loopsBack: () => false,
    sendsBreak: () => UTXBRK.value === 1,
    awaitsWakeUp: () => WAKE.value === 1,
    measuresBaud: () => ABAUD.value === 1,
    isOverrun: () => OERR.value === 1 && RUNOVF.value === 0,
    controlsFlow: () => FLO.value === RTS_CTS,
    obeysClearToSend: () => false,
    requestLevel: () => undefined,
    transmitIdleLevel: () => (UTXINV.value ? 0 : 1),
    receiveIdleLevel: () => (URXINV.value ? 0 : 1),
    isInfrared: () => MOD.value === INFRARED,
    usesAlternatePins: () => false,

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
      const stopBits = STOP_BITS[STSEL.value];
      return {
        bitTicks: clocks * ticks,
        dataBits: frame[0],
        parity: frame[1],
        stopBits,
        receivedAfter: STPMD.value ? stopBits : CHECKED_STOP_BITS[STSEL.value] - 0.5,
        emptyAfter: STPMD.value ? stopBits : 0.5,
      };
    },

    setMeasured(bitTicks) {
      const clocks = bitTicks / clockTicks()!;
      const count = Math.max(Math.round(BCLKMOD.value ? clocks : clocks / (BRGH.value ? 4 : 16) - 1), 0);
      divider.value = count & 0xffff;
      dividerHigh.value = (count >> 16) & 0xf;
      ABAUD.value = 0;
      ABDIF.value = 1;
      if (ABDIE.value === 1) eventLine?.raise();
    },

    receive(word) {
      const { receiveBuffer } = state.value;
      if (OERR.value === 1 && RUNOVF.value === 0) return;
      if (receiveBuffer.length === DEPTH) return void (OERR.value = 1);
      receiveBuffer.push(word);
      // An error whose interrupt is enabled takes the place of the receive interrupt (register 15-4, note 1).
      const isError = (word & Word.ParityError && PERIE.value) || (word & Word.FramingError && FERIE.value);
      if (!isError && isAboveWatermark()) receiveLine?.raise();
    },

    notify(event) {
      if ((event === 'transmitter-enabled' || event === 'word-loaded' || event === 'break-sent') && hasRoom())
        transmitLine?.raise();
      if (event === 'word-refused') TXWRE.value = 1;
      if (event === 'break-sent') UTXBRK.value = 0;
      if (event === 'break-received') RXBKIF.value = 1;
      if (event === 'woken') {
        WAKE.value = 0;
        WUIF.value = 1;
        eventLine?.raise();
      }
    },

    publish(isSampling) {
      const { transmitBuffer, outgoing, incoming, receiveBuffer, isNearlySent } = state.value;
      const next = receiveBuffer[0] ?? 0;
      UTXBE.value = Number(transmitBuffer.length === 0);
      UTXBF.value = Number(transmitBuffer.length === DEPTH);
      TRMT.value = Number((outgoing === undefined || isNearlySent) && transmitBuffer.length === 0);
      RIDLE.value = Number(incoming === undefined && !isSampling);
      URXBE.value = Number(receiveBuffer.length === 0);
      URXBF.value = Number(receiveBuffer.length === DEPTH);
      PERR.value = Number((next & Word.ParityError) !== 0);
      FERR.value = Number((next & Word.FramingError) !== 0);
      raiseErrors();
    },
  };
}
