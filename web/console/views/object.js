import { ApiError, getObject } from '../api.js';
import { h } from '../dom.js';
import { bytes, count } from '../format.js';
import { chunksPanel } from '../panels/chunks.js';
import { activity, kindNames, layoutOf, phaseBadge } from '../panels/objects.js';
import { card, empty, table } from '../parts.js';
import { playerPanel } from '../player/controls.js';

/** @type {(name: string, page: Page) => View} */
export function objectView(name, page) {
  const player = playerPanel(name, page);
  const chunks = chunksPanel(name, page);
  /** @type {MediaObject | undefined} */
  let object;
  let absence = 'Loading…';

  return {
    title: name,
    async refresh(cluster) {
      try {
        object = await getObject(name);
        await chunks.refresh(object, cluster, player.position());
      } catch (error) {
        if (!(error instanceof ApiError && error.status === 404)) throw error;
        [object, absence] = [undefined, error.message];
        player.stop();
      }
    },
    draw: cluster => [
      h('div.heading', {}, h('h1.name', {}, name), object && phaseBadge(object), h('span.note', {}, object && layoutOf(object))),
      object ? activity(object) : h('div.card', {}, empty(absence)),
      object &&
        h(
          'div.columns.even',
          {},
          h('div', {}, player.draw(object)),
          h('div', {}, chunks.draw(object, cluster), strandsCard(object)),
        ),
    ],
    close: player.stop,
  };
}

/** @param {MediaObject} object */
const strandsCard = ({ status: { strands, notes } }) =>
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
    ...(notes ?? []).map(note => h('p.note', {}, note)),
  );

/** @param {Strand} strand */
const describe = ({ kind, width, height, language }) =>
  [kindNames[kind], width && `${width}×${height}`, language].filter(Boolean).join(', ');
