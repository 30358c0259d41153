// The enhanced parallel master port, whose devices lie in the extended data space (DS39730A 42.4).
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalFields } from '../../chip/register-helpers.js';
import { lowBits } from '../../support/bits.js';
import { ParallelPort } from './port.js';

/** By PTSZ. */
const PORT_BITS = [8, 4, 16, 16];
const END_OF_SPACE = 0x1000000;

export function attachEpmp(chip: MachineChip): ParallelPort {
  const [control, status, strobes, data] = ['CON1', 'CON2', 'CON3', 'DIN1'].map((name) =>
    chip.register(`PM${name}`),
  );
  const { ADRMUX } = optionalFields(control);
  const { RADDR } = optionalFields(status);
  const { AWAITM, AWAITE } = optionalFields(strobes);
  const selects = [1, 2].map((number) => {
    const { CSDIS, SM, PTSZ } = optionalFields(chip.findRegister(`PMCS${number}CF`));
    const { DWAITB, DWAITM, DWAITE } = optionalFields(chip.findRegister(`PMCS${number}MD`));
    const base = chip.findRegister(`PMCS${number}BS`);
    return {
      number,
      CSDIS,
      SM,
      PTSZ,
      DWAITB,
      DWAITM,
      DWAITE,
      start: () => ((base?.value ?? 0) & 0xff88) << 8,
    };
  });
  const byteShift = (address: number, bits: number): number => (bits === 8 ? (address & 1) * 8 : 0);

  const registers = { control, mode: control, status, strobes };
  const port = new ParallelPort(chip, registers, ({ direction, address, bits }, value) => {
    const shift = byteShift(address, bits);
    if (direction === 'read') data.value = (data.value & ~(lowBits(-1, bits) << shift)) | (value << shift);
  });

  /** The first chip select ends where the second starts, and that one where RADDR says. */
  function selectAt(address: number): (typeof selects)[number] | undefined {
    const boundary = selects[1].start() || END_OF_SPACE;
    const select = selects[address < boundary ? 0 : 1];
    const isPastEnd = address >= boundary && RADDR.value !== 0 && address >> 16 > RADDR.value;
    return address < select.start() || isPastEnd || select.CSDIS.value === 1 ? undefined : select;
  }

  // A read of more than one cycle gives the CPU a dummy, and leaves its result in PMDIN1.
  chip.machine.cpu.externalMemory = (address, size, written) => {
    const select = port.isMaster ? selectAt(address) : undefined;
    if (select === undefined) return undefined;
    const bits = size * 8;
    const held = (): number => lowBits(data.value >> byteShift(address, bits), bits);
    const dataTicks = select.DWAITB.value + select.DWAITM.value + select.DWAITE.value + 1;
    const ticks =
      ADRMUX.value * (AWAITM.value + AWAITE.value + 1) +
      Math.ceil(bits / PORT_BITS[select.PTSZ.value]) * dataTicks;
    const direction = written === undefined ? 'read' : 'write';
    const access = {
      direction,
      address: address - select.start(),
      data: lowBits(written ?? held(), bits),
      bits,
      chipSelect: select.number,
    } as const;
    port.begin(access, ticks, select.SM.value === 1);
    return held();
  };
  return port;
}
