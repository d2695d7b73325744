import { troubleOf } from '../cluster.js';
import { h } from '../dom.js';
import { counted, percent } from '../format.js';
import { badge, card, meter } from '../parts.js';

/**
 * The nodes that have no disk to show.
 * @param {Cluster} cluster
 */
export const nodesCard = cluster =>
  card(
    'Interface nodes and managers',
    undefined,
    h('ul.rows', {}, cluster.nodes.filter(node => node.role !== 'Storage').map(row)),
  );

/** @param {ClusterNode} node */
function row(node) {
  const [trouble, serving] = [troubleOf(node), node.report?.interface];
  return h(
    'li',
    {},
    h('span.name', {}, node.name, ' ', trouble && badge(trouble, node.report ? 'warn' : 'bad')),
    serving && h('span.note', {}, `${counted(serving.streams, 'stream')}, ${percent(serving.reserved)} reserved`),
    serving && meter(serving.reserved, `${node.name}, reserved`, 'good.extra'),
    node.report?.manager && h('span.note', {}, node.report.manager.active ? 'In charge' : 'Standing by'),
  );
}
