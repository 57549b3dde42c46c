// How a field's value is typed. A notation can `write` a value as text, or gives undefined where it cannot, and can `read` that text.
import { isObject } from './schema.js';

function readNumber(text) {
  const [, digits, percent] = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(%?)$/i.exec(text.replace('−', '-')) ?? [];
  if (!Number.isFinite(Number(digits))) throw new Error(`'${text}' is not a number. Write it as 0.05 or 5%, with a point and no commas.`);
  return percent ? Number((digits / 100).toPrecision(15)) : Number(digits);
}

const isNumber = value => typeof value === 'number';

const linesOf = text => text.split('\n').map(line => line.trim()).filter(Boolean);

const isPlainName = name => typeof name === 'string' && name === name.trim() && /^[^[{\n][^\n]*$/.test(name);

/** @param pattern Takes a line apart into a name and the text of its value. */
function pairs(pattern, example, fits, readValue) {
  return {
    isLong: true,
    hint: `One on each line, such as\n${example}`,
    write: map => (isObject(map) && Object.entries(map).every(([name, value]) => isPlainName(name) && fits(value))
      ? Object.entries(map).map(([name, value]) => `${name}: ${value}`).join('\n') : undefined),
    read(text) {
      const entries = new Map();
      for (const line of linesOf(text)) {
        const [, name, value] = pattern.exec(line) ?? [];
        if (name === undefined) throw new Error(`Write '${line}' in the form '${example}'.`);
        if (entries.has(name)) throw new Error(`'${name}' is given twice.`);
        entries.set(name, readValue(value));
      }
      return Object.fromEntries(entries);
    },
  };
}

const number = { write: value => (isNumber(value) ? `${value}` : undefined), read: readNumber };

const numbers = {
  hint: 'One number, or a list',
  write: value => (Array.isArray(value) && value.length > 1 && value.every(isNumber) ? value.join(', ') : number.write(value)),
  read(text) {
    const list = text.split(/[,;]?\s+|;/).map(readNumber);
    return list.length === 1 ? list[0] : list;
  },
};

const names = {
  isLong: true,
  hint: 'Name, name, …\nor one on each line',
  write: list => (list.length > 0 && list.every(name => isPlainName(name) && !name.includes(',')) ? list.join(', ') : undefined),

  // A row or a column of a spreadsheet may have a name such as 'Chips, Inc'.
  read: text => text.split(/[\t\n]/.test(text) ? /[\t\n]/ : ',').map(name => name.trim()).filter(Boolean),
};

// The number is the last word, so a name such as '7203 JP' is no trouble, and two columns of a spreadsheet can be pasted.
const numbersByName = pairs(/^(.+?)(?:\s*[:=;]\s*|,?\s+)([^\s:=;]+)$/, 'Bank: 0.25', isNumber, readNumber);

const textsByName = pairs(/^([^:]+?)\s*:\s*(.*)$/, 'desk: power', value => value === '' || isPlainName(value), text => text);

const json = { isLong: true, hint: 'As JSON', write: () => undefined, read: text => JSON.parse(text) };

const truths = { ...json, isLong: false, hint: 'true, false, or [true, false, …]' };

/** Any field but a text also takes JSON, and a value that its notation cannot hold is shown so. */
export function notationOf({ type, items, entries }) {
  if (type === 'string') return { write: value => value, read: text => text };
  const own = type === 'number' ? number
    : { number: numbers, string: names, boolean: truths }[items?.type] ?? { number: numbersByName, string: textsByName }[entries?.type] ?? json;
  return { ...own, write: value => own.write(value) ?? JSON.stringify(value), read: text => (/^[[{]/.test(text) ? json : own).read(text) };
}
