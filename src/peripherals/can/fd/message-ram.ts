// CAN FD reads and writes its message objects in RAM by itself. Their layout is that of the vendor's generated driver.
import { CAN_FD_CHANNEL } from '../../../cpu/access-origin.js';
import type { Cpu } from '../../../cpu/cpu.js';
import { bytesIn, eidOf, FD_LENGTHS, idOf, sidOf, type Message } from '../message.js';

export const HEADER_WORDS = 4;
export const STAMP_WORDS = 2;

/** In the third word, above the DLC. */
const enum Header {
  Extended = 0x10,
  Remote = 0x20,
  SwitchesRate = 0x40,
  Fd = 0x80,
  Passive = 0x100,
}

/** What the module's settings make of the FDF, BRS and ESI bits of an object. */
export interface FdPolicy {
  readonly allowsFd: boolean;
  readonly allowsRateSwitch: boolean;
  readonly isPassive: boolean;
  readonly forwardsEsi: boolean;
}

export function headerOf(message: Message, filter: number): number[] {
  const { extended, remote, dlc, fd } = message;
  const eid = eidOf(message);
  const kind = (extended ? Header.Extended : 0) | (remote ? Header.Remote : 0);
  const format = fd
    ? Header.Fd | (fd.switchesRate ? Header.SwitchesRate : 0) | (fd.isPassive ? Header.Passive : 0)
    : 0;
  return [sidOf(message) | ((eid & 0x1f) << 11), eid >> 5, (filter << 11) | format | kind | dlc, 0];
}

export class MessageRam {
  constructor(private readonly cpu: Cpu) {}

  holds(address: number, bytes: number): boolean {
    return address >= this.cpu.ramStart && address + bytes <= this.cpu.model.ramEnd;
  }

  headerAt(address: number): number[] {
    return [...this.cpu.words.subarray(address >> 1, (address >> 1) + HEADER_WORDS)];
  }

  messageAt(address: number, policy: FdPolicy): Message {
    const [low, high, bits] = this.headerAt(address);
    const has = (bit: Header): boolean => (bits & bit) !== 0;
    const [extended, isFd, dlc] = [has(Header.Extended), has(Header.Fd) && policy.allowsFd, bits & 15];
    const remote = has(Header.Remote) && !isFd;
    const length = remote ? 0 : isFd ? FD_LENGTHS[dlc] : Math.min(dlc, 8);
    const switchesRate = has(Header.SwitchesRate) && policy.allowsRateSwitch;
    return {
      id: idOf(low & 0x7ff, ((high & 0x1fff) << 5) | (low >> 11), extended),
      extended,
      remote,
      dlc,
      data: bytesIn((index) => this.cpu.words[(address >> 1) + HEADER_WORDS + index], length),
      fd: isFd
        ? { switchesRate, isPassive: policy.isPassive || (policy.forwardsEsi && has(Header.Passive)) }
        : undefined,
    };
  }

  write(address: number, words: readonly number[]): void {
    for (let index = 0; index < words.length; index++) this.report(undefined, address + 2 * index);
    this.cpu.words.set(words, address >> 1);
  }

  /** For watches, and the check for unwritten RAM. A standard frame has no use for the second word, and none for the fourth. */
  noteFetched(address: number, { extended, data }: Message): void {
    for (let index = 0; index < HEADER_WORDS + data.length / 2; index++)
      this.report(address + 2 * index, undefined, index === 3 || (index === 1 && !extended));
  }

  private report(source: number | undefined, destination: number | undefined, isPadded = false): void {
    this.cpu.ramObserver?.transfer?.({ channel: CAN_FD_CHANNEL, source, destination, size: 2, isPadded });
  }
}
