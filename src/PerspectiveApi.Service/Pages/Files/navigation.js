// Moving between views, and what a view finds again after Back or a reload. That is kept in its entry of the browser's history.

/** Opens a view, afresh if it is the one that is open. */
export function navigate(hash) {
  if (new URL(hash, location.href).hash === location.hash) dispatchEvent(new Event('hashchange'));
  else location.hash = hash;
}

export const recall = key => history.state?.[key];

export const remember = (key, value) => history.replaceState({ ...history.state, [key]: value }, '');

/** Gives a control the value that it had when the view was left. */
export function kept(key, control) {
  const property = control.type === 'checkbox' ? 'checked' : 'value';
  control[property] = recall(key) ?? control[property];
  control.addEventListener('input', () => remember(key, control[property]));
  return control;
}
