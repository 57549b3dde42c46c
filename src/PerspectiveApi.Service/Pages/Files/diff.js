import { badge, card, columns, heading, html, link, linkButton, notice, show, table } from './dom.js';
import { count, hasEnded, jobBadge, moment, number, percent, plural, problemTitle, seconds, standingOf, tagsOf, titleOf, words } from './format.js';
import { pagedTable, pagesOf } from './paging.js';
import { patchBetween } from './schema.js';

const tolerance = 1e-6;

/** The objectives are shown to nine digits. */
const objectiveTolerance = 1e-9;

const signed = change => (change > 0 ? `+${number(change, 5)}` : number(change, 5));

const problemLink = ({ problemId }) => link(`#/problems/${problemId}`, problemTitle({ id: problemId }));

const optionText = value => (typeof value === 'object' ? JSON.stringify(value) : `${value ?? '–'}`);

/** The options `start` and `fix` say only where their values came from. This replaces them with words on the values themselves. */
async function describeInputs(api, jobs) {
  if (!jobs.some(({ options }) => options.start || options.fix)) return;
  const inputs = await Promise.all(jobs.map(job => api.get(`v1/jobs/${job.id}/inputs`)));
  for (const name of ['start', 'fix']) {
    const [first, second] = inputs.map(own => own[name]);
    const text = values => values && plural(Object.keys(values).length, 'value');
    jobs[0].options[name] = text(first);
    jobs[1].options[name] = text(second)?.concat(first && patchBetween(first, second) ? ', not as in A' : '');
  }
}

/** Two jobs side by side, until both have ended. They are called A and B, since they often share a name. */
export async function diffView({ page, api, ids }) {
  for (; ; await api.pause(1)) {
    const jobs = await Promise.all(ids.map(id => api.get(`v1/jobs/${id}`, { view: 'summary' })));
    await describeInputs(api, jobs);
    draw(page, ids, jobs, jobs.every(job => job.result) && await api.get(`v1/jobs/${ids[0]}/diff/${ids[1]}`, { tolerance }));
    if (jobs.every(hasEnded)) return;
  }
}

function draw(page, ids, jobs, diff) {
  const { value, change } = diff?.objective ?? {};
  const objective = Math.abs(change) > objectiveTolerance * Math.abs(value) ? `Objective (${signed(change)})` : 'Objective';
  const option = name => job => optionText(job.options[name]);
  const differing = [...new Set(jobs.flatMap(job => Object.keys(job.options)))]
    .filter(name => name === 'method' || option(name)(jobs[0]) !== option(name)(jobs[1]));
  const figure = (label, name, text) => [label, job => text(standingOf(job)[name])];
  const rows = [
    ['Job', job => link(`#/jobs/${job.id}`, titleOf(job))],
    ['Submitted', job => moment(job.createdAt)],
    ...(jobs.some(job => Object.keys(job.tags).length > 0) ? [['Tags', tagsOf]] : []),
    ...(jobs[0].problemId === jobs[1].problemId ? [] : [['Problem', problemLink]]),
    ['Status', jobBadge],
    ...differing.map(name => [words(name), option(name)]),
    figure('Engine', 'engine', engine => engine ?? '–'),
    [objective, job => number(standingOf(job).objective, 9)],
    figure('Bound', 'bound', bound => number(bound, 9)),
    figure('Gap', 'gap', percent),
    figure('Root bound', 'rootBound', number),
    figure('Nodes', 'nodes', count),
    figure('Time', 'seconds', seconds),
  ];
  const side = index => ['AB'[index], ([, cell]) => cell(jobs[index]), 'text'];
  show(page,
    heading('Side by side', { detail: 'Each change is B minus A.', actions: linkButton(`#/jobs/${ids[1]}/diff/${ids[0]}`, 'Swap A and B') }),
    html('div', { class: 'card pair' },
      table('The two jobs', [['Figure', ([label]) => html('span', { class: 'muted' }, label)], side(0), side(1)], rows)),
    diff ? changes(diff) : notice('warn', jobs.some(job => hasEnded(job) && !job.result)
      ? 'A job ended with no result, so there are no values or duals to compare.' : 'The values and duals follow once both jobs have ended.'));
}

function changes(diff) {
  const state = on => (on === undefined ? '–' : badge(on ? 'On' : 'Off', on ? 'good' : ''));
  const name = title => [title, item => item.name, 'text'];
  const numbers = [['A', item => number(item.value), 'number'], ['B', item => number(item.otherValue), 'number'],
    ['Change', item => signed(item.change), 'number']];
  const list = (what, layout) => {
    const [all, shown] = [diff.counts[what], diff[what].length];
    return card(`${words(what)} that differ`,
      { detail: all > 0 && `${count(all)} in all${all > shown ? `, of which these are the first ${count(shown)}` : ''}.` },
      pagedTable({ label: words(what), layout, size: 10, load: pagesOf(() => diff[what]), nothing: () => 'None.' }).element);
  };
  return [
    columns(list('switches', [name('Switch'), ['A', item => state(item.on)], ['B', item => state(item.otherOn)]]),
      list('values', [name('Variable'), ...numbers])),
    list('duals', [name('Constraint'), ['Kind', item => item.kind], ...numbers]),
  ];
}
