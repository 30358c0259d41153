// OSCCON and the dividers: unlocking, clock switches, PLL lock and Doze (DS70580C 7.13).
import type { ResetCause } from '../../cpu/halt.js';
import type { Alarm, Field, Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { clockTreeOf, type ClockPath, type ClockTree } from './clock-trees.js';
import type { Configuration } from './configuration.js';
import { generationOf, isGa204 } from './generation.js';

const HIGH_BYTE = 0xff00;
const LOW_BYTE = 0x00ff;
const KEYS: Readonly<Record<number, readonly [number, number]>> = {
  [HIGH_BYTE]: [0x7800, 0x9a00],
  [LOW_BYTE]: [0x46, 0x57],
};
/** The same on every part. */
const enum Osccon {
  OSWEN = 1 << 0,
  CF = 1 << 3,
  LOCK = 1 << 5,
}
/** A switch waits for this many periods of the new source. */
const SWITCH_PERIODS = 10;
const DIVIDERS = ['CLKDIV', 'PLLFBD', 'PLLDIV', 'OSCTUN', 'OSCDIV', 'OSCFDIV'];

interface Unlocking {
  byte: number;
  keysSeen: number;
  /** The count of instructions at which the next step must come. */
  nextInstruction: number;
}

export class Oscillator {
  private readonly tree: ClockTree;
  private readonly current: Field;
  private readonly requested: Field;
  private readonly ioLock: Field | undefined;
  private readonly clockLock: Field | undefined;
  private readonly dozeRatio: Field | undefined;
  private readonly dozeEnable: Field | undefined;
  private readonly dividers: Register[];
  private readonly unlocking: State<Unlocking>;
  /** The source and the dividers, for the parts that keep them through a reset. */
  private readonly kept: State<{ source: number; dividers: number[] }>;
  private readonly switchEnd: Alarm;
  private readonly switchListeners: (() => void)[] = [];

  static attach(
    chip: MachineChip,
    config: Configuration,
    crystalHz: number | undefined,
  ): Oscillator | undefined {
    const control = chip.findRegister('OSCCON');
    return (
      control?.findField('COSC') &&
      control.findField('NOSC') &&
      new Oscillator(chip, config, control, crystalHz)
    );
  }

  private constructor(
    private readonly chip: MachineChip,
    private readonly config: Configuration,
    private readonly control: Register,
    crystalHz: number | undefined,
  ) {
    this.tree = clockTreeOf(chip, config, crystalHz);
    this.current = control.field('COSC');
    this.requested = control.field('NOSC');
    this.ioLock = control.findField('IOLOCK');
    this.clockLock = control.findField('CLKLOCK');
    this.unlocking = chip.state(() => ({ byte: 0, keysSeen: 0, nextInstruction: -1 }));
    this.kept = chip.state(() => ({ source: 0, dividers: [] as number[] }), { keepOnReset: true });
    this.switchEnd = chip.alarm(() => this.endSwitch());
    this.dividers = DIVIDERS.flatMap(
      (name) => chip.findRegister(name)?.afterWrite(() => this.setClock()) ?? [],
    );
    control.readOnly(0xffff);
    control.beforeWrite((value, _previous, mask) => this.write(value, mask));
    control.afterWrite((value, previous) => {
      if (value & ~previous & Osccon.OSWEN) this.beginSwitch();
      this.setClock();
    });

    const divisor = chip.findRegister('CLKDIV');
    this.dozeRatio = divisor?.findField('DOZE');
    this.dozeEnable = divisor?.findField('DOZEN');
    const recovers = divisor?.findField('ROI');
    chip.onInterrupt(() => {
      if (!recovers?.value || !this.dozeEnable?.value) return;
      this.dozeEnable.value = 0;
      this.setClock();
    });
    chip.machine.wakeUpDelay = () =>
      Number.isFinite(this.path.startSeconds) ? this.cyclesIn(this.path.startSeconds) : 0;
    chip.onReset((cause) => this.reset(cause));
  }

  onSwitch(listener: () => void): void {
    this.switchListeners.push(listener);
  }

  private get path(): ClockPath {
    return this.tree.path(this.current.value);
  }

  /** For delays that are only typical anyway, so that an unknown clock need not stop the test. */
  private cyclesIn(seconds: number): number {
    return Math.ceil(seconds * this.chip.clock.era.leastHz);
  }

  private reset(cause: ResetCause): void {
    const generation = generationOf(this.chip.device);
    const { source, dividers } = this.kept.value;
    const isWarm = cause !== 'power-on';
    const keepsSource = isWarm && generation !== '33E' && generation !== '33C' && this.tree.allowsSwitching();
    if (isWarm && generation === '33F')
      this.dividers.forEach((register, index) => (register.value = dividers[index]));
    this.control.value = 0;
    this.requested.value = keepsSource ? source : this.tree.firstSource();
    this.takeSource();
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
    this.chip.clock.set(this.path.frequency, this.dozeEnable?.value ? 2 ** (this.dozeRatio?.value ?? 0) : 1);
  }

  /** Two keys open one byte, for the very next instruction. */
  private write(value: number, mask: number): void {
    const { instructions } = this.chip.machine.cpu;
    const { byte, keysSeen, nextInstruction } = this.unlocking.value;
    const seen = instructions === nextInstruction && byte & mask ? keysSeen : 0;
    if (seen === 2) this.store(value, byte);
    const isKey = (index: number): boolean => seen !== 2 && KEYS[mask]?.[index] === (value & mask);
    const keys = seen === 1 && isKey(1) ? 2 : isKey(0) ? 1 : 0;
    this.unlocking.value = { byte: mask, keysSeen: keys, nextInstruction: instructions + 1 };
  }

  private store(value: number, byte: number): void {
    const { control, ioLock, clockLock } = this;
    const previous = control.value;
    const writable = byte & (this.requested.mask | (LOW_BYTE & ~Osccon.LOCK));
    const sticky = (clockLock?.mask ?? 0) | (ioLock !== undefined && this.locksPinsOnce ? ioLock.mask : 0);
    control.value = (previous & (~writable | sticky)) | (value & writable & (previous | ~Osccon.CF));
    if (previous & ~control.value & Osccon.OSWEN) this.switchEnd.cancel();
  }

  /** IOL1WAY. */
  private get locksPinsOnce(): boolean {
    const { config, chip } = this;
    if (generationOf(chip.device) !== '24F') return config.read(['FOSC', 5, 1], 0) === 1;
    return config.read(isGa204(chip.device) ? ['CONFIG4', 15, 1] : ['CONFIG2', 4, 1], 0) === 1;
  }

  private beginSwitch(): void {
    const { chip, control, tree } = this;
    const isRedundant = this.requested.value === this.current.value;
    if (!isRedundant && this.config.isMissing) {
      const words = this.config.has('CONFIG2') ? 'CONFIG1 and CONFIG2' : 'FOSC and FWDT among them';
      chip.fault(
        'not-modelled',
        'the firmware asks for a clock switch, but the image has no configuration words, and erased ones forbid it; ' +
          `give the words that the chip is programmed with (${words}) as the option config`,
      );
    }
    if (isRedundant || !tree.allowsSwitching() || this.clockLock?.value) {
      control.value &= ~Osccon.OSWEN;
      return;
    }
    control.value &= ~(Osccon.LOCK | Osccon.CF);
    const { frequency, startSeconds } = tree.path(this.requested.value);
    if (startSeconds === Infinity) return;
    const cycleSeconds = 1 / (typeof frequency === 'number' ? frequency : frequency.atLeast);
    this.switchEnd.set(chip.now + 1 + this.cyclesIn(startSeconds + (SWITCH_PERIODS * cycleSeconds) / 2));
  }

  private endSwitch(): void {
    this.takeSource();
    for (const listener of this.switchListeners) listener();
  }
}
