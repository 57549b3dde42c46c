import { address } from './api.js';
import { card, empty, failure, field, heading, html, link, select, show, stack } from './dom.js';
import { count, moment, number, plural, stateBadge, titleOf } from './format.js';
import { pagedTable, pagesOf } from './paging.js';
import { plot } from './plot.js';

const mostPoints = 1000;

export async function historyView({ page, api, query }) {
  const subject = { tag: query.getAll('tag'), value: query.get('value'), dual: query.get('dual'), kind: query.get('kind'),
    label: query.get('label') };
  if (subject.tag.length === 0) subject.tag = await widestOf(api, query.getAll('among'));
  const body = stack();
  show(page, heading('History', { detail: 'One value or dual, across the jobs that have a tag.' }), await subjectForm(api, subject), body);
  const name = subject.value ?? subject.dual;
  if (subject.tag.length === 0 || !name)
    return show(body,
      html('div', { class: 'card' }, empty('Give a tag and a name, or follow a name in the values or duals of a job that has a tag.')));
  try {
    show(body, pointsOf(name, subject, await api.get('v1/history', { ...subject, limit: mostPoints })));
  } catch (error) {
    show(body, failure(error));
  }
}

/** Of a job's tags, the one that most jobs share: `desk:power` has a history, and `day:Monday` has one point. */
async function widestOf(api, tags) {
  if (tags.length <= 1) return tags;
  const sizes = await Promise.all(tags.map(async tag => (await api.get('v1/jobs', { tag, limit: 50 })).items.length));
  return [tags[sizes.indexOf(Math.max(...sizes))]];
}

async function subjectForm(api, subject) {
  const recent = (await api.get('v1/jobs', { limit: 100 })).items.flatMap(job => Object.entries(job.tags).map(pair => pair.join(':')));
  const tag = html('input', { required: true, value: subject.tag[0], list: 'tags', placeholder: 'key:value', pattern: '[^:]+:.*' });
  const kinds = [['fixed', 'Fixed dual'], ['relaxation', 'Relaxation dual'], ['value', 'Value of a variable']];
  const what = select(kinds, subject.value ? 'value' : subject.kind ?? 'fixed');
  const name = html('input', { required: true, value: subject.value ?? subject.dual, placeholder: 'demand' });
  const label = html('input', { value: subject.label, placeholder: 'Optional, such as day' });
  const onsubmit = event => {
    event.preventDefault();
    const chosen = what.value === 'value' ? { value: name.value } : { dual: name.value, kind: what.value };
    location.hash = address('#/history', { tag: [tag.value, ...subject.tag.slice(1)], ...chosen, label: label.value });
  };
  return html('form', { class: 'card', onsubmit }, html('div', { class: 'row fields' },
    field('Tag', tag), field('What', what), field('Exact name', name), field('Label by this tag', label),
    html('button', { class: 'primary' }, 'Show'), html('datalist', { id: 'tags' }, [...new Set(recent)].map(value => html('option', { value })))));
}

function pointsOf(name, subject, { items, next }) {
  const oldestFirst = items.toReversed();
  const points = oldestFirst.flatMap(({ value }, index) => (value === undefined ? [] : [[index, value]]));
  const tags = subject.tag.join(' and ');
  if (points.length === 0) {
    const cause = items.length === 0 ? `No job with the tag ${tags} has a result.`
      : `No result with the tag ${tags} has this name. It must match exactly.`;
    return card(name, {}, empty(cause));
  }

  const isOneDay = new Date(items[0].createdAt).toDateString() === new Date(items.at(-1).createdAt).toDateString();
  const when = time => new Date(time).toLocaleString(undefined, isOneDay ? { timeStyle: 'medium' } : { month: 'short', day: 'numeric' });
  const tick = index => (oldestFirst[index] ? (oldestFirst[index].label ?? when(oldestFirst[index].createdAt)).slice(0, 14) : '');
  const jobTitle = item => titleOf({ id: item.jobId, name: item.jobName });
  const what = subject.value ? 'Value' : subject.kind === 'relaxation' ? 'Relaxation dual' : 'Fixed dual';
  const missing = items.length > points.length ? ` It is absent from ${count(items.length - points.length)} of them.` : '';
  return [
    card(name, {
      detail: `${what} in ${next ? 'the newest ' : ''}${plural(items.length, 'result')} with ${tags}.${missing}`,
      actions: html('a', { class: 'button', href: address('v1/history.csv', subject), download: true }, 'CSV'),
    }, plot(`The history of ${name}`, {
      series: [{ name, kind: 'line', paint: 'c0', points, widestStep: 1 }],
      height: 320,
      x: {
        label: 'Jobs, oldest first', min: -0.5, max: items.length - 0.5, exact: true, whole: true, room: 100, tick,
        text: index => `${oldestFirst[index].label ?? jobTitle(oldestFirst[index])}, ${moment(oldestFirst[index].createdAt)}`,
      },
      y: { label: what },
    })),
    card('Jobs', {}, pagedTable({
      label: 'The points of the history',
      layout: [
        ['Job', item => link(`#/jobs/${item.jobId}`, jobTitle(item)), 'text'],
        ...(subject.label ? [[subject.label, item => item.label ?? '–']] : []),
        [what, item => number(item.value), 'number'],
        ['Submitted', item => moment(item.createdAt)],
        ['Status', item => stateBadge(item.status)],
        ['Objective', item => number(item.objective), 'number'],
      ],
      load: pagesOf(() => items),
    }).element),
  ];
}
