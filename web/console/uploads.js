// The queue of uploads. It goes on while other views are open.
import { ApiError, explain, getUploads } from './api.js';
import { transfer } from './transfer.js';

/** How long an order that needs uploads is repeated while the server does not answer, and how often. */
const orderTries = 120;
const orderPauseMs = 5000;

/** @typedef {{name: string, share: number, problem?: string, stop: AbortController}} Job */

/** @type {Job[]} Those that are waiting, under way or failed. */
export const jobs = [];

/** One at a time, so that the first is ingested while the second is sent. */
let last = Promise.resolve();

export const isBusy = () => jobs.some(job => !job.problem);

addEventListener('beforeunload', event => isBusy() && event.preventDefault());

/** @param {Job} job */
export function dismiss(job) {
  job.stop.abort();
  if (jobs.includes(job)) jobs.splice(jobs.indexOf(job), 1);
}

/**
 * Sends files, and then does with them what they are for.
 * @param {string} name
 * @param {File[]} files
 * @param {(ids: string[], isRepeated: boolean) => Promise<unknown>} order
 * @param {Page} page
 */
export function enqueue(name, files, order, page) {
  /** @type {Job} */
  const job = { name, share: 0, stop: new AbortController() };
  jobs.push(job);
  last = last.then(async () => {
    try {
      const ids = [];
      for (const file of files) ids.push(await send(file, job, page));
      await persist(order, ids, job);
      dismiss(job);
    } catch (error) {
      job.problem = explain(error);
    }
    page.reload();
  });
  page.redraw();
}

/**
 * A file that is chosen again, after the tab was closed or the connection cut, goes on from where it was.
 * @type {(file: File, job: Job, page: Page) => Promise<string>}
 */
async function send(file, job, page) {
  job.stop.signal.throwIfAborted();
  const { items } = await getUploads().catch(() => ({ items: [] }));
  const earlier = items.find(one => one.fileName === file.name && one.length === file.size && one.modified === String(file.lastModified));
  const progress = (/** @type {number} */ share) => {
    job.share = share;
    page.redraw();
  };
  return transfer(file, progress, job.stop.signal, earlier?.id);
}

/** @type {(order: Parameters<typeof enqueue>[2], ids: string[], job: Job) => Promise<unknown>} */
async function persist(order, ids, job) {
  for (let tries = 1; ; tries++) {
    job.stop.signal.throwIfAborted();
    try {
      return await order(ids, tries > 1);
    } catch (error) {
      if ((error instanceof ApiError && error.status < 502) || tries === orderTries) throw error;
      await new Promise(resolve => setTimeout(resolve, orderPauseMs));
    }
  }
}
