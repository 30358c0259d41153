import { signed } from '../../../analysis/baseline-explanation.js';
import type { BaselineCheck } from '../../../analysis/baseline.js';
import type { Flame, Frame, FunctionCost } from '../../../analysis/flame.js';
import { counted, grouped } from '../../../support/format.js';
import { type Content, type Markup, markup, numberCell, percentOf, table } from './markup.js';

const TINTS = 5;

/** By how many cycles of its own a function differs from the baseline. */
type Growth = (name: string) => number;

/** A function has one tint all over the page. */
function tintOf(name: string): number {
  return [...name].reduce((hash, character) => (hash * 31 + character.charCodeAt(0)) % 9973, 0) % TINTS;
}

function description({ name, source, calls, selfCycles, totalCycles }: FunctionCost): string {
  const costs = `${counted(totalCycles, 'cycle')}, ${grouped(selfCycles)} its own, ${counted(calls, 'call')}`;
  return `${name}: ${costs}${source ? `, ${source}` : ''}`;
}

function frameRow(frames: readonly Frame[], whole: number, growth: Growth): Content {
  const boxes = frames.map((frame) => {
    const { name, totalCycles, children } = frame;
    const change = growth(name);
    const look = change > 0 ? 'grew' : change < 0 ? 'shrank' : `tint${tintOf(name)}`;
    return markup`<div class="frame" style="width:${percentOf(totalCycles, whole)}">
      <button class="${look}" title="${description(frame)}">${name} <small>${grouped(totalCycles)}${change !== 0 && ` (${signed(change)})`}</small></button>
      ${frameRow(children, totalCycles, growth)}</div>`;
  });
  return frames.length > 0 && markup`<div class="calls">${boxes}</div>`;
}

function functionTable({ functions }: Flame, growth: Growth | undefined): Markup {
  const rows = functions.map(({ name, source, calls, selfCycles, totalCycles }) => {
    const change = growth && markup`<td class="number">${growth(name) !== 0 && signed(growth(name))}</td>`;
    return markup`<tr><td><code>${name}</code></td>${numberCell(selfCycles)}${change}${numberCell(totalCycles)}${numberCell(calls)}<td>${source}</td></tr>`;
  });
  const costs = table(
    ['Function', 'Own cycles#', ...(growth ? ['Change#'] : []), 'Total#', 'Calls#', 'Source'],
    rows,
  );
  return markup`<details${growth && ' open'}><summary class="note">The costliest functions</summary>${costs}</details>`;
}

/** Each bar starts where the one before it ends, so that together they span the bound. */
function pathTable({ path, assumptions = [], cycles: bound }: Flame): Content {
  if (path === undefined) return false;
  let start = 0;
  const rows = path.map(({ function: name, source, cycles, times }) => {
    const bar = markup`<div class="tint${tintOf(name)}" style="margin-left:${percentOf(start, bound)};width:${percentOf(cycles, bound)}"></div>`;
    start += cycles;
    return markup`<tr><td><code>${name}</code></td><td>${source}</td>${numberCell(times)}${numberCell(cycles)}<td class="span">${bar}</td></tr>`;
  });
  return markup`<details open><summary class="note">The worst path</summary>
    ${table(['Function', 'Source', 'Times#', 'Cycles#', 'Share'], rows)}
    ${start < bound && markup`<p class="note">Cheaper lines take the other ${counted(bound - start, 'cycle')}.</p>`}
    <p class="note">This assumes:</p><ul class="note">${assumptions.map((each) => markup`<li>${each}</li>`)}</ul></details>`;
}

/** Callers are above what they call, and width is cycles. `check` marks the functions that changed. */
export function flameGraph(flame: Flame, check: BaselineCheck | undefined): Markup {
  const { name, baseline, cycles, frames, isCut, stubbed } = flame;
  const changes = new Map(check?.changes.map(({ name, before, after }) => [name, after - before]));
  const growth: Growth = (name) => changes.get(name) ?? 0;
  const label = baseline !== undefined && baseline !== name && ` (${baseline})`;
  return markup`<figure class="flame">
    <figcaption><code>${name}</code>${label} took ${counted(cycles, 'cycle')}</figcaption>
    ${frameRow(frames, cycles, growth)}<p class="readout" aria-hidden="true">Width is cycles. Click or Enter zooms; arrow keys move.</p>
    ${isCut && markup`<p class="note">The smallest and deepest calls are not drawn. Their cycles are in their callers.</p>`}
    ${stubbed.length > 0 && markup`<p class="note">Without the real ${stubbed.join(', ')}: a stub ran instead.</p>`}
    ${flame.functions.length > 1 && functionTable(flame, changes.size > 0 ? growth : undefined)}
    ${pathTable(flame)}</figure>`;
}
