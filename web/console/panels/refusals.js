import { managerOf } from '../cluster.js';
import { h } from '../dom.js';
import { ago, count, sum } from '../format.js';
import { card, empty, meter, objectLink, table } from '../parts.js';

/** @type {Record<string, string | undefined>} */
const causes = {
  Disk: 'Disk time',
  Buffer: 'Buffer memory',
  Overhead: 'Serving capacity',
  Processor: 'Processor time',
  Link: 'Link bandwidth',
  Node: 'A node is down',
  Client: 'Limit per client',
  Viewer: 'Limit per viewer',
};

export const noManager = () => empty('No manager is in charge, so no new viewer can be admitted.');

/** @param {Cluster} cluster */
export function causesCard(cluster) {
  const manager = managerOf(cluster);
  const refused = Object.entries(manager?.refusedByResource ?? {})
    .filter(([, times]) => times > 0)
    .sort((a, b) => b[1] - a[1]);
  const all = sum(refused.map(([, times]) => times));
  return card(
    'Refusals by cause',
    manager && 'Since the manager started',
    !manager
      ? noManager()
      : all === 0
        ? empty('Nobody has been refused.')
        : h(
            'ul.rows',
            {},
            refused.map(([resource, times]) => {
              const cause = causes[resource] ?? resource;
              return h(
                'li',
                {},
                h('span', {}, cause),
                h('b', {}, count(times)),
                meter(times / all, `${cause}, share of refusals`, 'warn'),
              );
            }),
          ),
  );
}

/** @param {Cluster} cluster */
export function recentRefusalsCard(cluster) {
  const recent = managerOf(cluster)?.recentRefusals.toReversed() ?? [];
  return (
    recent.length > 0 &&
    card(
      'Latest refusals',
      undefined,
      table(
        [['Object'], ['Cause'], ['When', 'number']],
        recent.map(({ object, resource, where, ageMs }) => [
          objectLink(object),
          [causes[resource] ?? resource, h('div.note.name', {}, where)],
          ago(ageMs),
        ]),
      ),
    )
  );
}
