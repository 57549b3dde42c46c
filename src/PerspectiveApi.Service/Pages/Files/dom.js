// Builds elements. Text only ever becomes a text node or an attribute, so a name can never become markup.
import { untilReachable } from './connection.js';

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === undefined || value === null || value === false) continue;
    if (name.startsWith('on')) element.addEventListener(name.slice(2), value);
    else if (name === 'style') Object.entries(value).forEach(([property, setting]) => element.style.setProperty(property, setting));
    else element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...present(children));
  return element;
}

const present = children => children.flat(Infinity).filter(child => child !== undefined && child !== null && child !== false && child !== '');

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/** Replaces what an element holds. If the keyboard was inside, it moves to the new element that has the same purpose. */
export function show(parent, ...children) {
  const identity = element => `${element.tagName} ${element.dataset.key ?? element.getAttribute('href') ?? element.ariaLabel ?? element.textContent}`;
  const active = document.activeElement;
  const focused = active !== parent && parent.contains(active) ? identity(active) : null;
  const scrolled = [...parent.querySelectorAll('.scroll')].map(area => area.scrollLeft);
  parent.replaceChildren(...present(children));
  parent.querySelectorAll('.scroll').forEach((area, index) => scrolled[index] && (area.scrollLeft = scrolled[index]));
  if (focused) [...parent.querySelectorAll('a, button, input, summary, [tabindex]')].find(next =>
    identity(next) === focused)?.focus({ preventScroll: true });
}

export const link = (href, ...children) => html('a', { href }, children);

export const linkButton = (href, text, kind = '') => html('a', { href, class: `button ${kind}` }, text);

export const row = (...children) => html('div', { class: 'row' }, children);

export const stack = (...children) => html('div', { class: 'stack' }, children);

export const columns = (...children) => html('div', { class: 'columns' }, children);

export const note = (...children) => html('p', { class: 'muted small' }, children);

export const empty = (...children) => html('p', { class: 'empty' }, children);

export const field = (label, control) => html('label', { class: 'field' }, html('span', null, label), control);

export const check = (control, ...label) => html('label', { class: 'check' }, control, html('span', null, label));

export const badge = (text, tone = '') => html('span', { class: `badge ${tone}` }, text);

export const notice = (tone, ...lines) =>
  html('div', { class: `notice ${tone}`, role: tone === 'bad' ? 'alert' : null }, present(lines).map(line => html('p', null, line)));

export const failure = error => {
  if (error.name === 'AbortError') return null;
  const element = notice('bad', error.lines ?? error.message);
  const isBack = () => element.replaceWith(notice('warn', 'The service did not answer, but it does now. Try again.'));
  if (error.isOutage) untilReachable().then(isBack);
  return element;
};

export const scroller = (label, ...children) => html('div', { class: 'scroll', tabindex: 0, role: 'group', 'aria-label': label }, children);

/** @param choices Pairs of a value and its label. */
export const select = (choices, chosen, attributes) =>
  html('select', attributes, choices.map(([value, label]) => html('option', { value, selected: value === chosen }, label)));

export function heading(title, { mark, detail, actions } = {}) {
  document.title = `${title} · PerspectiveApi`;
  return html('div', { class: 'heading' },
    html('div', null, row(html('h1', null, title), mark), detail && html('p', { class: 'muted' }, detail)), actions && row(actions));
}

export const card = (title, { detail, actions } = {}, ...children) => html('section', { class: 'card' },
  html('div', { class: 'heading' }, html('div', null, html('h2', null, title), detail && note(detail)), actions && row(actions)), children);

/** @param figures Pairs of a name and its text. */
export const tiles = figures =>
  html('dl', { class: 'tiles' }, figures.map(([name, text]) => html('div', null, html('dt', null, name), html('dd', null, text))));

/** A button that waits for its work, and shows any refusal in `errors`. It keeps the keyboard meanwhile, which a disabled one would lose. */
export function action(label, errors, work, attributes) {
  const button = html('button', { type: 'button', ...attributes }, label);
  button.addEventListener('click', async event => {
    if (button.form?.reportValidity() === false) return;
    event.preventDefault();
    if (button.ariaDisabled === 'true') return;
    button.ariaDisabled = 'true';
    show(errors);
    try {
      await work();
    } catch (error) {
      show(errors, failure(error));
    } finally {
      button.ariaDisabled = null;
    }
  });
  return button;
}

/** @param layout For each column: its title, a function from an item to its cell, and the class of its cells. */
export const table = (label, layout, items) => scroller(label, html('table', null,
  html('thead', null, html('tr', null, layout.map(([title, , kind]) => html('th', { scope: 'col', class: kind }, title)))),
  html('tbody', null, items.map(item => html('tr', null, layout.map(([, cell, kind]) => html('td', { class: kind }, cell(item))))))));
