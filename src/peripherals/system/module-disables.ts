// A PMD bit takes away a module's clock, and writes to its registers are then lost (DS39698A 10.5.1.2; DS70005399D 27.4).
import type { MachineChip } from '../../chip/machine-chip.js';
import type { DisableBit, Port } from '../../cpu/port.js';
import type { Device, SfrDefinition } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';

/**
 * A row for each kind of module: its name in PMD, its registers, and what else setting the bit does, which is to clear
 * an enable bit or to reset every register. `#` is the number of the module. A model that keeps its settings, and only
 * stands still, asks `moduleDisable` for the bit.
 */
const MODULES: readonly (readonly [module: string, registers: string, effect?: string])[] = [
  ['T#', 'T#CON|TMR#(HLD)?|PR#'],
  ['OC#', 'OC#(CON\\d?|RS?|TMR)'],
  ['IC#', 'IC#(CON\\d?|BUF|TMR)'],
  ['CCP#', 'CCP#[A-Z].*'],
  ['U#', 'U#(MODEH?|STAH?|[TR]XREG|BRGH?|ADMD|P\\dH?|INT)', 'UARTEN'],
  ['SPI#', 'SPI#[A-Z].*', 'SPIEN'],
  ['I2C#', 'I2C#[A-Z].*', 'I2CEN'],
  ['C#', 'C#(CTRL|CON|CFG|INT|EC|VEC|FCTRL|FIFO|FEN|[RT]X|TR).*', 'reset'],
  // DS70183D 16.4.10, which is for the parts that have PCFGL.
  ['ADC?#', 'AD#(CON|CHS|CSS|PCFG[LH]).*', 'reset'],
  ['ADC1?', 'AD(CON\\d[LH]|CORE|TRIG|MOD|E?IE|LVL|CMP|FL).*', 'reset'],
  ['ADC', 'AD(CON|STAT|BASE|CPC\\d)', 'reset'],
  ['QEI#', 'QEI#[A-Z]+|(POS|VEL|INDX|MAX)#(CNT|HLD).?|DFLT#CON', 'reset'],
  ['CMP', 'CM\\d?(CON|MSKCON)', 'reset'],
  ['CMP#', 'CMPCON#|CMP#CON|DAC#CONL', 'reset'],
  ['PGA#', 'PGA#CON', 'PGAEN'],
  ['OPAMP', 'AMPCON1.', 'AMPON'],
  ['DMA#', 'DMA#(CON|REQ|ST[AB][LH]?|PAD|CNT)|DMA(CH|INT|SRC|DST|CNT)#', 'CHEN'],
  ['PWM#', 'P#(T(CON|MR|PER)|SECMP|DC\\d|DTCON\\d|FLT.CON|OVDCON)|PWM#CON\\d', 'PTEN'],
  [
    'PWM',
    'ST(CON2?|PER)|S?SEVTCMP|MDC|DTCON\\d|FLT.CON|OVDCON|((IO|FCL|TRG)CON|S?PHASE|SDC|(ALT)?DTR|S?TRIG)\\d',
  ],
  ['PWM', 'PCLKCON|MPER|MPHASE|PG\\d.*', 'ON'],
  ['SSP#', 'SSP#[A-Z].*', 'SSPEN'],
  ['CRCP?', 'CRC.*', 'CRCGO'],
  ['RTCC', 'RCFGCAL|ALCFGRPT|(RTC|ALRM)VAL|RTCCON.*|(ALM)?(TIME|DATE)[LH]'],
  ['PMP', 'PM(CON.?|MODE|ADDR|DIN1|AEN|CS\\d..)', 'reset'],
  ['DAC1', 'DAC1(CON|STAT|DFLT|[LR]DAT)', 'DACEN'],
  ['DCI', 'DCI.*|[RT]SCON|TXBUF\\d', 'DCIEN'],
  ['CLC#', 'CLC#[A-Z].*', 'LCEN'],
  ['LCD', 'LCD.*', 'LCDEN'],
  ['REFO', 'REFO.*', 'ROEN'],
];

