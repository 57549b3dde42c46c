// Every address is relative, so the pages also work under a proxy's path.

export class Refusal extends Error {
  constructor(status, { detail, errors = {} }) {
    super(detail);
    this.status = status;
    const isPlace = place => /^(\$|line )/.test(place);
    const lines = Object.entries(errors).flatMap(([place, causes]) => causes.map(cause => (isPlace(place) ? `${place}: ${cause}` : cause)));
    this.lines = lines.length > 0 ? lines.slice(0, 10) : [detail];
  }
}

/** A path with a query. What is undefined, false or empty is left out, and a list repeats its name. */
export function address(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().filter(value => value || value === 0).map(value => [name, value]));
  return pairs.length === 0 ? path : `${path}?${new URLSearchParams(pairs)}`;
}

/** The API as one view uses it. Leaving the view ends its requests and its waits. */
export class Api {
  constructor(signal) {
    this.signal = signal;
  }

  async send(method, path, { body, headers } = {}) {
    let response;
    try {
      response = await fetch(path, { method, body, signal: this.signal, headers: { 'X-Requested-With': 'pages', ...headers } });
    } catch (error) {
      throw this.signal?.aborted ? error : new Refusal(503, { detail: 'The service cannot be reached.' });
    }
    if (response.ok) return response;
    if (response.status === 401 && !headers?.Authorization) dispatchEvent(new Event('signedout'));
    throw new Refusal(response.status, await response.json().catch(() => ({ detail: `The service answered ${response.status}.` })));
  }

  async get(path, query) {
    return (await this.send('GET', address(path, query))).json();
  }

  async post(path, content) {
    return (await this.send('POST', path, { body: JSON.stringify(content), headers: { 'Content-Type': 'application/json' } })).json();
  }

  /** For what a solver process makes on demand, such as an analysis or an export. */
  async whenReady(path, query) {
    for (;;) {
      const response = await this.send('GET', address(path, { ...query, wait: 10 }));
      if (response.status !== 202) return response;
      await this.pause(1);
    }
  }

  /** Asks again through a restart of the service. */
  async persistently(path, query) {
    for (;;) {
      try {
        return await this.get(path, query);
      } catch (error) {
        if (![429, 502, 503, 504].includes(error.status)) throw error;
        await this.pause(2);
      }
    }
  }

  async pause(seconds) {
    await new Promise(resolve => setTimeout(resolve, 1000 * seconds));
    this.signal.throwIfAborted();
  }

  /** Repeats some work for as long as the view is open, except while nobody can see it. */
  every(seconds, work) {
    const timer = setInterval(() => (this.signal.aborted ? clearInterval(timer) : document.hidden || work()), 1000 * seconds);
  }
}
