import { askToDeleteProblem } from './deleting.js';
import { action, heading, html, link, note, show } from './dom.js';
import { count, moment, problemTitle } from './format.js';
import { pagedTable } from './paging.js';

export function problemsView({ page, api }) {
  const errors = html('div');
  const origin = ({ id, name, baseId }) => note([name && id.slice(-6), baseId && `changed from ${baseId.slice(-6)}`].filter(Boolean).join(', '));
  const remove = problem => action('Delete', errors, () => askToDeleteProblem(api, problem, list.refresh),
    { class: 'danger', 'aria-label': `Delete ${problemTitle(problem)}`, 'data-key': problem.id });
  const list = pagedTable({
    label: 'Problems',
    layout: [
      ['Name', problem => [link(`#/problems/${problem.id}`, problemTitle(problem)), origin(problem)], 'text'],
      [html('span', { class: 'unseen' }, 'Delete'), remove, 'tight'],
      ['Type', problem => problem.type],
      ['Variables', problem => count(problem.variables), 'number'],
      ['Constraints', problem => count(problem.constraints), 'number'],
      ['Stored', problem => moment(problem.createdAt), 'number'],
    ],
    load: (cursor, limit) => api.get('v1/problems', { cursor, limit }),
    nothing: () => 'No problem is stored.',
  });
  show(page, heading('Problems', { detail: 'Every file and model that the service holds for you. Open one to solve it, with or without changes.' }),
    errors, html('div', { class: 'card' }, list.element));
}
