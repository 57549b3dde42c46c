import { number } from './format.js';

/**
 * An axis that covers some values with round ticks.
 * @param axis Optional: `min`, `max`, `log`, `whole` (ticks at whole numbers), `exact` (no rounding outwards) and `tick` (their text).
 * @returns `low`, `high`, the ticks with their texts, and `share`, which takes a value to [0, 1].
 */
export function scale(values, axis, most) {
  let low = axis.min ?? values.reduce((least, value) => Math.min(least, value), Infinity);
  let high = axis.max ?? values.reduce((greatest, value) => Math.max(greatest, value), -Infinity);
  if (!(low <= high)) [low, high] = [0, 1];
  if (axis.log) return logarithmic(low, high, axis, most);
  if (high - low <= 1e-7 * Math.abs(high)) {
    const margin = axis.whole ? 1 : Math.abs(high) / 20 || 1;
    [low, high] = [axis.min ?? low - margin, high + margin];
  }

  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find(factor => factor * power >= rough * 0.999) * power, axis.whole ? 1 : 0);
  if (!axis.exact) [low, high] = [Math.floor(low / step + 1e-9) * step, Math.ceil(high / step - 1e-9) * step];
  const digits = Math.max(2, Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / step)) + 1);
  const ticks = [];
  for (let index = Math.ceil(low / step - 1e-9); index * step <= high + step * 1e-9; index++)
    ticks.push([index * step, (axis.tick ?? number)(index * step, digits)]);
  return { low, high, ticks, share: value => (value - low) / (high - low) };
}

function logarithmic(low, high, axis, most) {
  const base = high / low > 2 ** (most + 1) ? 10 : 2;
  const ticks = [];
  for (let value = low; value <= high; value *= base) ticks.push([value, (axis.tick ?? number)(value, 3)]);
  return { low, high, ticks, share: value => Math.log(value / low) / Math.log(high / low) };
}
