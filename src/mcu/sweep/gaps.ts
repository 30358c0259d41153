// Where an interrupt could break into the code under test, from a run of it with no interrupt.
import { Reg } from '../../cpu/bits.js';
import { Power } from '../../cpu/core-state.js';
import type { Emulator } from '../emulator.js';
import type { FirmwareFault } from '../faults/firmware-fault.js';
import { follow } from './follow.js';

/** A boundary between two instructions. */
export interface Gap {
  /** How many instructions come before it. */
  readonly instructions: number;
  /** The first and the last cycle in which a request leads here, from the start. They can lie before the start. */
  readonly earliest: number;
  readonly latest: number;
}

/** So many instructions in states that were all seen before make a wait. */
const REPEATS_OF_A_WAIT = 64;

function mix(index: number, word: number): number {
  const product = Math.imul((index << 16) ^ word, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
}

/** The address that the program, as opposed to any handler, had got to. */
function programPlace({ callStack, pc }: FirmwareFault): number {
  return callStack[callStack.findLastIndex(({ isHandler }) => isHandler) + 1]?.address ?? pc;
}

/**
 * Runs `act` and lists its gaps, to one more than `most`. A gap with the registers and the RAM of an earlier one is left
 * out, so a poll counts once. `wait` is the fault of code that never ends by itself; the list ends in that wait.
 */
export function findGaps(
  emulator: Emulator,
  act: () => void,
  wait: FirmwareFault | undefined,
  most: number,
): Gap[] {
  const { cpu, image } = emulator.machine;
  const { recognition } = cpu.model.timing.exception;
  const { cycles: startCycle, instructions: startInstructions } = cpu;
  const waitsIn = wait && image.symbols.functionAt(programPlace(wait));
  const gaps: Gap[] = [];
  const seen = new Set<string>();
  const overwritten = new Map<number, number>();
  let [ramHash, repeats, previous, isInWait] = [0, 0, -1, false];

  const stop = follow(emulator, {
    access(kind, address): void {
      if (kind === 'write' && !overwritten.has(address >> 1))
        overwritten.set(address >> 1, cpu.words[address >> 1]);
    },
    boundary(): boolean {
      for (const [index, old] of overwritten)
        ramHash = (ramHash + mix(index, cpu.words[index]) - mix(index, old)) | 0;
      overwritten.clear();
      const registers = cpu.words.subarray(0, Reg.FirstPeripheral);
      // Between two runs the test may have changed anything.
      const state = `${emulator.runsStarted} ${cpu.pc} ${cpu.sr} ${cpu.corcon} ${cpu.disiEnd > cpu.cycles} ${ramHash} ${registers} ${cpu.accumulators}`;
      const cycle = cpu.cycles - startCycle;
      if (seen.has(state)) {
        repeats++;
      } else {
        seen.add(state);
        const instructions = cpu.instructions - startInstructions;
        gaps.push({
          instructions,
          earliest: Math.min(previous + 1, cycle) - recognition,
          latest: cycle - recognition,
        });
        [repeats, isInWait] = [0, false];
      }
      previous = cycle;
      isInWait ||= wait !== undefined && image.symbols.functionAt(cpu.instructionAddress) === waitsIn;
      return (
        gaps.length <= most && !(isInWait && (repeats >= REPEATS_OF_A_WAIT || cpu.power !== Power.Running))
      );
    },
  });
  try {
    act();
  } finally {
    stop();
  }
  return gaps;
}
