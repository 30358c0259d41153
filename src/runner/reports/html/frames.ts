// The frames of a bus: as a row below the pins, and as a table.
import type { BusFrames, FrameMark } from '../../../analysis/waves.js';
import { counted, grouped } from '../../../support/format.js';
import { type Markup, markup, numberCell, percentOf, table } from './markup.js';

function resultOf({ sender, error, isDropped }: FrameMark): string {
  return error ?? (sender === 'firmware' ? 'sent' : isDropped ? 'in no buffer' : 'received');
}

export function frameRow({ name, count, frames }: BusFrames, cycles: number): Markup {
  const marks = frames.map((frame) => {
    const { start, end, sender, id, contents, error } = frame;
    return markup`<span class="${error === undefined ? sender : 'spoilt'}" style="left:${percentOf(start, cycles)};width:${percentOf(end - start, cycles)}" title="${id} (${sender}): ${contents}; ${resultOf(frame)}">${id}</span>`;
  });
  return markup`<div class="bus" role="img" aria-label="${name}, ${counted(count, 'frame')}">${marks}</div>`;
}

export function frameTable({ name, count, frames }: BusFrames): Markup {
  const rows = frames.map((frame) => {
    const { start, end, sender, id, contents, error } = frame;
    return markup`<tr>${numberCell(start)}${numberCell(end)}<td>${sender}</td><td><code>${id}</code></td><td><code>${contents}</code></td>
      <td class="${error !== undefined && 'spoilt'}">${resultOf(frame)}</td></tr>`;
  });
  const part = count > frames.length ? `The first ${frames.length} of ${grouped(count)} frames` : 'Frames';
  return markup`<details class="traffic" open><summary>${part} on ${name}</summary>
    ${table(['From cycle#', 'To cycle#', 'Sender', 'Identifier', 'Data', 'Result'], rows)}</details>`;
}
