import { alternativesCard } from './alternatives.js';
import { isReachable } from './connection.js';
import { askToDeleteJob } from './deleting.js';
import { ask } from './dialog.js';
import { action, badge, card, columns, empty, failure, heading, html, linkButton, notice, row, scroller, show, stack, tiles } from './dom.js';
import { fieldsOf, revealUnread } from './form.js';
import { count, hasEnded, jobBadge, moment, number, percent, plural, seconds, standingOf, tagsOf, titleOf } from './format.js';
import { follow, solveClock } from './job-events.js';
import { downloadsCard, faultCards, mainDownload, reportCard, rowsCard } from './job-results.js';
import { phasesCard, storyCard } from './job-story.js';
import { navigate } from './navigation.js';
import { picturesOf } from './pictures.js';
import { plot } from './plot.js';
import { loadShapes, patchBetween } from './schema.js';

const stops = { time: 'The time limit', nodes: 'The node limit', memory: 'The memory limit', cancelled: 'Cancelling' };

const verdicts = {
  infeasible: 'It is proved that no solution meets all the constraints.',
  unbounded: 'The objective can be improved without end, so there is no best solution.',
  'infeasible-or-unbounded': 'The problem has either no solution or no best one.',
  'numerical-error': 'Numerical trouble left neither a solution nor a proof.',
};

export async function jobView({ page, api, query, ids: [id] }) {
  let job = await api.get(`v1/jobs/${id}`, { view: 'summary' });
  const problem = await api.get(`v1/problems/${job.problemId}`);
  const [top, errors, notices, figures, pictures, results] = [html('div'), html('div'), stack(), html('div'), stack(), stack()];
  const [search, story] = [convergence(), storyCard(api, problem)];
  const [buttons, faults, log] = [row(), stack(), html('div', { class: 'log' })];
  show(page, top, buttons, errors, notices, figures, faults, pictures, columns(search.element, story.element), results,
    html('details', { class: 'card' }, html('summary', null, 'Solver log'), scroller('Solver log', log)));

  // Each button keeps its place for the whole visit, so that none turns into another under the pointer.
  const cancel = !hasEnded(job) && action('Cancel', errors, () => api.post(`v1/jobs/${id}/cancel`), { class: 'danger' });
  const remove = action('Delete', errors, () => askToDeleteJob(api, job, problem), { class: 'danger' });
  const rename = action('Name and tags', errors, () => askForLabels(api, job, async ({ name, tags }) => {
    job = { ...job, name, tags };
    showJob();
    if (hasEnded(job)) await showResults();
  }));
  const resume = action('Continue', errors, () => askToContinue(api, job));
  const [comparison, earlier] = [job.tags.comparison, query.get('earlier')].map(other => /^\w+$/.test(other ?? '') && other);
  show(buttons, cancel, linkButton(`#/jobs/${id}/change`, 'Change and solve again', 'primary'), !job.options.relax && resume,
    earlier && linkButton(`#/jobs/${earlier}/diff/${id}`, 'Beside the earlier job'),
    comparison && linkButton(`#/comparisons/${comparison}`, 'Its comparison'),
    linkButton(`#/comparisons/new?problem=${job.problemId}`, 'Compare methods'), rename, remove);

  const clock = solveClock(api);
  let standing;

  function showFigures() {
    const time = job.state === 'running' && isReachable() ? clock.read(job) : standing.seconds;
    show(figures, tiles([
      [job.result?.relaxed ? 'Relaxed objective' : job.result ? 'Objective' : 'Best solution', number(standing.objective)],
      ['Bound', number(standing.bound)], ['Gap', percent(standing.gap)], ['Nodes', count(standing.nodes)], ['Time', seconds(time)],
    ]));
  }

  function report(latest) {
    standing = latest;
    clock.set(standing.seconds ?? 0);
    showFigures();
    search.add(standing);
  }

  function showHeading() {
    show(top, heading(titleOf(job), {
      mark: html('span', { role: 'status' }, hasEnded(job) || isReachable() ? jobBadge(job) : badge('Not known', 'warn')),
      detail: [`Method ${job.options.method} · submitted ${moment(job.createdAt)} `, tagsOf(job)],
    }));
    remove.disabled = !hasEnded(job);
    resume.disabled = !hasEnded(job);
    if (cancel) cancel.disabled = hasEnded(job);
  }

  function showJob() {
    showHeading();
    show(notices, noticesOf(job));
    report(standingOf(job));
    search.setJob(job);
    story.setJob(job);
  }

  async function showResults() {
    const hasSolution = job.result?.objective !== undefined;
    const downloads = downloadsCard(api, job, problem);
    show(faults, faultCards(api, job));
    show(results, hasSolution && job.options.solutions > 1 && alternativesCard(api, job),
      hasSolution && columns(rowsCard(api, job, 'values'), rowsCard(api, job, 'duals')), downloads,
      job.result && phasesCard(job.result.statistics));
    if (!hasSolution || job.result.relaxed || problem.type === 'general') return;
    const report = await api.get(`v1/jobs/${id}/report`);
    show(pictures, picturesOf(problem.type, report));
    results.prepend(reportCard(job, problem.type, report));
    downloads.querySelector('.files .row').prepend(mainDownload(job, problem.type, report));
  }

  showJob();
  api.every(0.5, () => job.state === 'running' && showFigures());
  addEventListener('connectionchange', () => {
    showHeading();
    showFigures();
  }, { signal: api.signal });
  const following = follow(api, id, {
    state(next) {
      if (hasEnded(job)) return;
      job = next;
      showJob();
    },
    progress: latest => hasEnded(job) || report(latest),
    log(line) {
      if (line.number < log.childNodes.length) return;
      log.append(`${new Date(line.at).toLocaleTimeString()}  ${line.message}\n`);
      search.add(line.progress ?? {}, { isLogged: true });
    },
  });
  following.catch(error => show(errors, failure(error)));
  if (!hasEnded(job)) await following;
  await showResults().catch(error => show(errors, failure(error)));
}

