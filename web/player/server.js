// The player's calls to the cluster. Each waits out a refusal or a restart, and says what it is waiting for.
import { valueOf } from './link.js';

const name = location.pathname.split('/').at(-1);

const timeoutMs = 20_000;
const positionTimeoutMs = 3000;
const retrySeconds = 2;

/** A video that is missing or has failed may yet be put right, but seldom soon. */
const lookAgainSeconds = 10;

/** The cluster will not allow it until someone puts something right. */
export class Denied extends Error {
  /**
   * @param {Refusal} refusal
   * @param {number} status
   */
  constructor({ error, reason }, status) {
    super(error);
    this.reason = reason;
    this.status = status;
  }
}

/** @param {number} seconds */
const sleep = seconds => new Promise(resolve => setTimeout(resolve, 1000 * seconds));

/** @typedef {(refusal: Refusal, status: number) => void} Waiting Status 0 means that the cluster did not answer. */

/**
 * @param {string} path
 * @param {string[]} passed The page's own parameters to pass on, besides its signature.
 */
function address(path, passed = []) {
  const url = new URL(`../${path}`, location.href);
  for (const key of ['sig', ...passed]) {
    const value = valueOf(key);
    if (value !== null) url.searchParams.set(key, value);
  }
  return url;
}

/** @param {string} file */
export const fileUrl = file => address(`vod/${name}/${file}`).href;

/**
 * @param {Waiting} waiting
 * @param {(denied: Denied) => void} lacking Called while the video is missing or has failed.
 * @returns {Promise<TitleInfo>}
 */
export async function describe(waiting, lacking) {
  for (;;) {
    try {
      return await persist('GET', new URL(fileUrl('info.json')), waiting);
    } catch (error) {
      if (!(error instanceof Denied && error.reason)) throw error;
      lacking(error);
      await sleep(lookAgainSeconds);
    }
  }
}

/**
 * Asks to be let in, and keeps its place in the line until it is.
 * @param {number} rate The speed at which it will play.
 * @param {Waiting} waiting
 * @param {() => boolean} isWanted Asked before each further try.
 * @returns {Promise<PreparedStream | undefined>} With whole URLs. Undefined when it has left the line.
 */
export async function admit(rate, waiting, isWanted) {
  const url = address(`play/${name}/prepare`, ['start', 'end', 'speed', 'minBitrate', 'maxBitrate']);
  url.searchParams.set('rate', String(rate));
  /** @type {PreparedStream | undefined} */
  const stream = await persist('POST', url, waiting, isWanted);
  if (!stream) return undefined;
  const whole = (/** @type {string} */ path) => new URL(path, url).href;
  const { hls, dash, pause, progress, close } = stream;
  return { ...stream, hls: whole(hls), dash: dash && whole(dash), pause: whole(pause), progress: whole(progress), close: whole(close) };
}

/**
 * Says that the viewer has paused and not left, so that its place is kept.
 * @param {PreparedStream} stream
 */
export const pause = stream => fetch(stream.pause, { method: 'POST' }).catch(() => undefined);

/**
 * @param {PreparedStream} stream
 * @param {object} progress
 * @returns {Promise<boolean>} Whether it was taken.
 */
export const report = (stream, progress) =>
  fetch(stream.progress, { method: 'POST', body: JSON.stringify(progress), keepalive: true }).then(answer => answer.ok, () => false);

/**
 * Where the viewer whom the link names last stopped, on any device.
 * @returns {Promise<number | undefined>} Undefined for someone anonymous, and when the cluster cannot say.
 */
export async function lastPosition() {
  if (valueOf('sig') === null) return undefined;
  const answer = await fetch(address(`play/${name}/position`), { signal: AbortSignal.timeout(positionTimeoutMs) }).catch(() => undefined);
  return (await answer?.json().catch(() => undefined))?.positionSeconds;
}

/**
 * Frees the reservation at once, even while the page is closing.
 * @param {PreparedStream} stream
 */
export const close = stream => fetch(stream.close, { method: 'POST', keepalive: true }).catch(() => undefined);

/**
 * @param {string} method
 * @param {URL} url
 * @param {Waiting} waiting
 * @returns {Promise<any>} The answer, or undefined once it is no longer wanted.
 */
async function persist(method, url, waiting, isWanted = () => true) {
  while (isWanted()) {
    // What the browser has kept may be of the video before an edit.
    const response = await fetch(url, { method, cache: 'no-cache', signal: AbortSignal.timeout(timeoutMs) }).catch(() => undefined);
    const body = await response?.json().catch(() => undefined);
    if (response?.ok && body) return body;

    /** @type {Refusal} */
    const refusal = body ?? {};
    const status = response?.status ?? 0;
    if ([400, 403, 409].includes(status) || (refusal.reason && refusal.reason !== 'NotBegun')) throw new Denied(refusal, status);

    if (refusal.ticket) url.searchParams.set('ticket', refusal.ticket);
    if (isWanted()) waiting(refusal, status);
    await sleep(refusal.askAgainSeconds ?? retrySeconds);
  }
}
