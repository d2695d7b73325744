import { managerOf } from '../cluster.js';
import { h } from '../dom.js';
import { clock, counted, times } from '../format.js';
import { causesCard, noManager, recentRefusalsCard } from '../panels/refusals.js';
import { card, empty, objectLink, table } from '../parts.js';

/** @returns {View} */
export const streamsView = () => ({
  title: 'Streams',
  draw: cluster => [
    h('h1', {}, 'Streams'),
    h(
      'div.columns',
      {},
      h('div', {}, reservationsCard(managerOf(cluster))),
      h('div', {}, causesCard(cluster), recentRefusalsCard(cluster)),
    ),
  ],
});

/** @param {ManagerReport | undefined} manager */
function reservationsCard(manager) {
  if (!manager?.feeds.length) return card('Reservations', undefined, manager ? empty('Nobody is watching.') : noManager());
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
