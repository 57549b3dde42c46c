import { Api } from './api.js';
import { comparisonView } from './comparison.js';
import { comparisonsView, newComparisonView } from './comparisons.js';
import { isReachable } from './connection.js';
import { diffView } from './diff.js';
import { action, failure, field, heading, html, link, note, notice, show, stack } from './dom.js';
import { historyView } from './history.js';
import { homeView } from './home.js';
import { jobView } from './job.js';
import { problemsView } from './problems.js';
import { changeJobView, solveProblemView, tableView } from './setup.js';

const routes = [
  [/^\/?$/, 'jobs', homeView],
  [/^\/jobs\/(\w+)$/, 'jobs', jobView],
  [/^\/jobs\/(\w+)\/diff\/(\w+)$/, 'jobs', diffView],
  [/^\/jobs\/(\w+)\/change$/, 'jobs', changeJobView],
  [/^\/setup$/, 'jobs', tableView],
  [/^\/problems$/, 'problems', problemsView],
  [/^\/problems\/(\w+)$/, 'problems', solveProblemView],
  [/^\/comparisons$/, 'comparisons', comparisonsView],
  [/^\/comparisons\/new$/, 'comparisons', newComparisonView],
  [/^\/comparisons\/(\w+)$/, 'comparisons', comparisonView],
  [/^\/history$/, 'history', historyView],
  [/^/, '', ({ page }) => show(page, heading('There is no such page'), html('p', null, link('#/', 'Go to the jobs')))],
];

addEventListener('connectionchange', () => (document.getElementById('outage').hidden = isReachable()));

const main = document.getElementById('main');
const forAllViews = new Api(new AbortController().signal);

/** All tabs share one cookie, so each tells the others when it signs in or out. */
const tabs = new BroadcastChannel('session');
let session = await forAllViews.get('pages/session').catch(() => ({ needsKey: true }));
let lastOwner = session.owner;
let visit = new AbortController();

async function open({ isFirst = false, news } = {}) {
  visit.abort();
  visit = new AbortController();
  const [api, page] = [new Api(visit.signal, session.owner), stack()];
  const [path, search] = location.hash.slice(1).split(/\?(.*)/s);
  const [pattern, section, view] = routes.find(([candidate]) => candidate.test(path));
  document.querySelectorAll('[data-section]').forEach(tab => (tab.ariaCurrent = tab.dataset.section === section ? 'page' : null));
  main.replaceChildren(stack(news, page));
  if (!isFirst) main.focus({ preventScroll: true });
  scrollTo(0, 0);
  showAccount();
  try {
    await (session.owner ? view : signInView)({ page, api, query: new URLSearchParams(search), ids: path.match(pattern).slice(1) });
  } catch (error) {
    if (api.signal.aborted) return;
    show(page, heading(error.status === 404 ? 'Not found' : 'This page cannot be shown'), failure(error),
      html('p', null, link('#/', 'Go to the jobs')));
  }
}

/** Asks who is signed in. Nothing of one owner's stays on the screen for the next. */
async function followSession({ isOwnDoing = false } = {}) {
  const shown = await forAllViews.get('pages/session');
  if (isOwnDoing) tabs.postMessage('changed');
  if (shown.owner === session.owner) return;
  session = shown;
  const isAnother = Boolean(session.owner && lastOwner) && session.owner !== lastOwner;
  lastOwner = session.owner ?? lastOwner;
  if (isAnother) {
    dispatchEvent(new Event('ownerchange'));
    history.replaceState(null, '', '#/');
  }
  const news = `Another tab has signed in as ${session.owner}, so this one now shows that owner's jobs.`;
  open({ news: isAnother && !isOwnDoing && notice('warn', news) });
}

function showAccount() {
  const errors = html('span');
  const signOut = async () => {
    await forAllViews.send('DELETE', 'pages/session');
    await followSession({ isOwnDoing: true });
  };
  show(document.getElementById('account'), session.needsKey && session.owner
    && [errors, html('span', { class: 'tag' }, session.owner), action('Sign out', errors, signOut, { class: 'quiet' })]);
}

function signInView({ page, api }) {
  const errors = html('div');
  const key = html('input', { type: 'password', required: true, autocomplete: 'current-password' });
  const signIn = async () => {
    if (/[^!-~]/.test(key.value.trim())) throw new Error('A key has only printable ASCII characters, and no spaces.');
    await api.send('POST', 'pages/session', { headers: { Authorization: `Bearer ${key.value.trim()}` } });
    await followSession({ isOwnDoing: true });
    if (!session.owner) throw new Error('The key is right, but this browser did not keep the cookie. Allow cookies for this site.');
  };
  show(page, html('form', { class: 'card narrow' },
    heading('Sign in', { detail: 'This service needs an API key.' }),
    field('API key', key),
    errors,
    action('Sign in', errors, signIn, { type: 'submit', class: 'primary' }),
    note('The key is exchanged for a cookie that lasts 12 hours. The pages do not store it.')));
  key.focus();
}

document.getElementById('skip').addEventListener('click', event => {
  event.preventDefault();
  main.focus();
});
addEventListener('hashchange', () => open());
addEventListener('sessionchange', () => followSession());
tabs.addEventListener('message', () => followSession());
open({ isFirst: true });
