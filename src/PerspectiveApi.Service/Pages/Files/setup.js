// The form that comes before a solve: for a table that was dropped, for a job to solve again, and for a stored problem.
import { askToDeleteProblem } from './deleting.js';
import { action, card, check, empty, heading, html, link, notice, row, show, stack } from './dom.js';
import { fieldsOf, revealUnread } from './form.js';
import { problemTitle, titleOf } from './format.js';
import { navigate, recall, remember } from './navigation.js';
import { faultsNotice, readingCard } from './reading.js';
import { keyedByName, listedAgain, loadShapes, patchBetween } from './schema.js';

/** Past this size a problem is not fetched, and its form starts empty. */
const largestSource = 20 * 2 ** 20;

const firstFields = {
  portfolio: ['maxAssets', 'buyIn', 'maxWeight', 'objective', 'minReturn', 'maxVolatility', 'holdings', 'assets'],
  'sparse-regression': ['maxFeatures', 'ridge', 'features'],
  general: ['objective', 'variables', 'constraints'],
};

const firstOfTable = ['target', 'contents', 'periodsPerYear'];

const firstOptions = ['timeLimit', 'method', 'gap'];

/** These are shown when they are set. A job has a value for every other option, so that says nothing. */
const optionsOffByDefault = ['fix', 'start', 'multipliers', 'relax', 'proof', 'nodeLimit', 'absoluteGap', 'seed'];

const tableTypes = [['portfolio', 'Prices or returns, for a portfolio'], ['sparse-regression', 'Observations, for a regression']];

/** The table that was dropped last, with all that has been set for it. Back from its job finds it again. */
let draft = null;

/** The same for the stored problem that was changed last. Its `key` is in the entry of the browser's history that it belongs to. */
let edits = null;
addEventListener('ownerchange', () => (draft = edits = null));

/** @param data The field `data` of a problem, with only the table in it. */
export function setUpTable(name, data, preview, options) {
  const problems = Object.fromEntries(tableTypes.map(([type]) => [type, { type, name, data: { ...data } }]));
  draft = { name, preview, problems, type: 'portfolio', job: { name, options } };
  navigate('#/setup');
}

export async function tableView({ page, api }) {
  if (!draft) {
    return show(page, heading('Set up a table'),
      html('div', { class: 'card' }, empty('This page holds no table now. ', link('#/', 'Drop the file'), ' again.')));
  }
  const [shapes, mine] = [await loadShapes(api), draft];
  const choose = type => () => {
    mine.type = type;
    draw();
  };
  function draw() {
    const problem = mine.problems[mine.type];
    const whole = () => listedAgain(shapes(mine.type), problem);
    const kinds = html('fieldset', null, html('legend', null, 'The table holds'), tableTypes.map(([type, label]) =>
      check(html('input', { type: 'radio', name: 'kind', checked: type === mine.type, 'data-key': type, onchange: choose(type) }), label)));
    show(page, heading(`Set up ${mine.name}`, { detail: 'Set the fields that you need. Nothing is stored until you solve.' }),
      setupForm(api, shapes, { ...mine, problem, kinds, toCheck: whole, toSolve: () => ({ problem: whole() }) }));
  }
  draw();
}

export async function changeJobView({ page, api, ids: [id] }) {
  const { name, tags, options, priority, problemId } = await api.get(`v1/jobs/${id}`, { view: 'summary' });
  const stored = await api.get(`v1/problems/${problemId}`);

  // The new job is no run of a comparison. The method plain implies its choice of cuts.
  if (tags.comparison) ['comparison', 'variant'].forEach(key => delete tags[key]);
  if (options.method === 'plain') delete options.perspectiveCuts;
  Object.assign(options, await inputsOf(api, id, options));
  show(page, heading(`Change ${titleOf({ id, name })}`, { detail: 'Solving makes a new job. The earlier one stays as it is.' }),
    options.fix && notice('warn', 'That job held some values. The new one holds them too, unless you untick Fix below.'),
    await changesForm(api, stored, { name, tags, options, priority }, id));
}

/** The options `start` and `fix` as plain values, since a job that they came from may have moved on or been deleted. */
async function inputsOf(api, id, { start, fix }) {
  if (!start && !fix) return {};
  const values = await api.get(`v1/jobs/${id}/inputs`);

  // As before, a job's solution may name variables that the model lacks.
  const skipUnknown = Boolean(fix?.jobId || fix?.skipUnknown) || undefined;
  return { start: start && { values: values.start }, fix: fix && { values: values.fix, skipUnknown } };
}

