import { action, card, heading, html, link, row, select, show, stack } from './dom.js';
import { examples } from './examples.js';
import { jobBadge, moment, number, percent, seconds, standingOf, tagAsTyped, tagsOf, titleOf, words } from './format.js';
import { kept, recall, remember } from './navigation.js';
import { afterTyping, pagedTable } from './paging.js';
import { fileCard } from './upload.js';

const openJob = job => (location.hash = `#/jobs/${job.id}`);

export async function homeView({ page, api, query }) {
  const info = await api.get('v1/info');
  const jobs = jobsCard(api, query);
  await jobs.ready;
  show(page,
    heading('Solve a problem',
      { detail: 'Optimisation with on/off decisions. Send the model as you would write it, and get a checked answer with its duals.' }),
    html('div', { class: 'start' }, examplesCard(api, info), fileCard(api, info)),
    jobs.element);
  if (query.has('tag') || recall('Jobs')) jobs.element.scrollIntoView();
}

function examplesCard(api, info) {
  const errors = html('div');
  const solve = async ({ key, title, make, timeLimit = 60 }) => openJob(await api.post('v1/jobs?view=summary', {
    name: title, tags: { example: key }, options: { timeLimit: Math.min(timeLimit, info.limits.maxTimeLimit) }, problem: { name: title, ...make() },
  }));
  return card('Try an example', { detail: 'One click solves it. All the data is invented.' }, errors, html('div', { class: 'examples' },
    examples.map(example => action([example.title, html('span', null, example.detail)], errors, () => solve(example), { class: 'example' }))));
}

function jobsCard(api, query) {
  const [chosen, errors, buttons] = [new Map(recall('ticked')), html('div'), html('div', { class: 'row' })];
  const states = ['queued', 'running', 'completed', 'cancelled', 'failed'].map(name => [name, words(name)]);
  const state = kept('state', select([['', 'Any state'], ...states], '', { 'aria-label': 'State', onchange: () => list.restart() }));
  const search = (key, label) =>
    kept(key, html('input', { type: 'search', value: query.get(key), placeholder: label, 'aria-label': label, oninput: restartSoon }));
  const restartSoon = afterTyping(() => list.restart());
  const [name, tag] = [search('name', 'Search by name'), search('tag', 'Tag, as key: value')];

  function load(cursor, limit) {
    const filters = { name: name.value.trim(), state: state.value, tag: tag.value === query.get('tag') ? tag.value : tagAsTyped(tag.value) };
    return /^$|^[^:]+:/.test(filters.tag) ? api.get('v1/jobs', { cursor, limit, ...filters }) : { items: [] };
  }

  async function compare(jobIds) {
    try {
      location.hash = `#/comparisons/${(await api.post('v1/comparisons?view=summary', { jobIds })).id}`;
    } catch (error) {
      // A refusal knows a job only by its place in the request.
      error.lines &&= error.lines.map(line => line.replace(/\$\.jobIds\[(\d+)\]/g, (_, index) => chosen.get(jobIds[index])));
      throw error;
    }
  }

  function showButtons() {
    const ids = [...chosen.keys()].sort();
    remember('ticked', [...chosen]);

    // A ticked job may be on another page, filtered out or deleted.
    const untick = () => {
      chosen.clear();
      list.element.querySelectorAll('input').forEach(box => (box.checked = false));
      showButtons();
    };
    show(buttons,
      action('Side by side', errors, () => (location.hash = `#/jobs/${ids[0]}/diff/${ids[1]}`), { disabled: ids.length !== 2 }),
      action(ids.length < 2 ? 'Compare' : `Compare ${ids.length} jobs`, errors, () => compare(ids), { disabled: ids.length < 2 }),
      action('Untick all jobs', errors, untick, { disabled: ids.length === 0 }));
  }

  const tick = job => html('input', {
    type: 'checkbox', checked: chosen.has(job.id), 'aria-label': `Select ${titleOf(job)}`, 'data-key': job.id,
    onchange: ({ target }) => {
      if (target.checked) chosen.set(job.id, titleOf(job));
      else chosen.delete(job.id);
      showButtons();
    },
  });
  const list = pagedTable({
    label: 'Jobs',
    layout: [
      [html('span', { class: 'unseen' }, 'Select'), tick, 'tight'],
      ['Name', job => link(`#/jobs/${job.id}`, titleOf(job)), 'text'],
      ['Status', jobBadge],
      ['Method', job => job.options.method],
      ['Objective', job => number(standingOf(job).objective), 'number'],
      ['Gap', job => percent(standingOf(job).gap, 2), 'number'],
      ['Time', job => seconds(standingOf(job).seconds), 'number'],
      ['Tags', job => tagsOf(job).slice(0, 3)],
      ['Submitted', job => moment(job.createdAt), 'number'],
    ],
    load,
    nothing: () => (tag.value ? 'No job passes these filters. A tag is written as key: value.'
      : state.value || name.value ? 'No job passes these filters.' : 'No jobs yet. Try an example above.'),
  });
  api.every(2, list.refresh);
  showButtons();
  const detail = 'Tick two to see them side by side, or several to compare their methods.';
  return { ready: list.ready, element: card('Jobs', { detail, actions: buttons }, row(name, tag, state), errors, stack(list.element)) };
}
