// Every address is relative, so the pages also work under a proxy's path.
import { isReachable, untilReachable } from './connection.js';

export class Refusal extends Error {
  constructor(status, { code, detail, errors = {} }) {
    super(detail);
    this.status = status;
    this.isOutage = [502, 503, 504].includes(status) && code !== 'storage-full';
    this.faults = Object.entries(errors).flatMap(([place, causes]) => causes.map(cause => ({ place, cause }))).slice(0, 10);
    const lines = this.faults.map(({ place, cause }) => (/^(\$|line )/.test(place) ? `${place}: ${cause}` : cause));
    this.lines = lines.length > 0 ? lines : [detail];
  }
}

/** A path with a query. What is undefined, false or empty is left out, and a list repeats its name. */
export function address(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().filter(value => value || value === 0).map(value => [name, value]));
  return pairs.length === 0 ? path : `${path}?${new URLSearchParams(pairs)}`;
}

/** The API as one view uses it. Leaving the view ends its requests and its waits. */
export class Api {
  #clockOffset = 0;

  /** @param owner Whose name the view shows. The service refuses a request once another tab has signed in as someone else. */
  constructor(signal, owner) {
    this.signal = signal;
    this.owner = owner;
  }

  /** @param patience Seconds after which silence counts as an outage. */
  async send(method, path, { body, headers, patience } = {}) {
    const signal = patience ? AbortSignal.any([this.signal, AbortSignal.timeout(1000 * patience)]) : this.signal;
    const own = { 'X-Requested-With': 'pages', ...(this.owner && { 'Perspective-Owner': encodeURIComponent(this.owner) }) };
    const response = await fetch(path, { method, body, signal, headers: { ...own, ...headers } }).catch(() => this.signal.throwIfAborted());
    if (response?.ok) {
      this.#clockOffset = Date.parse(response.headers.get('Date')) - Date.now() || 0;
      return response;
    }
    if (response?.status === 401 && !headers?.Authorization) dispatchEvent(new Event('sessionchange'));
    const refusal = response
      ? new Refusal(response.status, await response.json().catch(() => ({ detail: `The service answered ${response.status}.` })))
      : new Refusal(503, { detail: 'The service cannot be reached.' });
    if (refusal.isOutage) untilReachable();
    throw refusal;
  }

  /** A read does no harm, so it is asked again through an outage. */
  async read(path, query, patience) {
    for (;;) {
      try {
        return await this.send('GET', address(path, query), { patience });
      } catch (error) {
        if (!error.isOutage && error.status !== 429) throw error;
        await (error.isOutage ? untilReachable() : this.pause(2));
      }
    }
  }

  async get(path, query, patience) {
    return (await this.read(path, query, patience)).json();
  }

  async post(path, content, method = 'POST') {
    return (await this.send(method, path, { body: JSON.stringify(content), headers: { 'Content-Type': 'application/json' } })).json();
  }

  /** For what a solver process makes on demand, such as an analysis or an export. */
  async whenReady(path, query) {
    for (;;) {
      const response = await this.read(path, { ...query, wait: 10 });
      if (response.status !== 202) return response;
      await this.pause(1);
    }
  }

  /** By the service's clock, which this computer's may be far from. */
  secondsSince(time) {
    return (Date.now() + this.#clockOffset - Date.parse(time)) / 1000;
  }

  async pause(seconds) {
    await new Promise(resolve => setTimeout(resolve, 1000 * seconds));
    this.signal.throwIfAborted();
  }

  /** Repeats some work for as long as the view is open, except while nobody can see it or the service is away. */
  every(seconds, work) {
    const timer = setInterval(() => (this.signal.aborted ? clearInterval(timer) : document.hidden || !isReachable() || work()), 1000 * seconds);
  }
}
