import { address } from './api.js';
import { action, card, check, failure, field, html, row, select, show, stack, tiles } from './dom.js';
import { number, plural, words } from './format.js';
import { afterTyping, pagedTable, pagesOf } from './paging.js';

const download = (href, text, name = '') => html('a', { class: 'button', href, download: name || true }, text);

/** The values or the duals. The service searches and pages them, so their number does not matter here. */
export function rowsCard(api, job, what) {
  const isDuals = what === 'duals';
  const search = html('input', { type: 'search', placeholder: 'Search by name', 'aria-label': `Search the ${what}` });
  const nonzero = html('input', { type: 'checkbox', checked: true });
  const kind = isDuals && select([['', 'Both kinds'], ['fixed', 'Fixed'], ['relaxation', 'Relaxation']], '', { 'aria-label': 'Kind of dual' });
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

const isPlain = value => typeof value !== 'object';

/** Any template's report, by its shape: each list is a table, and the other fields are figures. */
export function reportCard(job, type, report) {
  const fields = Object.entries(report);
  const lists = fields.filter(([, value]) => Array.isArray(value) && value.length > 0).map(([name, items]) => {
    const body = stack();
    const open = () => {
      const names = [...new Set(items.flatMap(item => Object.keys(item).filter(key => isPlain(item[key]))))];
      const layout = names.map(key => [title(key), item => cell(item[key]), items.some(item => typeof item[key] === 'number') ? 'number' : null]);
      show(body, pagedTable({ label: words(name), layout, load: pagesOf(() => items) }).element,
        row(download(address(`v1/jobs/${job.id}/report.csv`, { table: name }), `${words(name)} as CSV`)));
    };
    return html('details', { ontoggle: () => body.hasChildNodes() || open() },
      html('summary', null, words(name), html('span', { class: 'muted small' }, ` · ${plural(items.length, 'row')}`)), body);
  });
  const figures = fields.filter(([, value]) => isPlain(value))
    .map(([name, value]) => [(name === 'count' && counted[type]) || title(name), cell(value)]);
  return card('Report', {}, tiles(figures), lists);
}

/** Why a problem is infeasible, and which soft rules a solution breaks. */
export function faultCards({ conflict, violations } = {}) {
  const listed = (title, detail, layout, items) => card(title, { detail }, pagedTable({ label: title, layout, load: pagesOf(() => items) }).element);
  const limits = ({ lower, upper }) =>
    [lower !== undefined && `at least ${number(lower)}`, upper !== undefined && `at most ${number(upper)}`].filter(Boolean).join(' and ');
  const parts = conflict && [
    ...conflict.constraints.map(name => [name, 'Constraint']),
    ...conflict.bounds.map(bound => [bound.variable, `Variable, ${limits(bound)}`]),
    ...conflict.sos.map(name => [name, 'Special ordered set']),
  ];
  const figures = ['activity', 'bound', 'amount', 'cost'].map(name => [words(name), violation => number(violation[name]), 'number']);
  const cure = rule => (rule.needed === undefined ? '' : `${number(rule.needed)}${rule.suffices ? '' : ', and more must give'}`);
  const ofRules = [
    ['Rule', rule => rule.field, 'text'],
    ['Limit', rule => (rule.limit === undefined ? '' : number(rule.limit)), 'number'],
    ['Needed', cure, 'number'],
  ];
  const ofParts = [['Name', ([name]) => name, 'text'], ['What', ([, what]) => what]];
  return [
    conflict && listed('The conflict', `These cannot hold together.${conflict.minimal ? ' Without any one of them, the others can.' : ''}`,
      conflict.rules ? ofRules : ofParts, conflict.rules ?? parts),
    violations?.length > 0 && listed('Soft rules that are broken', null, [['Rule', violation => violation.name, 'text'], ...figures], violations),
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
    job.result && job.options.proof && download(`${base}/proof`, 'Proof of the bound', 'bound.proof'),
    download(`v1/problems/${problem.id}/source`, 'Problem as sent', `problem.${problem.format}`))), exporting), errors);
}
