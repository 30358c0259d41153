// The watchdog's configuration bits (DS39697A; DS70615C 9.3; DS70005127D; DS70005399D register 28-6).
import type { Device } from '../../devices/device.js';
import type { Configuration } from './configuration.js';

export type Enabling = 'never' | 'awake' | 'software' | 'always';

export interface WatchdogSettings {
  /** The word that enables it, where that is erased because nobody gave it. */
  readonly missingWord: string | undefined;
  readonly enabling: Enabling;
  readonly runSeconds: number;
  /** In Idle and Sleep. */
  readonly sleepSeconds: number;
  readonly isWindowed: boolean;
  /** In window mode, the last part of the period, in which it may be cleared. */
  readonly window: number;
  readonly runsFromLprc: boolean;
}

const ENABLES = ['FWDTEN', 'WDTEN', 'WDT'];
const TWO_BIT_ENABLING: readonly Enabling[] = ['never', 'awake', 'software', 'always'];
/** By WDTWIN. */
const WINDOWS = [0.75, 0.5, 0.375, 0.25];

const enum ClockChoice {
  FrcIfWindowed = 2,
  Lprc = 3,
}

function enablingOf(config: Configuration): Enabling {
  const { mask = 0 } = config.find(...ENABLES) ?? {};
  if (mask & (mask - 1)) return TWO_BIT_ENABLING[config.read(ENABLES, 2)];
  return config.read(ENABLES, 0) === 1 ? 'always' : 'software';
}

function secondsOf({ family }: Device, config: Configuration, mode: 'RWDTPS' | 'SWDTPS'): number {
  if (family === 'dsPIC33C') return 2 ** config.read(mode, 31) / 1000;
  if (family === 'dsPIC30F' && config.find('WDTPS') === undefined)
    return 2e-3 * 8 ** config.read('FWPSA', 3) * (config.read('FWPSB', 15) + 1);
  const prescale = config.read(['WDTPRE', 'FWPSA', 'FWPSA0'], 1) === 1 ? 128 : 32;
  return (prescale * 2 ** config.read(['WDTPOST', 'WDTPS'], 15)) / (family === 'PIC24F' ? 31_000 : 32_000);
}

export function watchdogSettings(device: Device, config: Configuration): WatchdogSettings {
  const enable = config.find(...ENABLES);
  const isWindowed = config.read('WINDIS', 1) === 0;
  const clock =
    config.read('WDTCMX', 1) === 0 ? ClockChoice.Lprc : config.read(['RCLKSEL', 'WDTCLK'], ClockChoice.Lprc);
  return {
    missingWord: enable === undefined || config.isGiven(enable) ? undefined : enable.word,
    enabling: enablingOf(config),
    runSeconds: secondsOf(device, config, 'RWDTPS'),
    sleepSeconds: secondsOf(device, config, 'SWDTPS'),
    isWindowed,
    window: WINDOWS[config.read('WDTWIN', 3)],
    runsFromLprc: clock === ClockChoice.Lprc || (clock === ClockChoice.FrcIfWindowed && !isWindowed),
  };
}
