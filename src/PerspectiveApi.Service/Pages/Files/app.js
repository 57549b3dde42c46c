import { Api } from './api.js';
import { comparisonView } from './comparison.js';
import { comparisonsView, newComparisonView } from './comparisons.js';
import { diffView } from './diff.js';
import { action, failure, field, heading, html, link, note, show, stack } from './dom.js';
import { historyView } from './history.js';
import { homeView } from './home.js';
import { jobView } from './job.js';

const routes = [
  [/^\/?$/, 'jobs', homeView],
  [/^\/jobs\/(\w+)$/, 'jobs', jobView],
  [/^\/jobs\/(\w+)\/diff\/(\w+)$/, 'jobs', diffView],
  [/^\/comparisons$/, 'comparisons', comparisonsView],
  [/^\/comparisons\/new$/, 'comparisons', newComparisonView],
  [/^\/comparisons\/(\w+)$/, 'comparisons', comparisonView],
  [/^\/history$/, 'history', historyView],
  [/^/, '', ({ page }) => show(page, heading('There is no such page'), html('p', null, link('#/', 'Go to the jobs')))],
];

const main = document.getElementById('main');
let session;
let visit = new AbortController();

async function open({ isFirst = false } = {}) {
  visit.abort();
  visit = new AbortController();
  const [api, page] = [new Api(visit.signal), stack()];
  const [path, search] = location.hash.slice(1).split(/\?(.*)/s);
  const [pattern, section, view] = routes.find(([candidate]) => candidate.test(path));
  document.querySelectorAll('[data-section]').forEach(tab => (tab.ariaCurrent = tab.dataset.section === section ? 'page' : null));
  main.replaceChildren(page);
  if (!isFirst) main.focus({ preventScroll: true });
  scrollTo(0, 0);
  try {
    session ??= await api.get('pages/session');
    showAccount();
    await (session.owner ? view : signInView)({ page, api, query: new URLSearchParams(search), ids: path.match(pattern).slice(1) });
  } catch (error) {
    if (api.signal.aborted) return;
    show(page, heading(error.status === 404 ? 'Not found' : 'This page cannot be shown'), failure(error),
      html('p', null, link('#/', 'Go to the jobs')));
  }
}

function showAccount() {
  const errors = html('span');
  const signOut = async () => {
    await new Api().send('DELETE', 'pages/session');
    dispatchEvent(new Event('signedout'));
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
    session = await api.get('pages/session');
    if (!session.owner) throw new Error('The key is right, but this browser did not keep the cookie. Allow cookies for this site.');
    open();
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
addEventListener('signedout', () => {
  session = { needsKey: true };
  open();
});
open({ isFirst: true });
