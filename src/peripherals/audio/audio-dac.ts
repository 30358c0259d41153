// The audio DAC of the dsPIC33F (DS70211A): two FIFOs, from which it takes a sample every 256 clocks.
import { ActivityLog } from '../../chip/activity-log.js';
import { explainAwaited } from '../../chip/awaited.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import { deviceHas, isUnclocked, maskOf, optionalFields } from '../../chip/register-helpers.js';
import { singleModule } from '../../chip/single-module.js';

const DEPTH = 4;
const OVERSAMPLING = 256;

export interface AudioChannel {
  /** The samples that came from the FIFO, from -32768 to 32767. */
  readonly samples: ActivityLog<number>;
  /** How often the FIFO was empty after its first sample. */
  readonly underruns: { value: number };
}

export interface AudioDacModel {
  readonly left: AudioChannel;
  readonly right: AudioChannel;
  /** Undefined while it has no clock. */
  sampleSeconds(): number | undefined;
}

export const addAudioDac = singleModule({
  noun: 'audio DAC',
  registers: /^DAC1(CON|STAT|DFLT|[LR]DAT)$/,
  resetValues: { DAC1CON: 0x0005 },
  isIn: (device) =>
    deviceHas({ device }, { DAC1CON: ['DACEN', 'DACFDIV'], DAC1STAT: [], DAC1LDAT: [], DAC1RDAT: [] }),
  attach,
});

function attach(chip: MachineChip): AudioDacModel {
  const control = chip.register('DAC1CON');
  const status = chip.register('DAC1STAT');
  const { DACEN, DACSIDL, FORM, DACFDIV } = optionalFields(control);
  const due = chip.state(() => 0);
  const alarm = chip.alarm(() => {
    alarm.set((due.value += period()!));
    for (const { convert } of channels) convert();
  });

  function period(): number | undefined {
    const ticks = DACEN.value === 1 && !isUnclocked(chip, DACSIDL) ? chip.clock.ticksIn('ACLK') : undefined;
    return ticks && (ticks * (DACFDIV.value + 1) * OVERSAMPLING) / chip.clock.doze;
  }

  function whyStill(): string | undefined {
    if (DACEN.value === 0) return 'The audio DAC is off: the firmware has not set DAC1CON.DACEN.';
    if (chip.clock.ticksIn('ACLK') !== undefined) return undefined;
    return 'The audio DAC has no clock of a known frequency. Check ACLKCON, and that the PLL is on if that is its source.';
  }

  function channel(side: 'L' | 'R'): AudioChannel & { convert(): void; follow(): void } {
    const {
      [`${side}OEN`]: OEN,
      [`${side}ITYPE`]: ITYPE,
      [`${side}FULL`]: FULL,
      [`${side}EMPTY`]: EMPTY,
    } = optionalFields(status);
    const line = chip.findInterrupt(`DAC1${side}`);
    const state = chip.state(() => ({ fifo: [] as number[], hasPlayed: false }));
    const samples = new ActivityLog<number>(chip, 'mcu.audioDac', 'samples');
    const underruns = chip.state(() => 0, { keepOnReset: true });
    const follow = (): void => {
      if (DACEN.value === 0) state.value = { fifo: [], hasPlayed: false };
      FULL.value = Number(state.value.fifo.length === DEPTH);
      EMPTY.value = DACEN.value && Number(state.value.fifo.length === 0);
    };
    status.readOnly(maskOf(FULL, EMPTY));
    chip.register(`DAC1${side}DAT`).afterWrite((value) => {
      if (state.value.fifo.length < DEPTH) state.value.fifo.push(value);
      follow();
    });
    explainAwaited(
      { line, bits: [[status, maskOf(FULL, EMPTY)]] },
      { fault: () => undefined, wait: whyStill },
    );
    return {
      samples,
      underruns,
      follow,
      convert() {
        const word = state.value.fifo.shift();
        if (word !== undefined && OEN.value === 1)
          samples.add(FORM.value ? (word << 16) >> 16 : word - 0x8000);
        if (word !== undefined) state.value.hasPlayed = true;
        else if (state.value.hasPlayed) underruns.value++;
        follow();
        if (ITYPE.value === 0 || EMPTY.value === 1) line?.raise();
      },
    };
  }

  function followClock(): void {
    const cycles = period();
    if (cycles === undefined) alarm.cancel();
    else if (alarm.cycle === undefined) alarm.set((due.value = chip.now + cycles));
  }

  const channels = [channel('L'), channel('R')];
  control.afterWrite(() => {
    for (const { follow } of channels) follow();
    followClock();
  });
  chip.clock.onSourcesChange(followClock);
  chip.onPowerChange(followClock);
  chip.warnings.addCheck((warn) => {
    const why = DACEN.value === 1 && chip.warnings.hasTimePassed ? whyStill() : undefined;
    if (why !== undefined) warn('not-modelled', why);
  });
  return {
    left: channels[0],
    right: channels[1],
    sampleSeconds() {
      const cycles = period();
      return cycles && chip.clock.secondsIn(cycles);
    },
  };
}
