import { nodesOf } from '../cluster.js';
import { h } from '../dom.js';
import { bytes, percent, sum } from '../format.js';
import { meter } from '../parts.js';
import { dismiss, publish, uploads } from '../uploads.js';

/**
 * Where files are dropped, with the uploads under way and the space that is left.
 * @param {Cluster} cluster
 * @param {Page} page
 */
export const uploadCard = (cluster, page) =>
  h(
    'section.card.drop',
    { 'aria-label': 'Add videos' },
    h(
      'div.toolbar',
      {},
      h(
        'label.button.primary',
        {},
        'Add videos',
        h('input.unseen', {
          type: 'file',
          multiple: true,
          onchange(event) {
            const input = /** @type {HTMLInputElement} */ (event.target);
            publish([...(input.files ?? [])], page);
            input.value = '';
          },
        }),
      ),
      h('span.note.extra', {}, 'or drop files on this page'),
      space(cluster),
    ),
    uploads.length > 0 &&
      h(
        'ul.rows',
        {},
        uploads.map(upload =>
          h(
            'li',
            {},
            h('span.name', {}, upload.name, upload.problem && h('div.activity.bad', { role: 'alert' }, upload.problem)),
            !upload.problem && meter(upload.share, `Upload of ${upload.name}`),
            !upload.problem && h('span.note', {}, percent(upload.share)),
            h('button', { onclick: () => (dismiss(upload), page.redraw()) }, upload.problem ? 'Dismiss' : 'Cancel'),
          ),
        ),
      ),
  );

/** @param {Cluster} cluster */
function space(cluster) {
  const reports = nodesOf(cluster, 'Storage').flatMap(node => node.report?.storage ?? []);
  const free = sum(reports.map(report => report.freeBytes));
  const stored = sum(reports.map(report => report.storedBytes));
  const share = stored / Math.max(1, stored + free);
  return h(
    'div.space.last',
    {},
    h('span.note', {}, `${bytes(free)} free, ${bytes(stored)} used by all copies`),
    meter(share, 'Space used', share > 0.9 ? 'warn' : 'good'),
  );
}
