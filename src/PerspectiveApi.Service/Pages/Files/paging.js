import { empty, failure, html, show, table } from './dom.js';
import { count } from './format.js';
import { recall, remember } from './navigation.js';

/**
 * A table that holds one page at a time. After Back it shows the page that it had, which is remembered under its label.
 * @param load From a cursor and a size to `{items, next}`, as the API pages its lists.
 */
export function pagedTable({ label, layout, load, size = 15, nothing }) {
  const element = html('div', { class: 'stack' });
  let [cursors, turn, shown] = [recall(label) ?? [undefined], 0, null];

  async function refresh() {
    const [mine, trail] = [++turn, cursors];
    try {
      const page = await load(trail.at(-1), size);
      const state = JSON.stringify([trail, page]);
      if (mine !== turn || state === shown) return;

      // The last page has lost its rows, as after a deletion. That does not make the list empty.
      if (page.items.length === 0 && trail.length > 1) return turnTo(trail.slice(0, -1));
      shown = state;
      const first = (trail.length - 1) * size;
      const step = (text, to) => html('button', { type: 'button', 'aria-disabled': to ? null : 'true', onclick: () => to && turnTo(to) }, text);
      show(element,
        page.items.length === 0 ? empty(nothing()) : table(label, layout, page.items),
        (first > 0 || page.next) && html('div', { class: 'row pager' },
          html('span', { class: 'muted small' }, `Rows ${count(first + 1)} to ${count(first + page.items.length)}`),
          step('Previous', first > 0 && trail.slice(0, -1)),
          step('Next', page.next && [...trail, page.next])));
    } catch (error) {
      if (mine !== turn) return;
      shown = null;
      show(element, failure(error));
    }
  }

  function turnTo(trail) {
    cursors = trail;
    if (element.isConnected) remember(label, trail);
    refresh();
  }

  return { element, ready: refresh(), refresh, restart: () => turnTo([undefined]) };
}

/** Pages through a list that is already here. */
export const pagesOf = list => (cursor = 0, size) =>
  ({ items: list().slice(cursor, cursor + size), next: cursor + size < list().length ? cursor + size : null });

/** Waits for a pause in the typing. */
export function afterTyping(work) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, 200);
  };
}
