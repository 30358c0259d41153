import type { Mcu } from '../mcu.js';
import type { Run } from './run.js';

export interface RunObserver {
  onRun(run: Run): void;
  /** A run that ended in a fault, or in an error from a mock, after so many cycles. */
  onFault(mcu: Mcu, cycles: number): void;
}

const observers = new Set<RunObserver>();

/** Tells `observer` of every run that ends on any chip in this thread. */
export function observeRuns(observer: RunObserver): void {
  observers.add(observer);
}

export function announceRun<Value>(run: Run<Value>): Run<Value> {
  for (const observer of observers) observer.onRun(run);
  return run;
}

export function announceFault(mcu: Mcu, cycles: number): void {
  for (const observer of observers) observer.onFault(mcu, cycles);
}
