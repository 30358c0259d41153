import { isDeepStrictEqual } from 'node:util';
import { attributed, channelName, dmaOrigin } from '../../cpu/access-origin.js';
import { Paged } from '../../cpu/bits.js';
import { EventKind } from '../../engine/scheduler.js';
import { checkChoice, checkInteger, checkOptionNames, shown } from '../../support/checks.js';
import { UsageError } from '../../support/errors.js';
import { hex } from '../../support/format.js';
import { strictRecords } from '../../support/strict-data.js';
import { checkExtent } from '../values/data-access.js';
import type { Emulator } from '../emulator.js';
import type { Unknown } from '../typings/firmware-types.js';
import { describeCode, type Location } from '../names.js';
import { WORD } from '../values/basic-types.js';
import { parseDeclaration } from '../values/parse-declaration.js';
import { placeAt } from '../values/paths.js';
import { copyOfPlace, type Place } from '../values/place.js';
import { spanOf } from '../values/scalars.js';

const strictEvent = strictRecords('The event of a watch', 'dmaChannel');

/** One instruction's access to what is watched, or one transfer by DMA. */
export interface WatchEvent {
  /** What the instruction did to it. */
  readonly access: 'read' | 'write';
  /** A copy of the whole watched value after the instruction. */
  readonly value: Unknown;
  /** A copy of the whole watched value before the instruction. */
  readonly previous: Unknown;
  /** The first data address that was accessed. */
  readonly address: number;
  /** When it happened, counted from power-on. */
  readonly cycle: number;
  /** The address of the instruction, or -1 for DMA. */
  readonly pc: number;
  /** The channel, if DMA made the access. */
  readonly dmaChannel?: number;
  /** The instruction's function and line: `main+0x1C (src/main.c:12)`. Or else `DMA channel 0`. */
  readonly source: string;
}

/** The options of `mcu.watch`. */
export interface WatchOptions {
  /** `change` is a write of another value, and `access` is a read or a write. The default is `write`. */
  readonly on?: 'write' | 'change' | 'read' | 'access';
  /** The C type of what is watched, such as `'uint8_t[16]'`. For an address the default is one word. */
  readonly type?: string;
}

function watchedPlace(emulator: Emulator, where: Location, type: string | undefined): Place {
  const { image, machine } = emulator;
  const address =
    typeof where === 'string' ? 0 : checkInteger('A data address', where, 0, Paged.ProgramLow - 1);
  const found =
    typeof where === 'string'
      ? placeAt(emulator, where)
      : { name: hex(address), type: WORD, address, paged: address };
  const place: Place =
    type === undefined ? found : { ...found, type: parseDeclaration(image, type).type, bits: undefined };
  if (place.paged < machine.cpu.ramStart)
    throw new UsageError(`${place.name} is a register. Use mcu.sfr(...).onWrite, or its logs.`);
  if (place.paged >= Paged.ProgramLow)
    throw new UsageError(`${place.name} is a constant in flash, and only RAM can be watched.`);
  if (place.type.size === 0)
    throw new UsageError(`The size of ${place.name} is unknown. Give the option type.`);
  checkExtent(emulator, place.paged, place.type.size);
  return place;
}

/** Calls back once the instruction is over, so that the callback sees its whole effect and can change anything. */
export class Watch {
  readonly start: number;
  readonly end: number;
  isActive = true;
  private readonly place: Place;
  private readonly on: NonNullable<WatchOptions['on']>;
  private pending: { access: WatchEvent['access']; instruction: number; pc: number } | undefined = undefined;

  constructor(
    private readonly emulator: Emulator,
    where: Location,
    private readonly callback: (event: WatchEvent) => void,
    options: WatchOptions,
  ) {
    checkOptionNames('watch', options, ['on', 'type']);
    if (typeof callback !== 'function')
      throw new UsageError(`watch takes a function to call, not ${shown(callback)}.`);
    this.on = checkChoice('The option on', options.on ?? 'write', [
      'write',
      'change',
      'read',
      'access',
    ] as const);
    const { paged, type, bits } = (this.place = watchedPlace(emulator, where, options.type));
    this.start = paged + ((bits?.lowest ?? 0) >> 3);
    this.end = paged + spanOf(type, bits);
  }

  hit(access: WatchEvent['access'], address: number, dmaChannel?: number): void {
    if (this.on !== 'access' && (this.on === 'read') !== (access === 'read')) return;
    const { emulator, place } = this;
    const { cpu, scheduler, image } = emulator.machine;
    const pc = dmaChannel === undefined ? cpu.instructionAddress : dmaOrigin(dmaChannel);
    if (this.pending?.instruction === cpu.instructions && this.pending.pc === pc) {
      if (access === 'write') this.pending.access = access;
      return;
    }
    const pending = (this.pending = { access, instruction: cpu.instructions, pc });
    const cycle = scheduler.now;
    const previous = copyOfPlace(emulator, place);
    const report = (): void => {
      this.pending = undefined;
      const value = copyOfPlace(emulator, place);
      if (!this.isActive || (this.on === 'change' && isDeepStrictEqual(value, previous))) return;
      this.callback(
        strictEvent({
          access: pending.access,
          value,
          previous,
          address,
          ...attributed({ cycle, pc }),
          source: dmaChannel === undefined ? describeCode(image, pc) : channelName(dmaChannel),
        }),
      );
    };
    scheduler.schedule(cycle, emulator.callbackErrors.guard(report), EventKind.External);
  }
}
