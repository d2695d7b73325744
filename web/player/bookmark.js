// Where the viewer left off: the cluster knows that of a viewer whom the link names, and this browser of anyone else.
import { lastPosition } from './server.js';

/** So near the start or the end, the next visit starts from the beginning. */
const marginSeconds = 5;

const key = `rondo:${location.pathname}`;

let isNamed = false;

/** @param {number} duration */
export async function recall(duration) {
  const known = await lastPosition();
  isNamed = known !== undefined;
  const time = known ?? stored();
  return time > marginSeconds && time < duration - marginSeconds ? time : 0;
}

function stored() {
  try {
    return Number(localStorage.getItem(key));
  } catch {
    // A browser may deny storage to a frame from another site.
    return 0;
  }
}

/** @param {number} time */
export function remember(time) {
  try {
    if (!isNamed) localStorage.setItem(key, time.toFixed(1));
  } catch {
    // The video plays as well without.
  }
}
