import { address } from './api.js';
import { card, failure, field, html, note, select, show } from './dom.js';
import { number } from './format.js';
import { kept, navigate } from './navigation.js';
import { previewOf } from './reading.js';
import { setUpTable } from './setup.js';

const base64Of = file => new Promise((resolve, reject) => {
  const reader = Object.assign(new FileReader(), { onerror: () => reject(reader.error), onload: () => resolve(reader.result.split('base64,')[1]) });
  reader.readAsDataURL(file);
});

/** `col` or `row` for a file that names the variables or the rows of an .nl file. */
const namesIn = file => /\.(col|row)(\.gz)?$/i.exec(file.name)?.[1].toLowerCase();

/** A table goes on to its form, and any other file is solved at once. */
export function fileCard(api, info) {
  const status = html('div', { role: 'status' });
  const format = kept('format', select([['', 'From its name'], ...info.formats.map(name => [name, name])]));
  const method = kept('method', select(info.methods.map(name => [name, name]), 'auto'));
  const timeLimit = kept('timeLimit',
    html('input', { type: 'number', min: 0, step: 'any', max: info.limits.maxTimeLimit, value: info.limits.defaultTimeLimit }));
  const picker = html('input', { type: 'file', multiple: true, hidden: true, onchange: () => take([...picker.files]) });

  async function take(files) {
    picker.value = '';
    if (files.length === 0 || !timeLimit.reportValidity()) return;
    const [nameFiles, [file, another]] = [files.filter(namesIn), files.filter(each => !namesIn(each))];
    try {
      if (files.some(({ size }) => size > info.limits.maxBodyBytes))
        throw new Error(`This file is past the limit of ${number(info.limits.maxBodyBytes / 2 ** 20, 3)} MB.`);
      const chosen = file && (format.value || (await api.get('pages/format', { file: file.name })).format);
      if (another || (nameFiles.length > 0 && chosen !== 'nl') || new Set(nameFiles.map(namesIn)).size < nameFiles.length)
        throw new Error('Drop one file at a time, or an .nl file together with its .col and .row files.');
      if (!info.formats.includes(chosen)) throw new Error(`The name ${file.name} does not tell a format that this service reads. Choose the format.`);
      show(status, note(`Reading ${file.name}…`));
      const options = { method: method.value, timeLimit: timeLimit.value === '' ? null : timeLimit.valueAsNumber };
      await (['csv', 'xlsx'].includes(chosen) ? setUp(api, file, chosen, options) : solve(api, file, chosen, nameFiles, options));
    } catch (error) {
      show(status, failure(error));
    }
  }

  const zone = html('div', { class: 'drop' }, html('p', null, 'Drop a file here'),
    html('button', { type: 'button', class: 'primary', onclick: () => picker.click() }, 'Choose a file'),
    note('Plain or gzipped. An .nl file may come with its .col and .row.'), picker);

  // A file that misses the zone would replace the page, so the whole window takes it.
  for (const name of ['dragover', 'dragleave', 'drop']) {
    addEventListener(name, event => {
      if (!event.dataTransfer.types.includes('Files')) return;
      event.preventDefault();
      zone.classList.toggle('over', name === 'dragover');
      if (name === 'drop') take([...event.dataTransfer.files]);
    }, { signal: api.signal });
  }
  return card('Solve your own', { detail: 'Prices as CSV or .xlsx, or a model as JSON, LP, MPS, .nl and more.' }, zone, status,
    html('div', { class: 'row fields' }, field('Format', format), field('Method', method), field('Time limit (s)', timeLimit)));
}

async function setUp(api, file, format, options) {
  // A workbook may need its sheet named before it shows anything, and the form is the place for that.
  if (format === 'xlsx') return setUpTable(file.name, { workbook: await base64Of(file) }, null, options);
  const preview = await previewOf(api, file, format);
  setUpTable(file.name, { csv: preview.csv }, preview, options);
}

async function solve(api, file, format, nameFiles, options) {
  const { name } = file;
  const names = await Promise.all(nameFiles.map(async each => [namesIn(each), await base64Of(each)]));
  const problem = names.length > 0
    ? await api.post(address('v1/problems/nl', { name }), { nl: await base64Of(file), ...Object.fromEntries(names) })
    : await (await api.send('POST', address('v1/problems', { format, name }), { body: file })).json();
  try {
    navigate(`#/jobs/${(await api.post('v1/jobs?view=summary', { name, problemId: problem.id, options })).id}`);
  } catch (error) {
    // A file whose job was refused is not left behind.
    if ([400, 422, 429].includes(error.status)) await api.send('DELETE', `v1/problems/${problem.id}`).catch(() => null);
    throw error;
  }
}
