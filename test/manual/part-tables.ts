// The tables of docs/parts.md, from the store of parts and from the registers that the models really bind.
import { assemble, Mcu } from 'fwspec/core';
import { builtInDeviceNames, resolveDevice } from '#src/devices/lookup.js';
import { findStoredPart } from '#src/devices/store.js';
import { FAMILY_NAMES } from '#src/isa/families.js';
import { MODULE_KINDS } from '#src/mcu/checks/module-list.js';

/**
 * Each module that has a page, and the registers by which a part is known to have it. A part may have borrowed a
 * relative's registers, so some modules must have their vector too.
 */
export const MODULES = [
  ['Oscillator', 'oscillator', 'OSCCON'],
  ['Watchdog and resets', 'watchdog', 'RCON'],
  ['Deadman timer', 'deadman-timer', 'DMTCON'],
  ['Timers', 'timers', 'T1CON'],
  ['Pins', 'pins', 'TRISB'],
  ['Output compare', 'compare-capture', 'OC1CON1?', 'OC1'],
  ['Input capture', 'compare-capture', 'IC1CON1?'],
  ['CCP', 'compare-capture', 'CCP1CON(1L)?'],
  ['PWM for motors and power', 'pwm', 'P1?TCON|PG1CONL'],
  ['Quadrature encoder', 'qei', 'QEI1?CONL?'],
  ['ADC', 'adc', 'AD1?CON(1L?)?'],
  ['Comparators', 'comparators', 'CM1?CON|CMPCON1|CMP1CON|DAC1CONH'],
  ['DMA', 'dma', 'DMA0CON|DMACH0'],
  ['UART', 'uart', 'U1MODE'],
  ['SPI', 'spi', 'SPI1STATL?|SSP1CON1'],
  ['I2C', 'i2c', 'I2C1?CON[1L]?|SSP1CON1'],
  ['CAN, ECAN or CAN FD', 'can', 'C1CTRL1?|C1CONL', 'C1'],
  ['Parallel port', 'parallel-port', 'PMCON1?'],
  ['CRC', 'crc', 'CRCCON[1L]?'],
  ['Real-time clock', 'rtcc', 'RCFGCAL|RTCCON1L'],
  ['Audio DAC', 'audio-dac', 'DAC1LDAT'],
  ['Codec interface (DCI)', 'dci', 'DCICON1'],
  ['Logic cells (CLC)', 'clc', 'CLC1CONL'],
  ['Segment LCD', 'lcd', 'LCDCON'],
  ['Flash programming', 'flash', 'NVMCON'],
].map(([name, page, control, vector]) => ({ name, page, control: new RegExp(`^(${control})$`), vector }));

const KINDS = [...MODULES, ...MODULE_KINDS];
const ANY_CONTROL = new RegExp(KINDS.map(({ control }) => control.source).join('|'));

/** By kind, whether the part's module has a model. */
function modelsOf(device, modules) {
  const { chip, machine } = Mcu.emulatorOf(new Mcu(assemble('nop', { device })));
  // This attaches the models that wait for their first use.
  chip.sourcesOf(0);
  const isBound = ({ address }) => machine.cpu.bus.port(address >> 1).behaviour !== undefined;
  return new Map(modules.map(({ kind, registers }) => [kind, registers.some(isBound)]));
}

/** Parts with the same modules share a chip, as making one of each takes too long. FWSPEC_ALL_PARTS=1 does that. */
function surveyParts() {
  const byLayout = new Map();
  return builtInDeviceNames().map((name) => {
    const device = resolveDevice(name);
    const controls = device.sfrs.filter((sfr) => ANY_CONTROL.test(sfr.name));
    const modules = KINDS.filter(
      ({ vector }) => !vector || device.vectors.some(({ name }) => name === `${vector}Interrupt`),
    )
      .map((kind) => ({ kind, registers: controls.filter((sfr) => kind.control.test(sfr.name)) }))
      .filter(({ registers }) => registers.length > 0);
    const layout = process.env.FWSPEC_ALL_PARTS
      ? name
      : [device.family, ...modules.map(({ registers }) => registers[0].name)].join();
    if (!byLayout.has(layout)) byLayout.set(layout, modelsOf(device, modules));
    return { name, family: device.family, models: byLayout.get(layout) };
  });
}

const table = (head, rows) =>
  [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
const distinct = (items) => [...new Set(items)].sort();

/** `PIC24FJ128GC010` is of the series `PIC24FJ GC`. */
const seriesOf = (name) => name.replace(/^((?:ds)?PIC\d\d[A-Z]+)\d+([A-Z]*).*/, '$1 $2').trim();

/** As `PIC24FJ GA, GB; PIC24FV KA`. */
function seriesList(parts) {
  const series = distinct(parts.map(({ name }) => seriesOf(name))).map((text) => text.split(' '));
  const lettersOf = (prefix) => series.filter(([first]) => first === prefix).map(([, letters]) => letters);
  return distinct(series.map(([prefix]) => prefix))
    .map((prefix) => `${prefix} ${lettersOf(prefix).join(', ')}`.trim())
    .join('; ');
}

function familyTable(parts) {
  const row = (title, own) => [
    title,
    own.length,
    own.filter(({ name }) => findStoredPart(name).registersFrom === 'relative').length,
  ];
  return table(
    ['Family', 'Parts', "Those with a relative's registers"],
    [
      ...FAMILY_NAMES.map((family) =>
        row(
          family,
          parts.filter((part) => part.family === family),
        ),
      ),
      row('All', parts),
    ],
  );
}

function moduleTable(parts) {
  const cell = (kind, family) => {
    const owners = parts.filter((part) => part.family === family && part.models.has(kind));
    const modelled = owners.filter(({ models }) => models.get(kind)).length;
    if (owners.length === 0) return '';
    return { 0: 'No', [owners.length]: 'Yes' }[modelled] ?? `${modelled} of ${owners.length}`;
  };
  return table(
    ['Module', ...FAMILY_NAMES],
    MODULES.map((kind) => [
      `[${kind.name}](peripherals/${kind.page}.md)`,
      ...FAMILY_NAMES.map((family) => cell(kind, family)),
    ]),
  );
}

function gapTable(parts) {
  const title = ({ name }) =>
    name.replace(/^(the|this part's) /, '').replace(/^./, (first) => first.toUpperCase());
  const rows = MODULE_KINDS.flatMap((kind) => {
    const lacking = parts.filter(({ models }) => models.get(kind) === false);
    const isPartly = kind.name.startsWith("this part's") || parts.some(({ models }) => models.get(kind));
    return lacking.length === 0 ? [] : [[title(kind), isPartly ? seriesList(lacking) : 'Any part']];
  });
  return table(['Module', 'Has no model on'], rows.sort());
}

/** The tables, in the order of the page. */
export function partTables() {
  const parts = surveyParts();
  return [familyTable(parts), moduleTable(parts), gapTable(parts)];
}
