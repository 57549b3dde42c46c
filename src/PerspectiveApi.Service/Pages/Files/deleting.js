// What is asked before anything is deleted or stopped. Each question names all else that is affected.
import { address } from './api.js';
import { ask } from './dialog.js';
import { html, notice } from './dom.js';
import { comparisonTitle, hasEnded, problemTitle, titleOf } from './format.js';
import { navigate } from './navigation.js';

const mostNames = 8;
const mostJobs = 200;

const sentence = text => html('p', null, text);

const listOf = (names, hasMore) =>
  html('ul', { class: 'story' }, names.slice(0, mostNames).map(name => html('li', null, name)),
    (hasMore || names.length > mostNames) && html('li', null, 'and more'));

/** @param filter Finds the comparisons that would lose jobs. */
async function comparisonsWarning(api, filter, lead) {
  const { items, next } = await api.get('v1/comparisons', { ...filter, limit: mostNames });
  return items.length > 0 && html('div', { class: 'notice warn' }, sentence(lead), listOf(items.map(comparisonTitle), next),
    sentence('Their figures stay as they are, but the deleted runs can no longer be opened.'));
}

/** The list also has the jobs that were sent with changes to the problem. Those have problems of their own. */
async function jobsOf(api, problem) {
  const { items, next } = await api.get('v1/jobs', { problemId: problem.id, limit: mostJobs });
  return { jobs: items.filter(job => job.problemId === problem.id), hasMore: Boolean(next) };
}

export async function askToDeleteJob(api, job, problem) {
  const [warning, { jobs, hasMore }] =
    await Promise.all([comparisonsWarning(api, { jobId: job.id }, 'This job is a run in these comparisons:'), jobsOf(api, problem)]);
  const isShared = hasMore || jobs.some(other => other.id !== job.id);
  const name = problem.name ?? problem.id.slice(-6);
  const remove = (...routes) => async () => {
    for (const route of routes) await api.send('DELETE', route);
    navigate('#/');
  };
  const [ofJob, ofProblem] = [`v1/jobs/${job.id}`, `v1/problems/${problem.id}`];
  const fate = isShared ? `The problem ${name} stays, because other jobs use it.`
    : problem.inline ? `The problem ${name} goes with it. Any other version of it stays under Problems.`
      : `No other job uses the problem ${name}. If you keep it, it stays under Problems.`;
  ask(`Delete ${titleOf(job)} and its result?`, [sentence(fate), warning],
    isShared || problem.inline ? [['Delete the job', remove(ofJob)]]
      : [['Delete only the job', remove(ofJob)], ['Delete the job and the problem', remove(ofJob, ofProblem)]],
    'Keep it');
}

export async function askToDeleteProblem(api, problem, afterwards) {
  const [warning, { jobs, hasMore }] =
    await Promise.all([comparisonsWarning(api, { problemId: problem.id }, 'Its jobs are runs in these comparisons:'), jobsOf(api, problem)]);
  const names = jobs.map(job => (hasEnded(job) ? titleOf(job) : `${titleOf(job)}, which has not ended`));
  const hasJobs = jobs.length > 0 || hasMore;
  const remove = async () => {
    await api.send('DELETE', address(`v1/problems/${problem.id}`, { cascade: hasJobs }));
    afterwards();
  };
  ask(`Delete ${problemTitle(problem)}?`, [
    hasJobs ? [sentence('These jobs and their results go with it:'), listOf(names, hasMore)] : sentence('No job uses it.'),
    sentence('Any other version of it stays, with all the data that it needs.'),
    warning,
  ], [[hasJobs ? 'Delete the problem and its jobs' : 'Delete the problem', remove]], 'Keep it');
}

export async function askToDeleteComparison(api, comparison) {
  const { id, ownsJobs } = comparison;
  const warning = ownsJobs && await comparisonsWarning(api, { sharesWith: id }, 'Some of those jobs are also runs in these comparisons:');
  const remove = async () => {
    await api.send('DELETE', `v1/comparisons/${id}`);
    navigate('#/comparisons');
  };
  ask(`Delete ${comparisonTitle(comparison)}?`,
    [sentence(ownsJobs ? 'The jobs that it queued go with it, and so do their results.' : 'The jobs that it compares stay.'), warning],
    [['Delete the comparison', remove]], 'Keep it');
}

/** A comparison of ticked jobs has none of its own to stop. */
export async function cancelComparison(api, { id, ownsJobs, runs }) {
  const cancel = () => api.post(`v1/comparisons/${id}/cancel`);
  if (ownsJobs) return cancel();
  const pending = runs.filter(run => run.outcome === 'pending');
  const jobs = await Promise.all(pending.slice(0, mostNames).map(run => api.get(`v1/jobs/${run.jobId}`, { view: 'summary' })));
  ask('Stop your own jobs?', [
    notice('warn', 'This comparison did not start these jobs. Cancelling it stops them:'), listOf(jobs.map(titleOf), pending.length > mostNames),
    sentence('Each keeps its best solution so far.'),
  ], [['Stop these jobs', cancel]], 'Let them run');
}
