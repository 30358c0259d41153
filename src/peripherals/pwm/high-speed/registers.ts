import type { Field, Register } from '../../../chip/chip.js';
import type { MachineChip } from '../../../chip/machine-chip.js';
import { fieldsOf } from '../core/fields.js';

export const enum OutputMode {
  Complementary,
  Redundant,
  PushPull,
  Independent,
}

export const enum DeadTimeMode {
  Positive,
  Negative,
  Off,
  Compensated,
}

/** The registers of one generator, by their names without its number. */
export class GeneratorRegisters {
  readonly PWMCON: Register;
  readonly IOCON: Register;
  readonly FCLCON: Register;
  readonly PDC: Register;
  readonly PHASE: Register;
  readonly DTR: Register;
  readonly ALTDTR: Register;
  readonly TRIG: Register;
  readonly MDC: Register;
  readonly TRGCON: Register | undefined;
  readonly SDC: Register | undefined;
  readonly SPHASE: Register | undefined;
  readonly STRIG: Register | undefined;
  readonly PWMCAP: Register | undefined;
  readonly LEBCON: Register | undefined;
  readonly LEBDLY: Register | undefined;
  readonly AUXCON: Register | undefined;
  readonly fields;
  /** The dsPIC30F spells it otherwise. */
  readonly CLMOD: Field;

  constructor(chip: MachineChip, number: number) {
    const needed = (name: string): Register => chip.register(name + number);
    const optional = (name: string): Register | undefined => chip.findRegister(name + number);
    [this.PWMCON, this.IOCON, this.FCLCON, this.PDC] = ['PWMCON', 'IOCON', 'FCLCON', 'PDC'].map(needed);
    [this.PHASE, this.DTR, this.ALTDTR, this.TRIG] = ['PHASE', 'DTR', 'ALTDTR', 'TRIG'].map(needed);
    [this.TRGCON, this.SDC, this.SPHASE, this.STRIG] = ['TRGCON', 'SDC', 'SPHASE', 'STRIG'].map(optional);
    [this.PWMCAP, this.LEBCON, this.LEBDLY, this.AUXCON] = ['PWMCAP', 'LEBCON', 'LEBDLY', 'AUXCON'].map(
      optional,
    );
    this.MDC = chip.register('MDC');
    this.CLMOD = this.FCLCON.field('CLMOD', 'CLMODE');
    this.fields = {
      ...fieldsOf(
        this.PWMCON,
        'FLTSTAT CLSTAT TRGSTAT FLTIEN CLIEN TRGIEN ITB MDCS DTC DTCP MTBS CAM XPRES IUE',
      ),
      ...fieldsOf(this.IOCON, 'PMOD OVRENH OVRENL OVRDAT FLTDAT CLDAT SWAP OSYNC PENH PENL POLH POLL'),
      ...fieldsOf(this.FCLCON, 'IFLTMOD CLSRC CLPOL FLTSRC FLTPOL FLTMOD'),
      ...fieldsOf(this.TRGCON, 'TRGDIV TRGSTRT DTM'),
      ...fieldsOf(this.LEBCON, 'FLTLEBEN CLLEBEN BCH BCL BPHH BPHL BPLH BPLL'),
      ...fieldsOf(this.AUXCON, 'BLANKSEL CHOPSEL CHOPHEN CHOPLEN'),
    };
  }

  /** In counts. Some headers leave out its lowest three bits, which count where the part has them. */
  get blankingCounts(): number {
    return this.LEBDLY === undefined ? (this.LEBCON?.value ?? 0) & 0x3f8 : this.LEBDLY.value & 0xfff;
  }
}
