import { html, show, svg } from './dom.js';
import { number } from './format.js';
import { scale } from './scales.js';

export const colour = index => `c${index % 10}`;

export const swatch = paint => html('i', { class: `swatch ${paint}` });

export const legend = entries => html('div', { class: 'legend' }, entries.map(([name, paint]) => html('span', null, swatch(paint), name)));

const dotsUpTo = 60;

/**
 * A plot that fills its width, and reads its values out under the pointer or the arrow keys.
 * A series has a `name`, a `paint`, any `dashes`, `points` of [x, y] in the order of x, and a `kind`: line, step, dots, or columns, whose points are
 * [x, top, bottom]. A line breaks where x moves by more than its `widestStep`. `band` shades between the first two series.
 * An axis has what `scale` takes, a `label`, and `text` for a value.
 */
export function plot(label, first) {
  const [drawing, tip, key] = [html('div'), html('div', { class: 'tip', role: 'status' }), html('div')];
  const canvas = html('div', { class: 'canvas', tabindex: 0, role: 'group', 'aria-label': `${label}. The arrow keys read its values.` }, drawing,
    tip);
  let [chart, width, frame, stops, at] = [first, 0, null, [], null];

  function draw() {
    show(key, chart.series.length > 1 && legend(chart.series.map(series => [series.name, series.paint])));
    drawing.style.height = `${chart.height ?? 270}px`;
    if (width === 0) return;
    frame = frameOf(chart, width);
    stops = [...new Set(chart.series.flatMap(series => series.points.map(([x]) => x)))].sort((left, right) => left - right);
    frame.cursor = svg('line', { class: 'cursor', y1: frame.top, y2: frame.bottom });
    drawing.replaceChildren(svg('svg', { width, height: frame.height, role: 'img', 'aria-label': label },
      axes(chart, frame), chart.band && band(chart.series, frame), chart.series.map(series => marks(series, frame)), frame.cursor));
    point(at);
  }

  function point(index) {
    at = index === null || stops.length === 0 ? null : Math.max(0, Math.min(stops.length - 1, index));
    frame?.cursor.setAttribute('visibility', at === null ? 'hidden' : 'visible');
    if (at === null) return show(tip);
    const place = frame.x(stops[at]);
    ['x1', 'x2'].forEach(end => frame.cursor.setAttribute(end, place));
    Object.assign(tip.style, place < width / 2 ? { left: `${place + 12}px`, right: '' } : { left: '', right: `${width - place + 12}px` });
    show(tip, html('b', null, (chart.x.text ?? number)(stops[at])), chart.series.map(series => {
      const found = series.points.findLast(([x]) => (series.kind === 'step' ? x <= stops[at] : x === stops[at]));
      return found && html('div', null, html('span', null, swatch(series.paint), series.name), (chart.y.text ?? number)(found[1] - (found[2] ?? 0)));
    }));
  }

  canvas.addEventListener('pointermove', event => {
    const distance = x => Math.abs(frame.x(x) - (event.clientX - canvas.getBoundingClientRect().left));
    point(stops.reduce((best, x, index) => (distance(x) < distance(stops[best]) ? index : best), 0));
  });
  canvas.addEventListener('keydown', event => {
    const next = { ArrowRight: (at ?? -1) + 1, ArrowLeft: (at ?? stops.length) - 1, Home: 0, End: stops.length - 1, Escape: null }[event.key];
    if (next === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    point(next);
  });
  ['pointerleave', 'blur'].forEach(name => canvas.addEventListener(name, () => point(null)));
  onWidth(canvas, measured => {
    width = measured;
    draw();
  });
  draw();

  return Object.assign(html('figure', null, key, canvas), {
    update(next) {
      chart = next;
      draw();
    },
  });
}

/** Calls back with an element's width: once it has one, and when that changes. */
export function onWidth(element, draw) {
  let last = 0;
  new ResizeObserver(([{ contentRect }]) => {
    const width = Math.floor(contentRect.width);
    if (width > 0 && width !== last) requestAnimationFrame(() => draw(width));
    last = width;
  }).observe(element);
}

function frameOf(chart, width) {
  const points = chart.series.flatMap(series => series.points);
  const height = chart.height ?? 270;
  const up = scale(points.flatMap(([, ...levels]) => levels), chart.y, 5);
  const left = 14 + (chart.y.label ? 20 : 0) + 7.2 * Math.max(...up.ticks.map(([, text]) => text.length));
  const [right, top, bottom] = [width - 18, 10, height - 42];
  const across = scale(points.map(([x]) => x), chart.x, Math.max(2, (right - left) / (chart.x.room ?? 64)));
  const within = share => Math.max(0, Math.min(1, share));
  return {
    height, left, right, top, bottom, across, up,
    x: value => left + (right - left) * within(across.share(value)),
    y: value => bottom - (bottom - top) * within(up.share(value)),
  };
}

function axes(chart, { height, left, right, top, bottom, across, up, x, y }) {
  const centred = { 'text-anchor': 'middle' };
  return [
    up.ticks.map(([value, text]) => [
      svg('line', { class: 'rule', x1: left, x2: right, y1: y(value), y2: y(value) }),
      svg('text', { x: left - 8, y: y(value) + 4, 'text-anchor': 'end' }, text),
    ]),
    svg('line', { class: 'axis', x1: left, x2: right, y1: bottom, y2: bottom }),
    across.ticks.map(([value, text]) => [
      svg('line', { class: 'axis', x1: x(value), x2: x(value), y1: bottom, y2: bottom + 4 }),
      svg('text', { x: x(value), y: bottom + 18, ...centred }, text),
    ]),
    svg('text', { x: (left + right) / 2, y: height - 4, ...centred }, chart.x.label),
    svg('text', { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, ...centred }, chart.y.label),
  ];
}

const stairs = points => points.flatMap(([x, y], index) => (index === 0 ? [[x, y]] : [[x, points[index - 1][1]], [x, y]]));

const trace = (corners, frame) => corners.map(([x, y], index) => `${index ? 'L' : 'M'}${frame.x(x).toFixed(1)} ${frame.y(y).toFixed(1)}`).join('');

function band([one, other], frame) {
  if (one.points.length === 0 || other.points.length === 0) return null;
  const from = Math.max(one.points[0][0], other.points[0][0]);
  const since = ({ points }) => stairs(points.map(([x, y]) => [Math.max(x, from), y]));
  return svg('path', { class: 'band', d: `${trace([...since(one), ...since(other).reverse()], frame)}Z` });
}

function marks({ kind, points, paint, dashes, widestStep = Infinity }, frame) {
  if (points.length === 0) return null;
  if (kind === 'columns') {
    const half = points.length > dotsUpTo ? 0.5 : 0.42;
    const column = ([x, top, bottom]) => `${trace([[x - half, bottom], [x - half, top], [x + half, top], [x + half, bottom]], frame)}Z`;
    return svg('path', { class: `column ${paint}`, d: points.map(column).join('') });
  }
  const runs = [];
  points.forEach((point, index) => (index === 0 || point[0] - points[index - 1][0] > widestStep ? runs.push([point]) : runs.at(-1).push(point)));
  const dotted = kind === 'step' ? points.slice(-1)
    : kind === 'dots' || points.length <= dotsUpTo ? points : runs.filter(run => run.length === 1).flat();
  const d = runs.map(run => trace(kind === 'step' ? stairs(run) : run, frame)).join('');
  return svg('g', { class: paint },
    kind !== 'dots' && svg('path', { class: 'curve', 'stroke-dasharray': dashes, d }),
    dotted.map(([x, y]) => svg('circle', { class: 'dot', cx: frame.x(x), cy: frame.y(y), r: kind === 'dots' ? 6 : 3.8 })));
}
