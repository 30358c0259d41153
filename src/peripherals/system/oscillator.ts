// OSCCON and the dividers: clock switches, PLL lock and Doze (DS70580C 7.13).
import type { Alarm, Field, Register, State } from '../../chip/chip.js';
import type { ClockName } from '../../chip/clock.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { optionalField, optionalFields } from '../../chip/register-helpers.js';
import type { ResetCause } from '../../cpu/halt.js';
import { internal, ratio, times, type ClockPath } from './clock-path.js';
import { clockTreeOf, type ClockTree, type Taps } from './clock-trees.js';
import type { Configuration } from './configuration.js';
import { generationOf, type Generation } from './generation.js';
import { LOW_BYTE, OscconKeys } from './osccon-keys.js';

/** The same on every part. */
const enum Osccon {
  OSWEN = 1 << 0,
  CF = 1 << 3,
  LOCK = 1 << 5,
}
/** FCKSM. From 2 up, it forbids switching. */
const SWITCHING_UNMONITORED = 1;
/** A switch waits for this many periods of the new source. */
const SWITCH_PERIODS = 10;
const DIVIDERS = ['CLKDIV', 'PLLFBD', 'PLLDIV', 'OSCTUN', 'OSCDIV', 'OSCFDIV'];

const REFUSALS = {
  noKeys:
    'OSCCON was written without its keys, so the write was lost. Use __builtin_write_OSCCONH and __builtin_write_OSCCONL, with no interrupt in between.',
  forbidden:
    'The configuration forbids clock switching (FCKSM), so the switch did not happen, and a chip would hang here too. Set FCKSM to CSECMD.',
  locked: 'OSCCON.CLKLOCK is set, which forbids a clock switch until the next reset.',
  noPrimary:
    'The switch waits for the primary oscillator, which the configuration turns off (POSCMD). Set that to XT, HS or EC.',
};

export class Oscillator {
  private readonly generation: Generation;
  private readonly tree: ClockTree;
  private readonly current: Field;
  private readonly requested: Field;
  private readonly ioLock: Field;
  private readonly clockLock: Field;
  private readonly dozeRatio: Field;
  private readonly dozeEnable: Field;
  private readonly dividers: Register[] = [];
  /** The source and the dividers, for the parts that keep them through a reset. */
  private readonly kept: State<{ source: number; dividers: number[] }>;
  /** Why the last thing that firmware asked of OSCCON was not done. */
  private readonly refusal: State<keyof typeof REFUSALS | undefined>;
  private readonly switchEnd: Alarm;
  private readonly switchListeners: (() => void)[] = [];

  static attach(
    chip: MachineChip,
    config: Configuration,
    crystalHz: number | undefined,
  ): Oscillator | undefined {
    return chip.hasFields('OSCCON', 'COSC', 'NOSC')
      ? new Oscillator(chip, config, chip.register('OSCCON'), crystalHz)
      : undefined;
  }

  private constructor(
    private readonly chip: MachineChip,
    private readonly config: Configuration,
    private readonly control: Register,
    crystalHz: number | undefined,
  ) {
    this.generation = generationOf(chip.device);
    this.tree = clockTreeOf(chip, config, crystalHz);
    this.current = control.field('COSC');
    this.requested = control.field('NOSC');
    this.ioLock = optionalField(control, 'IOLOCK');
    this.clockLock = optionalField(control, 'CLKLOCK');
    this.kept = chip.state(() => ({ source: 0, dividers: [] as number[] }), { keepOnReset: true });
    this.refusal = chip.state<keyof typeof REFUSALS | undefined>(() => undefined);
    this.switchEnd = chip.alarm(() => this.endSwitch());

    const keys = new OscconKeys(chip);
    control.readOnly(0xffff).explainWith((mask) => this.explain(mask));
    control.beforeWrite((value, previous, mask) => {
      const open = keys.write(value, mask);
      if (typeof open === 'number') this.store(value, open);
      else if (open === 'locked' && value !== previous) this.refusal.value = 'noKeys';
    });
    control.afterWrite((value, previous) => {
      if (value & ~previous & Osccon.OSWEN) this.beginSwitch();
      if (value !== previous) this.setClock();
    });

    const divisor = chip.findRegister('CLKDIV');
    const { DOZE, DOZEN, ROI } = optionalFields(divisor);
    [this.dozeRatio, this.dozeEnable] = [DOZE, DOZEN];
    if (this.isEnhanced) {
      // DS70580C register 7-4, notes 2 and 3.
      divisor?.afterWrite((_value, previous) => {
        if (DOZEN.of(previous) === 1) DOZE.value = DOZE.of(previous);
        if (DOZE.value === 0) DOZEN.value = 0;
      });
    }
    for (const name of DIVIDERS) this.keepWithDividers(chip.findRegister(name));
    chip.onInterrupt(() => {
      if (ROI.value === 0 || DOZEN.value === 0) return;
      DOZEN.value = 0;
      this.setClock();
    });
    chip.machine.wakeUpDelay = () => {
      const { startSeconds } = this.path;
      return Number.isFinite(startSeconds) ? this.cyclesIn(startSeconds) : 0;
    };
    chip.clock.ticksOfSource = (name) => this.ticksIn(name);
    chip.onReset((cause) => this.reset(cause));
  }

  onSwitch(listener: () => void): void {
    this.switchListeners.push(listener);
  }

  /** The register outlives the resets that the dividers outlive. */
  keepWithDividers(register: Register | undefined): void {
    if (register !== undefined)
      this.dividers.push(register.afterWrite((value, previous) => value !== previous && this.setClock()));
  }

