import { card, html } from './dom.js';
import { number } from './format.js';
import { pagedTable } from './paging.js';

const mostNames = 6;

const listed = names => names.slice(0, mostNames).join(', ') + (names.length > mostNames ? ` and ${names.length - mostNames} more` : '');

/** The solutions after the best, each by how it differs from the best. Their values that are 0 are never fetched. */
export function alternativesCard(api, job) {
  const route = `v1/jobs/${job.id}`;
  let best;
  const load = async (cursor, limit) => {
    best ??= (await api.get(`${route}/incumbent`)).values;
    return api.get(`${route}/alternatives`, { cursor, limit, nonzero: true });
  };
  const gained = ({ values }) => Object.keys(values).filter(name => best[name] === 0);
  const lost = ({ values }) => Object.keys(best).filter(name => best[name] !== 0 && !Object.hasOwn(values, name));
  const moved = ({ values }) => Object.keys(values).filter(name => values[name] !== best[name] && Number.isInteger(values[name]));
  const layout = [
    ['Objective', other => html('span', { title: other.objective }, number(other.objective)), 'number'],
    ['Worse by', other => number(Math.abs(other.objective - job.result.objective)), 'number'],
    ['Switches on, or changes', other => listed([...new Set([...gained(other), ...moved(other)])]), 'text'],
    ['Switches off', other => listed(lost(other)), 'text'],
  ];
  const list = pagedTable({ label: 'Alternatives', size: 10, layout, load, nothing: () => 'No other solution was found.' });
  return card('Alternatives', { detail: 'The next best solutions, in order. The result as JSON has their values and reports.' }, list.element);
}
