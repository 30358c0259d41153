import type { State } from '../../../chip/chip.js';
import type { Generator } from './generator.js';
import { Block } from './pci.js';
import { Mode, OutputMode } from './registers.js';

export const enum Compare {
  Rise,
  Fall,
  LowRise,
  LowFall,
  TriggerA,
  TriggerB,
  TriggerC,
  Centre,
}

/** In the centre-aligned modes, this bit puts a trigger in the second half. */
const SECOND_HALF = 0x8000;

/** The bits of UPDMOD. */
const IMMEDIATE = 1;
const CLIENT = 2;

interface Values {
  period: number;
  duty: number;
  adjustment: number;
  phase: number;
  readonly triggers: number[];
  highDeadTime: number;
  lowDeadTime: number;
}

/** The values that a generator has taken from its data registers, and the cycle that they make. */
export class Buffers {
  private readonly values: State<Values>;

  constructor(private readonly generator: Generator) {
    this.values = generator.state<Values>(() => ({
      period: 0,
      duty: 0,
      adjustment: 0,
      phase: 0,
      triggers: [0, 0, 0],
      highDeadTime: 0,
      lowDeadTime: 0,
    }));
    const { timeline, fields } = generator;
    const { PER, DC, DCA, PHASE, TRIGA, TRIGB, TRIGC, DTH, DTL } = generator.registers;
    timeline.writes.buffers(generator.bit, PER, DC, DCA, PHASE, TRIGA, TRIGB, TRIGC, DTH, DTL);
    timeline.writes.setsDeadTime(generator.bit, DTH, DTL);
    const request = (): void => this.requestUpdate();
    [DC, PHASE, TRIGA].forEach((register, index) =>
      register.afterWrite(() => {
        if (fields.UPDTRG.value !== index + 1) return;
        if (this.onlyWaits) request();
        else timeline.change(timeline.now, 0, request);
      }),
    );
  }

  /** Whether a request for an update changes nothing until the next cycle. */
  get onlyWaits(): boolean {
    const { UPDMOD, MSTEN } = this.generator.fields;
    return UPDMOD.value === 0 && MSTEN.value === 0;
  }

  get isImmediate(): boolean {
    return (this.generator.fields.UPDMOD.value & IMMEDIATE) !== 0;
  }

  /** In clocks, of the dead times that it holds and those that it can take next. */
  get leastDeadTime(): number {
    const { DTH, DTL } = this.generator.registers;
    const { highDeadTime, lowDeadTime } = this.values.value;
    return (
      Math.min(highDeadTime, lowDeadTime, DTH.value, DTL.value) * this.generator.settings.value.clocksInCount
    );
  }

  /** A client follows only the requests of a master (DS70005399D register 11-13). */
  requestUpdate(): void {
    const { fields, module } = this.generator;
    if (!(fields.UPDMOD.value & CLIENT)) this.update();
    if (fields.MSTEN.value === 0) return;
    for (const other of module.generators) if (other.fields.UPDMOD.value & CLIENT) other.buffers.update();
  }

  private update(): void {
    const { isOn, fields, base, timeline, bit } = this.generator;
    if (!isOn) return;
    if (!this.isImmediate) return void (fields.UPDATE.value = 1);
    this.load(true);
    base.replan();
    timeline.touch(bit);
  }

  /** At the start or the centre of a cycle. */
  takeUpdate(withPeriod: boolean): void {
    const { UPDATE } = this.generator.fields;
    if (UPDATE.value === 0) return;
    UPDATE.value = 0;
    this.load(withPeriod);
  }

  /** In the middle of a cycle, the period stays. */
  load(withPeriod: boolean): void {
    const { registers, fields, module } = this.generator;
    const values = this.values.value;
    if (withPeriod) values.period = (fields.MPERSEL.value ? module.masterPeriod : registers.PER).value;
    values.duty = (fields.MDCSEL.value ? module.masterDuty : registers.DC).value;
    values.phase = (fields.MPHSEL.value ? module.masterPhase : registers.PHASE).value;
    values.adjustment = registers.DCA.value & 0xff;
    values.triggers[0] = registers.TRIGA.value;
    values.triggers[1] = registers.TRIGB.value;
    values.triggers[2] = registers.TRIGC.value;
    values.highDeadTime = registers.DTH.value;
    values.lowDeadTime = registers.DTL.value;
  }

  /** Fills in the offsets of the compares, and returns the length of the cycle. */
  plan(offsets: number[]): number {
    const { generator } = this;
    const { clocksInCount: count, mode, lastCounts, usedTriggers, outputMode } = generator.settings.value;
    const {
      period,
      duty: stated,
      adjustment,
      phase,
      triggers,
      highDeadTime,
      lowDeadTime,
    } = this.values.value;
    const isCentred = mode >= Mode.Centred;
    const sweep = period + lastCounts;
    const isAdjusted =
      adjustment !== 0 &&
      generator.pcis[generator.fields.DTCMPSEL.value ? Block.FeedForward : Block.Sync].output;
    const duty = isAdjusted ? stated + adjustment : stated;
    const fall = mode === Mode.VariablePhase ? phase + duty : duty;
    if (isCentred) {
      offsets[Compare.Rise] = (sweep - (mode >= Mode.DualEdge ? phase : duty)) * count;
      offsets[Compare.Fall] = (sweep + duty) * count;
    } else {
      offsets[Compare.Rise] = phase * count;
      offsets[Compare.Fall] = fall >= period && fall > phase ? Infinity : fall * count;
    }
    offsets[Compare.LowRise] = mode === Mode.DualOutput ? triggers[0] * count : Infinity;
    offsets[Compare.LowFall] = mode === Mode.DualOutput ? triggers[1] * count : Infinity;
    offsets[Compare.Centre] = isCentred ? sweep * count : Infinity;
    for (let index = 0; index < triggers.length; index++) {
      const isLate = isCentred && triggers[index] >= SECOND_HALF;
      const value = isLate ? triggers[index] - SECOND_HALF : triggers[index];
      const matches = (usedTriggers >> index) & 1 && value < sweep;
      offsets[Compare.TriggerA + index] = matches ? (isLate ? sweep + value : value) * count : Infinity;
    }
    const deadCount = outputMode === OutputMode.Independent ? 0 : count;
    generator.pair.setDeadTimes(highDeadTime * deadCount, lowDeadTime * deadCount);
    return (isCentred ? 2 : 1) * sweep * count;
  }
}
