// The parallel port as a master: the course of a cycle, which both of its kinds share.
import type { Alarm, Field, Register, State } from '../../chip/chip.js';
import type { MachineChip } from '../../chip/machine-chip.js';
import {
  afterTicks,
  bitsOf,
  isUnclocked,
  optionalField,
  optionalFields,
} from '../../chip/register-helpers.js';
import { ParallelBus, type Access } from './bus.js';

/** MODE. Below these, the port is a slave. */
const SEPARATE_STROBES = 2;
const ONE_STROBE = 3;
const AT_EACH_CYCLE = 1;

/** The registers that have each group of bits. On the earlier port, some of them are the same. */
export interface PortRegisters {
  /** PMPEN. */
  readonly control: Register;
  /** MODE and IRQM. */
  readonly mode: Register;
  /** BUSY. */
  readonly status: Register;
  /** PTWREN and PTRDEN. */
  readonly strobes: Register;
}

export class ParallelPort {
  readonly bus: ParallelBus;
  private readonly enable: Field;
  private readonly fields: Readonly<Record<'MODE' | 'IRQM' | 'BUSY' | 'PTWREN' | 'PTRDEN', Field>>;
  private readonly pending: State<{ access: Access; hasOneStrobe: boolean } | undefined>;
  private readonly end: Alarm;
  private readonly interrupt: Alarm;

  /** `finish` gets the data of each cycle that ends. */
  constructor(
    private readonly chip: MachineChip,
    private readonly registers: PortRegisters,
    private readonly finish: (access: Access, data: number) => void,
  ) {
    const { control, mode, strobes } = registers;
    const { IRQM } = optionalFields(mode);
    const { PTWREN, PTRDEN } = optionalFields(strobes);
    const BUSY = optionalField(registers.status, 'BUSY', 'PMPBUSY');
    // Some headers name only the two bits of MODE.
    this.fields = { MODE: bitsOf(mode, 8, 2), IRQM, BUSY, PTWREN, PTRDEN };
    registers.status.readOnly(BUSY.mask);
    const line = chip.findInterrupt('PMP');
    const stopsInIdle = optionalField(control, 'PSIDL', 'SIDL');
    const whyOff = `The parallel port is off: the firmware has not set bit 15 of ${control.name}.`;
    this.bus = new ParallelBus(chip);
    this.enable = control.field('PMPEN', 'ON');
    this.pending = chip.state<ParallelPort['pending']['value']>(() => undefined);
    this.end = chip.alarm(() => this.endCycle());
    this.interrupt = chip.alarm(() => line?.raise());
    control.afterWrite(() => {
      if (this.enable.value === 1) return;
      this.end.cancel();
      this.pending.value = undefined;
      BUSY.value = 0;
    });
    this.claimPins(/^PMD[0-7]$/, () => this.enable.value === 1);
    this.claimPins(/^PM(WR|ENB)$/, () => this.enable.value === 1 && PTWREN.value === 1);
    this.claimPins(/^PMRD$/, () => this.enable.value === 1 && PTRDEN.value === 1);
    chip.onPowerChange(() => {
      if (this.isBusy && isUnclocked(chip, stopsInIdle))
        chip.fault(
          'not-modelled',
          'the parallel port lost its clock in the middle of a cycle, which is not modelled',
        );
    });
    line?.explainWith(() => this.whySlave, { notModelled: true });
    line?.explainWith(() => {
      if (this.enable.value === 0) return whyOff;
      if (!this.isMaster || this.isBusy) return undefined;
      return IRQM.value === AT_EACH_CYCLE
        ? 'The firmware has begun no cycle on the parallel port.'
        : 'The parallel port interrupts only with IRQM = 1.';
    });
    const status = chip
      .findRegister('PMSTAT')
      ?.explainWith(() => (this.enable.value === 0 ? whyOff : this.whySlave));
    chip.warnings.addCheck((warn) => {
      const why = chip.warnings.hasTimePassed ? this.whySlave : undefined;
      const isStoodIn = ({ address }: Register): boolean =>
        chip.machine.cpu.bus.port(address >> 1).mock !== undefined;
      if (why !== undefined && !(status && isStoodIn(status)) && !isStoodIn(chip.register('PMDIN1')))
        warn('not-modelled', why);
    });
  }

  get isMaster(): boolean {
    return this.enable.value === 1 && this.fields.MODE.value >= SEPARATE_STROBES;
  }

  get isBusy(): boolean {
    return this.pending.value !== undefined;
  }

  private get whySlave(): string | undefined {
    if (this.enable.value === 0 || this.isMaster) return undefined;
    return 'The parallel port is a slave (MODE is below 2), which is not modelled. Mock PMSTAT and PMDIN1, or attach a model.';
  }

  /** The firmware's request is lost if the port is busy. */
  begin(access: Access, ticks: number, hasOneStrobe = this.fields.MODE.value === ONE_STROBE): void {
    const { chip } = this;
    if (this.isBusy) {
      if (access.direction === 'write')
        chip.warn(
          'bus-timing',
          'The firmware wrote to the parallel port while it was busy, so that write is lost. It must wait until BUSY is clear.',
        );
      return;
    }
    this.pending.value = { access, hasOneStrobe };
    if (this.fields.IRQM.value === AT_EACH_CYCLE) this.interrupt.set(afterTicks(chip, ticks + 1));
    // BUSY is set for all but the last cycle, so never for a transfer of one (DS70299B 35.4.4.1).
    if (ticks === 1) return this.endCycle();
    this.fields.BUSY.value = 1;
    this.end.set(afterTicks(chip, ticks));
  }

  private endCycle(): void {
    const { BUSY, PTRDEN, PTWREN } = this.fields;
    const { access, hasOneStrobe } = this.pending.value!;
    const usesRead = access.direction === 'read' && !hasOneStrobe;
    const isLive = (usesRead ? PTRDEN : PTWREN).value === 1;
    this.pending.value = undefined;
    BUSY.value = 0;
    this.finish(access, this.bus.carry(access, isLive ? undefined : usesRead ? 'PTRDEN' : 'PTWREN'));
  }

  /** The port has no waveform, so a test cannot look at the pins that it has. */
  private claimPins(functions: RegExp, isUsed: () => boolean): void {
    const names = [...this.chip.pins.pinout.pins.keys()].filter((name) => functions.test(name));
    for (const output of names.map((name) => this.chip.output(name))) {
      output.whyUnknown = () =>
        isUsed()
          ? 'the waveform of the parallel port is not modelled, and mcu.pmp.transfers has its cycles'
          : undefined;
      for (const register of [this.registers.control, this.chip.findRegister('PMCON3')])
        register?.afterWrite(() => (isUsed() ? output.takePins() : output.releasePins()));
    }
  }
}