export async function solveProblemView({ page, api, ids: [id] }) {
  const stored = await api.get(`v1/problems/${id}`);
  const errors = html('div');
  const remove = action('Delete', errors, () => askToDeleteProblem(api, stored, () => navigate('#/problems')), { class: 'danger' });
  show(page, heading(`Set up ${problemTitle(stored)}`, { detail: 'Solving leaves the stored problem as it is.', actions: remove }), errors,
    await changesForm(api, stored, { name: stored.name, options: {} }));
}

async function changesForm(api, stored, givenJob, earlierId) {
  const shapes = await loadShapes(api);
  const shape = shapes(stored.type);
  if (!edits || edits.key !== recall('edits')) {
    const fields = await fieldsOfStored(api, stored, shape);
    edits = { ...fields, problem: structuredClone(fields.before), job: givenJob, key: Math.random() };
    remember('edits', edits.key);
  }
  const { before, obstacle, problem, job } = edits;
  const changes = () => {
    const patch = patchBetween(before, problem);

    // With its type, an imported layout takes the template's fields.
    return patch && { ...patch, type: stored.type, name: stored.name };
  };
  return setupForm(api, shapes, {
    type: stored.type, problem, job, earlierId, obstacle, stored,
    toCheck: () => changes() && { baseId: stored.id, changes: changes() },
    toSolve: () => ({ problemId: stored.id, changes: changes() }),
  });
}

async function fieldsOfStored(api, stored, shape) {
  if (stored.sourceBytes > largestSource)
    return { before: {}, obstacle: 'This problem is too large to show. A field that you leave empty keeps its value.' };
  const fixed = { obstacle: 'This file has no fields to change, but the options below can be.' };
  try {
    const source = await api.get(`v1/problems/${stored.id}/source`, { fields: true });
    return Object.keys(source).every(key => shape.fields.some(({ name }) => name === key)) ? { before: keyedByName(shape, source) } : fixed;
  } catch (error) {
    if (error.status === 422) return fixed;
    throw error;
  }
}

/**
 * @param problem The object that the form edits, if it has fields. `job` is another, with the name, tags and options.
 * @param toCheck Gives the body that validates the problem as it stands, or nothing while it is the `stored` one.
 * @param toSolve Gives the part of a job's body that states the problem.
 */
function setupForm(api, shapes, { type, problem, job, kinds, preview, stored, obstacle, earlierId, toCheck, toSolve }) {
  const shape = shapes(type);
  const hasTable = Boolean(problem?.data);
  const other = hasTable ? ['data', 'covariance', 'factorModel', 'x', 'y'] : [];
  const errors = html('div');
  const fields = stack(
    hasTable && card('The table', {}, kinds, fieldsOf(shape.fields.find(({ name }) => name === 'data'), problem.data, {
      first: firstOfTable, except: ['csv', 'workbook', ...(problem.data.workbook ? [] : ['sheet'])], path: 'data.', more: 'More on reading the table',
    })),
    card('The problem', {}, obstacle && notice('warn', obstacle),
      problem && fieldsOf(shape, problem, { first: firstFields[type] ?? [], except: ['type', 'name', 'description', ...other] })));
  const reading = readingCard(api, fields, { data: problem?.data, preview, stored, toCheck });

  async function solve() {
    revealUnread(form);
    try {
      const { id } = await api.post('v1/jobs?view=summary', { ...job, ...toSolve() });
      navigate(earlierId ? `#/jobs/${id}?earlier=${earlierId}` : `#/jobs/${id}`);
    } catch (error) {
      if (!error.faults?.length) throw error;
      show(errors, faultsNotice('bad', error.faults, form));
    }
  }

  const form = html('form', { class: 'stack', oninput: () => show(errors) }, fields,
    card('The job', {}, fieldsOf(shapes('JobPatch'), job), optionsOf(shapes('JobOptions'), job.options)),
    html('div', { class: 'card submit' }, errors, row(action('Solve', errors, solve, { type: 'submit', class: 'primary' }))));
  return html('div', { class: 'setup' }, reading, form);
}

function optionsOf(shape, options) {
  const isFirst = ({ name }) => firstOptions.includes(name) || (optionsOffByDefault.includes(name) && options[name]);
  const some = chosen => fieldsOf({ fields: shape.fields.filter(chosen) }, options, { path: 'options.' });
  return [some(isFirst), html('details', null, html('summary', null, 'More options'), some(field => !isFirst(field)))];
}
