import { grid, largest } from './diagrams.js';
import { card, columns, empty } from './dom.js';
import { number } from './format.js';
import { colour, plot } from './plot.js';

const mostSeries = 10;
const mostScenarios = 4;

/** With scenarios, the likeliest are drawn one after another, above the commitment that they share. */
export function commitmentPictures(report) {
  if (!report.scenarios) return casePictures(report, '', true);
  const likeliest = report.scenarios.toSorted((one, other) => other.probability - one.probability).slice(0, mostScenarios);
  return likeliest.flatMap(({ scenario, probability }, index) => {
    const own = table => report[table]?.filter(row => row.scenario === scenario);
    const tables = { units: report.units, periods: own('periods'), schedule: own('schedule'), buses: own('buses'), lines: own('lines') };
    return casePictures(tables, `: ${scenario} (${number(100 * probability, 3)}%)`, index === likeliest.length - 1);
  });
}

function casePictures({ periods, units, schedule, buses, lines }, suffix, hasGrid) {
  const outputs = Map.groupBy(schedule, entry => entry.unit);
  const named = units.filter(unit => (unit.discharged ?? unit.energy) > 0);
  const isCrowded = named.length > mostSeries;
  const paints = isCrowded ? new Map() : paintsOf(named);
  const x = { label: 'Period', min: 0.5, max: periods.length + 0.5, exact: true, whole: true, room: 36, text: period => `Period ${period}` };

  // With too many units to tell their colours apart, the output is stacked by kind.
  const layers = isCrowded
    ? [['Thermal', 'thermal', 'c0'], ['Hydro', 'hydro', 'c5'], ['Renewable', 'renewable', 'c6'], ['Storage', 'storage', 'c2']]
      .map(([name, kind, paint]) => [name, periods.map(period => Math.max(period[kind] ?? 0, 0)), paint])
    : named.map(({ unit }) => [unit, outputs.get(unit).map(entry => Math.max(entry.output, 0)), paints.get(unit)]);
  return [
    columns(outputCard(periods, layers, x, suffix), pricesCard(periods, buses, x, suffix)),
    storageCard(units.filter(unit => unit.kind === 'storage'), outputs, paints, x, suffix),
    congestionCard(lines ?? [], x, suffix),
    hasGrid ? gridCard(units.filter(unit => unit.kind === 'thermal'), outputs, paints, periods.length) : null,
  ];
}

/** Water is light blue and the sun yellow, as far as the colours go round. */
function paintsOf(units) {
  const liked = { hydro: 5, renewable: 6 };
  let free = [0, 1, 2, 3, 4, 8, 9, 7, 5, 6];
  return new Map(units.map(({ unit, kind }) => {
    const chosen = free.includes(liked[kind]) ? liked[kind] : free[0];
    free = free.filter(index => index !== chosen);
    return [unit, colour(chosen)];
  }));
}

function outputCard(periods, layers, x, suffix) {
  const heights = periods.map(() => 0);
  const series = [...layers, ['Shed', periods.map(period => period.shed), 'lack']]
    .filter(([, amounts]) => amounts.some(amount => amount > 0))
    .map(([name, amounts, paint]) => ({
      name, paint, kind: 'columns', points: amounts.map((amount, index) => [index + 1, heights[index] += amount, heights[index] - amount]),
    }));
  if (periods.some(period => period.storage < 0)) {
    const points = periods.map(({ period, demand, storage }) => [period, demand - Math.min(storage, 0)]);
    series.push({ name: 'Demand and charging', kind: 'line', paint: 'ink', dashes: '6 4', points });
  }
  series.push({ name: 'Demand', kind: 'line', paint: 'ink', points: periods.map(({ period, demand }) => [period, demand]) });
  return card(`Output${suffix}`, {},
    plot('The output of the units, stacked, and the demand', { series, x, y: { label: 'MW', min: 0, text: power } }));
}

const power = amount => `${number(Math.round(10 * amount) / 10)} MW`;

