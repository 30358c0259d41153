import { CONFIGURATION, DISABLE, LISTEN_ONLY, LOOPBACK, NORMAL, type Mode } from '../controller.js';

/** By REQOP. */
export const MODES: readonly Mode[] = [
  NORMAL,
  DISABLE,
  LOOPBACK,
  LISTEN_ONLY,
  CONFIGURATION,
  { name: 'external loopback', sends: true, loopback: 'external' },
  { ...NORMAL, name: 'CAN 2.0', refusesFd: true },
  { name: 'restricted', hears: true, acknowledges: true },
];

/** In CxCONL. */
export const enum Low {
  DeviceNetBits = 0x1f,
  IsoCrc = 0x20,
  UsesAuxiliaryClock = 0x80,
  Busy = 0x800,
  NoRateSwitch = 0x1000,
  On = 0x8000,
}

/** In CxCONH. */
export const enum High {
  LimitsAttempts = 0x01,
  ForwardsEsi = 0x02,
  StoresEvents = 0x08,
  HasQueue = 0x10,
  /** These can change only in configuration mode. */
  Options = 0x1f,
  AbortsAll = 0x800,
}
