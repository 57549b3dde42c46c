// Forms for any shape of schema.js. A control writes straight into the object that it edits, and an empty one removes its field.
import { action, check, html, note, row, select, show, stack } from './dom.js';
import { count, words } from './format.js';
import { notationOf } from './notations.js';
import { isNamedList } from './schema.js';

/** Nobody edits more than this by hand, and a covariance would stall the page. */
const longestText = 20_000;
const mostEntries = 20;

const described = text => text.split('`').map((part, index) => (index % 2 ? html('code', null, part) : part));

/**
 * The fields of an object. Those that matter most, and those that have a value, are shown. The rest are folded away.
 * @param first The names of those that matter most. Without it, nothing is folded.
 * @param path What a message puts before the name of one of these fields, such as `data.`.
 */
export function fieldsOf(shape, holder, { first, except = [], path = '', more = 'More fields' } = {}) {
  const fields = shape.fields.filter(({ name }) => !except.includes(name));
  const shown = !first ? fields : [
    ...first.flatMap(wanted => fields.filter(({ name }) => name === wanted)),
    ...fields.filter(({ name }) => !first.includes(name) && (holder[name] ?? null) !== null),
  ];
  const grid = some => some.length > 0 && html('div', { class: 'form' }, some.map(field => editorOf(field, holder, path + field.name)));
  const rest = grid(fields.filter(field => !shown.includes(field)));
  return [grid(shown), rest && html('details', null, html('summary', null, more), rest)];
}

/** Unfolds a control, and gives it the keyboard. */
export function reveal(control) {
  for (let fold = control.closest('details'); fold; fold = fold.parentElement.closest('details')) fold.open = true;
  control.scrollIntoView({ block: 'center' });
  control.focus({ preventScroll: true });
}

/** Text that is no value of its field. It stands in the field's place, so it outlives its control, and nothing that holds it can be sent. */
class Unread {
  constructor(path, text, fault) {
    Object.assign(this, { path, text, fault });
  }

  toJSON() {
    throw new Error(`${this.path}: ${this.fault}`);
  }
}

export function revealUnread(element) {
  const control = element.querySelector('[aria-invalid=true]');
  if (control) reveal(control);
}

/** Messages and the manual use a field's own name, so it follows the words where it differs from them. */
function titleOf(name, path) {
  const own = path === `data.${name}` ? path : name;
  return [words(name), own !== words(name).toLowerCase() && [' ', html('code', { 'aria-hidden': 'true' }, own)]];
}

function editorOf(field, holder, path) {
  const value = holder[field.name] ?? undefined;
  const set = next => (next === undefined ? delete holder[field.name] : (holder[field.name] = next));
  const title = titleOf(field.name, path);
  const help = html('small', { id: `about-${path}` }, described(field.description));
  if (field.entries?.fields || isNamedList(field)) return entriesEditor(field, value ?? {}, set, { title, help, path });
  if (field.fields) return objectEditor(field, value, set, { title, help, path });

  const fault = html('small', { class: 'fault' });
  const control = field.choices || field.type === 'boolean' ? choiceControl(field, value, set) : textControl(field, value, set, { fault, path });
  control.name = path;
  control.setAttribute('aria-describedby', help.id);
  return html('div', { class: 'entry' }, html('label', { class: 'field' }, html('span', null, title), control), fault, help);
}

function choiceControl({ choices = [true, false] }, value, set) {
  const label = choice => ({ true: 'Yes', false: 'No' })[choice] ?? choice;
  return select([['', 'Default'], ...choices.map(choice => [`${choice}`, label(choice)])], `${value ?? ''}`,
    { oninput: ({ target }) => set(choices.find(choice => `${choice}` === target.value)) });
}

function textControl(field, value, set, { fault, path }) {
  const notation = notationOf(field);
  let unread = value instanceof Unread ? value : null;
  const text = unread?.text ?? (value === undefined ? '' : notation.write(value));
  if (!unread && text.length > longestText) return html('input', { disabled: true, placeholder: 'Too long to show. It stays as it is.' });
  const isLong = notation.isLong || text.includes('\n') || (text.length > 60 && field.name !== 'name');
  const control = html(isLong ? 'textarea' : 'input', { placeholder: notation.hint, rows: isLong && 3, spellcheck: 'false', autocapitalize: 'off' });
  control.value = text;
  control.addEventListener('input', () => {
    try {
      set(control.value.trim() === '' ? undefined : notation.read(control.value.trim()));
      unread = null;
      show(fault);
    } catch (error) {
      set(unread = new Unread(path, control.value, error.message));
    }
    control.ariaInvalid = unread && 'true';
  });

  // Half a number is no fault while it is being typed.
  control.addEventListener('change', () => show(fault, unread?.fault));
  control.ariaInvalid = unread && 'true';
  show(fault, unread?.fault);
  return control;
}

/** An object may mean something even when it is empty, as `frontier` does, so a box says whether it is there. */
function objectEditor(field, value, set, { title, help, path }) {
  const [object, body] = [value ?? {}, stack()];
  const draw = () => show(body, box.checked && fieldsOf(field, object, { path: `${path}.` }));
  const box = html('input', { type: 'checkbox', name: path, checked: value !== undefined, 'aria-describedby': help.id });
  box.addEventListener('input', () => {
    set(box.checked ? object : undefined);
    draw();
  });
  draw();
  return html('div', { class: 'entry group' }, check(box, title), help, body);
}

/** Objects by name, such as the units of a power system. There may be thousands, so each is drawn when it is opened. */
function entriesEditor(field, entries, set, { title, help, path }) {
  const [list, errors] = [html('div', { class: 'entries' }), html('div')];
  const shape = field.entries ?? field.items;
  const name = html('input', { type: 'search', name: path, placeholder: 'A name to find or add', 'aria-label': `A name among the ${path}` });
  const changed = () => {
    set(Object.keys(entries).length > 0 ? entries : undefined);
    list.dispatchEvent(new Event('change', { bubbles: true }));
  };

  function entryOf(key) {
    const body = stack();
    const remove = action(`Remove ${key}`, errors, () => {
      delete entries[key];
      fold.remove();
      changed();
    }, { class: 'danger' });
    const fill = () => body.hasChildNodes() || show(body, fieldsOf(shape, entries[key], { except: ['name'], path: `${path}.${key}.` }), row(remove));
    const fold = html('details', { ontoggle: fill }, html('summary', null, key), body);
    return fold;
  }

  function draw() {
    const found = Object.keys(entries).filter(key => key.toLowerCase().includes(name.value.trim().toLowerCase()));
    show(list, found.slice(0, mostEntries).map(entryOf),
      found.length > mostEntries && note(`These are the first ${mostEntries} of ${count(found.length)}. Type a name to find another.`));
  }

  function add() {
    const key = name.value.trim();
    if (key === '' || Object.hasOwn(entries, key)) throw new Error('Type a new name first.');

    // An assignment would pass over the name __proto__.
    Object.defineProperty(entries, key, { value: isNamedList(field) ? { name: key } : {}, enumerable: true, configurable: true });
    name.value = '';
    list.append(Object.assign(entryOf(key), { open: true }));
    changed();
  }

  name.addEventListener('input', draw);
  name.addEventListener('keydown', event => event.key === 'Enter' && event.preventDefault());
  draw();
  return html('div', { class: 'entry group' }, html('span', null, title), help, list,
    row(name, action('Add', errors, add, { 'aria-label': `Add to the ${path}` })), errors);
}
