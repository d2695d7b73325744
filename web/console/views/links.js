import { managerOf } from '../cluster.js';
import { h } from '../dom.js';
import { bytes, percent } from '../format.js';
import { noManager } from '../panels/refusals.js';
import { card, table } from '../parts.js';

/** @returns {View} */
export const linksView = () => ({
  title: 'Links',
  draw(cluster) {
    const links = managerOf(cluster)?.links;
    const { topology } = cluster.spec.network;
    const scale = h('div.legend', {}, 'Reserved over the next 10 s', h('span', {}, '0%', h('i.scale'), '100%'));
    return [
      h('h1', {}, 'Links'),
      towardViewers(managerOf(cluster)),
      card(topology, scale, !links ? noManager() : topology === 'Mesh' ? mesh(cluster, links) : tree(cluster, links)),
    ];
  },
});

/** @type {(arrow: string, label: string, share?: number) => Markup} */
const heat = (arrow, label, share = 0) =>
  h(
    share > 0.6 ? 'span.heat.hot' : 'span.heat',
    { role: 'img', title: label, 'aria-label': `${label}: ${percent(share)}`, '--share': Math.min(1, share) },
    `${arrow} ${percent(share)}`,
  );

/**
 * Every vertex has one link up and one down, so a tile for each vertex shows them all.
 * @param {Cluster} cluster
 * @param {LinkLoad[]} links
 */
function tree(cluster, links) {
  const levelOf = (/** @type {string} */ vertex) => ['host', 'zone', 'core'].indexOf(vertex.split('/')[0]);
  const up = new Map(links.filter(link => levelOf(link.from) < levelOf(link.to)).map(link => [link.from, link.reserved]));
  const down = new Map(links.filter(link => levelOf(link.from) > levelOf(link.to)).map(link => [link.to, link.reserved]));
  const loaded = [...new Set([...up.keys(), ...down.keys()])].sort();

  /** @type {(title: string, vertices: string[]) => Child} */
  const tier = (title, vertices) =>
    vertices.length > 0 &&
    h(
      'div.tier',
      {},
      h('h3.name', {}, title),
      h(
        'div.tiles',
        {},
        vertices.map(vertex =>
          h(
            'div.tile',
            {},
            h('span.name', {}, vertex),
            heat('↑', `${vertex} sends`, up.get(vertex)),
            heat('↓', `${vertex} receives`, down.get(vertex)),
          ),
        ),
      ),
    );

  const hosts = Map.groupBy(
    cluster.nodes.filter(node => node.role !== 'Manager'),
    node => node.host,
  );
  return [
    tier(
      'Zones, to and from the core',
      loaded.filter(vertex => levelOf(vertex) === 1),
    ),
    tier(
      'Hosts, to and from their zone',
      loaded.filter(vertex => levelOf(vertex) === 0),
    ),
    ...[...hosts].map(([host, nodes]) =>
      tier(
        `Nodes, to and from ${host ?? 'their host'}`,
        nodes.map(node => node.name),
      ),
    ),
    h('p.note', {}, '↑ sends, ↓ receives.'),
  ];
}

/**
 * A grid whose even rows and columns are cells, with the two links that join them in between.
 * @param {Cluster} cluster
 * @param {LinkLoad[]} links
 */
function mesh(cluster, links) {
  const { rows = 1, columns = 1 } = cluster.spec.network;
  const loads = new Map(links.map(link => [`${link.from} to ${link.to}`, link.reserved]));
  const nodeInCell = new Map(cluster.nodes.map(node => [`r${node.row}c${node.column}`, node.name]));

  /** @type {(arrow: string, label: string) => Markup} */
  const link = (arrow, label) => heat(arrow, label, loads.get(label));

  /** @type {(y: number, x: number) => Markup} */
  function square(y, x) {
    const [near, far] = [Math.floor, Math.ceil].map(round => `r${round(y / 2)}c${round(x / 2)}`);
    if (near === far) return h(nodeInCell.has(near) ? 'div.cell' : 'div.cell.vacant', {}, nodeInCell.get(near), h('small', {}, near));
    if (y % 2 === 0) return h('div.across', {}, link('→', `${near} to ${far}`), link('←', `${far} to ${near}`));
    return x % 2 === 0 ? h('div.along', {}, link('↓', `${near} to ${far}`), link('↑', `${far} to ${near}`)) : h('div');
  }

  const width = 2 * columns - 1;
  return h(
    'div.scroll',
    { tabindex: 0, role: 'group', 'aria-label': 'The mesh' },
    h(
      'div.mesh',
      { '--columns': width },
      Array.from({ length: (2 * rows - 1) * width }, (_, index) => square(Math.floor(index / width), index % width)),
    ),
  );
}

/** @param {ManagerReport | undefined} manager */
function towardViewers(manager) {
  /** @type {(rate: number, whole: number) => string} */
  const part = (rate, whole) => `${bytes(rate)}/s${whole > 0 ? ` (${percent(rate / whole)})` : ''}`;
  const rows = manager?.viewerLinks.map(link => [
    link.name,
    link.rate > 0 ? `${bytes(link.rate)}/s, ${link.declared ? 'declared' : 'measured'}` : 'Never seen full',
    part(link.booked, link.rate),
    part(link.used, link.rate),
  ]);
  return card('Toward viewers', undefined, rows ? table([['Link'], ['Carries'], ['Booked', 'number'], ['Used', 'number']], rows) : noManager());
}
