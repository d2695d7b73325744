// A video's sounds and subtitles: naming them, and adding, replacing and removing subtitle files.
import { h } from '../dom.js';
import { stemOf, subtitleExtensions, subtitleTags } from '../dropped.js';
import { card, fileButton } from '../parts.js';
import { kindNames } from './objects.js';

const accept = subtitleExtensions.map(extension => `.${extension}`).join();

/** @type {(track: Track, strand: Strand) => boolean} */
const picks = ({ match }, strand) =>
  match.kind === strand.kind &&
  (match.name ?? strand.name) === strand.name &&
  (match.sourceIndex ?? strand.sourceIndex) === strand.sourceIndex &&
  (match.language === undefined || `${strand.language}-`.startsWith(`${match.language}-`));

/** @type {(item: LibraryItem, editing: Editing) => Markup} */
export function tracksCard({ object: { spec, status }, fixed }, editing) {
  /** @type {(index: number, change: Partial<Subtitle> | undefined) => (spec: Spec) => object} */
  const withFile = (index, change) => ({ subtitles = [] }) => ({
    subtitles: change ? subtitles.with(index, { ...subtitles[index], ...change }) : subtitles.toSpliced(index, 1),
  });

  /** @type {(shown: string, renamed: (name: string | undefined) => void) => Markup} */
  const rename = (shown, renamed) =>
    h(
      'button',
      {
        'aria-label': `Rename ${shown}`,
        onclick() {
          const name = prompt('The name that viewers see in the menu', shown)?.trim();
          if (name !== undefined) renamed(name || undefined);
        },
      },
      'Rename',
    );

  /** @type {(kind: StrandKind, shown: string, ...buttons: Child[]) => Markup} */
  const row = (kind, shown, ...buttons) => h('li', {}, h('span.name', {}, h('span.note', {}, `${kindNames[kind]}: `), shown), buttons);

  /** @param {Strand} strand */
  function ownRow(strand) {
    const entry = entries.find(track => picks(track, strand));
    const shown = entry?.name ?? strand.name ?? '';
    const renamed = (/** @type {string | undefined} */ name) =>
      editing.change({ tracks: entries.map(track => (track === entry ? { ...track, name } : track)) });
    return row(strand.kind, shown, rename(shown, renamed));
  }

  /** @type {(file: Subtitle, index: number) => Markup} */
  function fileRow(file, index) {
    const shown = file.name ?? file.language ?? file.source.fileName ?? file.source.path ?? 'Unnamed';
    const isFixed = fixed.files !== undefined && file.source.path !== undefined;
    const replace = (/** @type {File[]} */ [chosen]) => editing.upload?.(chosen, (source, now) => withFile(index, { source })(now));
    return row(
      'Text',
      shown,
      rename(shown, name => editing.change(withFile(index, { name })(spec))),
      !isFixed && editing.upload && fileButton('Replace', { accept, 'aria-label': `Replace ${shown}` }, replace),
      !isFixed && h('button', { 'aria-label': `Remove ${shown}`, onclick: () => editing.change(withFile(index, undefined)(spec)) }, 'Remove'),
    );
  }

  /** @param {File} file */
  function add(file) {
    const { language, role } = subtitleTags(stemOf(file.name).replace(/^[^.]*/, ''));
    editing.upload?.(file, (source, { subtitles = [] }) => ({ subtitles: [...subtitles, { source, language, role }] }));
  }

  // One sound may be stored in two codecs.
  const own = [...Map.groupBy(status.strands ?? [], strand => `${strand.kind} ${strand.name}`).values()]
    .map(([strand]) => strand)
    .filter(strand => strand.kind !== 'Video' && !strand.isFile);

  // Players list the tracks in the order of these entries, so each track gets one.
  const unlisted = own.filter(strand => !spec.tracks?.some(track => picks(track, strand)));
  /** @type {Track[]} */
  const entries = [...(spec.tracks ?? []), ...unlisted.map(({ kind, name }) => ({ match: { kind, name } }))];

  return card(
    'Sound and subtitles',
    undefined,
    h('ul.rows', {}, own.map(ownRow), (spec.subtitles ?? []).map(fileRow)),
    editing.upload && h('div.toolbar', {}, fileButton('Add subtitles', { accept, multiple: true }, files => files.forEach(add))),
  );
}
