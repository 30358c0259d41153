// A frame in the seven words of an ECAN buffer (DS70353C 21.4). The receive buffers of the dsPIC30F have the same.
import { bytesIn, dataWord, eidOf, idOf, sidOf, type Message } from '../message.js';

export const DATA_WORDS = [0, 1, 2, 3] as const;

export function wordsOf(message: Message): number[] {
  const { extended, remote, dlc } = message;
  const eid = eidOf(message);
  return [
    (sidOf(message) << 2) | (Number(extended || remote) << 1) | Number(extended),
    eid >> 6,
    ((eid & 0x3f) << 10) | (Number(extended && remote) << 9) | dlc,
    ...DATA_WORDS.map((index) => dataWord(message, index)),
  ];
}

/** SRR makes a standard frame remote, and RTR an extended one. */
export function messageIn(words: readonly number[]): Message {
  const extended = (words[0] & 1) === 1;
  const remote = (extended ? words[2] & 0x200 : words[0] & 2) !== 0;
  const dlc = words[2] & 15;
  const id = idOf((words[0] >> 2) & 0x7ff, ((words[1] & 0xfff) << 6) | (words[2] >> 10), extended);
  return {
    id,
    extended,
    remote,
    dlc,
    data: bytesIn((index) => words[3 + index], remote ? 0 : Math.min(dlc, 8)),
  };
}
