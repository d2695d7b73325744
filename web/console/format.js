/** @param {number} value */
export const count = value => value.toLocaleString('en');

/** @type {(value: number, noun: string) => string} */
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

/** @param {number} share */
export const percent = share => (share > 0 && share < 0.005 ? '<1%' : `${Math.round(share * 100)}%`);

/** @param {number} value */
export function bytes(value) {
  const power = Math.min(5, Math.floor(Math.log10(Math.max(1, value)) / 3));
  return `${Number((value / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB', 'PB'][power]}`;
}

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (/** @type {number} */ part) => String(part).padStart(2, '0');
  return `${hours > 0 ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

/** @param {number} ms */
export const ago = ms => (ms < 60_000 ? `${Math.round(ms / 1000)} s ago` : `${Math.floor(ms / 60_000)} min ago`);

/** @param {number} speed */
export const times = speed => `${speed < 0 ? '−' : ''}${Math.abs(speed)}×`;

/** @param {string | undefined} duration As a status writes it: one number, then h, m or s. */
export const secondsIn = (duration = '0s') =>
  parseFloat(duration) * (duration.endsWith('h') ? 3600 : duration.endsWith('m') ? 60 : 1);

/** @param {number[]} values */
export const sum = values => values.reduce((total, value) => total + value, 0);
