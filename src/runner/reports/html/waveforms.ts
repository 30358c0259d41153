import type { Wave, WaveState, Waveforms } from '../../../analysis/waves.js';
import { counted, grouped } from '../../../support/format.js';
import { frameRow, frameTable } from './frames.js';
import { type Markup, markup, percentOf } from './markup.js';

// Browsers draw in single precision, so the picture has a width of its own and not that of its cycles.
const WIDTH = 100_000;
const [HIGH, LOW] = [4, 26];
const MOST_TICKS = 8;
/** A label further right would be cut off. */
const LABELLED_PART = 0.93;

function timeText(seconds: number): string {
  const [unit, scale] = seconds >= 1 ? ['s', 1] : seconds >= 1e-3 ? ['ms', 1e3] : ['µs', 1e6];
  return `${Number((seconds * scale).toPrecision(4))} ${unit}`;
}

function waveRow({ name, edges, steps }: Wave, cycles: number): Markup {
  const x = (cycle: number): number => Math.round((cycle / cycles) * WIDTH);
  const spans = steps.map(([cycle, state], index) => ({
    state,
    from: x(cycle),
    to: x(steps[index + 1]?.[0] ?? cycles),
  }));
  const boxes = (wanted: WaveState): string =>
    spans
      .map(({ state, from, to }) => (state === wanted ? `M${from} ${HIGH}H${to}V${LOW}H${from}Z` : ''))
      .join('');
  const line = spans.map(({ state, from, to }, index) => {
    if (typeof state === 'string') return '';
    const y = state === 1 ? HIGH : LOW;
    return `${typeof spans[index - 1]?.state === 'number' ? 'V' : `M${from} `}${y}H${to}`;
  });
  return markup`<svg viewBox="0 0 ${WIDTH} 30" preserveAspectRatio="none" role="img" aria-label="${name}, ${counted(edges, 'edge')}">
    <path class="unknown" d="${boxes('unknown')}"/><path class="busy" d="${boxes('busy')}"/><path class="level" d="${line}"/></svg>`;
}

function axis(cycles: number): Markup {
  const power = 10 ** Math.max(0, Math.floor(Math.log10(cycles / MOST_TICKS)));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => cycles / size <= MOST_TICKS)!;
  const ticks = Array.from(
    { length: Math.ceil((cycles * LABELLED_PART) / step) },
    (_, index) => index * step,
  );
  return markup`<div class="axis">${ticks.map((tick) => markup`<span style="left:${percentOf(tick, cycles)}">${grouped(tick)}</span>`)}</div>`;
}

/** The signals of one chip, over the cycles of the test. */
export function waveformFigure({ device, cycles, seconds, waves, buses = [], notes }: Waveforms): Markup {
  const has = (wanted: WaveState): boolean =>
    waves.some(({ steps }) => steps.some(([, state]) => state === wanted));
  const legend = [
    has('busy') && 'A solid band is edges too close together to draw; mcu.toVcd() has them all.',
    has('unknown') && 'Grey is the time before clearEdges().',
    ...notes,
  ];
  const picture = markup`<label class="zoom">Zoom <input type="range" min="0" max="6" value="0"></label>
    <div class="signals"><div class="names">${waves.map(({ name, edges }) => markup`<div><code>${name}</code> <small>${counted(edges, 'edge')}</small></div>`)}
    ${buses.map(({ name, count }) => markup`<div><code>${name}</code> <small>${counted(count, 'frame')}</small></div>`)}</div>
    <div class="scrolls" tabindex="0" role="group" aria-label="Waveforms"><div class="sheet">${waves.map((wave) => waveRow(wave, cycles))}${buses.map((bus) => frameRow(bus, cycles))}${axis(cycles)}</div></div></div>
    <p class="readout" aria-hidden="true"></p>`;
  return markup`<figure class="waves" data-cycles="${cycles}">
    <figcaption>Pins of the ${device} over ${counted(cycles, 'cycle')}${seconds !== undefined && ` (${timeText(seconds)})`}</figcaption>
    ${waves.length + buses.length > 0 && picture}${legend.map((note) => note && markup`<p class="note">${note}</p>`)}
    ${buses.map(frameTable)}</figure>`;
}