function pricesCard(periods, buses, x, suffix) {
  const line = (name, entries, price, paint, dashes) =>
    ({ name, paint, dashes, kind: 'line', points: entries.filter(entry => entry[price] !== undefined).map(entry => [entry.period, entry[price]]) });
  const byBus = [...Map.groupBy(buses ?? [], entry => entry.bus)];
  const extreme = pick => [...Map.groupBy(buses.filter(entry => entry.price !== undefined), entry => entry.period)]
    .map(([period, entries]) => ({ period, price: pick(...entries.map(entry => entry.price)) }));
  const series = (
    byBus.length > mostSeries ? [line('Dearest bus', extreme(Math.max), 'price', 'c1'), line('Cheapest bus', extreme(Math.min), 'price', 'c0')]
    : byBus.length > 0 ? byBus.map(([bus, entries], index) => line(bus, entries, 'price', colour(index)))
    : [line('With the commitment fixed', periods, 'price', 'c0'), line('From the relaxation', periods, 'relaxationPrice', 'c1', '6 4')]
  ).filter(({ points }) => points.length > 0);
  return card(`Prices${suffix}`, { detail: byBus.length > 0 && 'At the buses, with the commitment fixed.' }, series.length === 0
    ? empty('This result has no duals, and so no prices.')
    : plot('The price of energy in each period', { series, x, y: { label: 'Price of a MWh', text: price => number(price, 5) } }));
}

function storageCard(stores, outputs, paints, x, suffix) {
  if (stores.length === 0) return null;
  const [shown, rest] = largest(stores, mostSeries, unit => unit.discharged, 'storage units');
  const series = shown.map(({ unit }, index) => (
    { name: unit, kind: 'line', paint: paints.get(unit) ?? colour(index), points: outputs.get(unit).map(entry => [entry.period, entry.energy]) }));
  const y = { label: 'MWh', min: 0, text: amount => `${power(amount)}h` };
  return card(`Storage${suffix}`, { detail: 'The energy in each store at the end of a period.' },
    plot('The energy that is stored', { series, x, y }), rest);
}

function congestionCard(lines, x, suffix) {
  const priceOf = entry => (entry.congestionPrice ?? 0) + (entry.outagePrice ?? 0);
  const congested = [...Map.groupBy(lines, entry => entry.line)].filter(([, entries]) => entries.some(entry => priceOf(entry) > 0));
  if (congested.length === 0) return null;
  const [shown, rest] = largest(congested, mostSeries, ([, entries]) => Math.max(...entries.map(priceOf)), 'congested lines');
  const series = shown.map(([name, entries], index) =>
    ({ name, kind: 'line', paint: colour(index), points: entries.map(entry => [entry.period, priceOf(entry)]) }));
  const y = { label: 'Price of a MW for an hour', min: 0, text: price => number(price, 5) };
  return card(`Congestion${suffix}`, { detail: 'What one more MW on a full line would save, before and after outages together.' },
    plot('The price of congestion on each line', { series, x, y }), rest);
}

function gridCard(thermal, outputs, paints, length) {
  if (thermal.length === 0) return null;
  const [shown, rest] = largest(thermal, Math.max(1, Math.min(60, Math.floor(10_000 / length))), unit => unit.energy, 'thermal units');
  const rows = shown.map(({ unit }) => {
    const peak = Math.max(...outputs.get(unit).map(entry => entry.output)) || 1;
    const cell = ({ period, on, output }) =>
      ({ level: on ? output / peak : undefined, text: `${unit}, period ${period}: ${on ? power(output) : 'off'}` });
    return { name: unit, paint: paints.get(unit) ?? 'c0', cells: outputs.get(unit).map(cell) };
  });
  return card('Commitment', { detail: 'A thermal unit is on where its row is coloured: the stronger, the nearer to its peak of the horizon.' },
    grid('Which thermal units are on in each period', 'Period', rows), rest);
}
