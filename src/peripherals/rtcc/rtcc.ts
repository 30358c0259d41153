// The real-time clock and calendar. It has three events in a second: the half, the warning of a rollover, and that.
import { explainAwaited } from '../../chip/awaited.js';
import type { Alarm, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { RequestLine } from '../../chip/request-line.js';
import { deviceHas, maskOf } from '../../chip/register-helpers.js';
import { singleModule } from '../../chip/single-module.js';
import { watchUnlockKeys } from '../../chip/unlock-keys.js';
import type { Device } from '../../devices/device.js';
import { perDevice } from '../../devices/per-device.js';
import type { ModuleOutput } from '../../wires/pins/module-output.js';
import type { Level } from '../../wires/signals.js';
import type { Configuration } from '../system/configuration.js';
import { addSecond, isAlarmDue, Unit, UNIT_BITS, type Calendar } from './calendar.js';
import { directRtcc } from './direct.js';
import { CRYSTAL_HZ, type CalendarRegister, type RtccVariant } from './variant.js';
import { windowedRtcc } from './windowed.js';

/** In seconds: the first half, the second up to SYNC, and the 32 clocks for which that is set. */
const SYNC_TIME = 32 / CRYSTAL_HZ;
const PHASES = [0.5, 0.5 - SYNC_TIME, SYNC_TIME];
/** OUTSEL. */
const SHOWS_SECONDS = 1;

interface Clockwork {
  time: Calendar;
  alarm: Calendar;
  phase: number;
  /** The seconds that were left of the phase at the cycle `from`, and the rate since then, 0 while it stands still. */
  left: number;
  from: number;
  cyclesInSecond: number;
  alarmLevel: Level;
  settings: number[];
  /** The windows that a test has given a value, which each read gives until firmware writes one. */
  pinned: string[];
}

const POWERED_ON = (): Clockwork => ({
  time: UNIT_BITS.map(() => 0),
  alarm: UNIT_BITS.map(() => 0),
  phase: 0,
  left: PHASES[0],
  from: 0,
  cyclesInSecond: 0,
  alarmLevel: 0,
  settings: [],
  pinned: [],
});

const isWindowed = (device: Device): boolean =>
  deviceHas({ device }, { RCFGCAL: ['RTCEN', 'RTCPTR'], ALCFGRPT: ['ALRMPTR'], RTCVAL: [], ALRMVAL: [] });
const hasRtcc = perDevice(
  (device) =>
    isWindowed(device) ||
    deviceHas({ device }, { RTCCON1L: ['RTCEN'], RTCCON2H: [], RTCSTATL: [], TIMEL: [], ALMTIMEL: [] }),
);

const addModule = singleModule({
  noun: 'real-time clock',
  registers: /^(RCFGCAL|ALCFGRPT|(RTC|ALRM)VAL|RTCPWC|RTCCON[12][LH]|RTCSTATL|(ALM)?(TIME|DATE)[LH])$/,
  resetValues: { RTCCON2H: 0x3fff },
  outputs: ['RTCC'],
  isIn: hasRtcc,
  attach: (chip, { config, isUnlocked }: { config: Configuration; isUnlocked: () => boolean }) =>
    new RtccModel(
      chip,
      isWindowed(chip.device) ? windowedRtcc(chip, config, isUnlocked) : directRtcc(chip, isUnlocked),
    ),
});

export function addRtcc(chip: MachineChip, config: Configuration): () => RtccModel {
  // The keys come before the first access to the module.
  return addModule(chip, { config, isUnlocked: hasRtcc(chip.device) ? watchUnlockKeys(chip) : () => false });
}

export class RtccModel {
  private readonly cell: State<Clockwork>;
  private readonly next: Alarm;
  private readonly line: RequestLine | undefined;
  private readonly output: ModuleOutput;

  constructor(
    private readonly chip: MachineChip,
    private readonly variant: RtccVariant,
  ) {
    const { bits, status } = variant;
    this.cell = chip.state(POWERED_ON, { keepOnReset: true });
    this.next = chip.alarm(() => this.endPhase());
    this.line = chip.findInterrupt('RTCC');
    this.output = chip.output('RTCC');
    this.output.whyUnknown = () =>
      bits.RTCOE.value === 1 && bits.OUTSEL.value > SHOWS_SECONDS
        ? 'the RTCC pin shows a signal other than the alarm or the seconds, which is not modelled'
        : undefined;
    const follow = (): void => this.follow();
    for (const register of variant.settings) register.afterWrite(follow);
    for (const name of ['OSCCON', 'PADCFG1']) chip.findRegister(name)?.afterWrite(follow);
    for (const window of variant.calendar) this.bindCalendar(window);
    chip.clock.onSourcesChange(() => this.retime());
    chip.onReset((cause) => {
      if (cause === 'power-on') this.cell.value = POWERED_ON();
      this.state.settings.forEach((value, index) => (variant.settings[index].value = value));
      follow();
    });
    chip.warnings.addCheck((warn) => {
      const limit = bits.RTCEN.value === 1 && chip.warnings.hasTimePassed ? this.limit : undefined;
      if (limit !== undefined) warn('not-modelled', limit);
    });
    const whyStill = (): string | undefined => this.whyStill;
    explainAwaited(
      { line: undefined, bits: [[status, maskOf(bits.HALFSEC, bits.SYNC)]] },
      { fault: () => undefined, wait: whyStill },
    );
    for (const { register, of } of variant.calendar) if (of === 'time') register.explainWith(whyStill);
    this.line?.explainWith(
      () =>
        this.whyStill ??
        (bits.ALRMEN.value === 0 ? 'The alarm of the real-time clock is off: ALRMEN is clear.' : undefined),
    );
  }

  private get state(): Clockwork {
    return this.cell.value;
  }

  get time(): Readonly<Calendar> {
    return this.state.time;
  }

  get isRunning(): boolean {
    return this.state.cyclesInSecond > 0;
  }

  /** From the start of that second. */
  setTime(time: Calendar): void {
    this.state.time = time;
    this.state.pinned = [];
    this.restartSecond();
  }

  private get limit(): string | undefined {
    const cycles = this.variant.cyclesInSecond();
    if (typeof cycles === 'string')
      return `The real-time clock counts ${cycles}, which is not modelled, so it stands still.`;
    return cycles === undefined
      ? 'The real-time clock stands still, as the instruction clock is not known. Give the option crystalHz or fcy.'
      : undefined;
  }

  private get whyStill(): string | undefined {
    const { bits, control, unlocking } = this.variant;
    if (bits.RTCEN.value === 1) return this.variant.whyUnclocked() ?? this.limit;
    return `The real-time clock is off. The firmware must ${unlocking}, and then set ${control.name}.RTCEN.`;
  }

  private bindCalendar({ register, of, units, pointer }: CalendarRegister): void {
    const { chip } = this;
    const step = (): unknown => pointer !== undefined && pointer.value > 0 && pointer.value--;
    const byteOf = (unit: Unit | undefined): number => (unit === undefined ? 0 : this.state[of][unit]);
    const show = (): void => {
      const [high, low] = units();
      if (!this.state.pinned.includes(register.name)) register.value = (byteOf(high) << 8) | byteOf(low);
    };
    register.refreshWith(show, { followsTime: false }).afterWrite((value, _, mask) => {
      const { state } = this;
      const isByTest = !chip.isRunning();
      if (pointer !== undefined) {
        state.pinned = state.pinned.filter((name) => name !== register.name);
        if (isByTest) return void state.pinned.push(register.name);
      }
      units().forEach((unit, place) => {
        const shift = place === 0 ? 8 : 0;
        if (unit === undefined || ((mask >> shift) & 0xff) === 0) return;
        if (of === 'time' && this.variant.isLocked() && !isByTest) return;
        state[of][unit] = (value >> shift) & UNIT_BITS[unit];
        if (of === 'time' && unit === Unit.Second) this.restartSecond();
      });
      if (mask & 0xff00) step();
    });
    if (pointer !== undefined) register.afterRead(step);
  }

  private restartSecond(): void {
    Object.assign(this.state, { phase: 0, left: PHASES[0], from: this.chip.now });
    this.retime();
    this.publish();
  }

  private follow(): void {
    if (this.variant.bits.RTCEN.value === 0) return this.restartSecond();
    this.retime();
    this.publish();
  }

  private retime(): void {
    const { state, variant, chip } = this;
    if (this.isRunning) state.left -= (chip.now - state.from) / state.cyclesInSecond;
    const cycles =
      variant.bits.RTCEN.value === 1 && variant.whyUnclocked() === undefined ? variant.cyclesInSecond() : 0;
    state.from = chip.now;
    state.cyclesInSecond = typeof cycles === 'number' ? cycles : 0;
    if (this.isRunning) this.next.set(state.from + Math.max(state.left, 0) * state.cyclesInSecond);
    else this.next.cancel();
  }

  private endPhase(): void {
    const { state, variant } = this;
    const { ALRMEN, AMASK } = variant.bits;
    state.from += state.left * state.cyclesInSecond;
    state.phase = (state.phase + 1) % PHASES.length;
    state.left = PHASES[state.phase];
    if (state.phase === 0) addSecond(state.time);
    if (state.phase === 0 && state.time[Unit.Second] === 0) state.left -= variant.trim();
    const isDue =
      state.phase === 0
        ? isAlarmDue(state.time, state.alarm, AMASK.value)
        : state.phase === 1 && AMASK.value === 0;
    if (isDue && ALRMEN.value === 1) this.ring();
    this.next.set(state.from + state.left * state.cyclesInSecond);
    this.publish();
  }

  private ring(): void {
    const { ALRMEN, CHIME, ARPT, ALMEVT } = this.variant.bits;
    if (ARPT.value === 0 && CHIME.value === 0) ALRMEN.value = 0;
    else ARPT.value--;
    ALMEVT.value = 1;
    this.state.alarmLevel ^= 1;
    this.line?.raise();
  }

  private publish(): void {
    const { state, output } = this;
    const { bits, settings } = this.variant;
    bits.HALFSEC.value = Number(state.phase > 0);
    bits.SYNC.value = bits.ALMSYNC.value = Number(state.phase === 2);
    settings.forEach(({ value }, index) => (state.settings[index] = value));
    output.set(bits.OUTSEL.value === SHOWS_SECONDS ? (bits.HALFSEC.value as Level) : state.alarmLevel);
    if (bits.RTCOE.value === 1) output.takePins();
    else output.releasePins();
  }
}
