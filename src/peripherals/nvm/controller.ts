// Flash self-programming and data EEPROM.
import { ERASED_WORD } from '../../image/program-words.js';
import { hex, programAddress } from '../../support/format.js';
import { deviceHas, optionalFields } from '../../chip/register-helpers.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { SharedState } from '../../chip/shared-state.js';
import { controllerOf, type NvmOperation } from './operations.js';

const LATCH_PAGE = 0xfa0000;
const EEPROM_BITS = 0xffff;

/** The words that an operation leaves, from `start` up. */
interface Job {
  readonly start: number;
  readonly words: readonly number[];
  readonly cycles: number;
  readonly stalls: boolean;
}

interface Progress {
  /** The last two keys written, the address of the instruction that wrote the last, and the exceptions by then. */
  key: number;
  keyInstruction: number;
  exceptionsTaken: number;
  /** The last table write, on parts with no register for it. */
  address: number;
}

export function bindNvm(chip: MachineChip): void {
  if (!deviceHas(chip, { NVMCON: ['WR', 'WREN', 'WRERR'], NVMKEY: [] })) return;
  const { cpu } = chip.machine;
  const { device } = chip;
  const controller = controllerOf(device);
  if (controller.hasLatchPage && !deviceHas(chip, { NVMADR: [], NVMADRU: [] })) return;
  const control = chip.register('NVMCON');
  const keys = chip.register('NVMKEY');
  const [low, high] = [chip.findRegister('NVMADR'), chip.findRegister('NVMADRU')];
  const rowSource = chip.findRegister('NVMSRCADRL', 'NVMSRCADR');
  const { WR, WREN, WRERR, RPDF } = optionalFields(control);
  const line = chip.findInterrupt('NVM', 'NVMWrite');
  const state = chip.state<Progress>(() => ({ key: 0, keyInstruction: 0, exceptionsTaken: 0, address: 0 }));
  const kept = chip.state(() => 0, { keepOnReset: true });
  const job = new SharedState<Job | undefined>(chip, undefined);
  const capturedLatches = new SharedState(chip, cpu.latches);
  const end = chip.alarm(finish);
  // The stall begins once the instruction that set WR is over.
  const stall = chip.alarm(() => (cpu.cycles = Math.max(cpu.cycles, end.cycle!)));

  /** On older parts, each table write also sets the address of the next operation. */
  function captureAddress(): void {
    if (capturedLatches.value === cpu.latches || cpu.latches.size === 0) return;
    capturedLatches.value = cpu.latches;
    const address = (state.value.address = [...cpu.latches.keys()].at(-1)!);
    if (low) low.value = address;
    if (high) high.value = address >> 16;
  }

  function targetAddress(): number {
    if (!controller.hasLatchPage) captureAddress();
    return low && high ? ((high.value & 0xff) << 16) | low.value : state.value.address;
  }

  /** Row data in RAM has two words for each instruction, or with RPDF three words for each two. */
  function wordInRam(index: number): number {
    const at = (offset: number): number => cpu.words[(rowSource!.value >> 1) + offset] ?? 0;
    if (RPDF.value === 0) return at(2 * index) | ((at(2 * index + 1) & 0xff) << 16);
    const pair = 3 * (index >> 1);
    return index & 1 ? at(pair + 2) | ((at(pair + 1) >> 8) << 16) : at(pair) | ((at(pair + 1) & 0xff) << 16);
  }

  function dataFor({ words }: NvmOperation, start: number): number[] {
    const data = new Array<number>(words).fill(ERASED_WORD);
    if (controller.hasLatchPage) {
      const isFromRam = words > 2 && rowSource !== undefined;
      return data.map((erased, index) =>
        isFromRam ? wordInRam(index) : (cpu.latches.get(LATCH_PAGE + 2 * index) ?? erased),
      );
    }
    // Only the low bits of an address choose a row's latch.
    for (const [address, word] of cpu.latches) {
      if (words > 1 || address === start) data[(address >> 1) % words] = word;
    }
    return data;
  }

  function plan(operation: NvmOperation, address: number): Job | string {
    const isEeprom = operation.memory === 'eeprom';
    const isWhole = operation.words === Infinity;
    if (isEeprom && device.eeprom === null) return 'data EEPROM that this part lacks';
    const start = isWhole ? device.eeprom![0] : address - (address % (2 * operation.words));
    const count = isWhole ? (device.eeprom![1] - start) / 2 : operation.words;
    if (!(isEeprom ? isInEeprom(start) : cpu.program.canFetch(start))) {
      return `${programAddress(address)}, which is outside ${isEeprom ? 'the data EEPROM' : 'program flash'}`;
    }
    const data = operation.action === 'erase' ? [] : dataFor(operation, start);
    const words = Array.from({ length: count }, (_, index) => {
      // Programming can only clear bits.
      const before = operation.action === 'program' ? cpu.program.read(start + 2 * index) : ERASED_WORD;
      return before & (data[index] ?? ERASED_WORD) & (isEeprom ? EEPROM_BITS : ERASED_WORD);
    });
    // Code in one of two flash panels runs on while the other is written.
    const isAuxiliary = (at: number): boolean => device.auxFlash !== null && at >= device.auxFlash[0];
    const stalls = !isEeprom && isAuxiliary(start) === isAuxiliary(cpu.instructionAddress);
    return { start, words, cycles: Math.max(chip.clock.cyclesIn(operation.time), 1), stalls };
  }

  function isInEeprom(address: number): boolean {
    return device.eeprom !== null && address >= device.eeprom[0] && address < device.eeprom[1];
  }

  function begin(): void {
    const address = targetAddress();
    const operation = controller.operation(control.value & controller.codeMask, isInEeprom(address));
    if (operation === null) return;
    const planned = operation && plan(operation, address);
    if (typeof planned !== 'object') {
      const what = `the operation of NVMCON = ${hex(control.value)}`;
      return chip.fault(
        'not-modelled',
        planned ? `${what} is aimed at ${planned}` : `${what} is not modelled`,
      );
    }
    WR.value = 1;
    WRERR.value = 0;
    job.value = planned;
    if (planned.stalls) stall.set(chip.now + 1);
    end.set(chip.now + 1 + planned.cycles);
  }

  function finish(): void {
    const { start, words } = job.value!;
    words.forEach((word, index) => {
      const address = start + 2 * index;
      if (cpu.program.isImplemented(address) && cpu.program.read(address) !== word)
        cpu.writeProgramWord(address, word);
    });
    if (!controller.hasLatchPage) cpu.clearLatches();
    WR.value = 0;
    keep();
    line?.raise();
  }

  /** Only a power-on reset clears these bits (DS70000609E register 3-1; DS39975A register 5-1). */
  function keep(): void {
    kept.value =
      device.family === 'dsPIC30F'
        ? 0
        : control.value & (WR.mask | WREN.mask | WRERR.mask | controller.codeMask);
  }

  function whyNotStarted(): string | undefined {
    if (WRERR.value === 0) return undefined;
    return WREN.value === 0
      ? 'NVMCON.WRERR is set: the firmware set WR while WREN was clear, so no flash operation began.'
      : 'NVMCON.WRERR is set: WR must be set by the instruction right after 0x55 and 0xAA go to NVMKEY, with no interrupt in between.';
  }

  /** 0x55 and then 0xAA, with no exception between them, open NVMCON to the very next instruction. */
  function isUnlocked(): boolean {
    const { key, keyInstruction, exceptionsTaken } = state.value;
    return (
      key === 0x55aa &&
      cpu.instructionAddress === keyInstruction + 2 &&
      exceptionsTaken === cpu.exceptionsTaken
    );
  }

  keys.afterWrite((value) => {
    const progress = state.value;
    const previous = progress.exceptionsTaken === cpu.exceptionsTaken ? progress.key & 0xff : 0;
    progress.key = (previous << 8) | (value & 0xff);
    progress.keyInstruction = cpu.instructionAddress;
    progress.exceptionsTaken = cpu.exceptionsTaken;
    keys.value = 0;
  });
  control.afterWrite((value, previous) => {
    // An operation under way cannot be stopped.
    WR.value = WR.of(previous);
    if (WR.of(value & ~previous) === 0) return;
    if (isUnlocked() && WREN.value === 1) begin();
    else WRERR.value = 1;
    state.value.key = 0;
  });
  control.afterWrite(keep).explainWith(whyNotStarted);
  line?.explainWith(
    () => whyNotStarted() ?? (WR.value === 1 ? undefined : 'No flash operation is under way.'),
  );
  chip.onReset((cause) => {
    // A reset that cuts an operation short is an error.
    if (cause !== 'power-on') control.value = (kept.value & ~WR.mask) | (WR.of(kept.value) && WRERR.mask);
    keep();
  });
  if (!controller.hasLatchPage) {
    for (const register of [low, high]) register?.refreshWith(captureAddress, { followsTime: false });
  }
}
