import { address } from './api.js';
import { action, card, check, failure, field, html, note, row, select, show, stack, tiles } from './dom.js';
import { number, plural, words } from './format.js';
import { kept } from './navigation.js';
import { afterTyping, pagedTable, pagesOf } from './paging.js';

const download = (href, text, name = '') => html('a', { class: 'button', href, download: name || true }, text);

/** The values or the duals. The service searches and pages them, so their number does not matter here. */
export function rowsCard(api, job, what) {
  const isDuals = what === 'duals';
  const search = kept(`${what} search`, html('input', { type: 'search', placeholder: 'Search by name', 'aria-label': `Search the ${what}` }));
  const nonzero = kept(`${what} nonzero`, html('input', { type: 'checkbox', checked: true }));
  const kinds = [['', 'Both kinds'], ['fixed', 'Fixed'], ['relaxation', 'Relaxation']];
  const kind = isDuals && kept('kind', select(kinds, '', { 'aria-label': 'Kind of dual' }));
  const tags = Object.entries(job.tags).filter(([key]) => key !== 'variant' || !job.tags.comparison).map(pair => pair.join(':')).slice(0, 8);
  const history = item => address('#/history', { among: tags, [isDuals ? 'dual' : 'value']: item.name, kind: item.kind });
  const list = pagedTable({
    label: words(what),
    size: 10,
    layout: [
      [isDuals ? 'Constraint' : 'Variable',
        item => (tags.length > 0 ? html('a', { href: history(item), title: 'Its history' }, item.name) : item.name), 'text'],
      ...(isDuals ? [['Kind', item => item.kind]] : []),
      [isDuals ? 'Dual' : 'Value', item => html('span', { title: item.value }, number(item.value)), 'number'],
    ],
    load: (cursor, limit) =>
      api.get(`v1/jobs/${job.id}/${what}`, { cursor, limit, search: search.value, nonzero: nonzero.checked, kind: kind?.value }),
    nothing: () => `No ${what}${search.value ? ' match' : ''}${nonzero.checked ? ', unless they are 0' : ''}.`,
  });
  search.addEventListener('input', afterTyping(list.restart));
  [nonzero, kind].filter(Boolean).forEach(control => control.addEventListener('change', list.restart));
  const detail = isDuals ? 'The change in the objective for one more unit on the right side.' : 'The solution, in the order of the model.';
  return card(words(what), { detail }, row(search, kind, check(nonzero, 'Hide zeros')), list.element);
}

const cell = value => (typeof value === 'string' ? value : typeof value === 'boolean' ? (value ? 'yes' : 'no') : number(value, 6));

const titles = { noLoadCost: 'No-load cost', startUpCost: 'Start-up cost', makeWhole: 'Make-whole', relaxationMakeWhole: 'Relaxed make-whole',
  rSquared: 'R²' };

const counted = { portfolio: 'Assets held', 'unit-commitment': 'Thermal units that run', 'network-design': 'Open arcs', ofdma: 'Subcarriers in use',
  'facility-location': 'Open facilities', 'sensor-placement': 'Sensors placed', 'sparse-regression': 'Features chosen' };

const title = name => titles[name] ?? words(name);

/** The figures of a portfolio that grow with the length of a period. */
const periodic = ['variance', 'volatility', 'expectedReturn', 'sharpeRatio', 'trackingError', 'netReturn'];

/** Where the table that most users want is not the report's first. */
const mainTables = { 'unit-commitment': 'schedule', ofdma: 'subcarriers' };

const tableDownload = (job, name) => download(address(`v1/jobs/${job.id}/report.csv`, { table: name }), `${words(name)} as CSV`);

export function mainDownload(job, type, report) {
  const button = tableDownload(job, mainTables[type] ?? Object.keys(report).find(name => Array.isArray(report[name])));
  button.classList.add('primary');
  return button;
}

const isPlain = value => typeof value !== 'object';

/** Any template's report, by its shape: each list is a table, and the other fields are figures. */
export function reportCard(job, type, report) {
  const fields = Object.entries(report);
  const lists = fields.filter(([, value]) => Array.isArray(value) && value.length > 0).map(([name, items]) => {
    const body = stack();
    const open = () => {
      const names = [...new Set(items.flatMap(item => Object.keys(item).filter(key => isPlain(item[key]))))];
      const layout = names.map(key => [title(key), item => cell(item[key]), items.some(item => typeof item[key] === 'number') ? 'number' : null]);
      show(body, pagedTable({ label: words(name), layout, load: pagesOf(() => items) }).element, row(tableDownload(job, name)));
    };
    return html('details', { ontoggle: () => body.hasChildNodes() || open() },
      html('summary', null, words(name), html('span', { class: 'muted small' }, ` · ${plural(items.length, 'row')}`)), body);
  });
  const per = name => (report.period && periodic.includes(name) ? ` per ${report.period}` : '');
  const figures = fields.filter(([name, value]) => isPlain(value) && name !== 'period')
    .map(([name, value]) => [(name === 'count' && counted[type]) || title(name) + per(name), cell(value)]);
  const detail = type === 'portfolio' && !report.period && 'Risk and return are for the same period as your data. Nothing is annualised.';
  return card('Report', { detail }, tiles(figures), lists);
}

