// The frames of a CAN bus, in words for the HTML report.
import type { BusFrames } from '../analysis/waves.js';
import { idText, type Message } from '../peripherals/can/message.js';
import type { CanModel } from '../peripherals/can/model.js';
import { counted } from '../support/format.js';

const MOST_FRAMES = 200;
const ERRORS = {
  bit: 'bit error',
  ack: 'not acknowledged',
  stuff: 'stuff error',
  form: 'form error',
  crc: 'CRC error',
};

function contentsOf({ remote, dlc, data, fd }: Message): string {
  if (remote) return `remote, for ${counted(dlc, 'byte')}`;
  const bytes = data.map((byte) => byte.toString(16).padStart(2, '0').toUpperCase()).join(' ') || 'no data';
  return fd === undefined ? bytes : `${fd.switchesRate ? 'FD, BRS' : 'FD'}: ${bytes}`;
}

/** Nothing for a bus without a frame from `start` to `end`. */
export function framesOn({ name, bus }: CanModel, start: number, end: number): BusFrames[] {
  const traffic = bus.traffic.entries.filter((entry) => entry.end > start);
  const frames = traffic.slice(0, MOST_FRAMES).map((entry) => ({
    start: Math.max(Math.round(entry.start) - start, 0),
    end: Math.min(Math.ceil(entry.end), end) - start,
    sender: entry.sender,
    id: idText(entry.message),
    contents: contentsOf(entry.message),
    error: entry.error && ERRORS[entry.error],
    isDropped: entry.isDropped,
  }));
  return frames.length === 0 ? [] : [{ name, count: traffic.length, frames }];
}
