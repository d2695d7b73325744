// How one object is stored: its strands, its stripe, and the speeds at which that loads every node evenly.
import { h } from '../dom.js';
import { bytes, count, times } from '../format.js';
import { chunksPanel } from '../panels/chunks.js';
import { kindNames, layoutOf, titleOf } from '../panels/objects.js';
import { Watched } from '../panels/watched.js';
import { card, empty, objectLink, table } from '../parts.js';

/** @type {(name: string, page: Page) => View} */
export function detailsView(name, page) {
  const watched = new Watched(name);
  const { player } = watched;
  const chunks = chunksPanel(name, page);

  /**
   * Another speed is another stream, from where the picture is now.
   * @param {number} speed
   */
  function playAt(speed) {
    player.setAttribute('speed', String(speed));
    player.toggleAttribute('autoplay', true);
    if (player.position > 0) player.setAttribute('start', player.position.toFixed(3));
    else player.removeAttribute('start');
    page.redraw();
  }

  /** @type {(label: string, speeds: number[]) => Markup} */
  const speedRow = (label, speeds) =>
    h(
      'div.speeds',
      { role: 'group', 'aria-label': label },
      h('span.note', {}, label),
      h(
        'div.choices',
        {},
        speeds.map(speed =>
          h('button', { 'aria-pressed': player.getAttribute('speed') === String(speed), onclick: () => playAt(speed) }, times(speed)),
        ),
      ),
    );

  /** @param {MediaObject} object */
  const speedsCard = ({ status: { strands, safeSpeeds } }) =>
    safeSpeeds &&
    strands?.some(strand => strand.kind === 'Video') &&
    card(
      'Safe speeds',
      'These skip chunks, and are silent',
      speedRow('Forward', safeSpeeds),
      speedRow('Back', safeSpeeds.map(speed => -speed)),
    );

  return {
    get title() {
      return `Details of ${watched.object ? titleOf(watched.object) : name}`;
    },
    async refresh(cluster) {
      await watched.refresh();
      if (watched.object) await chunks.refresh(watched.object, cluster, player.paused ? undefined : player.position);
    },
    draw(cluster) {
      const { object } = watched;
      return [
        h('div.heading', {}, h('h1', {}, objectLink(name, object && titleOf(object))), h('span.note', {}, object && layoutOf(object))),
        object
          ? h(
              'div.columns.even',
              {},
              h('div', {}, watched.drawPlayer(cluster), speedsCard(object)),
              h('div', {}, chunks.draw(object, cluster), strandsCard(object)),
            )
          : h('div.card', {}, empty(watched.absence)),
      ];
    },
  };
}

/** @param {MediaObject} object */
const strandsCard = ({ status: { strands } }) =>
  strands &&
  card(
    'Strands',
    undefined,
    table(
      [['Strand'], ['Codec', 'extra'], ['Chunks', 'number'], ['Size', 'number']],
      strands.map(strand => [
        [describe(strand), strand.transcodeReason && h('div.note', {}, `Transcoded: ${strand.transcodeReason}`)],
        strand.codec,
        count(strand.chunks),
        bytes(strand.bytes),
      ]),
    ),
  );

/** @param {Strand} strand */
const describe = ({ kind, width, height, language }) =>
  [kindNames[kind], width && `${width}×${height}`, language].filter(Boolean).join(', ');
