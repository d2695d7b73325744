import { explain, getLinks } from '../api.js';
import { h, valueOf } from '../dom.js';
import { card, field, submitting } from '../parts.js';
import { copyableFields } from './copying.js';
import { titleOf } from './objects.js';
import { linkSeconds } from './watched.js';

/** @param {string} text */
const escaped = text => text.replace(/[&"<>]/g, letter => `&#${letter.charCodeAt(0)};`);

/**
 * @param {string} name
 * @param {Page} page
 * @param {RondoPlayerElement} player It knows the shape at which the video is shown.
 */
export function sharePanel(name, page, player) {
  const copyable = copyableFields(page);
  /** @type {{viewer: string, link: string} | string | undefined} The last link that was made for one viewer, or why none was. */
  let personal;

  const makePersonal = submitting(async text => {
    const viewer = text('viewer');
    personal = await getLinks(name, { seconds: linkSeconds, viewer }).then(links => ({ viewer, link: links.embed }), explain);
    page.redraw();
  });

  /** @type {(signs: boolean, object: MediaObject, editing: Editing | undefined) => Markup} */
  const whoMayWatch = (signs, { spec }, editing) =>
    field(
      'Who may watch',
      h(
        'select',
        { disabled: !editing, value: spec.visibility ?? '', onchange: event => editing?.change({ visibility: valueOf(event) || null }) },
        h('option', { value: '' }, signs ? 'The default: only with a signed link' : 'The default: anyone'),
        h('option', { value: 'Public' }, 'Anyone'),
        h('option', { value: 'Signed' }, signs ? 'Only with a signed link' : 'Nobody, until the cluster signs links'),
      ),
    );

  /** @type {(title: string, links: Links) => Child[]} */
  function addresses(title, { embed, hls }) {
    const shape = player.videoHeight > 0 ? `${player.videoWidth} / ${player.videoHeight}` : '16 / 9';
    const style = `width: 100%; aspect-ratio: ${shape}; max-height: 100vh; border: 0`;
    const code = `<iframe src="${embed}" title="${escaped(title)}" allow="autoplay; fullscreen; picture-in-picture" style="${style}"></iframe>`;
    return [
      copyable('Link', embed),
      copyable('Embed code', code),
      copyable('HLS address', hls),
      embed.startsWith('/') && h('p.note', {}, 'These lack the host. Set playback.publicUrl to where viewers reach the cluster.'),
    ];
  }

  /** @type {(cluster: Cluster, object: MediaObject, links: Links | undefined, editing: Editing | undefined) => Markup} */
  return (cluster, object, links, editing) => {
    const signs = cluster.spec.playback.signing !== undefined;
    return card(
      'Share',
      links?.expires && `Signed until ${new Date(links.expires).toLocaleDateString()}`,
      whoMayWatch(signs, object, editing),
      h('div.stack', {}, links ? addresses(titleOf(object), links) : []),
      signs &&
        h(
          'form.field',
          { onsubmit: makePersonal },
          h('label', {}, h('span.note', {}, 'For one viewer, named'), h('input', { type: 'text', name: 'viewer', required: true })),
          h('button', {}, 'Make'),
        ),
      typeof personal === 'object' ? copyable(`Address for ${personal.viewer}`, personal.link) : personal && h('p.activity.bad', {}, personal),
    );
  };
}
