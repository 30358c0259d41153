import type { Band, Plot } from '../../../analysis/plots.js';
import { shownTime } from '../../../support/duration.js';
import { counted, significant } from '../../../support/format.js';
import { type Markup, markup, percentOf } from './markup.js';

/** The picture is stretched to its box, so text and marks are placed over it by the page. */
const SIZE = 1000;
const MARGIN = 0.08;
/** A label further right would be cut off. */
const LABELLED_PART = 0.95;

/** Round numbers between two others, at most so many. */
function ticks(least: number, most: number, count: number): number[] {
  const power = 10 ** Math.floor(Math.log10((most - least) / count));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => (most - least) / size <= count)!;
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, index) => (first + index) * step);
}

function valueRange({ points, bands }: Plot): [number, number] {
  const values = [
    ...points.map(([, value]) => value),
    ...bands.flatMap(({ low, high }) => [low ?? [], high ?? []].flat()),
  ];
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max((most - least) * MARGIN, Math.abs(most) * 1e-4) || 1;
  return [least - margin, most + margin];
}

const bandClass = ({ isMet }: Band): string => (isMet ? 'met' : 'missed');

/** A trace against time, with the bands that it was held against. */
export function plotFigure(plot: Plot): Markup {
  const { name, unit, samples, points, bands } = plot;
  const seconds = points.at(-1)![0];
  const [least, most] = valueRange(plot);
  const x = (time: number): number => Number(((time / seconds) * SIZE).toFixed(1));
  const y = (value: number): number =>
    Number((((most - Math.min(Math.max(value, least), most)) / (most - least)) * SIZE).toFixed(1));
  const [times, levels] = [ticks(0, seconds * LABELLED_PART, 8), ticks(least, most, 6)];

  const grid = [
    ...times.map((time) => `M${x(time)} 0V${SIZE}`),
    ...levels.map((level) => `M0 ${y(level)}H${SIZE}`),
  ];
  const boxes = bands.map((band) => {
    const { from, to, low = least, high = most } = band;
    return markup`<path class="band ${bandClass(band)}" d="M${x(from)} ${y(high)}H${x(to)}V${y(low)}H${x(from)}Z"/>`;
  });
  const marks = bands.map(({ failure }) => {
    if (failure === undefined) return false;
    // An infinite value does not survive JSON.
    const [left, top] = [x(failure.seconds), y(failure.value ?? most)];
    const side = `${left > SIZE / 2 ? ' leftwards' : ''}${top > SIZE / 2 ? ' upwards' : ''}`;
    return markup`<b class="failure${side}" style="left:${percentOf(left, SIZE)};top:${percentOf(top, SIZE)}"><span>${failure.text}</span></b>`;
  });
  return markup`<figure class="plot" data-seconds="${seconds}" data-least="${least}" data-most="${most}" data-unit="${unit}">
    <figcaption><code>${name}</code>${unit && ` in ${unit}`}, ${counted(samples, 'sample')} over ${shownTime(seconds, 4)}</figcaption>
    <div class="graph"><div class="scale">${levels.map((level) => markup`<span style="top:${percentOf(y(level), SIZE)}">${significant(level)}</span>`)}</div>
    <div class="area"><svg viewBox="0 0 ${SIZE} ${SIZE}" preserveAspectRatio="none" role="img" aria-label="${name} against time">
    <path class="grid" d="${grid}"/>${boxes}<path class="curve" d="M${points.map(([time, value]) => `${x(time)} ${y(value)}`).join('L')}"/></svg>${marks}</div>
    <div class="axis">${times.map((time) => markup`<span style="left:${percentOf(time, seconds)}">${time === 0 ? 0 : shownTime(time, 4)}</span>`)}</div></div>
    ${bands.map((band) => markup`<p class="note key ${bandClass(band)}">${band.isMet ? 'Met' : 'Missed'}: <code>${band.label}</code></p>`)}
    <p class="readout" aria-hidden="true"></p></figure>`;
}
