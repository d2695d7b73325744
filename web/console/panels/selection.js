// Acts on many videos at once.
import { changeObject, deleteObject, explain, getLibrary, getObject, retryObject } from '../api.js';
import { h } from '../dom.js';
import { count, counted } from '../format.js';
import { titleOf } from './objects.js';

const largestPage = 1000;
const failuresShown = 10;

/** @param {Page} page */
export function selectionPanel(page) {
  /** @type {Map<string, LibraryItem>} */
  const chosen = new Map();
  /** @type {string[]} */
  let failures = [];
  /** @type {string | undefined} */
  let progress;

  /** @type {(items: LibraryItem[], isChosen: boolean) => void} */
  function choose(items, isChosen) {
    for (const item of items) {
      if (isChosen) chosen.set(item.object.metadata.name, item);
      else chosen.delete(item.object.metadata.name);
    }
    page.redraw();
  }

  /** @param {Record<string, string | number>} search */
  async function chooseAll(search) {
    for (let /** @type {string | undefined} */ next = ''; next !== undefined; ) {
      const found = await getLibrary({ ...search, limit: largestPage, continue: next });
      choose(found.items, true);
      next = found.continue;
    }
  }

  /** @type {(items: LibraryItem[], act: (name: string) => Promise<unknown>) => Promise<void>} */
  async function forEach(items, act) {
    failures = [];
    for (const [index, { object }] of items.entries()) {
      progress = `${count(index + 1)} of ${count(items.length)}`;
      page.redraw();
      await act(object.metadata.name).catch(error => failures.push(`${titleOf(object)}: ${explain(error)}`));
    }
    progress = undefined;
    chosen.clear();
    page.reload();
  }

  /** @param {LibraryItem[]} items */
  function move(items) {
    const collection = prompt(`Move ${counted(items.length, 'video')} to this collection, such as Physics/2024`)?.trim();
    if (collection !== undefined) forEach(items, name => changeObject(name, { collection: collection || null }));
  }

  /** @param {LibraryItem[]} items */
  function tag(items) {
    const added = prompt(`Give ${counted(items.length, 'video')} this tag`)?.trim();
    if (added) forEach(items, async name => changeObject(name, { tags: [...new Set((await getObject(name)).spec.tags).add(added)] }));
  }

  /** @type {(items: LibraryItem[], visibility: Spec['visibility']) => unknown} */
  const show = (items, visibility) =>
    confirm(`Let ${visibility === 'Public' ? 'anyone' : 'only those with a signed link'} watch ${counted(items.length, 'video')}?`) &&
    forEach(items, name => changeObject(name, { visibility }));

  /** @param {LibraryItem[]} items */
  const remove = items => confirm(`Delete ${counted(items.length, 'video')}? Their links stop working.`) && forEach(items, deleteObject);

  /**
   * A button for those of the chosen that it can do something about.
   * @type {(label: string, takes: (item: LibraryItem) => unknown, act: (items: LibraryItem[]) => unknown) => Child}
   */
  function action(label, takes, act) {
    const items = [...chosen.values()].filter(takes);
    const part = items.length < chosen.size && ` (${count(items.length)})`;
    return items.length > 0 && h('button', { disabled: progress !== undefined, onclick: () => act(items) }, label, part);
  }

  return {
    /** @type {(label: string, items: LibraryItem[]) => Markup} */
    box: (label, items) =>
      h('input', {
        type: 'checkbox',
        'aria-label': label,
        checked: items.every(item => chosen.has(item.object.metadata.name)),
        onchange: event => choose(items, /** @type {HTMLInputElement} */ (event.target).checked),
      }),

    /** @type {(search: Record<string, string | number>, matches: number) => Child[]} */
    draw: (search, matches) => [
      chosen.size > 0 &&
        h(
          'div.toolbar',
          { role: 'group', 'aria-label': 'The selected videos' },
          h('span.note', { role: 'status' }, progress ?? `${count(chosen.size)} selected`),
          chosen.size < matches && h('button', { onclick: () => chooseAll(search) }, `Select all ${count(matches)}`),
          action('Move', item => !item.fixed.spec, move),
          action('Tag', item => !item.fixed.spec, tag),
          action('Make public', item => !item.fixed.spec && item.object.spec.visibility !== 'Public', items => show(items, 'Public')),
          action('Make private', item => !item.fixed.spec && item.object.spec.visibility !== 'Signed', items => show(items, 'Signed')),
          action('Try again', item => item.object.status.failure, items => forEach(items, retryObject)),
          action('Delete', item => !item.fixed.files, remove),
          h('button.last', { onclick: () => choose([...chosen.values()], false) }, 'Select none'),
        ),
      h(
        'div.activity.bad',
        { role: 'alert' },
        failures.slice(0, failuresShown).map(failure => h('p', {}, failure)),
        failures.length > failuresShown && `And ${count(failures.length - failuresShown)} more.`,
      ),
    ],
  };
}
