// Remembers in this browser where the viewer left off.

/** So near the start or the end, the next visit starts from the beginning. */
const marginSeconds = 5;

const key = `rondo:${location.pathname}`;

/** @param {number} duration */
export function recall(duration) {
  try {
    const time = Number(localStorage.getItem(key));
    return time > marginSeconds && time < duration - marginSeconds ? time : 0;
  } catch {
    // A browser may deny storage to a frame from another site.
    return 0;
  }
}

/** @param {number} time */
export function remember(time) {
  try {
    localStorage.setItem(key, time.toFixed(1));
  } catch {
    // The video plays as well without.
  }
}
