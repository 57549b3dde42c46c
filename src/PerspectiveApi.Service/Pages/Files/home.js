import { address } from './api.js';
import { action, card, failure, field, heading, html, link, note, select, show, stack } from './dom.js';
import { examples } from './examples.js';
import { jobBadge, moment, number, percent, seconds, standingOf, tagsOf, titleOf, words } from './format.js';
import { afterTyping, pagedTable } from './paging.js';

const openJob = job => (location.hash = `#/jobs/${job.id}`);

export async function homeView({ page, api, query }) {
  const info = await api.get('v1/info');
  const jobs = jobsCard(api, query);
  show(page,
    heading('Solve a problem',
      { detail: 'Optimisation with on/off decisions. Send the model as you would write it, and get a checked answer with its duals.' }),
    html('div', { class: 'start' }, examplesCard(api, info), fileCard(api, info)),
    jobs);
  if (query.has('tag')) jobs.scrollIntoView();
}

function examplesCard(api, info) {
  const errors = html('div');
  const solve = async ({ key, title, make, timeLimit = 60 }) => openJob(await api.post('v1/jobs?view=summary', {
    name: title, tags: { example: key }, options: { timeLimit: Math.min(timeLimit, info.limits.maxTimeLimit) }, problem: { name: title, ...make() },
  }));
  return card('Try an example', { detail: 'One click solves it. All the data is invented.' }, errors, html('div', { class: 'examples' },
    examples.map(example => action([example.title, html('span', null, example.detail)], errors, () => solve(example), { class: 'example' }))));
}

function fileCard(api, info) {
  const status = html('div', { role: 'status' });
  const format = select([['', 'From its name'], ...info.formats.map(name => [name, name])]);
  const method = select(info.methods.map(name => [name, name]), 'auto');
  const timeLimit = html('input', { type: 'number', min: 0, step: 'any', max: info.limits.maxTimeLimit, value: info.limits.defaultTimeLimit });
  const picker = html('input', { type: 'file', hidden: true, onchange: () => solve([...picker.files]) });

  async function solve(files) {
    picker.value = '';
    if (files.length === 0 || !timeLimit.reportValidity()) return;
    const [file] = files;
    try {
      if (files.length > 1) throw new Error('Drop one file at a time.');
      if (file.size > info.limits.maxBodyBytes)
        throw new Error(`This file is past the limit of ${number(info.limits.maxBodyBytes / 2 ** 20, 3)} MB.`);
      show(status, note(`Reading ${file.name}…`));
      const chosen = format.value || (await api.get('pages/format', { file: file.name })).format;
      if (!info.formats.includes(chosen)) throw new Error(`The name ${file.name} does not tell a format that this service reads. Choose the format.`);
      const problem = await (await api.send('POST', address('v1/problems', { format: chosen }), { body: file })).json();
      const options = { method: method.value, timeLimit: timeLimit.value === '' ? null : timeLimit.valueAsNumber };
      openJob(await api.post('v1/jobs?view=summary', { name: file.name, problemId: problem.id, options }));
    } catch (error) {
      show(status, failure(error));
    }
  }

  const zone = html('div', { class: 'drop' }, html('p', null, 'Drop a file here'),
    html('button', { type: 'button', class: 'primary', onclick: () => picker.click() }, 'Choose a file'), note('Plain or gzipped'), picker);

  // A file that misses the zone would replace the page, so the whole window takes it.
  for (const name of ['dragover', 'dragleave', 'drop']) {
    addEventListener(name, event => {
      if (!event.dataTransfer.types.includes('Files')) return;
      event.preventDefault();
      zone.classList.toggle('over', name === 'dragover');
      if (name === 'drop') solve([...event.dataTransfer.files]);
    }, { signal: api.signal });
  }
  return card('Solve your own', { detail: 'JSON, LP, MPS, .nl, prices as CSV or .xlsx, and more.' }, zone, status,
    html('div', { class: 'row fields' }, field('Format', format), field('Method', method), field('Time limit (s)', timeLimit)));
}

function jobsCard(api, query) {
  const [chosen, errors, buttons] = [new Set(), html('div'), html('div', { class: 'row' })];
  const states = ['queued', 'running', 'completed', 'cancelled', 'failed'].map(name => [name, words(name)]);
  const state = select([['', 'Any state'], ...states], '', { 'aria-label': 'State', onchange: () => list.restart() });
  const tag = html('input', { type: 'search', value: query.get('tag'), placeholder: 'Tag, as key:value', 'aria-label': 'Tag, as key:value' });
  tag.addEventListener('input', afterTyping(() => list.restart()));

  function showButtons() {
    const ids = [...chosen].sort();
    const compare = async () => (location.hash = `#/comparisons/${(await api.post('v1/comparisons?view=summary', { jobIds: ids })).id}`);
    show(buttons,
      action('Side by side', errors, () => (location.hash = `#/jobs/${ids[0]}/diff/${ids[1]}`), { disabled: ids.length !== 2 }),
      action(ids.length < 2 ? 'Compare' : `Compare ${ids.length} jobs`, errors, compare, { disabled: ids.length < 2 }));
  }

  const tick = job => html('input', {
    type: 'checkbox', checked: chosen.has(job.id), 'aria-label': `Select ${titleOf(job)}`, 'data-key': job.id,
    onchange: ({ target }) => {
      chosen[target.checked ? 'add' : 'delete'](job.id);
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
    load: (cursor, limit) =>
      (/^$|^[^:]+:/.test(tag.value) ? api.get('v1/jobs', { cursor, limit, state: state.value, tag: tag.value }) : { items: [] }),
    nothing: () => (state.value || tag.value ? 'No job passes these filters. A tag is written as key:value.' : 'No jobs yet. Try an example above.'),
  });
  api.every(2, list.refresh);
  showButtons();
  return card('Jobs', { detail: 'Tick two to see them side by side, or several to compare their methods.', actions: [tag, state, buttons] },
    errors, stack(list.element));
}
