import { badge, html } from './dom.js';

const unknown = '–';
const formats = new Map();

function digitsOf(value, digits) {
  if (!formats.has(digits)) formats.set(digits, new Intl.NumberFormat('en', { maximumSignificantDigits: digits }));
  return formats.get(digits).format(value);
}

export function number(value, digits = 7) {
  if (value === undefined || value === null) return unknown;
  if (value === 0) return '0';
  const size = Math.abs(value);
  const text = size === Infinity ? `${value}`.replace('Infinity', '∞') : size < 1e-5 || size >= 1e12
    ? value.toExponential(Math.min(digits, 4) - 1).replace(/\.?0+e/, 'e')
    : digitsOf(value, Math.max(digits, Math.floor(Math.log10(size)) + 1));
  return text.replace(/^-/, '−');
}

export const count = value => value?.toLocaleString('en') ?? unknown;

export const plural = (amount, noun) => `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;

export const percent = (share, digits = 3) =>
  (share === undefined || share === null ? unknown : `${Math.abs(share) < 1e-6 ? 0 : number(100 * share, digits)}%`);

export const seconds = time =>
  (time === undefined ? unknown : time < 0.9995 ? `${number(1000 * time, time < 0.01 ? 2 : 3)} ms` : `${number(time, 3)} s`);

export const moment = time => new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });

/** Turns `expectedReturn` or `no-solution` into words. */
export const words = name => name.replace(/-|(?=[A-Z])/g, ' ').toLowerCase().replace(/^./, letter => letter.toUpperCase());

export const titleOf = job => job.name || `Job ${job.id.slice(-6)}`;

export const problemTitle = problem => problem.name || `Problem ${problem.id.slice(-6)}`;

export const comparisonTitle = comparison => comparison.name || `Comparison ${comparison.id.slice(-6)}`;

export const hasEnded = ({ state }) => state !== 'queued' && state !== 'running';

const tones = {
  running: 'live', pending: 'live', failed: 'bad', 'numerical-error': 'bad', optimal: 'good', completed: 'good', solved: 'good',
  queued: '', cancelled: '', deleted: '', 'not-applicable': '',
};

export const stateBadge = state => badge(words(state), tones[state] ?? 'warn');

/** The status of a relaxation, or of a problem with held values, says little about the problem itself. */
export const provisos = ({ relaxed, held }) => [relaxed && [' ', badge('Relaxation', 'warn')], held && [' ', badge('Values held', 'warn')]];

export const jobBadge = job => [
  stateBadge(job.error?.code.startsWith('unsupported') ? 'unsupported' : job.state === 'completed' ? job.result.status : job.state),
  provisos({ relaxed: job.options.relax, held: job.options.fix }),
];

/** The objective, bound, gap, nodes and seconds: of the result, or else so far. */
export const standingOf = ({ result, progress }) => (result ? { ...result, ...result.statistics } : progress ?? {});

export const tagsOf = job => Object.entries(job.tags).map(([key, value]) =>
  html('a', { class: 'tag', href: `#/?tag=${encodeURIComponent(`${key}:${value}`)}`, title: `Jobs with ${key}:${value}` }, `${key}: ${value}`));

/** A tag is shown as `desk: power`, and the API takes `desk:power`. */
export const tagAsTyped = text => text.trim().replace(/\s*:\s*/, ':');