/** Why a problem is infeasible, and which soft rules a solution breaks. */
export function faultCards(api, { problemId, result: { conflict, violations } = {} }) {
  const listed = (title, detail, layout, items) => card(title, { detail }, pagedTable({ label: title, layout, load: spelt(items) }).element);

  // A name such as #12 tells a person nothing, so each page of a table fetches the expressions of its unnamed rows.
  const expressions = new Map();
  const spelt = items => async (cursor, size) => {
    const page = pagesOf(() => items)(cursor, size);
    const name = page.items.filter(item => item.isRow && /^#\d+$/.test(item.name)).map(item => item.name);
    const found = name.length === 0 ? [] : (await api.get(`v1/problems/${problemId}/constraints`, { name }).catch(() => ({ items: [] }))).items;
    found.forEach(constraint => expressions.set(constraint.name, constraint.expression));
    return page;
  };
  const nameOf = ({ name, isRow }) => (isRow && expressions.has(name) ? [html('code', null, expressions.get(name)), note(name)] : name);
  const limits = ({ lower, upper }) =>
    [lower !== undefined && `at least ${number(lower)}`, upper !== undefined && `at most ${number(upper)}`].filter(Boolean).join(' and ');
  const parts = conflict && [
    ...conflict.constraints.map(name => ({ name, what: 'Constraint', isRow: true })),
    ...conflict.bounds.map(bound => ({ name: bound.variable, what: `Variable, ${limits(bound)}` })),
    ...conflict.sos.map(name => ({ name, what: 'Special ordered set' })),
  ];
  const figures = ['activity', 'bound', 'amount', 'cost'].map(name => [words(name), violation => number(violation[name]), 'number']);
  const cure = rule => (rule.needed === undefined ? '' : `${number(rule.needed)}${rule.suffices ? '' : ', and more must give'}`);
  const ofRules = [
    ['Rule', rule => rule.field, 'text'],
    ['Limit', rule => (rule.limit === undefined ? '' : number(rule.limit)), 'number'],
    ['Needed', cure, 'number'],
  ];
  const ofParts = [['Name', nameOf, 'text'], ['What', part => part.what, 'text']];
  return [
    conflict && listed('The conflict', `These cannot hold together.${conflict.minimal ? ' Without any one of them, the others can.' : ''}`,
      conflict.rules ? ofRules : ofParts, conflict.rules ?? parts),
    violations?.length > 0 && listed('Soft rules that are broken', null, [['Rule', nameOf, 'text'], ...figures],
      violations.map(violation => ({ ...violation, isRow: true }))),
  ];
}

export function downloadsCard(api, job, problem) {
  const [errors, exporting] = [html('div'), html('div', { class: 'row fields' })];
  api.get('v1/info').then(info => {
    const method = select(info.methods.filter(name => name !== 'scip' && name !== 'auto').map(name => [name, name]), 'conic');
    const format = select(info.exportFormats.map(name => [name, name]), 'lp');
    const save = async () => {
      const file = await (await api.whenReady(`v1/problems/${problem.id}/export`, { method: method.value, format: format.value })).blob();
      const href = URL.createObjectURL(file);
      download(href, '', `${method.value}.${format.value}`).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
    show(exporting, field('Reformulation', method), field('File format', format), action('Export for another solver', errors, save));
  }, error => show(errors, failure(error)));

  const base = `v1/jobs/${job.id}`;
  return card('Downloads', {}, html('div', { class: 'heading files' }, html('div', null, row(
    job.result && download(`${base}/result`, 'Result as JSON', 'result.json'),
    job.result?.objective !== undefined && ['values', 'duals'].map(name => download(`${base}/result.csv?table=${name}`, `${words(name)} as CSV`)),
    !job.result && job.progress?.objective !== undefined && download(`${base}/incumbent`, 'Best solution as JSON', 'solution.json'),
    job.result && job.options.proof && download(`${base}/proof`, 'Proof of the bound', 'bound.proof'),
    download(`v1/problems/${problem.id}/source`, 'Problem as sent', `problem.${problem.format}`))), exporting), errors);
}
