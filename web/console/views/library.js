import { getLibrary } from '../api.js';
import { h, valueOf } from '../dom.js';
import { bytes, clock, count, secondsIn, sum } from '../format.js';
import { activity, noObjects, phaseBadge, titleOf } from '../panels/objects.js';
import { uploadCard } from '../panels/upload.js';
import { empty, objectLink, table } from '../parts.js';

const limit = 50;

/** @type {Phase[]} */
const phases = ['Ready', 'Ingesting', 'Pending', 'Degraded', 'Failed'];

// Outlives the view, so that going back from an object finds the same page.
const wanted = { search: '', phase: '', order: '', offset: 0, limit };

/** @type {(page: Page) => View} */
export function libraryView(page) {
  /** @type {LibraryPage | undefined} */
  let library;

  /** @param {Partial<typeof wanted>} change */
  function ask(change) {
    Object.assign(wanted, { offset: 0 }, change);
    page.reload();
  }

  /** @type {(label: string, phase: string, objects?: number) => Markup} */
  const filter = (label, phase, objects = 0) =>
    h(
      'button',
      { 'aria-pressed': wanted.phase === phase, onclick: () => ask({ phase }) },
      label,
      ' ',
      h('small', {}, count(objects)),
    );

  /** @type {(label: string, offset: number, matches: number) => Markup} */
  function turn(label, offset, matches) {
    const possible = offset >= 0 && offset < matches;
    return h('button', { 'aria-disabled': !possible, onclick: () => possible && ask({ offset }) }, label);
  }

  /**
   * @param {LibraryPage} shown
   * @param {boolean} showsPosters
   */
  function results({ items, matches, queries }, showsPosters) {
    if (matches === 0) return [wanted.search || wanted.phase ? empty('No video matches.') : noObjects()];
    return [
      matches > limit &&
        h(
          'div.toolbar.pages',
          {},
          h('span.note', {}, `${count(wanted.offset + 1)} to ${count(wanted.offset + items.length)} of ${count(matches)}`),
          turn('Previous', wanted.offset - limit, matches),
          turn('Next', wanted.offset + limit, matches),
        ),
      table(
        [['Video'], ['State'], ['Views', 'number'], ['Length', 'number extra'], ['Size', 'number extra']],
        items.map(item => row(item, showsPosters ? queries[item.metadata.name] : undefined)),
      ),
    ];
  }

  return {
    title: 'Library',
    async refresh() {
      library = await getLibrary(wanted);
      if (library.items.length === 0 && wanted.offset > 0) ask({});
    },
    draw: cluster => [
      h('h1', {}, 'Library'),
      uploadCard(cluster, page),
      h(
        'div.toolbar',
        {},
        h('input', {
          type: 'search',
          placeholder: 'Search by name',
          'aria-label': 'Search by name',
          maxlength: 253,
          value: wanted.search,
          oninput: event => ask({ search: valueOf(event) }),
        }),
        h(
          'div.choices',
          { role: 'group', 'aria-label': 'Phase' },
          filter('All', '', sum(Object.values(library?.phases ?? {}))),
          phases.map(phase => filter(phase, phase, library?.phases[phase])),
        ),
        h(
          'button',
          { 'aria-pressed': wanted.order === 'views', onclick: () => ask({ order: wanted.order ? '' : 'views' }) },
          'Most viewed first',
        ),
      ),
      h('div.card', {}, library ? results(library, cluster.canPlay) : empty('Loading…')),
    ],
  };
}

/**
 * @param {MediaObject} object
 * @param {string | undefined} query With which its poster may be fetched, if it may.
 */
function row(object, query) {
  const { name } = object.metadata;
  const { duration, bytes: size, views, hasPreviews, version } = object.status;
  const poster = hasPreviews && query !== undefined && `vod/${encodeURIComponent(name)}/poster.jpg?v=${version}&${query}`;
  return [
    h(
      'div.video',
      {},
      poster ? h('img.poster', { src: poster, alt: '', loading: 'lazy' }) : h('div.poster'),
      h('div', {}, objectLink(name, titleOf(object)), activity(object)),
    ),
    phaseBadge(object),
    count(views ?? 0),
    duration && clock(secondsIn(duration)),
    size !== undefined && bytes(size),
  ];
}
