// Whether the service answers. The window gets the event `connectionchange` when that changes.

const secondsBetweenTries = 1;
const secondsOfPatience = 5;

let outage = null;

export const isReachable = () => outage === null;

/** Declares an outage, unless one is known, and waits for its end. */
export function untilReachable() {
  if (!outage) {
    outage = keepTrying();
    dispatchEvent(new Event('connectionchange'));
  }
  return outage;
}

async function keepTrying() {
  for (let isBack = false; !isBack;) {
    await new Promise(resolve => setTimeout(resolve, 1000 * secondsBetweenTries));
    const signal = AbortSignal.timeout(1000 * secondsOfPatience);
    isBack = await fetch('health/ready', { signal }).then(response => response.status < 500, () => false);
  }
  outage = null;
  dispatchEvent(new Event('connectionchange'));
}
