import { shownTime } from '../../support/duration.js';
import type { Alarm, Field, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { SharedState } from '../../chip/shared-state.js';
import type { Configuration } from './configuration.js';
import type { ResetControl } from './reset-control.js';
import { watchdogSettings, type WatchdogSettings } from './watchdog-settings.js';

/** Written to WDTCONH of a dsPIC33C, it does what CLRWDT does. */
const CLEAR_KEY = 0x5743;
const OFF = -1;

/** Clearing only notes the cycle. The alarm works out, when it rings, whether the time is really up. */
export class Watchdog {
  private readonly settings: SharedState<WatchdogSettings | undefined>;
  private readonly clearedAt: State<number>;
  private readonly alarm: Alarm;
  private readonly softwareEnable: Field | undefined;
  private readonly windowEnable: Field | undefined;

  constructor(
    private readonly chip: MachineChip,
    config: Configuration,
    private readonly resetControl: ResetControl,
  ) {
    this.settings = new SharedState<WatchdogSettings | undefined>(chip, undefined);
    this.clearedAt = chip.state(() => OFF);
    this.alarm = chip.alarm(() => this.check());
    const control = chip.findRegister('WDTCONL', 'RCON');
    this.softwareEnable = control?.findField('ON', 'SWDTEN');
    this.windowEnable = control?.findField('WDTWINEN');
    control?.afterWrite(() => this.isEnabled !== this.isRunning && this.restart());
    const key = chip.findRegister('WDTCONH');
    key?.afterWrite((value) => {
      key.value = 0;
      if (value === CLEAR_KEY) this.clear();
    });
    chip.machine.cpu.onClearWatchdog = () => {
      resetControl.noteWatchdog(false);
      this.clear();
    };
    chip.onPowerChange((_mode, cycle) => {
      if (this.isRunning || this.settings.value?.enabling === 'awake') this.restart(cycle);
    });
    chip.clock.onChange(() => this.isRunning && this.alarm.set(chip.now));
    chip.onReset(() => {
      this.settings.value = watchdogSettings(chip.device, config);
      this.restart();
    });
  }

  private get isRunning(): boolean {
    return this.clearedAt.value !== OFF;
  }

  private get isEnabled(): boolean {
    const enabling = this.settings.value?.enabling;
    if (enabling === 'software') return this.softwareEnable?.value === 1;
    return enabling === 'always' || (enabling === 'awake' && this.chip.power !== 'sleep');
  }

  private get period(): number {
    const { runSeconds, sleepSeconds } = this.settings.value!;
    return this.chip.power === 'run' ? runSeconds : sleepSeconds;
  }

  restart(cycle = this.chip.now): void {
    if (!this.isEnabled) {
      this.clearedAt.value = OFF;
      return this.alarm.cancel();
    }
    this.clearedAt.value = cycle;
    const { runsFromLprc, runSeconds, sleepSeconds } = this.settings.value!;
    if (!runsFromLprc) this.chip.fault('not-modelled', 'the watchdog is on, with a clock other than LPRC');
    // Unless the period is another one now, an alarm that is set rings early enough.
    if (runSeconds !== sleepSeconds || this.alarm.cycle === undefined) this.alarm.set(cycle);
  }

  /** With an unknown clock, the most time that can have passed. */
  private get elapsed(): number {
    return this.chip.clock.era.mostSecondsBetween(this.clearedAt.value, this.chip.now);
  }

  private clear(): void {
    if (!this.isRunning) return;
    const { isWindowed, window } = this.settings.value!;
    if (isWindowed || this.windowEnable?.value) {
      const opens = this.period * (1 - window);
      const { elapsed } = this;
      if (this.stopsForUnknownClock('the watchdog is in window mode')) return;
      if (elapsed < opens) {
        const times = `after ${shownTime(elapsed)}, but its window opens after ${shownTime(opens)}`;
        return this.chip.fault('watchdog', `the watchdog was cleared ${times}`);
      }
    }
    this.clearedAt.value = this.chip.now;
  }

  private stopsForUnknownClock(situation: string): boolean {
    const { frequency } = this.chip.clock.era;
    if (typeof frequency === 'number') return false;
    this.chip.fault(
      'not-modelled',
      `${situation}, and its timing needs the instruction clock. ${frequency.whyUnknown.slice(0, -1)}`,
    );
    return true;
  }

  private check(): void {
    const { chip, period } = this;
    const cyclesLeft = Math.round((period - this.elapsed) * chip.clock.era.leastHz);
    if (cyclesLeft > 0) return this.alarm.set(Math.max(chip.now, this.clearedAt.value) + cyclesLeft);
    this.restart();
    if (this.stopsForUnknownClock('the watchdog may have timed out')) return;
    if (chip.power === 'run') {
      const { missingWord, enabling } = this.settings.value!;
      const why =
        enabling === 'always' && missingWord !== undefined
          ? ` (the image has no ${missingWord} word, and an erased one enables it; see the option config)`
          : '';
      return chip.fault('watchdog', `the watchdog was not cleared for ${shownTime(period)}${why}`);
    }
    this.resetControl.noteWatchdog(true);
    chip.machine.wake();
  }
}