async function askForLabels(api, { id, name, tags }, afterwards) {
  const labels = { name, tags: { ...tags } };
  const fields = stack(fieldsOf((await loadShapes(api))('JobPatch'), labels));
  const save = async () => {
    revealUnread(fields);
    const patch = patchBetween({ name, tags }, labels);
    if (patch) await afterwards(await api.post(`v1/jobs/${id}`, patch, 'PATCH'));
  };
  ask('Name and tags', fields, [['Save', save, 'primary']], 'Discard');
  fields.querySelector('input').focus();
}

async function askToContinue(api, { id, options: before }) {
  const shape = (await loadShapes(api))('ContinuationOptions');
  const options = Object.fromEntries(shape.fields.filter(({ name }) => name in before).map(({ name }) => [name, before[name]]));
  const fields = stack(html('p', null, 'A new job goes on from the solution, the bound and the open nodes of this one.'), fieldsOf(shape, options));
  const submit = async () => {
    revealUnread(fields);
    navigate(`#/jobs/${(await api.post(`v1/jobs/${id}/continue?view=summary`, { options })).id}?earlier=${id}`);
  };
  ask('Continue this job', fields, [['Go on', submit, 'primary']], 'Not now');
  fields.querySelector('input').focus();
}

function noticesOf({ state, error, options, result }) {
  const found = result?.objective === undefined ? 'before it had found a solution' : 'before the best solution so far was proved optimal';
  return [
    error && notice('bad', error.message),
    state === 'cancelled' && !result && notice('warn', 'The job was cancelled before it began.'),
    options.relax && notice('warn', 'This job solves only the continuous relaxation. Its values may break the on/off rules.'),
    options.fix && notice('warn', 'This job holds some values. Its status and figures are those of the problem with them held.'),
    verdicts[result?.status] && notice('warn', verdicts[result.status]),
    result?.limit && result.status !== 'optimal' && notice('warn', `${stops[result.limit] ?? 'A limit'} stopped the search ${found}.`),
    result?.violations?.length > 0 && notice('warn', `The solution breaks ${plural(result.violations.length, 'soft rule')}, at a penalty.`),
    result?.warnings.length > 0 && notice('warn', result.warnings.map(({ path, message }) => (path ? `${path}: ${message}` : message))),
  ];
}

/** The log gives what happened before the page was opened, and the progress what happens now. */
function convergence() {
  const body = html('div');
  let [points, figure, job, isDue] = [[], null, null, false];

  function draw() {
    isDue = false;
    const ordered = points.toSorted((early, late) => early.seconds - late.seconds);
    const of = name => ordered.filter(entry => entry[name] !== undefined).map(entry => [entry.seconds, entry[name]]);
    const [solutions, bounds] = [of('objective'), of('bound')];
    if (solutions.length + bounds.length === 0) {
      figure = null;
      return show(body, empty(hasEnded(job) ? 'The solver reported no solution and no bound.'
        : job.state === 'queued' ? 'Waiting for a worker…' : 'Waiting for the first solution or bound…'));
    }

    // A first bound may be orders of magnitude off. It is drawn at the edge, so that it does not flatten the rest.
    const last = [solutions, bounds].flatMap(series => series.slice(-1)).map(([, level]) => level);
    const reach = 5 * Math.max(...last.map(Math.abs)) || Infinity;
    const near = [...solutions, ...bounds].map(([, level]) => level).filter(level => Math.abs(level) <= reach);
    const chart = {
      series: [
        { name: 'Best solution', kind: 'step', paint: 'c0', points: solutions },
        { name: 'Bound', kind: 'step', paint: 'c1', dashes: '6 4', points: bounds },
      ],
      band: true,
      height: innerWidth < 700 ? 240 : 300,
      x: { label: 'Seconds of solving', min: 0, exact: true, text: seconds },
      y: near.length < solutions.length + bounds.length ? { min: Math.min(...near), max: Math.max(...near) } : {},
    };
    if (figure) figure.update(chart);
    else show(body, figure = plot('The best solution and the bound over time', chart));
  }

  function redraw() {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  let lastLogged = 0;
  return {
    element: card('Convergence', { detail: 'The optimum lies between the two lines.' }, body),
    setJob(next) {
      job = next;
      redraw();
    },
    add(standing, { isLogged = false } = {}) {
      if (standing.seconds === undefined) return;
      // In the log of release 0.1.0 the clock starts again with each attempt, and only the last is drawn.
      if (isLogged && standing.seconds < lastLogged) points = job.result ? [standingOf(job)] : [];
      if (isLogged) lastLogged = standing.seconds;
      points.push(standing);
      if (points.length > 2000) points = points.filter((_, index) => index % 2 === 0);
      redraw();
    },
  };
}
