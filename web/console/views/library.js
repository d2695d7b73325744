import { getLibrary } from '../api.js';
import { h, valueOf } from '../dom.js';
import { bytes, clock, count, counted, secondsIn, sum } from '../format.js';
import { activity, noObjects, phaseBadge, posterOf, titleOf } from '../panels/objects.js';
import { selectionPanel } from '../panels/selection.js';
import { uploadPanel } from '../panels/upload.js';
import { empty, objectLink, table } from '../parts.js';

const limit = 50;

/** @type {Phase[]} */
const phases = ['Ready', 'Live', 'Waiting', 'Ingesting', 'Pending', 'Degraded', 'Failed'];

/** Most libraries have nothing live, so these are offered only while something is. */
const onAir = ['Live', 'Waiting'];
const orders = { newest: 'Newest first', title: 'By title', views: 'Most viewed first' };

// These outlive the view, so that going back from an object finds the same page.
const wanted = { q: '', collection: '', phase: '', sort: 'newest' };

/** @type {string[]} Where each page begins that has been turned to. */
let turned = [];

export const shownCollection = () => wanted.collection;

/** @type {(page: Page) => View} */
export function libraryView(page) {
  /** @type {LibraryPage | undefined} */
  let library;
  const uploads = uploadPanel(page);
  const selection = selectionPanel(page);

  /** @type {(change: Partial<typeof wanted>, pages?: string[]) => void} */
  function ask(change, pages = []) {
    Object.assign(wanted, change);
    turned = pages;
    page.reload();
  }

  /** @type {(label: string, phase: string, objects?: number) => Markup} */
  const filter = (label, phase, objects = 0) =>
    h('button', { 'aria-pressed': wanted.phase === phase, onclick: () => ask({ phase }) }, label, ' ', h('small', {}, count(objects)));

  /** @type {(label: string, pages: string[] | false) => Markup} */
  const turn = (label, pages) => h('button', { 'aria-disabled': !pages, onclick: () => pages && ask({}, pages) }, label);

  /** @param {LibraryPage['collections']} inner */
  function collections(inner) {
    const steps = wanted.collection.split('/').filter(Boolean);
    /** @type {(path: string[], ...label: Child[]) => Markup} */
    const open = (path, ...label) =>
      h('button.name', { 'aria-pressed': path.length === steps.length, onclick: () => ask({ collection: path.join('/') }) }, label);
    const trail = ['All videos', ...steps].map((step, depth) => open(steps.slice(0, depth), step));
    const below = inner.map(({ name, videos }) => open([...steps, name], name, ' ', h('small', {}, count(videos))));
    return (
      steps.length + inner.length > 0 &&
      h('div.collections', { role: 'group', 'aria-label': 'Collections' }, h('div.choices', {}, trail), h('div.choices', {}, below))
    );
  }

  /** @type {(shown: LibraryPage, cluster: Cluster) => Child[]} */
  function results({ items, matches, continue: next }, { mayChange, canPlay }) {
    if (matches === 0) return [wanted.q || wanted.phase || wanted.collection ? empty('No video matches.') : noObjects()];
    const first = turned.length * limit;
    return [
      ...selection.draw(wanted, matches),
      matches > limit &&
        h(
          'div.toolbar.pages',
          {},
          h('span.note', {}, `${count(first + 1)} to ${count(first + items.length)} of ${count(matches)}`),
          turn('Previous', turned.length > 0 && turned.slice(0, -1)),
          turn('Next', next !== undefined && [...turned, next]),
        ),
      table(
        [
          [h('div.video', {}, mayChange && selection.box('Select this page', items), 'Video')],
          ['State'],
          ['Views', 'number extra'],
          ['Length', 'number extra'],
          ['Size', 'number extra'],
        ],
        items.map(item => row(item, mayChange && selection.box(`Select ${titleOf(item.object)}`, [item]), canPlay)),
      ),
    ];
  }

  return {
    title: 'Library',
    async refresh(cluster) {
      library = await getLibrary({ ...wanted, limit, continue: turned.at(-1) ?? '' });
      if (library.items.length === 0 && turned.length > 0) ask({});
      await uploads.refresh(cluster);
    },
    draw: cluster => [
      h('h1', {}, 'Library'),
      uploads.draw(cluster, wanted.collection),
      leftOut(cluster),
      h(
        'div.toolbar',
        {},
        h('input', {
          type: 'search',
          placeholder: 'Search',
          'aria-label': 'Search',
          maxlength: 253,
          value: wanted.q,
          oninput: event => ask({ q: valueOf(event) }),
        }),
        h(
          'div.choices',
          { role: 'group', 'aria-label': 'Phase' },
          filter('All', '', sum(Object.values(library?.phases ?? {}))),
          phases
            .filter(phase => !onAir.includes(phase) || library?.phases[phase] || wanted.phase === phase)
            .map(phase => filter(phase, phase, library?.phases[phase])),
        ),
        h(
          'select',
          { 'aria-label': 'Order', value: wanted.sort, onchange: event => ask({ sort: valueOf(event) }) },
          Object.entries(orders).map(([value, label]) => h('option', { value }, label)),
        ),
      ),
      collections(library?.collections ?? []),
      h('div.card', {}, library ? results(library, cluster) : empty('Loading…')),
    ],
  };
}

/** @param {Cluster} cluster */
const leftOut = ({ leftOut = [], leftOutCount = 0 }) =>
  leftOutCount > 0 &&
  h(
    'details.card',
    {},
    h('summary.activity.warn', {}, `The folders have ${counted(leftOutCount, 'problem')}`),
    leftOut.map(problem => h('p.note.name', {}, problem)),
    leftOutCount > leftOut.length && h('p.note', {}, 'The output of rondo up lists the rest.'),
  );

/** @type {(item: LibraryItem, box: Child, showsPoster: boolean) => Child[]} */
function row(item, box, showsPoster) {
  const { object } = item;
  const { duration, bytes: size, views } = object.status;
  const poster = showsPoster && posterOf(item);
  return [
    h(
      'div.video',
      {},
      box,
      poster ? h('img.poster', { src: poster, alt: '', loading: 'lazy' }) : h('div.poster'),
      h('div', {}, objectLink(object.metadata.name, titleOf(object)), h('div.note.name', {}, object.spec.collection), activity(object)),
    ),
    phaseBadge(object),
    count(views ?? 0),
    duration && clock(secondsIn(duration)),
    size !== undefined && bytes(size),
  ];
}
