// The problems of the home page. They are made here from fixed seeds, since a covariance is far longer than its recipe.

/** Lehmer's generator, as a function from a range to a number in it. */
function randomFrom(seed) {
  let state = seed * 7919;
  return (low, high) => {
    state = (state * 48271) % 2147483647;
    return low + ((high - low) * state) / 2147483647;
  };
}

const times = (length, make) => Array.from({ length }, (_, index) => make(index));

const rounded = (value, places = 2) => Number(value.toFixed(places));

const sectors = ['Energy', 'Mining', 'Industry', 'Retail', 'Health', 'Banks', 'Software', 'Utilities'];

/** Yearly returns under a market factor, one for each sector, some more that touch every asset, and each asset's own risk. */
function market(size, ownRisk, styles) {
  const random = randomFrom(size);
  const assets = times(size, index => ({
    name: `${sectors[index % sectors.length]} ${Math.floor(index / sectors.length) + 1}`,
    loadings: [
      random(0.04, 0.16), ...sectors.map((_, sector) => (sector === index % sectors.length ? random(0.04, 0.12) : 0)),
      ...times(styles, () => random(-0.05, 0.05)),
    ],
    own: ownRisk * random(0.7, 1.4),
  }));
  const shared = (one, other) => one.loadings.reduce((sum, loading, factor) => sum + loading * other.loadings[factor], 0);
  return {
    type: 'portfolio',
    assets: assets.map(asset => asset.name),
    covariance: assets.map(one => assets.map(other => rounded(shared(one, other) + (one === other ? one.own ** 2 : 0), 7))),
    expectedReturns: assets.map(({ loadings: [beta] }) => rounded(0.02 + 0.5 * beta + random(-0.015, 0.025), 4)),
  };
}

function powerSystem() {
  const plants = [
    ['Coal 1', 300, 19, 8, true], ['Coal 2', 250, 23, 8, true], ['Combined cycle 1', 220, 31, 4, true], ['Combined cycle 2', 180, 35, 4],
    ['Gas steam', 120, 42, 3], ['Turbine 1', 80, 54, 1], ['Turbine 2', 60, 61, 1],
  ];
  const demand = [640, 600, 580, 575, 600, 690, 830, 960, 1030, 1050, 1040, 1020, 990, 970, 970, 1000, 1070, 1150, 1190, 1160, 1060, 930, 800, 700];
  return {
    type: 'unit-commitment', periods: 24, demand, reserve: 40,
    thermalUnits: Object.fromEntries(plants.map(([name, size, linearCost, hours, initialOn = false]) => [name, {
      minOutput: 0.35 * size, maxOutput: size, noLoadCost: 4 * size, linearCost, quadraticCost: rounded(5 / size, 4), startUpCosts: 2 * size * hours,
      minUpHours: hours, minDownHours: hours, initialOn, initialHours: 12, initialOutput: initialOn ? 0.6 * size : null,
    }])),
    hydroUnits: { Reservoir: { maxOutput: 110, inflow: 30, maxVolume: 2000, initialVolume: 1000, minFinalVolume: 1000 } },
    storageUnits: { Battery: { capacity: 200, maxCharge: 50, maxDischarge: 50, chargeEfficiency: 0.9, cyclic: true } },
    renewableUnits: { Solar: { maxOutput: times(24, hour => Math.round(Math.max(0, 280 * Math.sin((Math.PI * (hour - 6)) / 12)))) } },
  };
}

function pipelines() {
  const random = randomFrom(5);
  const layers = [['Well', 3, 40], ['Pump', 5, 0], ['Tank', 5, 0], ['Town', 8, -15]]
    .map(([kind, size, supply]) => times(size, index => ({ name: `${kind} ${index + 1}`, supply, place: (index + 0.5) / size })));
  const arcs = layers.slice(1).flatMap((layer, depth) => layers[depth].flatMap(from => layer.map(to => {
    const length = 1 + 4 * Math.abs(from.place - to.place) + random(0, 0.6);
    const costs = { fixedCost: rounded(45 * length), linearCost: rounded(length), quadraticCost: rounded(0.08 * length, 3) };
    return [`${from.name} to ${to.name}`, { from: from.name, to: to.name, capacity: 50, ...costs }];
  })));
  const nodes = layers.flat().map(({ name, supply }) => [name, { supply }]);
  return { type: 'network-design', nodes: Object.fromEntries(nodes), arcs: Object.fromEntries(arcs) };
}

