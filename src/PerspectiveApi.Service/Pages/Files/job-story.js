import { card, html, note, show, table } from './dom.js';
import { count, number, percent, plural, seconds } from './format.js';
import { pagedTable, pagesOf } from './paging.js';

export const methods = {
  auto: 'The perspective, with the engine that fits best',
  plain: 'The model as written, with no perspective',
  cuts: 'Perspective cuts, added as they are needed',
  conic: 'The perspective as second-order cones',
  p2r: 'The projected perspective, without the switches',
  ap2r: 'The projected perspective, with the switches put back',
  'ap2r-plus': 'As ap2r, with the rows priced first',
  scip: 'SCIP on the model as written',
};

/** What was detected in a model and done to it, in plain words. */
export function storyCard(api, problem) {
  const [list, blocks] = [html('ul', { class: 'story' }), html('div')];
  let [job, analysis, obstacle] = [null, null, 'Looking for on/off structure…'];
  const draw = () => job && show(list, [
    sizeOf(problem),
    ...(analysis ? findings(analysis, job.options.method) : [obstacle]),
    ...work(job, analysis),
  ].filter(Boolean).map(sentence => html('li', null, sentence)));

  api.whenReady(`v1/problems/${problem.id}/analysis`).then(response => response.json()).then(
    found => {
      analysis = found;
      show(blocks, found.declined.length > 0 && declinedList(found), found.switches.length > 0 && blockList(found));
    },
    error => (obstacle = `The structure could not be analysed: ${error.message}`)).then(draw);

  return {
    element: card('What was found and done', {}, list, blocks),
    setJob(next) {
      job = next;
      draw();
    },
  };
}

/** Where a solve's time went, the longest phase first. */
export function phasesCard({ phases = [] }) {
  const total = phases.reduce((sum, phase) => sum + phase.seconds, 0);
  const layout = [
    ['Phase', phase => phase.name, 'text'],
    ['Calls', phase => count(phase.calls), 'number'],
    ['Time', phase => seconds(phase.seconds), 'number'],
    ['Share', phase => `${(100 * phase.seconds / total).toFixed(1)}%`, 'number'],
  ];
  return total > 0 && html('details', { class: 'card phases' }, html('summary', null, 'Where the time went'),
    note('A phase leaves out those inside it. Its time is added up over the threads.'),
    table('Phases', layout, phases.toSorted((first, second) => second.seconds - first.seconds)));
}

function declinedList({ declined }) {
  const either = new Intl.ListFormat('en-GB', { type: 'disjunction' });
  return html('details', { class: 'declined' }, html('summary', { class: 'small' }, 'Why the method auto takes no faster engine'),
    html('ul', null, declined.map(({ engines, reason }) => html('li', null, `Not ${either.format(engines)}: ${reason}`))));
}

function sizeOf({ type, variables, integers, constraints }) {
  const whole = integers > 0 ? ` (${count(integers)} binary or integer)` : '';
  const subject = type === 'general' ? 'The model has' : `The ${type} template became a model with`;
  return `${subject} ${plural(variables, 'variable')}${whole} and ${plural(constraints, 'constraint')}.`;
}

function findings({ blocks, switchedVariables, perspectiveTerms, switchedNonlinearVariables, fixedVariables, tightenedRows, hullRows }, method) {
  const isStrengthened = method !== 'plain' && method !== 'scip';
  const curved = perspectiveTerms > 0 ? plural(perspectiveTerms, 'nonlinear term')
    : switchedNonlinearVariables > 0 && `the nonlinear cost of ${plural(switchedNonlinearVariables, 'switched variable')}`;
  const presolved = [
    fixedVariables > 0 && `fixed ${plural(fixedVariables, 'variable')}`,
    tightenedRows > 0 && `shrank the big-M of ${plural(tightenedRows, 'constraint')}`,
    hullRows > 0 && `found ${plural(hullRows, 'constraint')} that a switch turns off`,
  ].filter(Boolean);
  return [
    blocks === 0 ? 'No on/off decision was found, so there was nothing to reformulate.'
      : `Detection found ${count(blocks)} on/off ${blocks === 1 ? 'switch' : 'switches'}, in control of ${plural(switchedVariables, 'variable')}.`,
    curved && (isStrengthened
      ? `The perspective applies to ${curved}. `
        + 'A switch that is half on can no longer dodge most of its cost, so the bound is tighter and the optimum the same.'
      : `The perspective could tighten ${curved}, but the method ${method} leaves the model as written.`),
    blocks > 0 && !curved && 'No switched variable has a nonlinear cost, so the perspective has nothing to tighten.',
    method === 'auto' && presolved.length > 0 && `Presolve ${new Intl.ListFormat('en-GB').format(presolved)}.`,
  ];
}

function work({ options: { method }, result }, analysis) {
  const engine = result?.statistics.engine ?? (method === 'auto' ? analysis?.engine : undefined);
  const root = result?.statistics.rootBound;
  const distance = result?.objective && root !== undefined ? Math.abs((result.objective - root) / result.objective) : undefined;
  return [
    !['auto', 'plain', 'scip'].includes(method) && methods[method]
      && `Method ${method}: ${methods[method].replace(/^./, first => first.toLowerCase())}.`,
    engine && `Engine: ${engine}. ${method === 'auto' && engine === analysis?.engine ? analysis.reason : ''}`,
    distance !== undefined && !result.relaxed
      && `Before any branching the bound was ${number(root)}, within ${percent(distance, 2)} of the solution.`,
    result?.check
      && `The solution was checked on the model as you sent it. The largest relative violation is ${number(result.check.maxViolation, 2)}.`,
  ];
}

function blockList({ switches, blocks }) {
  const range = ({ name, lower, upper }) => `${name} from ${number(lower ?? -Infinity)} to ${number(upper ?? Infinity)}`;
  const ranges = ({ variables, count: all }) => variables.slice(0, 3).map(range).join(', ') + (all > 3 ? `, and ${count(all - 3)} more` : '');
  const layout = [['Switch', block => block.switch, 'text'], ['Off at', block => `${block.offAt}`, 'number'], ['While it is on', ranges, 'text']];
  return html('details', null, html('summary', { class: 'small' }, 'The switches'),
    blocks > switches.length && note(`These are the first ${switches.length}.`),
    pagedTable({ label: 'Switches', layout, load: pagesOf(() => switches), size: 8 }).element);
}
