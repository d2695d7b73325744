import { explain, getChanges } from '../api.js';
import { h } from '../dom.js';
import { card, empty, table } from '../parts.js';

/** @returns {View} */
export function changesView() {
  /** @type {Change[] | string} */
  let found = 'Loading…';

  /** @param {Change[]} changes */
  const list = changes =>
    table(
      [['When', 'extra'], ['Who'], ['Request'], ['Answer', 'number']],
      changes.map(({ at, who, method, path, target, status }) => [
        new Date(at).toLocaleString(),
        h('span.name', {}, who),
        h('span.name', {}, `${method} ${path}`, target && !path.startsWith(target) && ` → ${target}`),
        status,
      ]),
    );

  return {
    title: 'Changes',
    refresh: async () => (found = await getChanges().then(answer => answer.items, explain)),
    draw: () => [
      h('h1', {}, 'Changes'),
      card(
        'The newest changes',
        'Made in the console or by the API',
        typeof found === 'string' ? empty(found) : found.length > 0 ? list(found) : empty('None yet.'),
      ),
    ],
  };
}
