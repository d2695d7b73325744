import { changeObject, deleteObject, explain, getObject, getUploadedFile, retryObject, revertObject, undeleteObject } from '../api.js';
import { h } from '../dom.js';
import { bytes, clock, counted, secondsIn } from '../format.js';
import { aboutCard } from '../panels/about.js';
import { audiencePanel } from '../panels/audience.js';
import { livePanel, premiereCard } from '../panels/live.js';
import { activity, phaseBadge, plays, posterOf, titleOf } from '../panels/objects.js';
import { sharePanel } from '../panels/share.js';
import { tracksCard } from '../panels/tracks.js';
import { trimPanel, trimStartOf } from '../panels/trim.js';
import { jobList } from '../panels/upload.js';
import { Watched } from '../panels/watched.js';
import { card, empty, fileButton, save } from '../parts.js';
import { enqueue } from '../uploads.js';

/** @type {(name: string, page: Page) => View} */
export function objectView(name, page) {
  const watched = new Watched(name);
  const share = sharePanel(name, page, watched.player);
  const audience = audiencePanel(name);
  const trim = trimPanel(watched.player, page);
  const live = livePanel(page, follow);
  /** @type {string | undefined} */
  let problem;

  /** @param {Promise<unknown>} order */
  async function follow(order) {
    problem = await order.then(() => undefined, explain);
    page.reload();
  }

  /** @type {(cluster: Cluster, item: LibraryItem) => Editing | undefined} */
  function editingOf({ mayChange, takesUploads }, { object, fixed }) {
    if (!mayChange || fixed.spec || object.metadata.deletionTimestamp) return undefined;

    // An upload takes a while, so the change is worked out from the spec as it is by then.
    /** @type {Editing['upload']} */
    const upload = (file, changeOf) =>
      enqueue(file.name, [file], async ([id]) => changeObject(name, changeOf({ upload: id }, (await getObject(name)).spec)), page);
    return { change: change => follow(changeObject(name, change)), upload: takesUploads ? upload : undefined };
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

  /**
   * The trim and the poster's moment were about the video that goes.
   * @type {(object: MediaObject, editing: Editing, file: File) => void}
   */
  function replace(object, editing, file) {
    if (!confirm(`Replace the video of ${titleOf(object)} with ${file.name}? Its links stay.`)) return;
    editing.upload?.(file, (source, { poster }) => ({ source, title: titleOf(object), trim: null, poster: poster?.at ? null : undefined }));
  }

  /** @param {Source} source */
  const download = async ({ upload = '', fileName = name }) => save(await getUploadedFile(upload), fileName);

  /** @type {(item: LibraryItem, editing: Editing) => Markup} */
  function posterCard(item, editing) {
    const { object } = item;
    const poster = posterOf(item);
    const useFrame = () => editing.change({ poster: { at: `${(trimStartOf(object) + watched.player.position).toFixed(3)}s` } });
    const useFile = (/** @type {File[]} */ [file]) => editing.upload?.(file, source => ({ poster: { source } }));
    return card(
      'Poster',
      undefined,
      h(
        'div.toolbar',
        {},
        poster && h('img.poster', { src: poster, alt: 'The poster' }),
        object.status.strands?.[0].kind === 'Video' && h('button', { onclick: useFrame }, 'Use this frame'),
        editing.upload && fileButton('Upload a picture', { accept: 'image/jpeg,image/png,image/webp' }, useFile),
        object.spec.poster && h('button', { onclick: () => editing.change({ poster: null }) }, 'Reset'),
      ),
    );
  }

  /** @type {(item: LibraryItem, editing: Editing | undefined) => Child[]} */
  function orders({ object, fixed }, editing) {
    const { metadata, spec, status } = object;
    const isLeaving = metadata.deletionTimestamp !== undefined;
    const original = spec.source?.upload ? spec.source : undefined;
    return [
      status.failure && !isLeaving && h('button.primary', { onclick: () => follow(retryObject(name)) }, 'Try again'),
      editing?.upload && spec.source && !fixed.files && fileButton('Replace the video', {}, ([file]) => replace(object, editing, file)),
      status.keptVersions && status.phase === 'Ready' && h('button', { onclick: () => revert(object) }, 'Undo replacement'),
      original && h('button', { onclick: () => follow(download(original)) }, 'Download the original'),
      isLeaving && status.message?.startsWith('Deletion is held') && !fixed.files &&
        h('button.last', { onclick: () => follow(undeleteObject(name)) }, 'Cancel deletion'),
      !isLeaving && !fixed.files && h('button.last', { onclick: () => remove(object) }, 'Delete'),
    ];
  }

  /** @type {(cluster: Cluster, item: LibraryItem) => Markup} */
  function columns(cluster, item) {
    const { object, fixed } = item;
    const editing = editingOf(cluster, item);
    const inPlace = plays(object) && !object.spec.rope && !object.status.live && editing;
    const manage = card(
      'Manage',
      h('a', { href: `#/library/${encodeURIComponent(name)}/details` }, 'Details'),
      cluster.mayChange && h('div.toolbar', {}, orders(item, editing)),
      [fixed.files, ...archiveTrouble(object), ...(object.status.notes ?? [])].map(note => note && h('p.note.name', {}, note)),
    );
    return h(
      'div.columns',
      {},
      h('div', {}, watched.drawPlayer(cluster), inPlace && trim(object, inPlace), aboutCard(object, editing), audience.draw(object)),
      h(
        'div',
        {},
        live(cluster, object, watched.links, editing),
        share(cluster, object, watched.links, editing),
        inPlace && tracksCard(item, inPlace),
        inPlace && posterCard(item, inPlace),
        editing && plays(object) && !object.status.live && premiereCard(object, editing),
        manage,
      ),
    );
  }

  return {
    get title() {
      return watched.object ? titleOf(watched.object) : name;
    },
    refresh: () => Promise.all([watched.refresh(), audience.refresh()]),
    draw(cluster) {
      const { item, object } = watched;
      return [
        h('div.heading', {}, h('h1.name', {}, this.title), object && phaseBadge(object), h('span.note', {}, object && facts(object))),
        object ? activity(object) : h('div.card', {}, empty(watched.absence)),
        h('div.activity.bad', { role: 'alert' }, problem),
        jobList(page),
        item && columns(cluster, item),
      ];
    },
  };
}

/** @param {MediaObject} object */
const archiveTrouble = ({ status }) =>
  status.conditions
    .filter(({ type, status, reason }) => type === 'Archived' && status === 'False' && reason !== 'NoVersion')
    .map(({ message }) => `Not archived: ${message}`);

/** @param {MediaObject} object */
const facts = ({ status: { duration, bytes: size, views } }) =>
  [duration && clock(secondsIn(duration)), size && bytes(size), counted(views ?? 0, 'view')].filter(Boolean).join(' · ');
