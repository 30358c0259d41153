import type { EdgeListener, Level } from '../wires/signals.js';
import type { Alarm, Chip, State } from './chip.js';

const EQUAL_SAMPLES = 3;

/** The noise filter of encoder inputs and comparators: a level passes once three samples in a row have had it. */
export class DigitalFilter {
  private readonly state: State<{ input: Level; output: Level; due: number }>;
  private readonly alarm: Alarm;

  /** `period` gives the cycles from one sample to the next, or 0 while the filter is bypassed. */
  constructor(
    chip: Chip,
    private readonly period: () => number,
    private readonly listener: EdgeListener,
  ) {
    this.state = chip.state(() => ({ input: 0, output: 0, due: 0 }));
    this.alarm = chip.alarm(() => this.pass(this.state.value.due));
  }

  get level(): Level {
    return this.state.value.output;
  }

  set(level: Level, cycle: number): void {
    const state = this.state.value;
    if (level === state.input) return;
    state.input = level;
    const period = this.period();
    if (period === 0) this.pass(cycle);
    else if (level === state.output) this.alarm.cancel();
    else this.alarm.set((state.due = (Math.floor(cycle / period) + EQUAL_SAMPLES) * period));
  }

  /** Takes a level at once, and tells nobody. */
  preset(level: Level): void {
    this.state.value.input = this.state.value.output = level;
    this.alarm.cancel();
  }

  private pass(cycle: number): void {
    const state = this.state.value;
    if (state.output !== state.input) this.listener((state.output = state.input), cycle);
  }
}
