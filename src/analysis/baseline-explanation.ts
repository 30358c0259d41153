import { counted, grouped } from '../support/format.js';
import {
  type BaselineCheck,
  type BaselineEntry,
  type FunctionChange,
  type Tolerance,
  haveSameStubs,
} from './baseline.js';

const MOST_FUNCTIONS_LISTED = 10;

/** `+16`, `-1,024`, `0`. */
export function signed(difference: number): string {
  return `${difference > 0 ? '+' : ''}${grouped(difference)}`;
}

/** `+16, +8.1%`. A change from zero has no percentage. */
export function cycleChange(before: number, after: number): string {
  const difference = after - before;
  if (before === 0 || difference === 0) return signed(difference);
  const percent = (Math.abs(difference) * 100) / before;
  const sign = difference > 0 ? '+' : '-';
  return `${signed(difference)}, ${percent < 0.05 ? 'under 0.1' : sign + percent.toFixed(1)}%`;
}

/** `src/pid.c:41`, or empty where the image does not say. */
export function sourceOf({ file, line }: FunctionChange): string {
  if (file === undefined) return '';
  return line === undefined ? file : `${file}:${line}`;
}

/** Whether a change of fwspec is the likely reason why the count differs. Another stack or compiler means other firmware. */
export function isUpgraded(measured: BaselineEntry, baseline: BaselineEntry): boolean {
  const isSameBuild = measured.stackBytes === baseline.stackBytes && measured.compiler === baseline.compiler;
  return measured.cycleModel !== baseline.cycleModel && measured.cycles !== baseline.cycles && isSameBuild;
}

/** Nothing in an entry tells whether the firmware changed too, so the check still fails. */
function upgradeAdvice(measured: BaselineEntry, baseline: BaselineEntry): string {
  if (measured.cycleModel < baseline.cycleModel)
    return 'A later fwspec recorded the baseline. Upgrade fwspec to compare the two.';
  return (
    'If the firmware is the same, the upgrade of fwspec changed the count: run fwspec --update and commit the baseline.\n' +
    'If it has changed too, first run fwspec --update on the build that the baseline came from.'
  );
}

/** What else differs from the baseline and may be the real cause. */
export function changeNotices(measured: BaselineEntry, baseline: BaselineEntry): string[] {
  const notices: string[] = [];
  const differs = measured.cycles !== baseline.cycles || measured.stackBytes !== baseline.stackBytes;
  if (differs && measured.cycleModel !== baseline.cycleModel) {
    notices.push(
      `The cycle model of fwspec changed from revision ${baseline.cycleModel} to ${measured.cycleModel}.`,
    );
  }
  if (!haveSameStubs(measured, baseline)) {
    const [from, to] = [baseline, measured].map(({ stubbed }) => stubbed?.join(', ') || 'none');
    notices.push(`The stubbed functions changed from ${from} to ${to}.`);
  }
  if (measured.stackBytes !== baseline.stackBytes) {
    notices.push(
      `Stack depth changed from ${baseline.stackBytes} to ${counted(measured.stackBytes, 'byte')}.`,
    );
  }
  if (measured.compiler !== baseline.compiler) {
    const [from, to] = [baseline, measured].map(({ compiler }) => compiler ?? 'an unknown one');
    notices.push(`The compiler changed from ${from} to ${to}.`);
  }
  if (measured.device !== baseline.device) {
    notices.push(`The device changed from ${baseline.device} to ${measured.device}.`);
  }
  return notices;
}

function changeTable(changes: readonly FunctionChange[]): string[] {
  const rows = changes.slice(0, MOST_FUNCTIONS_LISTED).map((change) => {
    const { name, before, after } = change;
    const span = before === 0 ? 'new' : after === 0 ? 'gone' : `${grouped(before)} -> ${grouped(after)}`;
    return [name, signed(after - before), span, sourceOf(change)];
  });
  const width = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  const lines = rows.map(([name, difference, span, source]) =>
    `  ${name.padEnd(width(0))}   ${difference.padStart(width(1))}   ${span.padEnd(width(2))}   ${source}`.trimEnd(),
  );
  if (changes.length > rows.length) lines.push(`  and ${changes.length - rows.length} more`);
  return lines;
}

/** The failure message for a check that is `changed`, or `new` where nothing may be recorded. */
export function explainBaselineCheck(check: BaselineCheck, tolerance: Tolerance | undefined): string {
  const { label, subject, measured, baseline } = check;
  const took = `${subject}${label === subject ? '' : ` (${label})`} took ${counted(measured.cycles, 'cycle')}`;
  if (baseline === undefined) {
    return (
      `${took}, and has no baseline\n` +
      'Baselines are not written in CI. Run fwspec on your machine and commit the .cycles.json file.'
    );
  }
  const allowed = tolerance === undefined ? '' : `; tolerance ${tolerance}`;
  const headline =
    measured.cycles === baseline.cycles
      ? `${took} like its baseline, but ${haveSameStubs(measured, baseline) ? 'its stack depth differs' : 'with other stubs'}`
      : `${took}; its baseline is ${grouped(baseline.cycles)} (${cycleChange(baseline.cycles, measured.cycles)}${allowed})${isUpgraded(measured, baseline) ? ', from another cycle model' : ''}`;
  const advice =
    measured.cycles < baseline.cycles && haveSameStubs(measured, baseline)
      ? 'It got faster. To keep the gain'
      : 'If this is intended';
  return [
    headline,
    ...changeTable(check.changes),
    ...changeNotices(measured, baseline),
    isUpgraded(measured, baseline)
      ? upgradeAdvice(measured, baseline)
      : `${advice}, run fwspec --update and commit the baseline.`,
  ].join('\n');
}
