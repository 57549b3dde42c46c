import { address } from './api.js';
import { card, empty, failure, field, heading, html, link, notice, select, show, stack } from './dom.js';
import { count, moment, number, plural, provisos, stateBadge, tagAsTyped, titleOf } from './format.js';
import { navigate } from './navigation.js';
import { pagedTable, pagesOf } from './paging.js';
import { plot } from './plot.js';

const mostPoints = 1000;
const longestTick = 18;

export async function historyView({ page, api, query }) {
  const subject = { tag: query.getAll('tag'), value: query.get('value'), dual: query.get('dual'), kind: query.get('kind'),
    label: query.get('label') };
  if (subject.tag.length === 0) subject.tag = await widestOf(api, query.getAll('among'));
  const body = stack();
  show(page, heading('History', { detail: 'One value or dual, across the jobs that have a tag.' }), await subjectForm(api, subject), body);
  const name = subject.value ?? subject.dual;
  if (subject.tag.length === 0 || !name)
    return show(body,
      html('div', { class: 'card' }, empty('Give a tag and a name. To tag a job, open it and press Name and tags.')));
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
  const tag = html('input', { required: true, value: subject.tag[0], list: 'tags', placeholder: 'key: value', pattern: '[^:]+:.*' });
  const kinds = [['fixed', 'Fixed dual'], ['relaxation', 'Relaxation dual'], ['value', 'Value of a variable']];
  const what = select(kinds, subject.value ? 'value' : subject.kind ?? 'fixed');
  const name = html('input', { required: true, value: subject.value ?? subject.dual, placeholder: 'demand' });
  const label = html('input', { value: subject.label, placeholder: 'Optional, such as day' });
  const onsubmit = event => {
    event.preventDefault();
    const chosen = what.value === 'value' ? { value: name.value } : { dual: name.value, kind: what.value };
    const typed = tag.value === subject.tag[0] || recent.includes(tag.value) ? tag.value : tagAsTyped(tag.value);
    navigate(address('#/history', { tag: [typed, ...subject.tag.slice(1)], ...chosen, label: label.value.trim() }));
  };
  return html('form', { class: 'card', onsubmit }, html('div', { class: 'row fields' },
    field('Tag', tag), field('What', what), field('Exact name', name), field('Label by this tag', label),
    html('button', { class: 'primary' }, 'Show'), html('datalist', { id: 'tags' }, [...new Set(recent)].map(value => html('option', { value })))));
}

/** Long labels often differ only in one place, so the words that all begin or end with are left out first. */
function shortened(labels) {
  if (labels.every(label => label.length <= longestTick)) return labels;
  const parts = labels.map(label => label.split(/(?<=[\s_:/-])|(?=[\s_.])/));
  const isShared = position => parts.every(own => own.length > 1 && own.at(position) === parts[0].at(position));
  let [before, after] = ['', ''];
  for (; isShared(0); before = '…') parts.forEach(own => own.shift());
  for (; isShared(-1); after = '…') parts.forEach(own => own.pop());
  const half = longestTick / 2;
  const cut = text => (text.length > longestTick ? `${text.slice(0, half)}…${text.slice(-half)}` : text);
  return parts.map(own => before + cut(own.join('').trim()) + after);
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
  const labels = [...new Set(items.map(item => item.label).filter(Boolean))];
  const short = new Map(shortened(labels).map((text, index) => [labels[index], text]));
  const ticks = oldestFirst.map(item => short.get(item.label) ?? when(item.createdAt));
  const tick = index => ticks[index] ?? '';
  const room = 20 + 7 * Math.max(...ticks.map(text => text.length));
  const jobTitle = item => titleOf({ id: item.jobId, name: item.jobName });
  const what = subject.value ? 'Value' : subject.kind === 'relaxation' ? 'Relaxation dual' : 'Fixed dual';
  const missing = items.length > points.length ? ` It is absent from ${count(items.length - points.length)} of them.` : '';
  const relaxed = items.filter(item => item.relaxed).length;
  return [
    relaxed > 0 && notice('warn', `This includes ${plural(relaxed, 'relaxation')}, whose numbers belong to no solution.`),
    card(name, {
      detail: `${what} in ${next ? 'the newest ' : ''}${plural(items.length, 'result')} with ${tags}.${missing}`,
      actions: html('a', { class: 'button', href: address('v1/history.csv', subject), download: true }, 'CSV'),
    }, plot(`The history of ${name}`, {
      series: [{ name, kind: 'line', paint: 'c0', points, widestStep: 1 }],
      height: 320,
      x: {
        label: 'Jobs, oldest first', min: -0.5, max: items.length - 0.5, exact: true, whole: true, room, tick,
        text: index => `${oldestFirst[index].label ?? jobTitle(oldestFirst[index])}, ${moment(oldestFirst[index].createdAt)}`,
      },
      y: { label: what },
    })),
    card('Jobs', {}, pagedTable({
      label: 'The points of the history',
      layout: [
        ['Job', item => link(`#/jobs/${item.jobId}`, jobTitle(item)), 'text'],
        ...(subject.label ? [[subject.label, item => item.label ?? '–', 'text']] : []),
        [what, item => number(item.value), 'number'],
        ['Submitted', item => moment(item.createdAt)],
        ['Status', item => [stateBadge(item.status), provisos(item)]],
        ['Objective', item => number(item.objective), 'number'],
      ],
      load: pagesOf(() => items),
    }).element),
  ];
}
