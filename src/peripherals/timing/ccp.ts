// The capture, compare, PWM and timer modules of the dsPIC33C and the later PIC24F.
import type { Field, Register, State } from '../../chip/chip.js';
import { UnmodelledMode } from '../../chip/unmodelled-mode.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import type { Input } from '../../wires/signals.js';
import { CompareOutput } from './compare-output.js';
import { SECONDARY_HZ } from '../system/clock-path.js';
import { CaptureBuffer, type CaptureEdges } from './capture-buffer.js';
import { Counter, CounterPair } from './counter.js';
import { PeriodFlag } from './period-flag.js';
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

class Ccp {
  private readonly output: CompareOutput;
  private readonly settings = {} as Record<SettingName, Setting>;
  private readonly periods: readonly [Register, Register];
  private readonly edges: readonly [Register | undefined, Register | undefined];
  private readonly pair: CounterPair;
  private readonly unmodelled: UnmodelledMode;
  private readonly input: Input;
  private readonly buffer: CaptureBuffer | undefined;
  private readonly waveform: Waveform;
  private readonly reconfiguration: Reconfiguration;
  /** The compare mode in force, and in the buffered one, the period as it was latched. */
  private readonly applied: State<{ mode: number; period: number }>;

  constructor(
    private readonly chip: MachineChip,
    number: number,
  ) {
    const name = `CCP${number}`;
    const control = chip.register(`${name}CON1L`);
    const timerLine = chip.findInterrupt(`CCT${number}`);
    const line = chip.findInterrupt(name);
    const period = (half: string): Register => chip.register(`${name}PR${half}`).resetsTo(0xffff);
    this.periods = [period('L'), period('H')];
    this.edges = [chip.findRegister(`${name}RA`, `${name}RAL`), chip.findRegister(`${name}RB`, `${name}RBL`)];
    this.applied = chip.state(() => ({ mode: 0, period: 0 }));
    this.unmodelled = new UnmodelledMode(chip, name, [timerLine, line]);
    this.output = new CompareOutput(chip, name, this.unmodelled);
    this.reconfiguration = new Reconfiguration(chip, name, control.findField('CCPSIDL'), () => this.apply());
    const registers = [...this.periods, ...this.edges];
    for (const [suffix, fields] of Object.entries(SETTINGS)) {
      const register = chip.findRegister(name + suffix);
      for (const field of fields) this.settings[field] = register?.findField(field) ?? { value: 0 };
      registers.push(register);
    }
    chip.findRegister(`${name}CON2H`)?.resetsTo(0x0100);
    this.reconfiguration.after(...registers);
    for (const register of registers) register?.beforeWrite(() => this.waveform.wake());

    const { low, high } = (this.pair = new CounterPair(new Counter(chip), new Counter(chip)));
    const counts = ['L', 'H'].map((half) =>
      chip.register(`${name}TMR${half}`).afterRead(() => this.unmodelled.stopFirmware()),
    );
    this.pair.bind(counts[0], counts[1]);
    new PeriodFlag(chip, low, { applies: () => true, line: () => timerLine }, [timerLine]);
    new PeriodFlag(chip, high, { applies: () => true, line: () => line }, [line]);
    const owner = { line, counter: () => low, latch: () => this.latch(), interruptsEachPeriod: () => false };
    this.waveform = new Waveform(chip, owner, this.output);

    const status = chip.findRegister(`${name}STATL`, `${name}STAT`);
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
  }

  /** Pulses a cycle, or undefined for a source that is not modelled. */
  private get rate(): number | undefined {
    const { clock, device } = this.chip;
    const source = this.settings.CLKSEL.value;
    if (source !== 2) return source === 0 ? clock.doze : undefined;
    return device.family === 'dsPIC33C' ? 2 * clock.doze : clock.hz && SECONDARY_HZ / clock.hz;
  }

  private get obstacle(): string | undefined {
    const { MOD, CCSEL, CLKSEL, SYNC, TRIGEN, OPS, ASDG, SSDG, ICS, OUTM, T32 } = this.settings;
    if (this.rate === undefined) return `clock source ${CLKSEL.value}`;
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
    const [first, second] = this.edges.map((register) => register?.value ?? 0);
    return {
      first: first === second && SHAPES[this.applied.value.mode] === 'pulses' ? NEVER : first,
      second,
    };
  }

  private latch(): Compares | undefined {
    const applied = this.applied.value;
    if (applied.mode !== BUFFERED_MODE) return undefined;
    if (applied.period !== this.periods[0].value) {
      applied.period = this.periods[0].value;
      if (this.settings.SYNC.value === OWN_PERIOD) this.pair.low.change({ length: applied.period + 1 });
    }
    return this.compares;
  }

  private apply(): void {
    const { CCPON, MOD, CCSEL, T32, TMRPS, CLKSEL, CCPSLP, SYNC, OCAEN, POLACE } = this.settings;
    const { pair, waveform, reconfiguration } = this;
    const isOn = CCPON.value === 1 && reconfiguration.isPowered;
    const obstacle = isOn ? this.obstacle : undefined;
    const works = isOn && obstacle === undefined;
    this.unmodelled.set(obstacle);
    this.input.use(works && CCSEL.value === 1);
    if (!isOn) this.buffer?.clear();

    const applied = this.applied.value;
    const mode = works && !CCSEL.value ? MOD.value : 0;
    const restarts = mode !== applied.mode;
    if (restarts) waveform.start(undefined, this.compares);
    applied.mode = mode;
    if (restarts || mode !== BUFFERED_MODE) applied.period = this.periods[0].value;

    const hasOwnClock = CLKSEL.value !== 0 && this.chip.device.family !== 'dsPIC33C';
    const rate = works && reconfiguration.isClocked(hasOwnClock && CCPSLP.value === 1) ? this.rate : 0;
    const ticking = { rate, prescale: 4 ** TMRPS.value, ...(isOn ? {} : { phase: 0 }) };
    const highPeriod = this.periods[1].value;
    pair.join(T32.value === 1);
    const length = applied.period + (T32.value ? highPeriod * 0x10000 : 0) + 1;
    pair.low.change({
      ...ticking,
      length: SYNC.value === FREE_RUNNING ? pair.low.count.facts.modulus : length,
    });
    const isDual = !T32.value && !CCSEL.value && MOD.value === 0;
    pair.high.change({ ...ticking, rate: isDual ? rate : 0, length: highPeriod + 1 });

    const drivesPin = isOn && !CCSEL.value && MOD.value !== 0 && OCAEN.value === 1;
    this.output.configure({ drivesPin, isInverted: POLACE.value === 1 }, () => {
      if (restarts) waveform.start(SHAPES[mode], this.compares);
      else if (mode !== 0 && mode !== BUFFERED_MODE) waveform.compareWith(this.compares);
    });
  }
}

export function attachCcps(chip: MachineChip): void {
  for (let number = 1; number <= 9; number++) {
    const name = `CCP${number}`;
    if (!chip.hasFields(`${name}CON1L`, 'CCPON', 'MOD')) continue;
    if (['TMRL', 'TMRH', 'PRL', 'PRH'].every((suffix) => chip.hasFields(name + suffix))) {
      new Ccp(chip, number);
    }
  }
}
