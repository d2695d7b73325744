// Who watched what, and who may not.
import { eraseViews, explain, getViews, getViewsCsv } from '../api.js';
import { h } from '../dom.js';
import { clock, count } from '../format.js';
import { revocationsPanel } from '../panels/revocations.js';
import { card, empty, field, objectLink, save, submitting, table } from '../parts.js';

const filters = { viewer: 'Viewer', collection: 'Collection', object: "Video's name" };

/** @type {(page: Page) => View} */
export function viewersView(page) {
  const wanted = Object.fromEntries(new URLSearchParams(location.hash.split('?')[1]));
  const revocations = revocationsPanel(page);
  /** @type {{items: ViewRecord[], continue?: string} | string} */
  let found = 'Loading…';
  /** @type {string | undefined} */
  let problem;

  /** @type {(order: Promise<unknown>) => Promise<void>} */
  async function follow(order) {
    problem = await order.then(() => undefined, explain);
    page.reload();
  }

  const search = submitting(text => {
    const given = Object.keys(filters).filter(text).map(name => [name, text(name)]);
    location.hash = `#/viewers/?${new URLSearchParams(given)}`;
  });

  const erase = () => confirm(`Erase every record of ${wanted.viewer}? That cannot be undone.`) && follow(eraseViews(wanted.viewer));

  /** @param {Cluster} cluster */
  const searchForm = ({ mayChange }) =>
    h(
      'form.toolbar',
      { onsubmit: search },
      Object.entries(filters).map(([name, label]) => field(label, h('input', { type: 'text', name, value: wanted[name] ?? '' }))),
      h('button', {}, 'Find'),
      h('button', { type: 'button', onclick: () => follow(getViewsCsv(wanted).then(file => save(file, 'views.csv'))) }, 'Save as CSV'),
      mayChange && wanted.viewer && h('button', { type: 'button', onclick: erase }, "Erase this viewer's records"),
    );

  function views() {
    if (typeof found === 'string') return empty(found);
    if (found.items.length === 0) return empty('No views.');
    return table(
      [['Viewer'], ['Video'], ['When', 'extra'], ['Watched', 'number'], ['Stopped at', 'number extra'], ['Stalls', 'number extra']],
      found.items.map(view => [
        view.viewer ? h('a.name', { href: `#/viewers/?${new URLSearchParams({ viewer: view.viewer })}` }, view.viewer) : 'Anonymous',
        objectLink(view.object, view.title),
        new Date(view.started).toLocaleString(),
        `${view.estimated ? 'about ' : ''}${clock(view.watchedSeconds)}`,
        clock(view.positionSeconds),
        view.stalls ?? '–',
      ]),
    );
  }

  return {
    title: 'Viewers',
    async refresh(cluster) {
      found = await getViews(wanted).catch(explain);
      if (cluster.spec.playback.signing) await revocations.refresh();
    },
    draw: cluster => [
      h('h1', {}, 'Viewers'),
      card(
        'Views',
        typeof found !== 'string' && found.continue && `The newest ${count(found.items.length)}. The CSV file has all.`,
        searchForm(cluster),
        h('div.activity.bad', { role: 'alert' }, problem),
        views(),
      ),
      cluster.spec.playback.signing && revocations.draw(cluster),
    ],
  };
}
