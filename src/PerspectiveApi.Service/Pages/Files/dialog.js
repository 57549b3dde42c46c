import { action, html, row } from './dom.js';

/**
 * Asks before something is done. It stays open until the work has succeeded, and shows any refusal.
 * @param choices For each button: its label, its work, and its class.
 * @param refusal The label of the button that does nothing.
 */
export function ask(title, content, choices, refusal) {
  const errors = html('div');
  const button = ([label, work, kind = 'danger']) => action(label, errors, async () => {
    await work();
    dialog.close();
  }, { class: kind, type: kind === 'primary' ? 'submit' : 'button' });
  const dialog = html('dialog', { 'aria-label': title, onclose: () => dialog.remove() }, html('form', { class: 'stack' },
    html('h2', null, title), content, errors,
    row(html('button', { type: 'button', onclick: () => dialog.close() }, refusal), choices.map(button))));

  // In the view, so that it goes when the view does.
  document.getElementById('main').append(dialog);
  dialog.showModal();
}
