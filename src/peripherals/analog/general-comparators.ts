// The comparators of the PIC24 and of the dsPIC33F and 33E, but for the GS parts (DS39710B; DS39975A 23; DS70000357E).
import type { Field } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { maskOf, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { RequestLine } from '../../chip/request-line.js';
import { generationOf } from '../system/generation.js';
import { attachBlanking } from './blanking.js';
import { choosesEdge, Comparator } from './comparator.js';
import { attachOpAmp } from './op-amps.js';
import type { References } from './references.js';

export const comparatorRegisters = (unit: number): string[] =>
  ['CON', 'MSKSRC', 'MSKCON', 'FLTR'].map((name) => `CM${unit}${name}`);

const lineOf = (chip: MachineChip): RequestLine | undefined =>
  chip.findInterrupt('CM1', 'CMP1', 'CMP', 'Comp', 'CM');

/** The non-inverting pin, and then the inverting ones by CCH. A code beyond them is the band gap. */
function pinsOf(chip: MachineChip, unit: number): string[] {
  const named = (...ends: string[]): string[] => ends.map((end) => `C${unit}IN${end}`);
  if (generationOf(chip.device) !== '33E') return named('A', 'B', 'C', 'D');
  if (!chip.hasFields('CM4CON')) return named('1+', '2-', '1-', '3-');
  return unit === 4
    ? [...named('1+', '1-'), 'OA1OUT', 'OA2OUT', 'OA3OUT']
    : named('1+', '1-', '2-', '3-', '4-');
}

/** One with a control register of its own. */
export function attachComparator(chip: MachineChip, unit: number, references: References): void {
  const control = chip.register(`CM${unit}CON`);
  const summary = chip.findRegister('CMSTAT');
  const { CCH, CREF, EVPOL, COUT, CEVT, CPOL, COE } = optionalFields(control);
  const enable = optionalField(control, 'CON', 'CEN');
  const isOpAmp = optionalField(control, 'OPMODE', 'OPAEN');
  const [outputCopy, eventCopy] = ['OUT', 'EVT'].map((name) => optionalField(summary, `C${unit}${name}`));
  const isQuietInIdle = optionalField(summary, 'CMIDL', 'CMSIDL', 'PSIDL');
  const filter = chip.findRegister(`CM${unit}FLTR`);
  const { CFDIV, CFLTREN, CFSEL } = optionalFields(filter);
  const [positive, ...negatives] = pinsOf(chip, unit).map((name) => chip.analog(name));
  const line = lineOf(chip);
  const isOn = (): boolean => enable.value === 1 && isOpAmp.value === 0;

  function signal(): void {
    if (chip.power !== 'idle' || isQuietInIdle.value === 0) line?.raise();
  }

  const comparator: Comparator = new Comparator(chip, {
    unit,
    control,
    output: `C${unit}OUT`,
    status: [COUT, outputCopy],
    isOn,
    plus: () => (CREF.value === 0 ? positive : references.ladder()),
    minus: () => negatives[CCH.value] ?? references.bandGap(),
    hysteresis: () => 0,
    isInverted: () => CPOL.value === 1,
    drivesPin: () => COE.value === 1,
    blankedAt: chip.hasFields(`CM${unit}MSKCON`)
      ? attachBlanking(chip, unit, (cycle) => comparator.update(cycle))
      : undefined,
    filterPeriod: () => (CFLTREN.value << CFDIV.value) / (CFSEL.value === 1 ? 2 : 1) / chip.clock.doze,
    onEdge(level) {
      if (CEVT.value === 1 || !choosesEdge(EVPOL, level)) return;
      CEVT.value = eventCopy.value = 1;
      signal();
    },
  });

  function warnOfLimits(): void {
    const setting =
      (CREF.value > 1 && `the reference of ${control.name}.CREF = ${CREF.value}`) ||
      (CFLTREN.value === 1 && CFSEL.value > 1 && `the filter clock of CM${unit}FLTR.CFSEL = ${CFSEL.value}`);
    if (isOn() && setting)
      chip.warn('not-modelled', `Comparator ${unit} uses ${setting}, which is not modelled.`);
  }

  if (isOpAmp.mask !== 0) attachOpAmp(chip, unit);
  summary?.readOnly(maskOf(outputCopy, eventCopy));
  filter?.afterWrite(warnOfLimits);
  control.readOnly(COUT.mask).afterWrite((_, previous) => {
    eventCopy.value = CEVT.value;
    // Firmware can make an event by setting the bit (DS70000357E 5.0).
    if (isOn() && CEVT.value > CEVT.of(previous)) signal();
    comparator.configure();
    warnOfLimits();
  });
  const why = (): string =>
    CEVT.value === 1
      ? `${control.name}.CEVT is set, which blocks further events. The firmware must clear it.`
      : comparator.whySteady(`${control.name}.CON`);
  control.explainWith((mask) => (mask & maskOf(COUT, CEVT) ? why() : undefined));
  summary?.explainWith((mask) => (mask === outputCopy.mask || mask === eventCopy.mask ? why() : undefined));
  line?.explainWith(() => {
    if (!isOn()) return undefined;
    return EVPOL.value === 0
      ? `${control.name}.EVPOL is 0, so no edge of comparator ${unit} is an event.`
      : why();
  });
}

/** One of the two that share CMCON (DS70212B). */
export function attachDualComparator(chip: MachineChip, unit: number, references: References): void {
  const control = chip.register('CMCON');
  const field = (name: string): Field => control.field(`C${unit}${name}`);
  const [enable, drivesPin, status, inverts, event, positive, negative] = [
    'EN',
    'OUTEN',
    'OUT',
    'INV',
    'EVT',
    'POS',
    'NEG',
  ].map(field);
  const { CMIDL } = optionalFields(control);
  const [plusPin, minusPin] = ['+', '-'].map((sign) => chip.analog(`C${unit}IN${sign}`));
  const line = lineOf(chip);
  const comparator = new Comparator(chip, {
    unit,
    control,
    output: `C${unit}OUT`,
    status: [status],
    isOn: () => enable.value === 1,
    plus: () => (positive.value === 1 ? plusPin : references.ladder()),
    minus: () => (negative.value === 1 ? plusPin : minusPin),
    hysteresis: () => 0,
    isInverted: () => inverts.value === 1,
    drivesPin: () => drivesPin.value === 1,
    onEdge() {
      event.value = 1;
      if (chip.power !== 'idle' || CMIDL.value === 0) line?.raise();
    },
  });
  const why = (): string => comparator.whySteady(`CMCON.C${unit}EN`);
  control.readOnly(status.mask).afterWrite((_, previous) => {
    if (enable.value === 1 && event.value > event.of(previous)) line?.raise();
    comparator.configure();
  });
  control.explainWith((mask) => (mask === status.mask || mask === event.mask ? why() : undefined));
  line?.explainWith(() => (enable.value === 1 ? why() : undefined));
}
