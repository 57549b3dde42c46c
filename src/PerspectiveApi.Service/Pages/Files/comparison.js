import { address } from './api.js';
import { askToDeleteComparison, cancelComparison } from './deleting.js';
import { bars } from './diagrams.js';
import { action, badge, card, columns, empty, heading, html, link, note, notice, row, select, show, stack, table } from './dom.js';
import { comparisonTitle, count, hasEnded, moment, number, percent, plural, provisos, seconds, stateBadge } from './format.js';
import { pagedTable, pagesOf } from './paging.js';
import { colour, plot, swatch } from './plot.js';

/** Profiles often run together, and each must show through those that are drawn over it. */
const dashes = [undefined, '14 4', '7 6', '3 5'];

/** As in the profiles, shorter times say more about the machine than about the method. */
const leastSeconds = 0.01;

const problemOf = run => run.problemName ?? `Problem ${run.problemId.slice(-6)}`;

const instancesOf = ({ runs }) => new Set(runs.map(run => `${run.problemId} ${run.seed}`)).size;

const outcomeOf = run => run.formerOutcome ?? run.outcome;

export async function comparisonView({ page, api, ids: [id] }) {
  const route = `v1/comparisons/${id}`;
  let comparison = await api.get(route);
  const [top, errors, notices, summary, profile, roots] = [html('div'), html('div'), stack(), stack(), stack(), stack()];
  const csv = name =>
    html('a', { class: 'button', href: address(`${route}/report.csv`, { table: name }), download: true, 'aria-label': `CSV of the ${name}` }, 'CSV');
  const measure = select([['timeProfile', 'Time'], ['nodeProfile', 'Nodes']], '', { 'aria-label': 'Measure', onchange: () => showProfile() });
  const runs = pagedTable({ label: 'Runs', layout: runLayout(() => comparison), load: pagesOf(() => comparison.runs) });
  show(page, top, errors, notices,
    card('Summary', { actions: csv('summary') }, summary),
    columns(
      card('Performance profile', { detail: 'Higher and further left is better.', actions: [measure, csv('profiles')] }, profile),
      card('Root gaps', { detail: 'The mean distance from the bound before branching to the best solution.' }, roots)),
    card('Runs', { actions: csv('runs') }, runs.element));

  const cancel = !hasEnded(comparison) && action('Cancel', errors, () => cancelComparison(api, comparison), { class: 'danger' });
  const remove = action('Delete', errors, () => askToDeleteComparison(api, comparison), { class: 'danger' });
  top.after(row(cancel, remove));
  const variants = () => comparison.variants.map((name, index) => ({ name, paint: colour(index), ...comparison.summary[name] }));

  function showProfile() {
    const contenders = variants().filter(variant => variant.solved + variant.limit > 0);
    const ratios = contenders.flatMap(variant => variant[measure.value].map(step => step.ratio));
    if (ratios.length === 0) return show(profile, empty('There is no instance yet that every variant has ended and one has solved.'));
    const end = Math.max(2, 1.3 * ratios.reduce((most, ratio) => Math.max(most, ratio)));
    const series = contenders.map(({ name, paint, [measure.value]: steps }, index) => ({
      name, paint, kind: 'step', dashes: dashes[index % dashes.length],
      points: [...(steps[0]?.ratio === 1 ? [] : [[1, 0]]), ...steps.map(step => [step.ratio, step.share]), [end, steps.at(-1)?.share ?? 0]],
    }));
    const effort = measure.value === 'timeProfile' ? 'time' : 'nodes';
    show(profile, plot(`The performance profile in ${effort}`, {
      series,
      x: {
        label: `Within this multiple of the best ${effort}`, log: true, min: 1, max: end,
        tick: ratio => `${number(ratio)}×`, text: ratio => `Within ${number(ratio, 3)}×`,
      },
      y: { label: 'Instances solved', min: 0, max: 1, tick: percent, text: percent },
    }), note(`Over ${count(contenders[0].shared)} of ${plural(instancesOf(comparison), 'instance')}. `,
      'One is left out if a run on it is cancelled, pending, failed or not applicable.'));
  }

  for (let shown = null; ; comparison = await api.get(route, { wait: 1 + comparison.progress.runs / 500 })) {
    const { state, progress } = comparison;
    if (shown === JSON.stringify([state, progress])) continue;
    shown = JSON.stringify([state, progress]);
    show(top, heading(comparisonTitle(comparison), {
      mark: html('span', { role: 'status' }, stateBadge(state)),
      detail: `${count(progress.ended)} of ${plural(progress.runs, 'run')} ended · submitted ${moment(comparison.createdAt)}`,
    }));
    remove.disabled = !hasEnded(comparison);
    if (cancel) cancel.disabled = hasEnded(comparison);
    show(notices, !hasEnded(comparison) && html('progress', { max: progress.runs, value: progress.ended, 'aria-label': 'Runs ended' }),
      noticesOf(comparison));
    show(summary, summaryOf(variants(), comparison));
    show(roots, rootGapsOf(variants(), comparison.baseline));
    showProfile();
    runs.refresh();
    if (hasEnded(comparison)) return;
  }
}

