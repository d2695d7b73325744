import { managerOf, watchingIn } from '../cluster.js';
import { h } from '../dom.js';
import { clock, count, counted, times } from '../format.js';
import { causesCard, noManager, recentRefusalsCard } from '../panels/refusals.js';
import { card, empty, figure, objectLink, table } from '../parts.js';

/** @returns {View} */
export const streamsView = () => ({
  title: 'Streams',
  draw: cluster => [
    h('h1', {}, 'Streams'),
    h('dl.figures', {}, figure('Watching', count(watchingIn(cluster))), figure('Waiting in line', count(managerOf(cluster)?.waiting ?? 0))),
    h(
      'div.columns',
      {},
      h('div', {}, reservationsCard(managerOf(cluster), watchingIn(cluster))),
      h('div', {}, causesCard(cluster), recentRefusalsCard(cluster)),
    ),
  ],
});

/**
 * @param {ManagerReport | undefined} manager
 * @param {number} watching
 */
function reservationsCard(manager, watching) {
  const none = watching > 0 ? 'Everyone who is watching has the rest of the video already.' : 'Nobody is watching.';
  if (!manager?.feeds.length) return card('Reservations', undefined, manager ? empty(none) : noManager());
  return card(
    'Reservations',
    `The newest ${counted(manager.feeds.length, 'reservation')}`,
    table(
      [
        ['Object'],
        ['Served by', 'extra'],
        ['Read from', 'extra'],
        ['Viewers', 'number'],
        ['Speed', 'number'],
        ['Played', 'number'],
      ],
      manager.feeds.map(feed => [
        objectLink(feed.object),
        feed.home,
        feed.cached ? 'Cache' : 'Storage',
        feed.viewers,
        times(feed.speed),
        clock(feed.positionSeconds),
      ]),
    ),
  );
}
