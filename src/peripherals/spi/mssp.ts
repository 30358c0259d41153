// The MSSP of the PIC24F KL and KM in its SPI modes. It has one buffer, and a write goes straight to the shift register.
import type { MachineChip } from '../../chip/machine-chip.js';
import { deviceHas, optionalFields } from '../../chip/register-helpers.js';
import type { Device } from '../../devices/device.js';
import { Mode, type SpiBuffers, type SpiVariant } from './variant.js';

/** SSPM. 0 to 2 are a master with a fixed divider. */
const enum Role {
  MasterOnTimer = 3,
  SlaveWithSelect = 4,
  Slave = 5,
  MasterOnDivider = 10,
}

/** Its registers, if the device has this kind. */
export function findMsspSpi(device: Device, unit: number): string[] | undefined {
  const needs = {
    [`SSP${unit}CON1`]: ['SSPEN', 'SSPM', 'CKP'],
    [`SSP${unit}STAT`]: ['BF', 'CKE'],
    [`SSP${unit}BUF`]: [],
    [`SSP${unit}ADD`]: [],
  };
  return deviceHas({ device }, needs) ? Object.keys(needs) : undefined;
}

export function msspSpi(chip: MachineChip, unit: number, buffers: SpiBuffers): SpiVariant {
  const [control, status, buffer, divider] = ['CON1', 'STAT', 'BUF', 'ADD'].map((name) =>
    chip.register(`SSP${unit}${name}`),
  );
  const { WCOL, SSPOV, SSPEN, CKP, SSPM } = optionalFields(control);
  const { SMP, CKE, BF } = optionalFields(status);
  const { BOEN } = optionalFields(chip.findRegister(`SSP${unit}CON3`));
  const line = chip.findInterrupt(`MSSP${unit}`);
  const isChosen = (): boolean => SSPM.value <= Role.Slave || SSPM.value === Role.MasterOnDivider;
  const isOn = (): boolean => SSPEN.value === 1 && isChosen();
  const isMaster = (): boolean => SSPM.value !== Role.SlaveWithSelect && SSPM.value !== Role.Slave;

  status.readOnly(~(SMP.mask | CKE.mask) & 0xffff);
  buffer
    .afterWrite((value, previous, mask) => {
      // What a test puts there between runs is for the firmware to read.
      if (!isOn() || (mask & 0xff) === 0 || !chip.isRunning()) return;
      const { state } = buffers;
      if (state.outgoing !== undefined || state.isClocked) {
        WCOL.value = 1;
        buffer.value = previous;
      } else {
        state.loaded = undefined;
        buffers.write(value & 0xff);
      }
    })
    .afterRead(() => isOn() && (BF.value = 0));

  return {
    controls: [control, status],
    awaited: [{ line, bits: [[status, BF.mask]] }],
    enable: `${control.name}.SSPEN with an SPI mode in SSPM`,
    isChosen,
    isOn,
    isMaster,
    mode: () => CKP.value * Mode.IdlesHigh + CKE.value * Mode.DataFirst,
    samplesLate: () => SMP.value === 1,
    drivesClock: () => true,
    drivesData: () => true,
    selectLevel: () => undefined,
    usesSelect: () => SSPM.value === Role.SlaveWithSelect,
    holdsWord: () => false,
    filler: (_, lastReceived) => lastReceived,
    isUnclocked: () => chip.power === 'sleep',
    mayShift: isMaster,
    isOverflowed: () => false,
    depth: () => 1,

    format() {
      if (SSPM.value === Role.MasterOnTimer) return 'the clock of Timer2 (SSPM = 3)';
      return {
        bits: 8,
        bitTicks: SSPM.value === Role.MasterOnDivider ? (divider.value & 0xff) + 1 : 4 ** SSPM.value,
      };
    },

    notify(event) {
      if (event !== 'word-received') return;
      const word = buffers.state.receiveBuffer.shift()!;
      if (BF.value === 1 && !isMaster() && BOEN.value === 0) SSPOV.value = 1;
      else buffer.value = word;
      BF.value = 1;
      line?.raise();
    },

    publish() {},
  };
}
