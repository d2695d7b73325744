// What the page's address asks for.

const asked = new URLSearchParams(location.search);

/**
 * Reads 90, 90s, 1m30s or 1:30.
 * @param {string} name
 * @returns {number | undefined} Undefined when it is left out or is no time.
 */
function secondsOf(name) {
  const text = asked.get(name)?.trim().toLowerCase();
  const match = text?.match(/^(?:(?:(\d+):)?(\d+):)?([\d.]+)$/) ?? text?.match(/^(?=.)(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s?)?$/);
  const seconds = match?.slice(1).reduce((sum, part) => sum * 60 + Number(part ?? 0), 0);
  return Number.isFinite(seconds) ? seconds : undefined;
}

/**
 * As in HTML, any value turns it on, but for those that plainly say no.
 * @param {string} name
 */
export const isOn = name => !['0', 'false', 'no', 'off'].includes(asked.get(name)?.toLowerCase() ?? 'no');

export const start = secondsOf('start');
export const end = secondsOf('end');
export const speed = Number(asked.get('speed')) || 1;

/** Thumbnails, chapters and bookmarks go by the time of the whole title. */
export const isWhole = !asked.has('start') && !asked.has('end') && speed === 1;

/**
 * A parameter as the server takes it. What cannot be read is passed on, so that the server says what is wrong with it.
 * @param {string} name
 */
export const valueOf = name => (['start', 'end'].includes(name) ? secondsOf(name)?.toString() : undefined) ?? asked.get(name);

/**
 * How long the part that is asked for plays.
 * @param {number} titleSeconds
 */
export function lengthIn(titleSeconds) {
  const [from, to] = speed > 0 ? [start, end] : [end, start];
  return Math.max(0, Math.min(to ?? titleSeconds, titleSeconds) - (from ?? 0)) / Math.abs(speed);
}

/**
 * Where t lies in that part. A moment outside it stands for its beginning.
 * @param {number} titleSeconds
 * @returns {number | undefined} Undefined when there is no t.
 */
export function momentIn(titleSeconds) {
  if (!asked.has('t')) return undefined;
  const moment = ((secondsOf('t') ?? NaN) - (start ?? (speed > 0 ? 0 : titleSeconds))) / speed;
  return moment > 0 && moment < lengthIn(titleSeconds) ? moment : 0;
}
