/** A script cannot see a stream's heartbeat. After this much silence it asks whether the service is still there, and waits as long again. */
const secondsOfSilence = 4;

/** Passes a job's events on until its end, through any outage. A line of the log may come twice. */
export async function follow(api, id, handlers) {
  let heardAt = performance.now();
  let hasEnded = false;
  const ask = () => api.get(`v1/jobs/${id}`, { view: 'summary' }, secondsOfSilence);
  const listen = () => new Promise(resolve => {
    const events = new EventSource(`v1/jobs/${id}/events`);
    const close = event => {
      events.close();
      resolve(event.type === 'end');
    };
    for (const [name, handle] of Object.entries(handlers)) {
      events.addEventListener(name, ({ data }) => {
        heardAt = performance.now();
        handle(JSON.parse(data));
      });
    }
    ['end', 'error'].forEach(name => events.addEventListener(name, close));
    api.signal.addEventListener('abort', close);
  });

  api.every(1, () => {
    if (hasEnded || performance.now() - heardAt < 1000 * secondsOfSilence) return;
    heardAt = performance.now();

    // If the job is gone, its stream ends too, and that reports it.
    ask().catch(() => null);
  });
  try {
    while (!await listen()) {
      await ask();
      await api.pause(0.5);
    }
  } finally {
    hasEnded = true;
  }
}

/** The seconds of solving, which go on between the solver's reports. A long step makes none. */
export function solveClock(api) {
  let [reported, reportedAt] = [null, 0];
  return {
    set(seconds) {
      if (seconds !== reported) [reported, reportedAt] = [seconds, performance.now()];
    },
    read({ attempts, startedAt }) {
      // The page may have been opened in the middle of such a step.
      return Math.max(reported + (performance.now() - reportedAt) / 1000, attempts === 1 ? api.secondsSince(startedAt) : 0);
    },
  };
}
