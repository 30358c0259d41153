// The UART of every family but the dsPIC33C (DS70000582E; DS39708B; DS70066C for the dsPIC30F).
import {
  deviceHas,
  isUnclocked,
  maskOf,
  optionalField,
  optionalFields,
} from '../../chip/register-helpers.js';
import type { Chip, State } from '../../chip/chip.js';
import type { ModuleFacts } from '../../chip/module-instances.js';
import type { Device } from '../../devices/device.js';
import { Word, type Parity } from './frame.js';
import type { UartState, UartVariant } from './variant.js';

const DEPTH = 4;
const NINE_BITS = 0b11;
/** By PDSEL. */
const PARITIES: readonly Parity[] = ['none', 'even', 'odd', 'none'];
/** TRMT and RIDLE. */
const STATUS_AT_RESET = 0x0110;
/** By URXISEL: how many words the buffer must hold for an interrupt. */
const RECEIVE_LEVELS = [1, 1, 3, 4];

const enum TransmitInterrupt {
  EachWord,
  AllSent,
  BufferEmpty,
}

export function findClassicUart(device: Device, unit: number): ModuleFacts | undefined {
  const [mode, status] = [`U${unit}MODE`, `U${unit}STA`];
  const needs = {
    [mode]: ['UARTEN', 'PDSEL', 'STSEL'],
    [status]: ['URXDA', 'OERR', 'TRMT', 'UTXBF', 'UTXEN'],
  };
  if (!deviceHas({ device }, needs)) return undefined;
  return {
    registers: [mode, status, `U${unit}ADMD`],
    resetValues: { [status]: STATUS_AT_RESET },
    outputs: [`U${unit}TX`, `U${unit}RTS`],
  };
}

