import { changeObject, deleteObject, explain, retryObject, revertObject, undeleteObject } from '../api.js';
import { h } from '../dom.js';
import { bytes, clock, counted, secondsIn } from '../format.js';
import { activity, phaseBadge, titleOf } from '../panels/objects.js';
import { sharePanel } from '../panels/share.js';
import { Watched } from '../panels/watched.js';
import { card, empty } from '../parts.js';

/** @type {(name: string, page: Page) => View} */
export function objectView(name, page) {
  const watched = new Watched(name);
  const share = sharePanel(page);
  /** @type {string | undefined} */
  let problem;

  /** @param {Promise<unknown>} order */
  async function follow(order) {
    problem = await order.then(() => undefined, explain);
    page.reload();
  }

  /** @param {MediaObject} object */
  function rename(object) {
    const title = prompt('The name that people see', titleOf(object));
    if (title) follow(changeObject(name, { title }));
  }

  /** @param {MediaObject} object */
  function remove(object) {
    if (confirm(`Delete ${titleOf(object)}? Its links stop working.`)) follow(deleteObject(name).then(() => (location.hash = '#/library')));
  }

  /** @param {MediaObject} object */
  function revert(object) {
    const replacedAt = new Date(object.status.keptVersions?.at(-1)?.replacedAt ?? 0).toLocaleString();
    if (confirm(`Go back to the video that played until ${replacedAt}?`)) follow(revertObject(name));
  }

  /** @param {MediaObject} object */
  const manageCard = object =>
    card(
      'Manage',
      h('a', { href: `#/library/${encodeURIComponent(name)}/details` }, 'Details'),
      h(
        'div.toolbar',
        {},
        object.status.failure && h('button.primary', { onclick: () => follow(retryObject(name)) }, 'Try again'),
        h('button', { onclick: () => rename(object) }, 'Rename'),
        object.status.keptVersions && h('button', { onclick: () => revert(object) }, 'Undo replacement'),
        object.metadata.deletionTimestamp
          ? h('button.last', { onclick: () => follow(undeleteObject(name)) }, 'Cancel deletion')
          : h('button.last', { onclick: () => remove(object) }, 'Delete'),
      ),
      h('div.activity.bad', { role: 'alert' }, problem),
      archiveTrouble(object),
      (object.status.notes ?? []).map(note => h('p.note', {}, note)),
    );

  return {
    get title() {
      return watched.object ? titleOf(watched.object) : name;
    },
    refresh: () => watched.refresh(),
    draw(cluster) {
      const { object, links } = watched;
      return [
        h('div.heading', {}, h('h1.name', {}, this.title), object && phaseBadge(object), h('span.note', {}, object && facts(object))),
        object ? activity(object) : h('div.card', {}, empty(watched.absence)),
        object &&
          h('div.columns', {}, h('div', {}, watched.drawPlayer(cluster)), h('div', {}, links && share(this.title, links), manageCard(object))),
      ];
    },
  };
}

/** @param {MediaObject} object */
const archiveTrouble = ({ status }) =>
  status.conditions
    .filter(({ type, status, reason }) => type === 'Archived' && status === 'False' && reason !== 'NoVersion')
    .map(({ message }) => h('p.note', {}, `Not archived: ${message}`));

/** @param {MediaObject} object */
const facts = ({ status: { duration, bytes: size, views } }) =>
  [duration && clock(secondsIn(duration)), size && bytes(size), counted(views ?? 0, 'view')].filter(Boolean).join(' · ');
