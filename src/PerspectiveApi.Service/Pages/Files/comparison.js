import { address } from './api.js';
import { comparisonTitle } from './comparisons.js';
import { bars } from './diagrams.js';
import { action, badge, card, columns, empty, heading, html, link, note, notice, select, show, stack, table } from './dom.js';
import { count, hasEnded, moment, number, percent, plural, seconds, stateBadge } from './format.js';
import { pagedTable, pagesOf } from './paging.js';
import { colour, plot, swatch } from './plot.js';

/** Profiles often run together, and each must show through those that are drawn over it. */
const dashes = [undefined, '14 4', '7 6', '3 5'];

const problemOf = run => run.problemName ?? `Problem ${run.problemId.slice(-6)}`;

export async function comparisonView({ page, api, ids: [id] }) {
  const route = `v1/comparisons/${id}`;
  let comparison = await api.get(route);
  const [top, errors, notices, summary, profile, roots] = [html('div'), html('div'), stack(), stack(), html('div'), stack()];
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

  const cancel = action('Cancel', errors, () => api.post(`${route}/cancel`), { class: 'danger' });
  const remove = action('Delete', errors, async () => {
    if (!confirm(`Delete ${comparisonTitle(comparison)}, and any jobs that it queued?`)) return;
    await api.send('DELETE', route);
    location.hash = '#/comparisons';
  }, { class: 'danger' });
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
        label: `Within this multiple of the best variant's ${effort}`, log: true, min: 1, max: end,
        tick: ratio => `${number(ratio)}×`, text: ratio => `Within ${number(ratio, 3)}×`,
      },
      y: { label: 'Instances solved', min: 0, max: 1, tick: percent, text: percent },
    }));
  }

  for (let shown = null; ; comparison = await api.persistently(route, { wait: 1 + comparison.progress.runs / 500 })) {
    const { state, progress } = comparison;
    if (shown === JSON.stringify([state, progress])) continue;
    shown = JSON.stringify([state, progress]);
    show(top, heading(comparisonTitle(comparison), {
      mark: html('span', { role: 'status' }, stateBadge(state)),
      detail: `${count(progress.ended)} of ${plural(progress.runs, 'run')} ended · submitted ${moment(comparison.createdAt)}`,
      actions: hasEnded(comparison) ? remove : cancel,
    }));
    show(notices, !hasEnded(comparison) && html('progress', { max: progress.runs, value: progress.ended, 'aria-label': 'Runs ended' }),
      noticesOf(comparison));
    show(summary, summaryOf(variants(), comparison.baseline));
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
  const misfits = some('variant', run => run.outcome === 'not-applicable', run =>
    `${run.variant} does not apply to ${problemOf(run)}. ${run.reason}`);
  return [
    disputes.length > 0 && notice('bad', 'Some answers contradict each other. Their problems are left out of the means and profiles.', disputes),
    misfits.length > 0 && notice('warn', misfits),
  ];
}

function summaryOf(variants, baseline) {
  const least = (name, text) => variant => {
    const known = variants.map(other => other[name]).filter(value => value !== undefined);
    const isBest = variant[name] === Math.min(...known) && known.some(value => text(value) !== text(variant[name]));
    return html('span', { class: isBest ? 'best' : null }, text(variant[name]));
  };
  const compared = Math.max(...variants.map(variant => variant.compared));
  return [
    table('Summary', [
      ['Variant', ({ name, paint }) => [swatch(paint), name, ' ', name === baseline && badge('baseline')], 'text'],
      ['Solved', ({ solved, runs }) => `${count(solved)} of ${count(runs)}`, 'number'],
      ['Time', least('meanSeconds', seconds), 'number'],
      ['Relative time', variant => number(variant.relativeSeconds, 3), 'number'],
      ['Nodes', ({ meanNodes }) => count(meanNodes && Math.round(meanNodes)), 'number'],
      ['Root gap', least('rootGap', percent), 'number'],
      ['Gap closed', variant => percent(variant.gapClosed), 'number'],
      ['Wins', variant => count(variant.wins), 'number'],
      ['Losses', variant => count(variant.losses), 'number'],
      ['At a limit', variant => count(variant.limit), 'number'],
      ['Failed', variant => count(variant.failed), 'number'],
      ['Not applicable', variant => count(variant.notApplicable), 'number'],
    ], variants),
    note(`Time and nodes are shifted geometric means over ${count(compared)} of ${plural(variants[0].runs, 'instance')}: `,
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
    return twin !== run && twin?.status && run.status && link(`#/jobs/${twin.jobId}/diff/${run.jobId}`, 'Side by side');
  };
  return [
    ['Problem', problemOf, 'text'],
    ['Variant', run => jobLink(run, run.variant)],
    ['Seed', run => `${run.seed ?? '–'}`, 'number'],
    ['Outcome', run => [
      stateBadge(run.outcome === 'solved' ? run.status : run.outcome === 'limit' ? `${run.limit}-limit` : run.outcome), ' ',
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
