/** @type {(cluster: Cluster, role: ClusterNode['role']) => ClusterNode[]} */
export const nodesOf = (cluster, role) => cluster.nodes.filter(node => node.role === role);

/**
 * The report of the manager that is in charge.
 * @param {Cluster} cluster
 */
export const managerOf = cluster => cluster.nodes.map(node => node.report?.manager).find(report => report?.active);

/**
 * What is wrong with a node, if anything.
 * @param {ClusterNode} node
 */
export function troubleOf(node) {
  if (!node.report) return 'No answer';
  if (!node.ready) return 'Not ready';
  if (node.slow) return `${node.report.storage?.slowdown.toFixed(1)}× slow`;
  return node.draining ? 'Draining' : undefined;
}

/** @param {Cluster} cluster */
export const watchingIn = cluster => cluster.nodes.reduce((total, node) => total + (node.report?.interface?.watching ?? 0), 0);
