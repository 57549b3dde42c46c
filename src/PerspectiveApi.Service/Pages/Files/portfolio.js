import { bars } from './diagrams.js';
import { card, columns, html, select, show } from './dom.js';
import { number, percent, plural } from './format.js';
import { plot } from './plot.js';

export function portfolioPictures(report) {
  // Weights read as percentages where they are shares of one, and not where they are sums of money.
  const areShares = report.holdings.every(({ weight }) => Math.abs(weight) <= 2);
  const amount = weight => (areShares ? `${(100 * weight).toFixed(2).replace('-', '−')}%` : number(weight, 6));
  const barsOf = (items, field) =>
    bars(items.map(item => ({ name: item.asset, value: item[field], text: amount(item[field]) })), { noun: `${field}s` });
  const body = html('div', null, barsOf(report.holdings, 'weight'));
  const points = report.frontier?.filter(point => point.volatility !== undefined) ?? [];
  const trades = report.trades?.length > 0
    && card('Trades', { detail: 'Purchases to the right, and sales to the left.' }, barsOf(report.trades, 'trade'));
  const risk = areShares && report.period ? ` The volatility is ${percent(report.volatility)} per ${report.period}.` : '';
  if (points.length === 0) return columns(card('Weights', { detail: `${plural(report.holdings.length, 'asset')} held.${risk}` }, body), trades);

  const frontier = frontierOf(report, points);
  const choices = points.map(point => [`${point.point}`, `Point ${point.point}: return ${frontier.text(returnOf(point))}`]);
  const choice = select([['', 'The solution'], ...choices], '', { 'aria-label': 'Whose weights to show' });
  choice.addEventListener('change', () => {
    const chosen = points.find(point => `${point.point}` === choice.value);
    show(body, barsOf(chosen ? report.frontierWeights.filter(weight => weight.point === chosen.point) : report.holdings, 'weight'));
    frontier.mark(chosen ?? report);
  });
  return [columns(frontier.element, card('Weights', { actions: choice }, body)), trades];
}

const returnOf = point => point.netReturn ?? point.expectedReturn;

function frontierOf(report, points) {
  const measures = [['tailLoss', 'Tail loss'], ['trackingError', 'Tracking error'], ['volatility', 'Volatility']];
  const [measure, risk] = measures.find(([field]) => field in points[0]);
  const riskOf = point => point[measure];
  const text = points.every(point => riskOf(point) < 1 && Math.abs(returnOf(point)) < 1) ? percent : value => number(value, 4);
  const per = report.period ? ` per ${report.period}` : '';
  const place = point => [riskOf(point), returnOf(point)];
  const chart = marked => ({
    series: [
      { name: 'Frontier', kind: 'line', paint: 'c0', points: points.map(place).sort(([left], [right]) => left - right) },
      { name: marked === report ? 'The solution' : `Point ${marked.point}`, kind: 'dots', paint: 'c1', points: [place(marked)] },
    ],
    height: 300,
    x: { label: measure === 'tailLoss' ? risk : risk + per, tick: text, text: value => `${risk} ${text(value)}` },
    y: { label: (report.netReturn === undefined ? 'Expected return' : 'Return after trading costs') + per, tick: text, text },
  });
  const figure = plot('The efficient frontier', chart(report));
  const unproved = report.frontier.filter(point => point.status !== 'optimal').length;
  const detail = `The least risk at each return.${unproved > 0 ? ` Not proved optimal: ${plural(unproved, 'point')}.` : ''}`;
  return { element: card('Efficient frontier', { detail }, figure), text, mark: point => figure.update(chart(point)) };
}
