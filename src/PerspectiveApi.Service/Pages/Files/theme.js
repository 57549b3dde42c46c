// Runs before the first paint, so that a chosen theme does not flash. Without a choice, the system's is followed.
(() => {
  const root = document.documentElement;
  const system = matchMedia('(prefers-color-scheme: dark)');
  const other = () => ((root.dataset.theme ?? (system.matches ? 'dark' : 'light')) === 'dark' ? 'light' : 'dark');

  function withStorage(use) {
    try {
      return use(localStorage);
    } catch {
      return null; // The browser forbids storage, so a choice lasts until the page is closed.
    }
  }

  const chosen = withStorage(storage => storage.getItem('theme'));
  if (chosen) root.dataset.theme = chosen;

  addEventListener('DOMContentLoaded', () => {
    const button = document.getElementById('theme');
    const label = () => (button.textContent = other() === 'dark' ? 'Dark theme' : 'Light theme');
    button.addEventListener('click', () => {
      root.dataset.theme = other();
      withStorage(storage => storage.setItem('theme', root.dataset.theme));
      label();
    });
    system.addEventListener('change', label);
    label();
  });
})();
