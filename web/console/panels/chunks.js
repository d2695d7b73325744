// Which node holds each chunk: a window of the object, which follows the player or a slider.
import { getChunks } from '../api.js';
import { nodesOf } from '../cluster.js';
import { h, valueOf } from '../dom.js';
import { count, secondsIn } from '../format.js';
import { card, empty, legend } from '../parts.js';
import { kindNames } from './objects.js';

/** Interface nodes report the reads of about this long. */
const glowMs = 3000;

/** @type {(name: string, page: Page) => {
 *   refresh(object: MediaObject, cluster: Cluster, position: number | undefined): Promise<void>,
 *   draw(object: MediaObject, cluster: Cluster): Markup}} */
export const chunksPanel = (name, page) => {
  /** @type {ChunkWindow | undefined} */
  let shown;
  /** @type {StrandKind | undefined} */
  let kind;
  let [from, following] = [0, true];
  const width = () => (innerWidth < 600 ? 16 : 32);

  /** @param {() => void} change */
  function ask(change) {
    change();
    page.reload();
  }

  /** @type {(object: MediaObject, cluster: Cluster) => ChunkRead[]} */
  const readsOf = (object, cluster) =>
    nodesOf(cluster, 'Interface')
      .flatMap(node => node.report?.interface?.recentReads ?? [])
      .filter(read => read.object === name && object.status.strands?.[read.strand]?.kind === kind)
      .sort((a, b) => b.ageMs - a.ageMs);

  return {
    async refresh(object, cluster, position) {
      const { strands, placement, duration } = object.status;
      if (!strands || !placement) return void (shown = undefined);
      kind = strands.some(strand => strand.kind === kind) && kind ? kind : strands[0].kind;
      if (following && shown) {
        const reads = readsOf(object, cluster).map(read => read.index);
        const inView = reads.find(index => index >= from && index < from + width());
        // A player reads ahead, so its own place says only which of many viewers' reads are its own.
        const near = position === undefined ? undefined : (position / secondsIn(duration)) * shown.chunks;
        const chunk =
          near === undefined ? (inView ?? reads.at(-1)) : reads.sort((a, b) => Math.abs(a - near) - Math.abs(b - near))[0];
        if (chunk !== undefined) from = chunk - (chunk % width());
      }
      from = Math.max(
        0,
        Math.min(from, Math.max(...strands.map(strand => (strand.kind === kind ? strand.chunks : 0))) - width()),
      );
      shown = await getChunks(name, { kind, from, count: width() });
    },

    draw(object, cluster) {
      const { strands, placement, phase } = object.status;
      if (!shown || !strands || !placement) {
        const rope = !placement && (phase === 'Ready' || phase === 'Degraded');
        return card(
          'Chunks',
          undefined,
          empty(rope ? 'A rope stores nothing: it plays the chunks of its parts.' : 'Nothing is stored yet.'),
        );
      }

      const [{ chunks, holders }, reads] = [shown, readsOf(object, cluster)];
      const range = `${count(shown.from + 1)} to ${count(shown.from + holders.length)} of ${count(chunks)}`;
      return card(
        'Chunks',
        legend({ first: 'First copy', further: 'Further copy', lit: 'Being read' }),
        grid(shown, placement.nodes, reads, cluster),
        chunks > holders.length &&
          h(
            'div.whole',
            {},
            h(
              'div.marks',
              { 'aria-hidden': true },
              reads.map(read => h('i', { '--at': read.index / chunks })),
            ),
            h('input', {
              type: 'range',
              'aria-label': 'First chunk shown',
              'aria-valuetext': range,
              max: chunks - holders.length,
              value: from,
              oninput: event => ask(() => ([from, following] = [Number(valueOf(event)), false])),
            }),
          ),
        h(
          'div.toolbar',
          {},
          h(
            'div.choices',
            { role: 'group', 'aria-label': 'Strand' },
            [...new Set(strands.map(strand => strand.kind))].map(each =>
              h('button', { 'aria-pressed': each === kind, onclick: () => ask(() => (kind = each)) }, kindNames[each]),
            ),
          ),
          chunks > holders.length &&
            h('button', { 'aria-pressed': following, onclick: () => ask(() => (following = !following)) }, 'Follow reads'),
          h('span.note.last', {}, range),
        ),
      );
    },
  };
};

/**
 * @param {ChunkWindow} shown
 * @param {string[]} nodes
 * @param {ChunkRead[]} reads Oldest first.
 * @param {Cluster} cluster
 */
function grid({ from, holders }, nodes, reads, cluster) {
  const ages = new Map(reads.map(read => [`${read.node} ${read.index}`, read.ageMs]));
  const answering = new Set(cluster.nodes.filter(node => node.report).map(node => node.name));

  /** @type {(node: string, copy: number, chunk: number) => Markup} */
  function cell(node, copy, chunk) {
    if (copy < 0) return h('i');
    const age = ages.get(`${node} ${chunk}`);
    return h(`i.${copy === 0 ? 'first' : 'further'}${age === undefined ? '' : '.lit'}`, {
      title: `Chunk ${chunk + 1}, copy ${copy + 1}, on ${node}`,
      '--glow': age === undefined ? undefined : 1 - age / glowMs / 2,
    });
  }

  return h(
    'div.chunks',
    { '--columns': holders.length },
    nodes.flatMap(node => {
      const held = holders.flatMap((each, index) => (each.includes(node) ? [from + index + 1] : []));
      return [
        h(answering.has(node) ? 'span' : 'span.down', {}, node),
        h(
          'div',
          { role: 'img', 'aria-label': `${node} holds ${held.join(', ') || 'none'}` },
          holders.map((each, index) => cell(node, each.indexOf(node), from + index)),
        ),
      ];
    }),
  );
}