  addTaps(taps: Taps): void {
    Object.assign(this.tree.taps, taps);
  }

  pathOf(name: ClockName): ClockPath | undefined {
    if (name === 'FP') return this.path;
    if (name === 'FOSC') return times(this.path, this.generation === '30F' ? 4 : 2);
    return this.tree.taps[name]?.(this.current.value);
  }

  /** For delays that are only typical anyway, so that an unknown clock need not stop the test. */
  cyclesIn(seconds: number): number {
    return Math.ceil(seconds * this.chip.clock.era.leastHz);
  }

  private ticksIn(name: ClockName): number | undefined {
    const path = this.pathOf(name);
    if (path === undefined || path.startSeconds === Infinity) return undefined;
    // The option fcy stands for the system clock and what its PLL gives, and leaves other oscillators as they are.
    const { fcy } = this.chip.clock;
    const isOfSystem = name === 'FP' || name === 'FOSC' || (path.usesPll && this.path.usesPll);
    if (fcy === undefined || isOfSystem) return ratio(this.path, path) ?? (fcy && ratio(internal(fcy), path));
    return ratio(internal(fcy), path) ?? ratio(this.path, path);
  }

  private get path(): ClockPath {
    return this.tree.path(this.current.value);
  }

  private get isEnhanced(): boolean {
    return this.generation === '33E' || this.generation === '33C';
  }

  private get switchingMode(): number {
    return this.config.read(['FCKSM', 'FCKSMEN'], SWITCHING_UNMONITORED);
  }

  private reset(cause: ResetCause): void {
    const { source, dividers } = this.kept.value;
    const isWarm = cause !== 'power-on';
    const keepsSource = isWarm && !this.isEnhanced && this.switchingMode <= SWITCHING_UNMONITORED;
    if (isWarm && this.generation === '33F')
      this.dividers.forEach((register, index) => (register.value = dividers[index]));
    this.control.value = 0;
    this.requested.value = keepsSource ? source : this.tree.firstSource();
    this.takeSource();
    // A secondary core's configuration is in the image of the main one. Firmware that waits for a PLL has one there.
    if (this.chip.device.secondaryCore) this.control.value |= Osccon.LOCK;
  }

  private takeSource(): void {
    this.current.value = this.requested.value;
    this.control.value =
      (this.control.value & ~(Osccon.OSWEN | Osccon.LOCK)) | (this.path.usesPll ? Osccon.LOCK : 0);
    this.setClock();
  }

  private setClock(): void {
    this.kept.value = {
      source: this.current.value,
      dividers: this.dividers.map((register) => register.value),
    };
    this.chip.clock.set(this.path.frequency, this.dozeEnable.value ? 2 ** this.dozeRatio.value : 1);
  }

  private store(value: number, byte: number): void {
    const { control, ioLock, clockLock } = this;
    const previous = control.value;
    const writable = byte & (this.requested.mask | (LOW_BYTE & ~Osccon.LOCK));
    const sticky = clockLock.mask | (this.config.read('IOL1WAY', 0) === 1 ? ioLock.mask : 0);
    control.value = (previous & (~writable | sticky)) | (value & writable & (previous | ~Osccon.CF));
    if (previous & ~control.value & Osccon.OSWEN) this.switchEnd.cancel();
  }

  /** A dsPIC or PIC24H heeds CLKLOCK only while the clock monitor is off. */
  private get obstacle(): keyof typeof REFUSALS | undefined {
    const { switchingMode } = this;
    if (switchingMode > SWITCHING_UNMONITORED) return 'forbidden';
    const heedsLock = switchingMode === SWITCHING_UNMONITORED || this.chip.device.family === 'PIC24F';
    return heedsLock && this.clockLock.value === 1 ? 'locked' : undefined;
  }

  private beginSwitch(): void {
    const { chip, control, obstacle } = this;
    const isRedundant = this.requested.value === this.current.value;
    if (!isRedundant && this.config.isMissing) {
      const words = this.config.hasWord('CONFIG2') ? 'CONFIG1 and CONFIG2' : 'FOSC and FWDT among them';
      chip.fault(
        'not-modelled',
        'the firmware asks for a clock switch, but the image has no configuration words, and erased ones forbid it; ' +
          `give the words that the chip is programmed with (${words}) as the option config`,
      );
    }
    if (!isRedundant) this.refusal.value = obstacle;
    if (isRedundant || obstacle !== undefined) {
      control.value &= ~Osccon.OSWEN;
      return;
    }
    control.value &= ~(Osccon.LOCK | Osccon.CF);
    const { frequency, startSeconds } = this.tree.path(this.requested.value);
    if (startSeconds === Infinity) return void (this.refusal.value = 'noPrimary');
    const cycleSeconds = 1 / (typeof frequency === 'number' ? frequency : frequency.atLeast);
    this.switchEnd.set(chip.now + 1 + this.cyclesIn(startSeconds + (SWITCH_PERIODS * cycleSeconds) / 2));
  }

  private endSwitch(): void {
    this.takeSource();
    for (const listener of this.switchListeners) listener();
  }

  private explain(mask: number): string | undefined {
    const { current, requested, refusal, switchEnd } = this;
    if (refusal.value !== undefined) return REFUSALS[refusal.value];
    if (mask === 0xffff || switchEnd.cycle !== undefined) return undefined;
    const state = `The chip runs from source ${current.value} (OSCCON.COSC)${this.path.usesPll ? '' : ', which has no PLL'}`;
    if (current.value !== requested.value)
      return `${state}. NOSC is ${requested.value}, but the firmware has not set OSWEN.`;
    return `${state}. Another source needs a clock switch, or FNOSC in the configuration.`;
  }
}