export function classicUart(chip: Chip, unit: number, state: State<UartState>): UartVariant {
  const mode = chip.register(`U${unit}MODE`);
  const status = chip.register(`U${unit}STA`);
  const divider = chip.register(`U${unit}BRG`);
  const addressMatch = chip.findRegister(`U${unit}ADMD`);
  const { UARTEN, USIDL, UEN, RTSMD, WAKE, LPBACK, ABAUD, BRGH, PDSEL, STSEL } = optionalFields(mode);
  const { UTXBRK, UTXEN, UTXBF, TRMT, URXISEL, ADDEN, RIDLE, PERR, FERR, OERR, URXDA } =
    optionalFields(status);
  const { IREN, ALTIO } = optionalFields(mode);
  const UTXINV = optionalField(status, 'UTXINV');
  const URXINV = optionalField(mode, 'URXINV', 'RXINV');
  const UTXISEL0 = optionalField(status, 'UTXISEL0');
  const UTXISEL1 = optionalField(status, 'UTXISEL1', 'UTXISEL');
  const [transmitLine, receiveLine] = ['TX', 'RX'].map((name) => chip.findInterrupt(`U${unit}${name}`));
  const errorLine = chip.findInterrupt(`U${unit}Err`, `U${unit}E`);
  // On the dsPIC30F, UTXBRK holds the line low, WAKE acts only in Sleep, and ABAUD only feeds an input capture.
  const is30F = BRGH.mask === 0;

  const shown = maskOf(UTXBF, TRMT, RIDLE, PERR, FERR, URXDA);

  status
    .readOnly(shown)
    .clearOnly(OERR.mask)
    .afterWrite((value, previous) => {
      if (OERR.of(previous & ~value)) state.value.receiveBuffer = [];
      if (UARTEN.value === 0) UTXEN.value = 0;
      if (is30F && UTXEN.value === 1 && UTXBRK.value === 1) {
        chip.fault(
          'not-modelled',
          `U${unit}STA.UTXBRK holds the line low on the dsPIC30F, which is not modelled`,
        );
      }
    });
  mode.afterWrite((value, previous) => {
    if (UARTEN.of(previous & ~value)) status.value &= ~maskOf(UTXBRK, UTXEN, OERR);
  });

  const drivesRequest = (): boolean => UEN.value === 0b01 || UEN.value === 0b10;
  const clocksInBit = (): number => (BRGH.value ? 4 : 16);

  function isAddressedToUs(word: number): boolean {
    const match = addressMatch?.value ?? 0;
    return (word & Word.NinthBit) !== 0 && ((word ^ match) & (match >> 8)) === 0;
  }

  return {
    depth: DEPTH,
    keepsWordsWhileDisabled: false,
    controls: [mode, status, divider],
    reception: { line: receiveLine, bits: [[status, URXDA.mask]] },
    transmission: { line: transmitLine, bits: [[status, maskOf(UTXBF, TRMT, UTXBRK)]] },
    isOn: () => UARTEN.value === 1,
    isUnclocked: () => isUnclocked(chip, USIDL),
    transmits: () => UTXEN.value === 1,
    // The URXEN bit of later PIC24F parts is not consulted: the vendor's own drivers receive with it clear.
    receives: () => true,
    loopsBack: () => LPBACK.value === 1,
    sendsBreak: () => UTXBRK.value === 1,
    awaitsWakeUp: () => WAKE.value === 1 && (!is30F || chip.power === 'sleep'),
    measuresBaud: () => ABAUD.value === 1 && !is30F,
    isOverrun: () => OERR.value === 1,
    controlsFlow: () => drivesRequest() && RTSMD.value === 0,
    obeysClearToSend: () => UEN.value === 0b10,
    transmitIdleLevel: () => (UTXINV.value ? 0 : 1),
    receiveIdleLevel: () => (URXINV.value ? 0 : 1),
    isInfrared: () => IREN.value === 1,
    usesAlternatePins: () => ALTIO.value === 1,

    requestLevel() {
      if (UARTEN.value === 0 || !drivesRequest()) return undefined;
      const { outgoing, receiveBuffer } = state.value;
      const isAsserted = RTSMD.value ? outgoing !== undefined : receiveBuffer.length < DEPTH;
      return isAsserted ? 0 : 1;
    },

    format: () => ({
      bitTicks: clocksInBit() * (divider.value + 1),
      dataBits: PDSEL.value === NINE_BITS ? 9 : 8,
      parity: PARITIES[PDSEL.value],
      stopBits: STSEL.value + 1,
      receivedAfter: 0.5,
      emptyAfter: STSEL.value + 1,
    }),

    setMeasured(bitTicks) {
      divider.value = Math.max(Math.round(bitTicks / clocksInBit()) - 1, 0);
      ABAUD.value = 0;
      receiveLine?.raise();
    },

    receive(word) {
      const seeksAddress = ADDEN.value === 1 && PDSEL.value === NINE_BITS;
      if (OERR.value === 1 || (seeksAddress && !isAddressedToUs(word))) return;
      // A fifth word stays in the shift register, from where it can still be read (7.2).
      const count = state.value.receiveBuffer.push(word);
      if (count > DEPTH) OERR.value = 1;
      else if (seeksAddress || count >= RECEIVE_LEVELS[URXISEL.value]) receiveLine?.raise();
      if (count > DEPTH || word & (Word.ParityError | Word.FramingError)) errorLine?.raise();
    },

    notify(event) {
      const when: TransmitInterrupt = UTXISEL1.value * 2 + UTXISEL0.value;
      const isEmpty = state.value.transmitBuffer.length === 0;
      const interrupts =
        event === 'transmitter-enabled' ||
        (event === 'all-sent' && when === TransmitInterrupt.AllSent) ||
        (event === 'word-loaded' && when === TransmitInterrupt.EachWord) ||
        (event === 'word-loaded' && when === TransmitInterrupt.BufferEmpty && isEmpty);
      if (interrupts) transmitLine?.raise();
      if (event === 'break-sent') UTXBRK.value = 0;
      if (event === 'woken') {
        WAKE.value = 0;
        receiveLine?.raise();
      }
    },

    publish(isSampling) {
      const { transmitBuffer, outgoing, incoming, receiveBuffer } = state.value;
      const next = receiveBuffer.length > 0 ? receiveBuffer[0] : 0;
      status.value =
        (status.value & ~shown) |
        (transmitBuffer.length === DEPTH ? UTXBF.mask : 0) |
        (outgoing === undefined && transmitBuffer.length === 0 ? TRMT.mask : 0) |
        (incoming === undefined && !isSampling ? RIDLE.mask : 0) |
        (next & Word.ParityError ? PERR.mask : 0) |
        (next & Word.FramingError ? FERR.mask : 0) |
        (receiveBuffer.length > 0 ? URXDA.mask : 0);
    },
  };
}