function depots() {
  const random = randomFrom(3);
  const places = (kind, size) => times(size, index => ({ name: `${kind} ${index + 1}`, x: random(0, 1), y: random(0, 1) }));
  const [sites, shops] = [places('Depot', 12), places('Shop', 18)];
  const costs = (shop, rate) => Object.fromEntries(sites.map(site => [site.name, rounded(rate * Math.hypot(site.x - shop.x, site.y - shop.y))]));
  return {
    type: 'facility-location',
    facilities: Object.fromEntries(sites.map(site => [site.name, { fixedCost: Math.round(random(40, 80)) }])),
    customers: Object.fromEntries(shops.map(shop =>
      [shop.name, { demand: Math.round(random(10, 50)), linearCosts: costs(shop, 90), quadraticCosts: costs(shop, 25) }])),
  };
}

function radars() {
  const random = randomFrom(2);
  const sensor = index => [`Site ${index + 1}`, { fixedCost: Math.round(random(200, 900)), quadraticCost: rounded(random(1, 8)) }];
  return { type: 'sensor-placement', length: 240, sensors: Object.fromEntries(times(2000, sensor)) };
}

function baseStation() {
  const random = randomFrom(4);
  const noise = times(24, () => rounded(random(1e-6, 1e-5), 8));
  return { type: 'ofdma', bandwidth: 1.25, noise, maxPower: 36, systemPower: 10, demands: [150, 110, 70, 40] };
}

const twoUnits = () => ({
  variables: [
    { name: 'pA', lower: 20, upper: 100, indicator: 'onA' }, { name: 'onA', type: 'binary' },
    { name: 'pB', lower: 30, upper: 120, indicator: 'onB' }, { name: 'onB', type: 'binary' },
  ],
  objective: { expression: '100*onA + 10*pA + 0.05*pA^2 + 300*onB + 12*pB + 0.02*pB^2' },
  constraints: [{ name: 'demand', expression: 'pA + pB == 160' }],
});

export const examples = [
  {
    key: 'portfolio', title: 'Portfolio with buy-ins', detail: '80 assets, at most 10 held, none under 5%',
    make: () => ({ ...market(80, 0.22, 0), minReturn: 0.08, buyIn: 0.05, maxWeight: 0.3, maxAssets: 10 }),
  },
  {
    key: 'hard-portfolio', title: 'A hard portfolio', detail: '200 correlated assets: watch the gap close for up to 30 s', timeLimit: 30,
    make: () => ({ ...market(200, 0.03, 60), minReturn: 0.06, buyIn: 0.02, maxWeight: 0.3, maxAssets: 14 }),
  },
  {
    key: 'frontier', title: 'Efficient frontier', detail: '24 assets, at most 5 held, at 20 levels of return',
    make: () => ({ ...market(24, 0.2, 0), minReturn: 0.085, buyIn: 0.05, maxWeight: 0.5, maxAssets: 5, frontier: { points: 20 } }),
  },
  { key: 'unit-commitment', title: 'Unit commitment', detail: 'A day of seven plants, a reservoir and solar, with prices', make: powerSystem },
  { key: 'network-design', title: 'Network design', detail: 'Which of 80 pipes to build from wells to towns', make: pipelines },
  { key: 'facility-location', title: 'Facility location', detail: 'Which of 12 depots to open for 18 shops', make: depots },
  { key: 'sensor-placement', title: 'Sensor placement', detail: 'Radars along a coast, from 2,000 sites', make: radars },
  { key: 'ofdma', title: 'Radio subcarriers', detail: '24 subcarriers for 4 users, at the most bits for each joule', make: baseStation },
  { key: 'general', title: 'A general model', detail: 'Two generators, written as plain expressions', make: twoUnits },
];
