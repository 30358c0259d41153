// The UART of every family but the dsPIC33C (DS70000582E; DS39708B; DS70066C for the dsPIC30F).
import {
  deviceHas,
  isUnclocked,
  maskOf,
  optionalField,
  optionalFields,
} from '../../chip/register-helpers.js';
import type { Chip, State } from '../../chip/chip.js';
import { Word, type UartState, type UartVariant } from './variant.js';

const DEPTH = 4;
const NINE_BITS = 0b11;
/** By URXISEL: how many words the buffer must hold for an interrupt. */
const RECEIVE_LEVELS = [1, 1, 3, 4];

const enum TransmitInterrupt {
  EachWord,
  AllSent,
  BufferEmpty,
}

export function hasClassicUart(chip: Chip, unit: number): boolean {
  return deviceHas(chip, {
    [`U${unit}MODE`]: ['UARTEN', 'PDSEL', 'STSEL'],
    [`U${unit}STA`]: ['URXDA', 'OERR', 'TRMT', 'UTXBF', 'UTXEN'],
  });
}

export function classicUart(chip: Chip, unit: number, state: State<UartState>): UartVariant {
  const mode = chip.register(`U${unit}MODE`);
  const status = chip.register(`U${unit}STA`);
  const divider = chip.register(`U${unit}BRG`);
  const addressMatch = chip.findRegister(`U${unit}ADMD`);
  const { UARTEN, USIDL, UEN, RTSMD, WAKE, LPBACK, ABAUD, BRGH, PDSEL, STSEL } = optionalFields(mode);
  const { UTXBRK, UTXEN, UTXBF, TRMT, URXISEL, ADDEN, RIDLE, PERR, FERR, OERR, URXDA } =
    optionalFields(status);
  const UTXISEL0 = optionalField(status, 'UTXISEL0');
  const UTXISEL1 = optionalField(status, 'UTXISEL1', 'UTXISEL');
  const [transmitLine, receiveLine] = ['TX', 'RX'].map((name) => chip.findInterrupt(`U${unit}${name}`));
  const errorLine = chip.findInterrupt(`U${unit}Err`, `U${unit}E`);
  // On the dsPIC30F, UTXBRK holds the line low, WAKE acts only in Sleep, and ABAUD only feeds an input capture.
  const is30F = BRGH.mask === 0;

  status
    .resetsTo(maskOf(TRMT, RIDLE))
    .readOnly(maskOf(UTXBF, TRMT, RIDLE, PERR, FERR, URXDA))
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

  function isAddressedToUs(word: number): boolean {
    const match = addressMatch?.value ?? 0;
    return (word & Word.NinthBit) !== 0 && ((word ^ match) & (match >> 8)) === 0;
  }

  return {
    depth: DEPTH,
    controls: [mode, status, divider],
    isOn: () => UARTEN.value === 1,
    isUnclocked: () => isUnclocked(chip, USIDL),
    transmits: () => UTXEN.value === 1,
    // The URXEN bit of later PIC24F parts is not consulted: the vendor's own drivers receive with it clear.
    receives: () => true,
    loopsBack: () => LPBACK.value === 1,
    sendsBreak: () => UTXBRK.value === 1,
    awaitsWakeUp: () => WAKE.value === 1 && (!is30F || chip.power === 'sleep'),
    measuresBaud: () => ABAUD.value === 1 && !is30F,
    controlsFlow: () => (UEN.value === 0b01 || UEN.value === 0b10) && RTSMD.value === 0,

    format: () => ({
      bitTicks: (BRGH.value ? 4 : 16) * (divider.value + 1),
      dataBits: PDSEL.value === NINE_BITS ? 9 : 8,
      parityBits: PDSEL.value === 0b01 || PDSEL.value === 0b10 ? 1 : 0,
      stopBits: STSEL.value + 1,
    }),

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

    publish() {
      const { transmitBuffer, outgoing, incoming, receiveBuffer } = state.value;
      const next = receiveBuffer[0] ?? 0;
      UTXBF.value = Number(transmitBuffer.length === DEPTH);
      TRMT.value = Number(outgoing === undefined && transmitBuffer.length === 0);
      RIDLE.value = Number(incoming === undefined);
      PERR.value = Number((next & Word.ParityError) !== 0);
      FERR.value = Number((next & Word.FramingError) !== 0);
      URXDA.value = Number(receiveBuffer.length > 0);
    },
  };
}
