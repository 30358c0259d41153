import type { Mcu } from './mcu.js';

/** How a test runner hears of every chip in its thread, so that no warning is lost. */
export interface ChipObserver {
  onCreate(mcu: Mcu): void;
  /** Before a restore or `clearMocks` takes evidence away. What it returns is called afterwards. */
  onRewind(mcu: Mcu): (() => void) | undefined;
}

export let chipObserver: ChipObserver | undefined;

export function observeChips(observer: ChipObserver): void {
  chipObserver = observer;
}
