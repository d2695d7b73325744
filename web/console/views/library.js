import { getLibrary } from '../api.js';
import { h, valueOf } from '../dom.js';
import { bytes, clock, count, secondsIn, sum } from '../format.js';
import { activity, layoutOf, noObjects, phaseBadge } from '../panels/objects.js';
import { empty, objectLink, table } from '../parts.js';

const limit = 50;

/** @type {Phase[]} */
const phases = ['Ready', 'Ingesting', 'Pending', 'Degraded', 'Failed'];

// Outlives the view, so that going back from an object finds the same page.
const wanted = { search: '', phase: '', offset: 0, limit };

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

  /** @param {LibraryPage} shown */
  function results({ items, matches }) {
    if (matches === 0) return [wanted.search || wanted.phase ? empty('No object matches.') : noObjects()];
    return [
      matches > limit &&
        h(
          'div.toolbar.pages',
          {},
          h('span.note', {}, `${count(wanted.offset + 1)} to ${count(wanted.offset + items.length)} of ${count(matches)}`),
          turn('Previous', wanted.offset - limit, matches),
          turn('Next', wanted.offset + limit, matches),
        ),
      table([['Object'], ['Phase'], ['Length', 'number extra'], ['Size', 'number extra'], ['Layout', 'extra']], items.map(row)),
    ];
  }

  return {
    title: 'Library',
    async refresh() {
      library = await getLibrary(wanted);
      if (library.items.length === 0 && wanted.offset > 0) ask({});
    },
    draw: () => [
      h('h1', {}, 'Library'),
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
      ),
      h('div.card', {}, library ? results(library) : empty('Loading…')),
    ],
  };
}

/** @param {MediaObject} object */
function row(object) {
  const { duration, bytes: size } = object.status;
  return [
    [objectLink(object.metadata.name), activity(object)],
    phaseBadge(object),
    duration && clock(secondsIn(duration)),
    size !== undefined && bytes(size),
    layoutOf(object),
  ];
}
