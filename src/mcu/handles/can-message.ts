import { FD_LENGTHS, type Message } from '../../peripherals/can/message.js';
import { checkChoice, checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { counted, hex } from '../../support/format.js';

/** A frame for `mcu.can(n).send`. */
export interface CanMessage {
  /** Up to 0x7FF, or 0x1FFFFFFF if it is extended. */
  readonly id: number;
  /** Up to 8 bytes. A CAN FD frame can also have 12, 16, 20, 24, 32, 48 or 64. The default is none. */
  readonly data?: Iterable<number>;
  /** Gives it an identifier of 29 bits. */
  readonly extended?: boolean;
  /** Makes it a request for data, which carries none. */
  readonly remote?: boolean;
  /** The length code. A remote frame asks for that many bytes, and a classic frame of 8 bytes can have 9 to 15. */
  readonly dlc?: number;
  /** Makes it a CAN FD frame. */
  readonly fd?: boolean;
  /** Sends the data of a CAN FD frame at the data bit rate. */
  readonly bitRateSwitch?: boolean;
}

const [MOST_STANDARD, MOST_EXTENDED] = [0x7ff, 0x1fffffff];
const SWITCHES = ['extended', 'remote', 'fd', 'bitRateSwitch'] as const;

function checkId(id: number, extended: boolean): number {
  if (!Number.isInteger(id) || id < 0 || id > MOST_EXTENDED) {
    const given = Number.isInteger(id) && id > 0 ? hex(id) : shown(id);
    throw new UsageError(
      `The id of a frame must be a whole number up to 0x7FF, or 0x1FFFFFFF if it is extended, not ${given}.`,
    );
  }
  if (extended || id <= MOST_STANDARD) return id;
  throw new UsageError(`The id ${hex(id)} does not fit the 11 bits of a standard frame. Add extended: true.`);
}

function checkData(data: Iterable<number>): number[] {
  if (typeof data === 'string' || typeof data?.[Symbol.iterator] !== 'function')
    throw new UsageError(
      `The data of a frame must be a list of bytes, such as [0x01, 0xff], not ${shown(data)}.`,
    );
  return Array.from(data, (byte) => checkInteger('A byte of a frame', byte, 0, 0xff));
}

function lengthCodeOf(length: number, isFd: boolean): number {
  const code = FD_LENGTHS.indexOf(length);
  if (length > 8 && !isFd)
    throw new UsageError(
      `A classic frame has at most 8 bytes, not ${length}. For a CAN FD frame, add fd: true.`,
    );
  if (code >= 0) return code;
  const padded = FD_LENGTHS.find((other) => other > length);
  throw new UsageError(
    `A CAN FD frame has up to 8 bytes, or 12, 16, 20, 24, 32, 48 or 64, not ${length}.${padded === undefined ? '' : ` Pad it to ${padded}.`}`,
  );
}

export function checkMessage(frame: CanMessage): Message {
  if (typeof frame !== 'object' || frame === null || Array.isArray(frame))
    throw new UsageError(`send takes one frame, such as { id: 0x123, data: [1, 2] }, not ${shown(frame)}.`);
  // With `cycle`, one of `frames` can be sent back as it is.
  checkOptionNames('A frame', frame, ['id', 'data', 'dlc', 'cycle', ...SWITCHES]);
  const [extended, remote, isFd, switchesRate] = SWITCHES.map((name) =>
    checkChoice(`The option ${name}`, frame[name] ?? false, [true, false]),
  );
  const id = checkId(frame.id, extended);
  const data = checkData(frame.data === undefined ? [] : frame.data);
  if (remote && isFd) throw new UsageError('CAN FD has no remote frames. Leave out remote or fd.');
  if (remote && data.length > 0)
    throw new UsageError(
      `A remote frame carries no data. To ask for that many bytes, give dlc: ${data.length}.`,
    );
  if (switchesRate && !isFd)
    throw new UsageError('Only a CAN FD frame can switch its bit rate. Add fd: true.');
  const code = lengthCodeOf(data.length, isFd);
  const dlc = checkInteger('The option dlc', frame.dlc ?? code, 0, 15);
  if (!remote && (isFd ? dlc : Math.min(dlc, 8)) !== code)
    throw new UsageError(
      `The dlc of a frame with ${counted(data.length, 'byte')} is ${code}, not ${dlc}. Leave it out.`,
    );
  return { id, extended, remote, dlc, data, fd: isFd ? { switchesRate, isPassive: false } : undefined };
}
