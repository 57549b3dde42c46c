import { action, card, check, columns, empty, field, heading, html, link, linkButton, note, row, show } from './dom.js';
import { comparisonTitle, count, moment, plural, stateBadge } from './format.js';
import { methods } from './job-story.js';
import { pagedTable } from './paging.js';

/** Derived problems keep their base's name, so the ends of the ids tell them apart. */
const describe = ({ id, baseId, variables, createdAt }) =>
  `${id.slice(-6)}${baseId ? `, changed from ${baseId.slice(-6)}` : ''}, ${plural(variables, 'variable')}, ${moment(createdAt)}`;

export function comparisonsView({ page, api }) {
  const list = pagedTable({
    label: 'Comparisons',
    layout: [
      ['Name', item => link(`#/comparisons/${item.id}`, comparisonTitle(item)), 'text'],
      ['State', item => stateBadge(item.state)],
      ['Variants', item => item.variants.join(', '), 'text'],
      ['Runs ended', ({ progress }) => `${count(progress.ended)} of ${count(progress.runs)}`, 'number'],
      ['Submitted', item => moment(item.createdAt), 'number'],
    ],
    load: (cursor, limit) => api.get('v1/comparisons', { cursor, limit }),
    nothing: () => 'No comparisons yet. Start one here, or tick some jobs in their list.',
  });
  api.every(3, list.refresh);
  show(page,
    heading('Comparisons', {
      detail: 'One method against another, over any number of problems and seeds.',
      actions: linkButton('#/comparisons/new', 'New comparison', 'primary'),
    }),
    html('div', { class: 'card' }, list.element));
}

export async function newComparisonView({ page, api, query }) {
  const wanted = query.get('problem');
  const [info, stored] = await Promise.all([api.get('v1/info'), api.get('v1/problems', { limit: 200 })]);
  const first = wanted ? [await api.get(`v1/problems/${encodeURIComponent(wanted)}`)] : [];
  const problems = [...first, ...stored.items.filter(problem => problem.id !== wanted)];
  const top = heading('New comparison', { detail: 'Each problem is solved by each method under each seed. A seed permutes the model.' });
  if (problems.length === 0)
    return show(page, top,
      html('div', { class: 'card' }, empty('There is no problem to compare on yet. ', link('#/', 'Solve an example or a file'), ' first.')));

  const box = (name, value, checked) => html('input', { type: 'checkbox', name, value, checked });
  const aside = text => html('span', { class: 'muted small' }, ` · ${text}`);
  const [errors, size] = [html('div'), note()];
  const name = html('input', { maxlength: info.limits.maxNameLength, placeholder: 'Optional' });
  const seeds = html('input', { type: 'number', required: true, min: 1, max: 100, value: 3 });
  const timeLimit = html('input', { type: 'number', required: true, min: 0, step: 'any', value: Math.min(10, info.limits.maxTimeLimit) });
  const ticked = group => new FormData(form).getAll(group);

  async function start() {
    const [problemIds, chosen] = [ticked('problem'), ticked('method')];
    if (problemIds.length === 0 || chosen.length === 0) throw new Error('Tick at least one problem and one method.');
    const only = problemIds.length === 1 && problems.find(problem => problem.id === problemIds[0]).name;
    const comparison = await api.post('v1/comparisons?view=summary', {
      name: name.value || only || null,
      problemIds,
      variants: Object.fromEntries(chosen.map(method => [method, { method }])),
      seeds: seeds.valueAsNumber,
      options: { timeLimit: timeLimit.valueAsNumber },
    });
    location.hash = `#/comparisons/${comparison.id}`;
  }

  const ordered = info.methods.toSorted((left, right) => (right === 'plain') - (left === 'plain'));
  const choices = (label, boxes) => html('div', { class: 'choices', role: 'group', 'aria-label': label }, boxes);
  const showSize = () => show(size, plural(ticked('problem').length * ticked('method').length * (seeds.valueAsNumber || 0), 'run'));
  const form = html('form', { class: 'stack', oninput: showSize },
    columns(
      card('Problems', { detail: stored.next ? 'The newest 200.' : 'Newest first.' }, choices('Problems', problems.map(problem =>
        check(box('problem', problem.id, problem.id === wanted), problem.name ?? 'Problem',
          aside(describe(problem)))))),
      card('Methods', { detail: 'The highest one that is ticked is the baseline.' }, choices('Methods', ordered.map(method =>
        check(box('method', method, ['plain', 'auto', 'cuts'].includes(method)), method, methods[method] && aside(methods[method])))))),
    html('div', { class: 'card' },
      html('div', { class: 'row fields' }, field('Name', name), field('Seeds', seeds), field('Time limit (s)', timeLimit)),
      errors,
      row(action('Run the comparison', errors, start, { type: 'submit', class: 'primary' }), size)));
  show(page, top, form);
  showSize();
}
