// A picture of each template's report. A template that has none still gets the report's tables.
import { commitmentPictures } from './commitment.js';
import { bars, flows, grid, largest } from './diagrams.js';
import { card, columns, empty } from './dom.js';
import { number, percent, plural } from './format.js';
import { colour, legend } from './plot.js';
import { portfolioPictures } from './portfolio.js';

const painters = {
  portfolio: portfolioPictures,
  'unit-commitment': commitmentPictures,
  'network-design': network,
  'facility-location': sites,
  'sensor-placement': sensors,
  'sparse-regression': coefficients,
  ofdma: subcarriers,
};

export const picturesOf = (type, report) => painters[type]?.(report);

function network({ arcs, nodes }) {
  const [shown, rest] = largest(arcs, 120, arc => arc.flow, 'flows');
  const known = new Map(nodes.map(({ node, supply, potential }) => [node, {
    name: node,
    paint: supply > 0 ? 'c2' : supply < 0 ? 'c1' : 'c9',
    text: `${node}: ${supply < 0 ? 'demand' : 'supply'} ${number(Math.abs(supply))}`
      + (potential === undefined ? '' : `, price ${number(potential, 5)}`),
  }]));
  const links = shown.map(({ arc, from, to, flow, cost }) =>
    ({ from: known.get(from), to: known.get(to), size: flow, paint: 'c0', text: `${arc}: flow ${number(flow, 5)}, cost ${number(cost, 5)}` }));
  return card('The chosen network', { detail: `${plural(arcs.length, 'open arc')}, each as wide as its flow, which runs from left to right.` },
    links.length === 0 ? empty('No arc is open.')
      : [legend([['Supply', 'c2'], ['Junction', 'c9'], ['Demand', 'c1']]), flows('The open arcs', links), rest]);
}

function sites({ facilities, assignments }) {
  const open = new Map(facilities.map(({ facility, load }, index) =>
    [facility, { name: facility, paint: colour(index), text: `${facility}: load ${number(load, 5)}` }]));
  const names = [...new Set(assignments.map(({ customer }) => customer))];
  const customers = new Map(names.slice(0, 40).map(name => [name, { name, paint: 'c9', text: name }]));
  const links = assignments.filter(({ customer }) => customers.has(customer)).map(({ customer, facility, share }) => ({
    from: open.get(facility), to: customers.get(customer), size: share, paint: open.get(facility).paint,
    text: `${facility} serves ${percent(share)} of ${customer}`,
  }));
  const loads = facilities.map(({ facility, load, customers: served }) =>
    ({ name: facility, value: load, paint: open.get(facility).paint, text: `${number(load, 4)} for ${plural(served, 'customer')}` }));
  const part = names.length > customers.size ? ` These are the first ${customers.size} of ${plural(names.length, 'customer')}.` : '';
  return columns(
    card('Who serves whom', { detail: `A line is as wide as its share of the customer.${part}` },
      links.length === 0 ? empty('No customer is served.') : flows('Facilities and their customers', links)),
    card('The chosen sites', { detail: 'The demand that each open facility serves.' }, bars(loads, { noun: 'loads' })));
}

function sensors({ sensors: placed }) {
  return card('The placed sensors', { detail: 'What each covers.' },
    bars(placed.map(({ sensor, coverage }) => ({ name: sensor, value: coverage })), { noun: 'sensors' }));
}

function subcarriers({ users, subcarriers: used }) {
  const [shown, rest] = largest(users, 30, user => user.rate, 'users');
  const byNumber = new Map(used.map(entry => [entry.subcarrier, entry]));
  const last = used.reduce((highest, { subcarrier }) => Math.max(highest, subcarrier), 0);
  const peak = used.reduce((highest, { power }) => Math.max(highest, power), 0);
  const length = Math.min(last, 256);
  const cell = (user, entry) => (entry?.user !== user ? {}
    : { level: entry.power / peak, text: `Subcarrier ${entry.subcarrier}: power ${number(entry.power, 4)}, rate ${number(entry.rate, 4)}` });
  const rows = shown.map(({ user }) =>
    ({ name: `User ${user}`, paint: colour(user - 1), cells: Array.from({ length }, (_, index) => cell(user, byNumber.get(index + 1))) }));
  const rates = users.map(({ user, rate, demand }) =>
    ({ name: `User ${user}`, value: rate, paint: colour(user - 1), text: `${number(rate, 4)} for a demand of ${number(demand, 4)}` }));
  return [
    card('Subcarriers by user', { detail: `The stronger the colour, the more power.${last > length ? ` These are the first ${length}.` : ''}` },
      length === 0 ? empty('No subcarrier sends.') : [grid('Which subcarriers send to each user', 'Subcarrier', rows), rest]),
    card('Rates', {}, bars(rates, { noun: 'rates' })),
  ];
}

function coefficients({ coefficients: chosen }) {
  return card('The chosen features', { detail: 'Their coefficients, in the units of the data.' },
    bars(chosen.map(({ feature, coefficient }) => ({ name: feature, value: coefficient })), { noun: 'coefficients' }));
}
