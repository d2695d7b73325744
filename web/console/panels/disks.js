import { nodesOf, troubleOf } from '../cluster.js';
import { h } from '../dom.js';
import { bytes, percent } from '../format.js';
import { badge, card, empty, legend } from '../parts.js';

/** How many seconds the chart shows on each side of now. */
const span = 60;

/** @type {Map<string, {reserved: number, used: number}[]>} Nodes report no past, so the page keeps what it has seen. */
let past = new Map();
let recordedAt = 0;

/** @param {Cluster} cluster Once a second. */
export function recordDisks(cluster) {
  // After a break, as in a hidden tab, old readings would be drawn as recent ones.
  if (performance.now() - recordedAt > 5000) past.clear();
  recordedAt = performance.now();
  past = new Map(
    nodesOf(cluster, 'Storage').map(node => {
      const { reserved = 0, used = 0 } = node.report?.storage ?? {};
      return [node.name, [...(past.get(node.name) ?? []), { reserved, used }].slice(-span)];
    }),
  );
}

/** @param {Cluster} cluster */
export function disksCard(cluster) {
  const nodes = nodesOf(cluster, 'Storage');
  if (nodes.length === 0) return card('Disk time', undefined, empty('No storage node has joined yet.'));
  return card(
    'Disk time',
    legend({ reserved: 'Reserved', used: 'Used' }),
    cluster.drainHeld && h('p.activity.warn', {}, `The drain is held. ${cluster.drainHeld}`),
    nodes.map(disk),
    h(
      'div.disk',
      { 'aria-hidden': true },
      h('div'),
      h(
        'div.axis',
        {},
        [`${span} s ago`, 'now', `in ${span} s`].map(text => h('span', {}, text)),
      ),
    ),
  );
}

/** @param {ClusterNode} node */
function disk(node) {
  const [report, trouble] = [node.report?.storage, troubleOf(node)];
  return h(
    'div.disk',
    { role: 'group', 'aria-label': node.name },
    h(
      'div',
      {},
      h('h3.name', {}, node.name, ' ', trouble && badge(trouble, report ? 'warn' : 'bad')),
      report && h('div', {}, h('b', {}, percent(report.reserved)), ' reserved, ', h('b', {}, percent(report.used)), ' used'),
      report &&
        h(
          'div.note',
          {},
          `${report.bandwidth > 0 ? `${bytes(report.bandwidth)}/s` : 'Measuring'}, ${bytes(report.storedBytes)} stored`,
        ),
    ),
    chart(past.get(node.name) ?? [], report?.reservedAhead.slice(0, span) ?? []),
  );
}

/**
 * @param {{reserved: number, used: number}[]} seen
 * @param {number[]} ahead
 */
function chart(seen, ahead) {
  /** @type {(shares: number[], from: number) => string} */
  const steps = (shares, from) => shares.map((share, index) => `V${100 - Math.min(1, share) * 100}H${from + index + 1}`).join('');
  const start = span - seen.length;
  const used = seen.map((second, index) => `${start + index + 1} ${100 - Math.min(1, second.used) * 100}`);
  const label = `Up to ${percent(Math.max(0, ...ahead))} reserved in the next ${span} seconds`;
  return h(
    'svg.chart',
    { viewBox: `0 0 ${2 * span} 100`, preserveAspectRatio: 'none', role: 'img', 'aria-label': label },
    h('path.reserved', {
      d: `M${start} 100${steps(
        seen.map(second => second.reserved),
        start,
      )}V100Z`,
    }),
    h('path.reserved.ahead', { d: `M${span} 100${steps(ahead, span)}V100Z` }),
    h('path.used', { d: used.length > 0 ? `M${used.join('L')}` : undefined }),
    h('path.now', { d: `M${span} 0V100` }),
  );
}
