import { getLibrary } from '../api.js';
import { managerOf, nodesOf, watchingIn } from '../cluster.js';
import { h } from '../dom.js';
import { count, counted, percent, sum } from '../format.js';
import { crowdPanel } from '../panels/crowd.js';
import { disksCard } from '../panels/disks.js';
import { nodesCard } from '../panels/nodes.js';
import { noObjects, phaseBadge, titleOf } from '../panels/objects.js';
import { causesCard } from '../panels/refusals.js';
import { card, figure, objectLink } from '../parts.js';

/** @type {(page: Page) => View} */
export function overviewView(page) {
  const crowd = crowdPanel(page);
  /** @type {LibraryPage | undefined} */
  let library;

  return {
    title: 'Overview',
    async refresh(cluster) {
      [library] = await Promise.all([getLibrary({ limit: 5, sort: 'views' }), crowd.refresh(cluster)]);
    },
    draw: cluster => [
      h('h1.unseen', {}, 'Overview'),
      h('div.activity.warn', {}, (cluster.warnings ?? []).map(warning => h('p', {}, warning))),
      figures(cluster),
      h(
        'div.columns',
        {},
        h('div', {}, disksCard(cluster), nodesCard(cluster)),
        h('div', {}, library && libraryCard(library), crowd.draw(cluster), causesCard(cluster)),
      ),
    ],
  };
}

/** @param {Cluster} cluster */
function figures(cluster) {
  const manager = managerOf(cluster);
  const busiest = Math.max(0, ...nodesOf(cluster, 'Storage').map(node => node.report?.storage?.reserved ?? 0));
  return h(
    'dl.figures',
    {},
    figure('Streams now', count(watchingIn(cluster))),
    figure('Busiest disk', percent(busiest)),
    figure('Admissions', manager ? count(manager.admitted) : '–'),
    figure('Refusals', manager ? count(sum(Object.values(manager.refusedByResource))) : '–'),
  );
}

/** @param {LibraryPage} library */
function libraryCard({ items, matches, phases }) {
  const all = `${counted(matches, 'video')}${phases.Failed ? `, ${count(phases.Failed)} failed` : ''}`;
  return card(
    'Most viewed',
    matches > 0 && h('a', { href: '#/library' }, all),
    matches === 0
      ? noObjects()
      : h(
          'ul.rows',
          {},
          items.map(({ object: item }) =>
            h(
              'li',
              {},
              objectLink(item.metadata.name, titleOf(item)),
              item.status.phase === 'Ready' ? h('span.views', {}, counted(item.status.views ?? 0, 'view')) : phaseBadge(item),
            ),
          ),
        ),
  );
}
