// The capture, compare, PWM and timer modules of the dsPIC33C and the later PIC24F (DS70005399D 20).
import type { Field, Register, State } from '../../chip/chip.js';
import { maskOf, optionalFields } from '../../chip/register-helpers.js';
import { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { ignoringRewrites } from '../../cpu/port.js';
import type { Input } from '../../wires/signals.js';
import { CompareOutput } from './compare-output.js';
import { CaptureBuffer, type CaptureEdges } from './capture-buffer.js';
import { CcpClock } from './ccp-clock.js';
import { Counter, CounterPair } from './counter.js';
import { howToDrive } from './input-explanation.js';
import { PeriodFlag, whyNoMatch } from './period-flag.js';
import { Reconfiguration } from './reconfiguration.js';
import { Waveform, type Compares, type Shape } from './waveform.js';

/** By MOD, with CCSEL clear and with it set. */
const SHAPES: readonly (Shape | undefined)[] = [undefined, 'rise', 'fall', 'toggle', 'pulses', 'pulses'];
const EDGES: readonly CaptureEdges[] = ['both', 1, 'falling', 'both', 4, 16];
const BUFFERED_MODE = 5;
/** The values of SYNC that name no other module. */
const OWN_PERIOD = 0;
const FREE_RUNNING = 31;
/** Out of any count's reach. */
const NEVER = 0x10000;

type Setting = Pick<Field, 'value'>;
const SETTINGS = {
  CON1L: ['CCPON', 'MOD', 'CCSEL', 'T32', 'TMRPS', 'CLKSEL', 'CCPSLP'],
  CON1H: ['SYNC', 'TRIGEN', 'OPS'],
  CON2L: ['ASDG', 'SSDG'],
  CON2H: ['OCAEN', 'ICS'],
  CON3H: ['POLACE', 'OUTM'],
} as const;
type SettingName = (typeof SETTINGS)[keyof typeof SETTINGS][number];

const REGISTERS = [
  ...Object.keys(SETTINGS),
  'STATL',
  'STAT',
  'TMRL',
  'TMRH',
  'PRL',
  'PRH',
  'RA',
  'RAL',
  'RB',
  'RBL',
  'BUFL',
  'BUFH',
];

class Ccp {
  private readonly settings = {} as Record<SettingName, Setting>;
  private readonly periods: readonly [Register, Register];
  private readonly edges: readonly [Register | undefined, Register | undefined];
  private readonly pair: CounterPair;
  private readonly unmodelled: UnmodelledMode;
  private readonly clock: CcpClock;
  private readonly clockInput: Input;
  private readonly input: Input;
  private readonly buffer: CaptureBuffer | undefined;
  private readonly waveform: Waveform;
  private readonly reconfiguration: Reconfiguration;
  /** The compare mode in force, and in the buffered one, the period as it was latched. */
  private readonly applied: State<{ mode: number; period: number }>;
  /** What `compares` fills in and returns. */
  private readonly counts: Compares = { first: 0, second: 0 };

  constructor(
    private readonly chip: MachineChip,
    number: number,
    private readonly output: CompareOutput,
  ) {
    const name = `CCP${number}`;
    const control = chip.register(`${name}CON1L`);
    const timerLine = chip.findInterrupt(`CCT${number}`);
    const line = chip.findInterrupt(name);
    this.periods = [chip.register(`${name}PRL`), chip.register(`${name}PRH`)];
    this.edges = [chip.findRegister(`${name}RA`, `${name}RAL`), chip.findRegister(`${name}RB`, `${name}RBL`)];
    this.applied = chip.state(() => ({ mode: 0, period: 0 }));
    this.unmodelled = output.unmodelled;
    const stopsInIdle = control.findField('CCPSIDL');
    this.reconfiguration = new Reconfiguration(
      chip,
      name,
      () => stopsInIdle?.value === 1,
      () => this.apply(),
    );
    const registers = [...this.periods, ...this.edges];
    for (const [suffix, fields] of Object.entries(SETTINGS)) {
      const register = chip.findRegister(name + suffix);
      // A module with one output and no OCAEN always drives it.
      for (const field of fields)
        this.settings[field] = register?.findField(field) ?? { value: Number(field === 'OCAEN') };
      registers.push(register);
    }
    this.reconfiguration.after(...registers);
    const wake = ignoringRewrites(() => this.waveform.wake());
    for (const register of registers) register?.beforeWrite(wake);

    const { low, high } = (this.pair = new CounterPair(new Counter(chip), new Counter(chip)));
    const counts = ['L', 'H'].map((half) =>
      chip.register(`${name}TMR${half}`).afterRead(() => this.unmodelled.stopFirmware()),
    );
    this.pair.bind(counts[0], counts[1]);
    counts[0].readShortcut((cycle) =>
      this.unmodelled.isSet ? -1 : (counts[0].value = low.valueAt(cycle) & 0xffff),
    );
    const lowFlag = new PeriodFlag(chip, low, { applies: () => true, line: () => timerLine }, [timerLine]);
    const highFlag = new PeriodFlag(chip, high, { applies: () => true, line: () => line }, [line]);
    this.clock = new CcpClock(chip, this.settings.CLKSEL);
    this.clockInput = chip.input(
      `TCKI${number}`,
      (level) => {
        if (level === 0 || !this.reconfiguration.isClocked(this.runsInSleep)) return;
        lowFlag.pulse();
        if (this.isDual) highFlag.pulse();
      },
      { startsUnused: true },
    );

    const status = chip.findRegister(`${name}STATL`, `${name}STAT`);
    const { SCEVT, ASEVT, ICOV, ICBNE, CCPTRIG, TRSET, TRCLR, ICGARM } = optionalFields(status);
    status?.readOnly(maskOf(ICBNE, CCPTRIG, TRSET, TRCLR, ICGARM)).clearOnly(maskOf(SCEVT, ASEVT, ICOV));
    const onEvent = (): void => {
      if (this.waveform.shape !== 'pulses') SCEVT.value = 1;
    };
    const owner = {
      line,
      counter: () => low,
      latch: () => this.latch(),
      interruptsEachPeriod: () => false,
      onEvent,
    };
    this.waveform = new Waveform(chip, owner, output);
    status?.refreshWith(() => this.waveform.wake(), { followsTime: false });

    const [lowValue, highValue] = ['L', 'H'].map((half) => chip.findRegister(`${name}BUF${half}`));
    lowValue?.afterRead(() => this.unmodelled.stopFirmware());
    const upper = highValue && { register: highValue, isWide: () => low.isWide };
    this.buffer = lowValue && new CaptureBuffer(chip, status, lowValue, line, upper);
    this.input = chip.input(
      `ICM${number}`,
      (level) => {
        const { MOD, OPS } = this.settings;
        if (this.reconfiguration.isClocked())
          this.buffer?.edge(level, EDGES[MOD.value], low.value, OPS.value + 1);
      },
      { startsUnused: true },
    );

    const { CCSEL, MOD, T32 } = this.settings;
    const whyNoEvent = (): string | undefined => {
      if (CCSEL.value === 1) return undefined;
      if (MOD.value !== 0) return this.whyStopped() ?? this.waveform.whyNoEvent(name);
      const wide = `${name} is one timer of 32 bits (T32), which sets CCT${number}IF and not ${name}IF.`;
      return (
        this.whyStopped() ?? (T32.value ? wide : whyNoMatch(`The upper timer of ${name}`, high, chip.now))
      );
    };
    const ofPin = (): string =>
      `${name} counts the edges of a pin (CLKSEL). ${howToDrive(chip, `TCKI${number}`)}`;
    timerLine?.explainWith(
      () => this.whyStopped() ?? (this.clock.isPin ? ofPin() : whyNoMatch(name, low, chip.now)),
    );
    line?.explainWith(whyNoEvent);
    status?.explainWith((mask) => (mask === SCEVT.mask ? whyNoEvent() : undefined));
    counts[0].explainWith((mask) => (mask === 0xffff ? undefined : this.whyStopped()));
    this.buffer?.explainWith(
      `ICM${number}`,
      () => this.whyStopped(),
      () => CCSEL.value === 1,
    );
  }

  /** Whether it is two timers of 16 bits. */
  private get isDual(): boolean {
    const { T32, CCSEL, MOD } = this.settings;
    return !T32.value && !CCSEL.value && MOD.value === 0;
  }

  private get runsInSleep(): boolean {
    return this.clock.canRunInSleep && this.settings.CCPSLP.value === 1;
  }

  private whyStopped(): string | undefined {
    const { name } = this.output;
    if (this.settings.CCPON.value === 0 && this.reconfiguration.isPowered)
      return `${name} is off. The firmware must set ${name}CON1L.CCPON.`;
    return this.reconfiguration.whyUnclocked(name, this.runsInSleep);
  }

  private get obstacle(): string | undefined {
    const { MOD, CCSEL, CLKSEL, SYNC, TRIGEN, OPS, ASDG, SSDG, ICS, OUTM, T32 } = this.settings;
    const isCompare = CCSEL.value === 0 && MOD.value !== 0;
    if (this.clock.rate === undefined || (this.clock.isPin && isCompare))
      return `clock source ${CLKSEL.value}`;
    if (TRIGEN.value) return 'trigger mode';
    if (SYNC.value !== OWN_PERIOD && SYNC.value !== FREE_RUNNING)
      return `synchronisation source ${SYNC.value}`;
    if (ASDG.value || SSDG.value) return 'shutdown or gating';
    if (MOD.value >= SHAPES.length) return `mode ${MOD.value}`;
    if (CCSEL.value) return ICS.value ? `capture source ${ICS.value}` : undefined;
    if (OPS.value) return 'an interrupt postscaler';
    if (MOD.value !== 0 && T32.value) return 'a 32-bit compare';
    return MOD.value !== 0 && OUTM.value ? `output mode ${OUTM.value}` : undefined;
  }

  /** Equal edges make no pulse. */
  private get compares(): Compares {
    const { counts, edges } = this;
    const first = edges[0]?.value ?? 0;
    counts.second = edges[1]?.value ?? 0;
    counts.first = first === counts.second && SHAPES[this.applied.value.mode] === 'pulses' ? NEVER : first;
    return counts;
  }

  private latch(): Compares | undefined {
    const applied = this.applied.value;
    if (applied.mode !== BUFFERED_MODE) return undefined;
    if (applied.period !== this.periods[0].value) {
      applied.period = this.periods[0].value;
      const { low } = this.pair;
      const { rate, prescale } = low.count.facts;
      if (this.settings.SYNC.value === OWN_PERIOD) low.run(rate, prescale, applied.period + 1, false);
    }
    return this.compares;
  }

  private apply(): void {
    const { CCPON, MOD, CCSEL, T32, TMRPS, SYNC, OCAEN, POLACE } = this.settings;
    const { pair, waveform, reconfiguration } = this;
    const isOn = CCPON.value === 1 && reconfiguration.isPowered;
    const obstacle = isOn ? this.obstacle : undefined;
    const works = isOn && obstacle === undefined;
    this.unmodelled.set(obstacle);
    this.clockInput.use(works && this.clock.isPin);
    this.input.use(works && CCSEL.value === 1);
    if (!isOn) this.buffer?.clear();

    const applied = this.applied.value;
    const mode = works && !CCSEL.value ? MOD.value : 0;
    const restarts = mode !== applied.mode;
    if (restarts) waveform.start(undefined, this.compares);
    applied.mode = mode;
    if (restarts || mode !== BUFFERED_MODE) applied.period = this.periods[0].value;

    const rate = works && reconfiguration.isClocked(this.runsInSleep) ? this.clock.rate! : 0;
    const prescale = 4 ** TMRPS.value;
    const highPeriod = this.periods[1].value;
    pair.join(T32.value === 1);
    const length = applied.period + (T32.value ? highPeriod * 0x10000 : 0) + 1;
    pair.low.run(rate, prescale, SYNC.value === FREE_RUNNING ? pair.low.count.facts.modulus : length, !isOn);
    pair.high.run(this.isDual ? rate : 0, prescale, highPeriod + 1, !isOn);

    const drivesPin = isOn && !CCSEL.value && MOD.value !== 0 && OCAEN.value === 1;
    this.output.configure(drivesPin, POLACE.value === 1);
    if (restarts) waveform.start(SHAPES[mode], this.compares);
    else if (mode !== 0 && mode !== BUFFERED_MODE) waveform.compareWith(this.compares);
    this.output.release();
  }
}

export function attachCcps(chip: MachineChip): void {
  for (let number = 1; number <= 9; number++) {
    const name = `CCP${number}`;
    if (!chip.hasFields(`${name}CON1L`, 'CCPON', 'MOD')) continue;
    if (!['TMRL', 'TMRH', 'PRL', 'PRH'].every((suffix) => chip.hasFields(name + suffix))) continue;
    for (const suffix of ['PRL', 'PRH']) chip.setResetValue(name + suffix, 0xffff);
    chip.setResetValue(`${name}STATL`, 0);
    if (chip.hasFields(`${name}CON2H`, 'OCAEN')) chip.setResetValue(`${name}CON2H`, 0x0100);
    const unmodelled = new UnmodelledMode(chip, name, [
      chip.findInterrupt(`CCT${number}`),
      chip.findInterrupt(name),
    ]);
    const output = new CompareOutput(chip, name, unmodelled);
    chip.defer(
      REGISTERS.map((suffix) => name + suffix),
      () => new Ccp(chip, number, output),
    );
  }
}
