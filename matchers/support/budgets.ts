import type { Measured } from '../../src/mcu/runs/measured.js';
import { counted, grouped } from '../../src/support/format.js';

export interface BudgetCheck {
  readonly run: Measured;
  /** In cycles. */
  readonly budget: number;
}

const FUNCTIONS_SHOWN = 5;
const listeners = new Set<(check: BudgetCheck) => void>();

/** Tells `listener` of each cycle budget that a test checks. Returns a function that ends that. */
export function observeBudgets(listener: (check: BudgetCheck) => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

export function announceBudget(check: BudgetCheck): void {
  for (const listener of listeners) listener(check);
}

export function stubNote({ stubbed }: Measured): string[] {
  return stubbed.length === 0 ? [] : [`This leaves out the real ${stubbed.join(', ')}: a stub ran instead.`];
}

/** Where the cycles of a run went, where that says more than its total. */
export function cycleBreakdown(run: Measured): string[] {
  const { functions } = run.profile;
  const notes = [...stubNote(run), ...(run.cycleNotes ?? [])];
  if (functions.length < 2) return notes;
  const rows = functions.slice(0, FUNCTIONS_SHOWN);
  const nameWidth = Math.max(...rows.map(({ name }) => name.length));
  const cycleWidth = grouped(rows[0].selfCycles).length;
  const lines = rows.map(({ name, selfCycles, file, line }) =>
    `  ${name.padEnd(nameWidth)}  ${grouped(selfCycles).padStart(cycleWidth)}  ${file ? `${file}:${line}` : ''}`.trimEnd(),
  );
  const inHandlers =
    run.interruptCycles > 0 ? [`Interrupts took ${counted(run.interruptCycles, 'cycle')} of the total.`] : [];
  return ['', 'Cycles by function:', ...lines, ...inHandlers, ...notes];
}
