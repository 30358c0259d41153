// The parallel master port, where an access to PMDIN1 starts a cycle (DS70299B 35.4).
import type { Register } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalFields } from '../../chip/register-helpers.js';
import { lowBits } from '../../support/bits.js';
import { ParallelPort } from './port.js';

const CS1 = 0x4000;
const CS2 = 0x8000;
/** By CSF, the bits of the address that are chip selects. */
const SELECTS = [0, CS2, CS1 | CS2, CS1 | CS2];
/** By ADRMUX, the bits of the address that go out on the data lines. */
const MULTIPLEXED = [0, 0x00ff, 0xffff, 0xffff];
const STEPS = [0, 1, -1, 0];

export function attachPmp(chip: MachineChip): ParallelPort {
  const [control, mode, address, data, enables] = ['CON', 'MODE', 'ADDR', 'DIN1', 'AEN'].map((name) =>
    chip.register(`PM${name}`),
  );
  const { ADRMUX, CSF } = optionalFields(control);
  const { INCM, MODE16, WAITB, WAITM, WAITE } = optionalFields(mode);
  // The dsPIC33C has 16 data lines, and can keep reads and writes apart.
  const controlHigh = chip.findRegister('PMCONH');
  const { DUALBUF } = optionalFields(controlHigh);
  const [readAddress, writeAddress, readData] = ['RADDR', 'WADDR', 'RDIN'].map((name) =>
    chip.findRegister(`PM${name}`),
  );
  const either = (own: Register | undefined, shared: Register): Register => (DUALBUF.value && own) || shared;
  const addressFor = (direction: string): Register =>
    either(direction === 'read' ? readAddress : writeAddress, address);

  const registers = { control, mode, status: mode, strobes: control };
  const port = new ParallelPort(chip, registers, ({ direction, bits }, value) => {
    const buffer = either(readData, data);
    if (direction === 'read') buffer.value = bits === 16 ? value : (buffer.value & 0xff00) | value;
    const pointer = addressFor(direction);
    const selects = SELECTS[CSF.value];
    pointer.value = (pointer.value & selects) | ((pointer.value + STEPS[INCM.value]) & ~selects & 0xffff);
  });

  function begin(direction: 'read' | 'write', value: number): void {
    const bits = MODE16.value ? 16 : 8;
    const lines = addressFor(direction).value;
    const selects = SELECTS[CSF.value];
    const active = lines & selects & enables.value;
    // A phase for each byte of a multiplexed address and of the data. Each has all the wait states (figure 35-15).
    const phases = controlHigh
      ? Math.min(ADRMUX.value, 1) + Number(ADRMUX.value === 2 && bits === 8) + 1
      : ADRMUX.value + bits / 8;
    const phaseTicks = WAITM.value === 0 ? 1 : WAITB.value + 1 + WAITM.value + WAITE.value + 1;
    port.begin(
      {
        direction,
        address: lines & ~selects & (enables.value | MULTIPLEXED[ADRMUX.value]),
        data: lowBits(value, bits),
        bits,
        chipSelect: active & CS1 ? 1 : active & CS2 ? 2 : 0,
      },
      phases * phaseTicks,
    );
  }

  data.afterWrite((value, previous, mask) => {
    // What a test puts there between runs is for the firmware to read.
    if (!port.isMaster || !chip.isRunning()) return;
    if (port.isBusy) data.value = previous;
    if (mask & 0xff) begin('write', value);
  });
  for (const buffer of [data, readData])
    buffer?.afterRead(
      (mask) =>
        port.isMaster && mask & 0xff && buffer === either(readData, data) && begin('read', buffer.value),
    );
  return port;
}
