// The 10-bit ADC that converts its inputs in pairs: dsPIC33F GS (DS70000321G) and dsPIC30F SMPS.
import type { Field } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { isUnclocked, maskOf, optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { RequestLine } from '../../chip/request-line.js';
import { lowestSetBit } from '../../support/bits.js';
import { withDoubles } from '../../support/doubles.js';
import type { Converter } from './converters.js';
import { formatted, type AnalogInputs } from './inputs.js';
import { pairSources } from './trigger-sources.js';
import { Triggers } from './triggers.js';

const BITS = 10;
const IDLE = -1;
const MOST_PAIRS = 13;
/** The even inputs of these have a sample-and-hold circuit of their own. */
const DEDICATED_PAIRS = 4;
/** In TAD. The manual gives two to three for the first (44.5.1.2). */
const SYNCHRONISING = 2.5;
const SAMPLING = 2;

const enum Source {
  None,
  Individual,
  Global,
  FirstOfHardware,
}

interface Pair {
  readonly number: number;
  /** The name of `source`. */
  readonly field: string;
  readonly source: Field;
  readonly softwareTrigger: Field;
  readonly pending: Field;
  readonly interruptsAll: Field;
  readonly line: RequestLine | undefined;
}

/** What comes next for the pair in hand. */
const enum Step {
  HoldFirst,
  EndFirst,
  HoldSecond,
  EndSecond,
}

interface Work {
  /** By their place in the list of pairs. */
  waiting: number;
  current: number;
  step: Step;
  /** The exact cycle of that step. */
  due: number;
  /** By input, what its circuit holds. */
  readonly held: (number | undefined)[];
}

export function bindPairAdc(chip: MachineChip, inputs: AnalogInputs): Converter | undefined {
  if (!chip.hasFields('ADCON', 'ADON', 'GSWTRG', 'SEQSAMP') || !chip.hasFields('ADCPC0', 'TRGSRC0'))
    return undefined;
  const control = chip.register('ADCON');
  const status = chip.register('ADSTAT');
  const { ADON, ADSIDL, SLOWCLK, GSWTRG, FORM, EIE, ORDER, SEQSAMP, ASYNCSAMP, ADCS } =
    optionalFields(control);
  const { COSC } = optionalFields(chip.findRegister('OSCCON'));
  const isSmps = SLOWCLK.mask === 0;
  /** No register tells it. They are the GS parts with four comparators (DS70000318G 19.2; DS70000591F 22.2). */
  const hasTwoConverters = !isSmps && chip.hasFields('CMPCON4');
  const converting = isSmps ? 12 : 14;
  const common = chip.findInterrupt('ADC');
  const results = Array.from({ length: 2 * MOST_PAIRS }, (_, input) =>
    chip.findRegister(`ADCBUF${input}`)?.readOnly(0xffff),
  );
  const state = chip.state<Work>(() =>
    withDoubles<Work>(
      {
        waiting: 0,
        current: IDLE,
        step: Step.HoldFirst,
        due: 0,
        held: [],
      },
      'due',
    ),
  );
  const alarm = chip.alarm(takeStep);
  const triggers = new Triggers(chip, 'ADC1', inputs, pairSources(chip), (code, cycle) =>
    request(pairsWith(code), cycle),
  );

  const pairs: Pair[] = [];
  for (let number = 0; number < MOST_PAIRS; number++) {
    if (!chip.hasFields(`ADCPC${number >> 1}`, `TRGSRC${number}`)) continue;
    const register = chip.register(`ADCPC${number >> 1}`);
    const [source, softwareTrigger, pending, interruptsAll] = ['TRGSRC', 'SWTRG', 'PEND', 'IRQEN'].map(
      (name) => optionalField(register, name + number),
    );
    const line = chip.findInterrupt(`ADCP${number}`);
    const pair = {
      number,
      field: `${register.name}.TRGSRC${number}`,
      source,
      softwareTrigger,
      pending,
      interruptsAll,
      line,
    };
    const bit = 1 << (pairs.push(pair) - 1);
    register.readOnly(pending.mask).afterWrite((value, previous) => {
      if (source.of(value) !== source.of(previous)) listen();
      if (softwareTrigger.value === 1 && source.value === Source.Individual) request(bit, chip.now);
      softwareTrigger.value = 0;
    });
    register.explainWith((mask) => (mask & maskOf(pending, softwareTrigger) ? whyNoResult(pair) : undefined));
    line
      ?.explainWith(() => whyNoResult(pair))
      .explainWith(() => inputs.whyUntriggered(unmodelled([pair])), { notModelled: true });
  }

  function pairsWith(lowest: number, highest = lowest): number {
    let found = 0;
    for (let index = 0; index < pairs.length; index++)
      if (pairs[index].source.value >= lowest && pairs[index].source.value <= highest) found |= 1 << index;
    return found;
  }

  function listen(): void {
    triggers.listenTo(ADON.value && pairs.reduce((codes, { source }) => codes | (1 << source.value), 0));
  }

  /** The cycles in one TAD, or undefined while its clock is off. The SMPS parts run it at 8 FCY with the PLL, or else 2. */
  function clockCycles(): number | undefined {
    if (isSmps) return (4 + 2 * ADCS.value) / (COSC.value & 1 ? 8 : 2) / chip.clock.doze;
    const ticks = chip.clock.ticksIn(SLOWCLK.value === 1 ? 'ACLK' : 'FVCO');
    return ticks && (ticks * (ADCS.value + 1)) / chip.clock.doze;
  }

  function hold(input: number): void {
    state.value.held[input] ??= inputs.sample(input, BITS);
  }

  /** A model of the user's on ADCON takes the place of this one, for the pairs that have nothing on their inputs. */
  function isStoodInFor({ number }: Pair): boolean {
    return !inputs.isSet(2 * number) && !inputs.isSet(2 * number + 1) && chip.hasUserModel(control.address);
  }

  function request(requested: number, cycle: number): void {
    if (ADON.value === 0 || isUnclocked(chip, ADSIDL) || clockCycles() === undefined) return;
    for (let index = 0; index < pairs.length; index++) {
      if (((requested >> index) & 1) === 0 || pairs[index].pending.value === 1) continue;
      if (isStoodInFor(pairs[index])) continue;
      pairs[index].pending.value = 1;
      state.value.waiting |= 1 << index;
      if ((isSmps || ASYNCSAMP.value === 1) && pairs[index].number < DEDICATED_PAIRS)
        hold(2 * pairs[index].number);
    }
    if (state.value.current === IDLE) startNext(cycle, SYNCHRONISING);
  }

  function startNext(cycle: number, delay: number): void {
    const work = state.value;
    work.current = work.waiting === 0 ? IDLE : lowestSetBit(work.waiting);
    work.waiting &= work.waiting - 1;
    work.due = cycle;
    if (work.current === IDLE) return;
    const needsNoSample =
      SEQSAMP.value === 1 &&
      !hasTwoConverters &&
      work.held[2 * pairs[work.current].number + ORDER.value] !== undefined;
    wait(delay + (needsNoSample ? 0 : SAMPLING), Step.HoldFirst);
  }

  function wait(clocks: number, step: Step): void {
    const work = state.value;
    work.step = step;
    alarm.set((work.due += clocks * (clockCycles() ?? 0)));
  }

  /** An input with nothing on it keeps its result, so that a test can also put one into the buffer itself. */
  function store(input: number): void {
    const { held } = state.value;
    if (results[input] && inputs.isSet(input))
      results[input].value = formatted(held[input]!, BITS, false, FORM.value === 1);
    held[input] = undefined;
  }

  function takeStep(): void {
    const work = state.value;
    const pair = pairs[work.current];
    const first = 2 * pair.number + (hasTwoConverters ? 0 : ORDER.value);
    const second = first ^ 1;
    const isDedicated = pair.number < DEDICATED_PAIRS;
    switch (work.step) {
      case Step.HoldFirst:
        hold(first);
        if (hasTwoConverters || (isDedicated && (SEQSAMP.value === 0 || ORDER.value === 1))) hold(second);
        return wait(converting, Step.EndFirst);
      case Step.EndFirst:
        store(first);
        if (hasTwoConverters) break;
        if (EIE.value === 1) interrupt(pair);
        return work.held[second] === undefined
          ? wait(SAMPLING, Step.HoldSecond)
          : wait(converting, Step.EndSecond);
      case Step.HoldSecond:
        hold(second);
        return wait(converting, Step.EndSecond);
    }
    store(second);
    pair.pending.value = 0;
    status.value |= 1 << pair.number;
    if (hasTwoConverters || EIE.value === 0) interrupt(pair);
    startNext(work.due, 0);
  }

  function interrupt({ line, interruptsAll }: Pair): void {
    line?.raise();
    if (interruptsAll.value === 1) common?.raise();
  }

  function abort(): void {
    alarm.cancel();
    Object.assign(state.value, { waiting: 0, current: IDLE, held: [] });
    for (const { pending } of pairs) pending.value = 0;
  }

  function unmodelled(among: readonly Pair[]): string[] {
    const isUnmodelled = ({ source }: Pair): boolean =>
      source.value >= Source.FirstOfHardware && !triggers.isModelled(source.value);
    return ADON.value === 0 ? [] : among.filter(isUnmodelled).map(({ field }) => field);
  }

  function whyNoResult({ number, field, source, pending }: Pair): string | undefined {
    if (ADON.value === 0) return 'The ADC is off. The firmware must set ADCON.ADON.';
    if (clockCycles() === undefined)
      return `The ADC has no clock: ADCON.SLOWCLK chooses ${SLOWCLK.value ? 'the auxiliary clock' : 'the PLL'}, which is off or of an unknown frequency.`;
    if (pending.value === 1) return undefined;
    if (source.value >= Source.FirstOfHardware) return triggers.whyAwaited(source.value, field);
    if (source.value === Source.None)
      return `Pair ${number} has no trigger. The firmware must choose one in ${field}.`;
    return `Nothing has triggered pair ${number}. With ${field} at ${source.value}, that takes ${source.value === Source.Global ? 'ADCON.GSWTRG' : `SWTRG${number}`}.`;
  }

  control.resetsTo(0b011).afterWrite((value, previous) => {
    if (ADON.of(value) !== ADON.of(previous)) listen();
    if (ADON.value < ADON.of(previous)) abort();
    if (GSWTRG.value === 1) request(pairsWith(Source.Global), chip.now);
    GSWTRG.value = 0;
  });
  status.clearOnly(0xffff).explainWith((mask) => {
    const pair = pairs.find(({ number }) => mask === 1 << number);
    return pair && whyNoResult(pair);
  });
  common?.explainWith(() => {
    const pair = pairs.find(({ interruptsAll }) => interruptsAll.value === 1);
    return pair
      ? whyNoResult(pair)
      : 'No pair of the ADC has its IRQEN bit set, so none gives the common interrupt.';
  });
  chip.onPowerChange(() => isUnclocked(chip, ADSIDL) && abort());

  // A read of ADBASE gives the entry of a jump table for the first pair that is ready (register 44-3).
  const jumpTable = chip.state(() => ({ base: 0 }));
  const base = chip.findRegister('ADBASE');
  base?.afterWrite((value) => (jumpTable.value.base = value & ~1));
  base?.refreshWith(
    () => (base.value = jumpTable.value.base + (status.value && 4 * lowestSetBit(status.value))),
    { followsTime: false },
  );

  const awaitingHardware = (): number => ADON.value && pairsWith(Source.FirstOfHardware, 31);
  return {
    unmodelledTriggers: () => unmodelled(pairs),
    awaitsTrigger: () => awaitingHardware() !== 0,
    abandon: abort,
    trigger: () => request(awaitingHardware(), chip.now),
  };
}
