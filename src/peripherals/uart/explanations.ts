// Why a UART has not given firmware what it waits for.
import { explainAwaited, type Reasons } from '../../chip/awaited.js';
import type { UartModel } from './model.js';

function whyOff({ variant, unit }: UartModel): string | undefined {
  return variant.isOn() ? undefined : `UART${unit} is off: the firmware has not set U${unit}MODE.UARTEN.`;
}

/** Why the receiver takes no word from the line. */
export function whyDeaf(uart: UartModel): string | undefined {
  const { variant, unit } = uart;
  if (!variant.isOn()) return whyOff(uart);
  if (!variant.receives()) return `The receiver of UART${unit} is off: the firmware has not set URXEN.`;
  return variant.loopsBack() ? `U${unit}MODE.LPBACK is set, so UART${unit} hears only itself.` : undefined;
}

function reception(uart: UartModel): Reasons {
  const { variant, unit, farEnd, state } = uart;
  return {
    fault: () =>
      variant.isOverrun()
        ? `U${unit}STA.OERR is set, which stops reception: a byte came while the receive buffer was full. The firmware must read it sooner, and clear OERR.`
        : undefined,
    wait() {
      const held = state.value.receiveBuffer.length;
      if (whyDeaf(uart) !== undefined || farEnd.waitingCount > 0) return whyDeaf(uart);
      if (held === 0)
        return `UART${unit} has nothing to receive. Give it bytes with mcu.uart(${unit}).send().`;
      return `The receive buffer of UART${unit} holds ${held} that the firmware has not read, and no more are on their way.`;
    },
  };
}

function transmission(uart: UartModel): Reasons {
  const { variant, unit, transmitter, state } = uart;
  const whyStopped = (): string | undefined =>
    whyOff(uart) ??
    (variant.transmits()
      ? undefined
      : `The transmitter of UART${unit} is off: the firmware must set UTXEN, and after UARTEN.`);
  return {
    fault() {
      if (transmitter.isHeld) return `U${unit}CTS is high, which holds the transmitter of UART${unit} back.`;
      return state.value.transmitBuffer.length > 0 ? whyStopped() : undefined;
    },
    wait: () =>
      whyStopped() ??
      (state.value.outgoing === undefined
        ? `UART${unit} has sent all that the firmware gave it.`
        : undefined),
  };
}

export function explainWaits(uart: UartModel): void {
  explainAwaited(uart.variant.reception, reception(uart));
  explainAwaited(uart.variant.transmission, transmission(uart));
}