interface Module extends DisableBit {
  readonly registers: readonly SfrDefinition[];
  readonly effect: string | undefined;
}

/** Its only groups are the numbers. */
const patternOf = (text: string): RegExp =>
  new RegExp(`^(?:${text.replaceAll('(', '(?:').replaceAll('#', '(\\d*)')})$`);
const numberIn = (match: RegExpExecArray): string | undefined =>
  match.slice(1).find((group) => group !== undefined);

const BITS = MODULES.map(([module]) => patternOf(`${module}MD`));
const REGISTERS = MODULES.map(([, registers]) => patternOf(registers));
const ANY_REGISTER = new RegExp(REGISTERS.map(({ source }) => source).join('|'));

/** Whether the bit with one number is for the module with another. A PIC24F has a bit for each four DMA channels. */
function covers({ family }: Device, bit: string, bitNumber?: string, number?: string): boolean {
  if (bit === 'DMAMD') return true;
  if (bit.startsWith('DMA') && family === 'PIC24F')
    return number !== '' && Number(number) >> 2 === Number(bitNumber);
  return number === bitNumber;
}

const disableRegistersOf = perDevice(({ sfrs }) => sfrs.filter(({ name }) => /^PMD\d+$/.test(name)));

const modulesOf = perDevice((device: Device): Module[] => {
  const { sfrs } = device;
  const candidates = sfrs.filter(({ name }) => ANY_REGISTER.test(name));
  const ofKind = REGISTERS.map((pattern) =>
    candidates
      .filter(({ name }) => pattern.test(name))
      .map((sfr) => ({ sfr, number: numberIn(pattern.exec(sfr.name)!) })),
  );
  const modules: Module[] = [];
  for (const { address, fields } of disableRegistersOf(device)) {
    for (const [name, [bit]] of Object.entries(fields)) {
      BITS.forEach((pattern, kind) => {
        const match = pattern.exec(name);
        if (match === null) return;
        const registers = ofKind[kind]
          .filter(({ number }) => covers(device, name, numberIn(match), number))
          .map(({ sfr }) => sfr);
        modules.push({ name, register: address >> 1, mask: 1 << bit, registers, effect: MODULES[kind][2] });
      });
    }
  }
  return modules;
});

function shutDown(chip: MachineChip, { registers, effect }: Module): void {
  const { bus } = chip.machine.cpu;
  for (const sfr of registers) {
    const register = sfr.address >> 1;
    if (!bus.port(register).behaviour?.obeysPmd) continue;
    if (effect === 'reset') bus.force(register, chip.resetValueOf(sfr), 0xffff);
    else if (Object.hasOwn(sfr.fields, effect!)) bus.force(register, 0, 1 << sfr.fields[effect!][0]);
  }
}

const disableBitsOf = perDevice((device) => {
  const bits = new Array<DisableBit | undefined>(device.ram[0] >> 1);
  for (const module of modulesOf(device))
    for (const { address } of module.registers) bits[address >> 1] = module;
  return bits;
});

/** To be called once the models have bound their registers. Nothing is worked out before a PMD register is used. */
export function obeyModuleDisables(chip: MachineChip): void {
  const { device } = chip;
  const { bus } = chip.machine.cpu;
  const arm = (): void => void (bus.disableBits = disableBitsOf(device));
  const obey = (port: Port): void => {
    port.model().refresh.push(arm);
    port.model().afterWrite.push((value, previous) => {
      for (const module of modulesOf(device))
        if (
          module.register === port.register &&
          value & ~previous & module.mask &&
          module.effect !== undefined
        )
          shutDown(chip, module);
    });
  };
  for (const { address, reset } of disableRegistersOf(device)) {
    bus.prepare(address >> 1, obey);
    if (reset) arm();
  }
}
