// What the service makes of a problem while it is being set up.
import { address } from './api.js';
import { card, failure, html, note, row, scroller, show, stack } from './dom.js';
import { reveal } from './form.js';
import { count, plural } from './format.js';

const mostNames = 8;

export async function previewOf(api, file, format, sheet) {
  return (await api.send('POST', address('v1/problems/preview', { format, sheet }), { body: file })).json();
}

/** The nearest control around a fault's place, and those that its cause quotes. A group's `assets` are not the portfolio's. */
function controlsFor(path, cause, form) {
  const controls = new Map([...form.querySelectorAll('[name]:enabled')].map(control => [control.name, control]));
  const steps = [...path.matchAll(/\['((?:[^'\\]|\\.)*)'\]|[^.[\]]+/g)].map(([step, key]) => key?.replace(/\\(.)/g, '$1') ?? step);
  const nearest = steps.map((_, index) => controls.get(steps.slice(0, index + 1).join('.'))).findLast(Boolean);
  const quoted = [...cause.matchAll(/'([\w.]+)'/g)].map(([, name]) => name).filter(name => !steps.includes(name))
    .map(name => controls.get([...steps.slice(0, -1), name].join('.')) ?? controls.get(name));
  return [...new Set([nearest, ...quoted])].filter(Boolean);
}

/** Faults or warnings, each with a button for every field of the form that it names. */
export function faultsNotice(tone, faults, form) {
  return html('div', { class: `notice ${tone}`, role: tone === 'bad' ? 'alert' : null }, faults.map(({ place = '', cause }) => {
    const path = place.replace(/^\$(\.problem|\.changes)?\.?/, '').replace(/^data\.(csv|workbook)$|^body$/, '');
    const controls = controlsFor(path, cause, form);
    return [
      html('p', null, path ? `${path}: ${cause}` : cause),
      controls.length > 0 && row(controls.map(control => html('button', { type: 'button', onclick: () => reveal(control) }, `Set ${control.name}`))),
    ];
  }));
}

/** Checks the problem again whenever one of its `fields` has been changed. */
export function readingCard(api, fields, { data, preview, stored, toCheck }) {
  const [cells, verdict] = [stack(), html('div', { class: 'stack reading', role: 'status' }, note('Reading…'))];
  let [turn, shownSheet] = [0, preview ? data.sheet : null];

  async function showCells() {
    if (!data || shownSheet === data.sheet) return;
    const sheet = (shownSheet = data.sheet);
    const file = data.csv ?? Uint8Array.from(atob(data.workbook), character => character.charCodeAt(0));

    // Where the table cannot be read at all, the check says why.
    const found = await previewOf(api, file, data.csv ? 'csv' : 'xlsx', sheet).catch(() => null);
    if (sheet === shownSheet) show(cells, found && cellsOf(found));
  }

  async function check() {
    const body = toCheck();
    return body ? api.post('v1/problems/validate', body) : stored;
  }

  async function checkAgain() {
    const mine = ++turn;
    showCells();
    const found = await check().then(
      checked => summaryOf(checked, fields), error => (error.faults?.length > 0 ? faultsNotice('bad', error.faults, fields) : failure(error)));
    if (mine === turn) show(verdict, found);
  }

  show(cells, preview && cellsOf(preview));
  fields.addEventListener('change', checkAgain);
  checkAgain();
  return card('What was read', {}, cells, verdict);
}

function cellsOf({ rows, rowCount, columnCount }) {
  return [
    scroller('The first cells', html('table', { class: 'cells' },
      html('tbody', null, rows.map(cells => html('tr', null, cells.map(cell => html('td', null, cell))))))),
    note(`The file has ${plural(rowCount, 'row')} and ${plural(columnCount, 'column')}.`),
  ];
}

function summaryOf({ table, variables, constraints, warnings }, fields) {
  return [
    html('p', null, table ? sentencesOn(table) : `The model has ${plural(variables, 'variable')} and ${plural(constraints, 'constraint')}.`),
    warnings.length > 0 && faultsNotice('warn', warnings.map(({ path, message }) => ({ place: path, cause: message })), fields),
  ];
}

function sentencesOn({ names, observations, contents, period }) {
  const some = names.slice(0, mostNames).join(', ') + (names.length > mostNames ? ` and ${count(names.length - mostNames)} more` : '');
  return contents
    ? `Read as the ${contents.replace('-', ' ')} of ${plural(names.length, 'asset')}: ${some}. `
      + `${plural(observations, 'period')} of returns are used. Risk and return are per ${period}.`
    : `Read as ${plural(observations, 'observation')} of ${plural(names.length, 'feature')}: ${some}.`;
}
