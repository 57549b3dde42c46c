import { html, note, scroller, stack, svg } from './dom.js';
import { count, number } from './format.js';
import { onWidth } from './plot.js';

/** The largest few of a list, in their own order, and a note if any are left out. */
export function largest(items, most, size, noun) {
  if (items.length <= most) return [items, null];
  const kept = new Set(items.toSorted((left, right) => Math.abs(size(right)) - Math.abs(size(left))).slice(0, most));
  return [items.filter(item => kept.has(item)), note(`These are the largest ${most} of ${count(items.length)} ${noun}. The tables have them all.`)];
}

/** @param entries Each has a `name`, a `value` of either sign, and optionally its `text` and `paint`. */
export function bars(entries, { noun = 'entries', full = 0 } = {}) {
  const [shown, rest] = largest(entries, 30, entry => entry.value, noun);
  const values = shown.map(entry => entry.value);
  const [low, high] = [Math.min(0, ...values), Math.max(full, ...values)];
  const share = amount => `${(100 * amount) / (high - low || 1)}%`;
  const look = { class: low < 0 ? 'bars signed' : 'bars', style: { '--zero': share(-low) } };
  return stack(html('div', look, shown.map(({ name, value, text = number(value, 5), paint = value < 0 ? 'c1' : 'c0' }) => [
    html('span', { class: 'label', title: name }, name),
    html('span', { class: `track ${paint}` }, html('i', { style: { left: share(Math.min(value, 0) - low), width: share(Math.abs(value)) } })),
    html('span', { class: 'number' }, text),
  ])), rest);
}

/** @param rows Each has a `name`, a `paint`, and `cells` with a `text` and, if they are on, a `level` from 0 to 1. */
export function grid(label, corner, rows) {
  const length = rows[0]?.cells.length ?? 0;
  const every = Math.ceil(length / (innerWidth < 700 ? 8 : 32));
  return scroller(label, html('div', { class: 'grid', role: 'img', 'aria-label': label, style: { '--count': length } },
    rows.map(({ name, paint, cells }) => [
      html('span', { class: 'label', title: name }, name),
      cells.map(({ level, text }) =>
        html('i', level === undefined ? { title: text } : { title: text, class: `on ${paint}`, style: { '--level': `${30 + 70 * level}%` } })),
    ]),
    html('span', { class: 'label muted' }, corner),
    Array.from({ length }, (_, index) => html('b', null, index % every === 0 && `${index + 1}`))));
}

/**
 * Flows from left to right, each as wide as it is large. A problem has no coordinates, so a node's column is its depth.
 * @param links Each has `from` and `to`, which are nodes, and `size`, `text` and `paint`. A node has a `name`, `text` and `paint`.
 */
export function flows(label, links) {
  const layers = layersOf(links);
  const area = scroller(label);
  const widest = Math.max(...links.map(({ size }) => size)) || 1;
  const height = Math.max(200, Math.max(...layers.map(layer => layer.length)) * (layers.length > 2 ? 42 : 22) + 20);
  const clipped = name => (name.length > 18 ? `${name.slice(0, 17)}…` : name);
  const margin = layer => 22 + 7 * Math.max(...layer.map(node => clipped(node.name).length));
  area.style.minHeight = `${height}px`;

  onWidth(area, room => {
    const [left, right] = [margin(layers[0]), margin(layers.at(-1))];
    const width = Math.max(room, left + right + 80 * (layers.length - 1));
    const places = new Map(layers.flatMap((layer, depth) => layer.map((node, rank) =>
      [node, { x: left + ((width - left - right) * depth) / (layers.length - 1 || 1), y: 10 + ((height - 20) * (rank + 0.5)) / layer.length,
        depth }])));
    const curve = ({ from, to, size, text, paint }) => {
      const [start, end] = [places.get(from), places.get(to)];
      const middle = (start.x + end.x) / 2;
      const d = `M${start.x} ${start.y}C${middle} ${start.y} ${middle} ${end.y} ${end.x} ${end.y}`;
      return svg('path', { class: `link ${paint}`, d, 'stroke-width': 1.2 + (9 * size) / widest }, svg('title', null, text));
    };
    const mark = ([node, { x, y, depth }]) => {
      const [dx, dy, anchor] = depth === 0 ? [-13, 4, 'end'] : depth === layers.length - 1 ? [13, 4, 'start'] : [0, -13, 'middle'];
      return svg('g', { class: node.paint }, svg('title', null, node.text), svg('circle', { class: 'dot', cx: x, cy: y, r: 7 }),
        svg('text', { class: 'name', x: x + dx, y: y + dy, 'text-anchor': anchor }, clipped(node.name)));
    };
    area.replaceChildren(svg('svg', { width, height, role: 'img', 'aria-label': label }, links.map(curve), [...places].map(mark)));
  });
  return area;
}

/** Each node stands after all that feed it, cycles aside, and near their mean height. */
function layersOf(links) {
  const feeding = new Map(links.flatMap(({ from, to }) => [[from, []], [to, []]]));
  links.forEach(entry => feeding.get(entry.to).push(entry));
  const depths = new Map();
  const depthOf = node => {
    if (!depths.has(node)) {
      depths.set(node, -1);
      depths.set(node, 1 + Math.max(-1, ...feeding.get(node).map(({ from }) => depthOf(from))));
    }
    return depths.get(node);
  };
  const layers = [];
  for (const node of feeding.keys()) (layers[depthOf(node)] ??= []).push(node);

  const heights = new Map();
  const pull = node => {
    const known = feeding.get(node).filter(({ from }) => heights.has(from));
    return known.reduce((sum, { from, size }) => sum + heights.get(from) * size, 0) / (known.reduce((sum, { size }) => sum + size, 0) || 1);
  };
  for (const layer of layers) {
    layer.sort((upper, lower) => pull(upper) - pull(lower));
    layer.forEach((node, rank) => heights.set(node, (rank + 0.5) / layer.length));
  }
  return layers;
}