function noticesOf({ runs }) {
  const some = (field, chosen, line) => {
    const distinct = [...new Map(runs.filter(chosen).map(run => [`${run.problemId} ${run[field]}`, line(run)])).values()];
    return distinct.length > 5 ? [...distinct.slice(0, 4), `The runs below show ${count(distinct.length - 4)} more.`] : distinct;
  };
  const disputes = some('problemId', run => run.contradiction, run => `${problemOf(run)}: ${run.contradiction}`);
  const misfits = some('variant', run => outcomeOf(run) === 'not-applicable', run =>
    `${run.variant} does not apply to ${problemOf(run)}. ${run.reason}`);
  const amount = chosen => runs.filter(chosen).length;
  const cancelled = amount(run => outcomeOf(run) === 'cancelled');
  const [kept, lost] = [amount(run => run.formerOutcome), amount(run => outcomeOf(run) === 'deleted')];
  return [
    cancelled > 0 && notice('warn', `The figures leave out ${plural(cancelled, 'cancelled run')}, in the table and the profile alike.`),
    kept > 0 && notice('live', `The figures still count ${plural(kept, 'run')} whose job has been deleted.`),
    lost > 0 && notice('warn', `The figures leave out ${plural(lost, 'run')} whose job was deleted with no record.`),
    disputes.length > 0 && notice('bad', 'Some answers contradict each other. Their problems are left out of the means and profiles.', disputes),
    misfits.length > 0 && notice('warn', misfits),
  ];
}

function summaryOf(variants, comparison) {
  const { baseline } = comparison;
  const least = (name, text, noise = 0) => variant => {
    const known = variants.map(other => other[name]).filter(value => value !== undefined);
    const isLeast = variant[name] === Math.min(...known) && known.some(value => value > noise && text(value) !== text(variant[name]));
    const isBest = isLeast && !variant.caveat && hasEnded(comparison);
    return html('span', { class: isBest ? 'best' : null }, text(variant[name]));
  };
  const caveats = variants.filter(variant => variant.caveat).map(({ name, caveat }) => `${name} cannot be marked as best. ${caveat}`);
  const compared = Math.max(...variants.map(variant => variant.compared));
  return [
    table('Summary', [
      ['Variant', ({ name, paint }) => [swatch(paint), name, ' ', name === baseline && badge('baseline')], 'text'],
      ['Solved', ({ solved, counted }) => `${count(solved)} of ${count(counted)}`, 'number'],
      ['Time', least('meanSeconds', seconds, leastSeconds), 'number'],
      ['Relative time', variant => number(variant.relativeSeconds, 3), 'number'],
      ['Nodes', ({ meanNodes }) => count(meanNodes && Math.round(meanNodes)), 'number'],
      ['Root gap', least('rootGap', percent), 'number'],
      ['Gap closed', variant => percent(variant.gapClosed), 'number'],
      ['Wins', variant => count(variant.wins), 'number'],
      ['Losses', variant => count(variant.losses), 'number'],
      ['At a limit', variant => count(variant.limit), 'number'],
      ['Failed', variant => count(variant.failed), 'number'],
      ['Not applicable', variant => count(variant.notApplicable), 'number'],
      ['Cancelled', variant => count(variant.cancelled), 'number'],
    ], variants),
    caveats.length > 0 && notice('warn', caveats),
    note(`Time and nodes are shifted geometric means over ${count(compared)} of ${plural(instancesOf(comparison), 'instance')}: `,
      'those that every variant ran and at least one solved. ',
      'A time-out counts as its limit. A win is an instance that the baseline did not solve, or took at least 25% longer for.'),
  ];
}

function rootGapsOf(variants, baseline) {
  const gaps = variants.filter(variant => variant.rootGap !== undefined)
    .map(({ name, paint, rootGap }) => ({ name, paint, value: rootGap, text: percent(rootGap) }));
  const closed = variants.filter(variant => variant.gapClosed !== undefined)
    .map(({ name, paint, gapClosed }) => ({ name, paint, value: gapClosed, text: percent(gapClosed) }));
  return gaps.length === 0 ? empty('No instance has a root bound from every variant.')
    : [bars(gaps), closed.length > 0 && [html('h3', null, `Share of the gap of ${baseline} that is closed`), bars(closed, { full: 1 })]];
}

function runLayout(current) {
  const jobLink = (run, text) => (run.outcome === 'deleted' ? text : link(`#/jobs/${run.jobId}`, text));
  const beside = run => {
    const { runs, baseline } = current();
    const twin = runs.find(other => other.variant === baseline && other.problemId === run.problemId && other.seed === run.seed);
    return twin !== run && [twin, run].every(one => one?.status && one.jobId)
      && link(`#/jobs/${twin.jobId}/diff/${run.jobId}`, 'Side by side');
  };
  return [
    ['Problem', problemOf, 'text'],
    ['Variant', run => jobLink(run, run.variant)],
    ['Seed', run => `${run.seed ?? '–'}`, 'number'],
    ['Outcome', run => [
      stateBadge({ solved: run.status, limit: `${run.limit}-limit` }[outcomeOf(run)] ?? outcomeOf(run)), provisos(run), ' ',
      run.formerOutcome && [badge('Job deleted'), ' '],
      run.contradiction && badge('Contradiction', 'bad'), (run.contradiction ?? run.reason) && note(run.contradiction ?? run.reason),
    ], 'text'],
    ['Objective', run => number(run.objective), 'number'],
    ['Bound', run => number(run.bound), 'number'],
    ['Root gap', run => percent(run.rootGap), 'number'],
    ['Nodes', run => count(run.nodes), 'number'],
    ['Time', run => seconds(run.seconds), 'number'],
    ['With the baseline', beside, 'number'],
  ];
}
