import { createObject, deleteUpload, explain, getUploads } from '../api.js';
import { nodesOf } from '../cluster.js';
import { h } from '../dom.js';
import { chosenFiles } from '../dropped.js';
import { bytes, count, percent, sum } from '../format.js';
import { fileButton, meter } from '../parts.js';
import { publish, refuse } from '../publishing.js';
import { dismiss, isBusy, jobs } from '../uploads.js';

const jobsShown = 20;

/** The server walks all its uploads to list them. */
const listEveryMs = 10_000;

/**
 * The uploads that are waiting or under way, and those that failed.
 * @param {Page} page
 */
export function jobList(page) {
  const shown = [...jobs.filter(job => job.problem), ...jobs.filter(job => !job.problem).slice(0, jobsShown)];
  const rows = shown.map(job =>
    h(
      'li',
      {},
      h('span.name', {}, job.name, job.problem && h('div.activity.bad', { role: 'alert' }, job.problem)),
      !job.problem && meter(job.share, `Upload of ${job.name}`),
      !job.problem && h('span.note', {}, percent(job.share)),
      h('button', { onclick: once(() => (dismiss(job), page.redraw())) }, job.problem ? 'Dismiss' : 'Cancel'),
    ),
  );
  const more = jobs.length - shown.length;
  return jobs.length > 0 && h('ul.rows', {}, rows, more > 0 && h('li.note', {}, `And ${count(more)} more.`));
}

/**
 * The next row moves under the pointer, so the second click of a double click would be about that one.
 * @param {() => unknown} act
 */
const once = act => (/** @type {Event} */ event) => /** @type {MouseEvent} */ (event).detail <= 1 && act();

/**
 * Where files are dropped, with the uploads and the space that is left.
 * @param {Page} page
 */
export function uploadPanel(page) {
  /** @type {Awaited<ReturnType<typeof getUploads>>} */
  let stored = { bytes: 0, items: [] };
  let listedAt = 0;

  /** @type {(name: string, order: Promise<unknown>) => Promise<void>} */
  async function follow(name, order) {
    await order.catch(error => refuse(name, explain(error), page));
    listedAt = 0;
    page.reload();
  }

  /** @param {string} collection */
  function goLive(collection) {
    const title = prompt('The title of the broadcast')?.trim();
    if (!title) return;
    const created = createObject({ title, collection: collection || undefined, live: {} });
    follow(title, created.then(object => (location.hash = `#/library/${object.metadata.name}`)));
  }

  /** @type {(upload: UnusedUpload, collection: string) => Markup} */
  function unfinished({ id, fileName = 'A file', length, received }, collection) {
    const spec = { collection: collection || undefined, source: { upload: id } };
    return h(
      'li',
      {},
      h('span.name', {}, fileName),
      received < length
        ? h('span.note', {}, `Stopped at ${percent(received / length)}. Add the file again to go on.`)
        : h('button', { onclick: once(() => follow(fileName, createObject(spec))) }, 'Add to the library'),
      h('button', { onclick: once(() => follow(fileName, deleteUpload(id))) }, 'Discard'),
    );
  }

  return {
    /** @param {Cluster} cluster */
    async refresh({ mayChange, takesUploads }) {
      if (isBusy()) [stored.items, listedAt] = [[], 0];
      else if (mayChange && takesUploads && Date.now() - listedAt > listEveryMs) {
        listedAt = Date.now();

        // The library is still worth showing while the pod that takes uploads is away.
        stored = await getUploads().catch(() => stored);
      }
    },

    /** @type {(cluster: Cluster, collection: string) => Markup} */
    draw(cluster, collection) {
      const add = (/** @type {File[]} */ files) => publish(chosenFiles(files), collection, page);
      const buttons = [
        fileButton('Add videos', { multiple: true }, add, '.primary'),
        fileButton('Add a folder', { webkitdirectory: true }, add),
        h('span.note.extra', {}, 'or drop them on this page'),
      ];
      return h(
        'section.card.drop',
        { 'aria-label': 'Uploads' },
        h(
          'div.toolbar',
          {},
          cluster.mayChange && cluster.takesUploads && buttons,
          cluster.mayChange && h('button', { onclick: () => goLive(collection) }, 'Go live'),
          space(cluster, stored.bytes),
        ),
        jobList(page),
        stored.items.length > 0 && h('ul.rows', {}, stored.items.map(upload => unfinished(upload, collection))),
      );
    },
  };
}

/** @type {(cluster: Cluster, uploaded: number) => Markup} */
function space(cluster, uploaded) {
  const reports = nodesOf(cluster, 'Storage').flatMap(node => node.report?.storage ?? []);
  const free = sum(reports.map(report => report.freeBytes));
  const used = sum(reports.map(report => report.storedBytes)) + uploaded;
  const share = used / Math.max(1, used + free);
  return h(
    'div.space.last',
    {},
    h('span.note', {}, `${bytes(free)} free, ${bytes(used)} used by all copies`, uploaded > 0 && ` and uploads (${bytes(uploaded)})`),
    meter(share, 'Space used', share > 0.9 ? 'warn' : 'good'),
  );
}
