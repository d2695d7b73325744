// Markup that several views share.
import { h } from './dom.js';
import { titleFor } from './titles.js';

/** @type {(title: string, note: Child, ...body: (Child | Child[])[]) => Markup} */
export const card = (title, note, ...body) =>
  h('section.card', { 'aria-label': title }, h('header', {}, h('h2', {}, title), h('div.note', {}, note)), ...body);

/** @type {(...text: Child[]) => Markup} */
export const empty = (...text) => h('p.empty', {}, text);

/** @type {(text: string, tone: 'good' | 'warn' | 'bad' | 'plain') => Markup} */
export const badge = (text, tone) => h(`span.badge.${tone}`, {}, text);

/** @type {(share: number, label: string, tone?: string) => Markup} */
export const meter = (share, label, tone = 'good') =>
  h(`div.meter.${tone}`, {
    role: 'meter',
    'aria-label': label,
    'aria-valuenow': Math.min(100, Math.round(share * 100)),
    '--share': Math.min(1, share),
  });

/** @type {(label: string, value: string, tone?: string) => Markup} */
export const figure = (label, value, tone = 'plain') => h(`div.figure.${tone}`, {}, h('dt', {}, label), h('dd', {}, value));

/** @type {(entries: Record<string, string>) => Markup} Labels by the class of their swatch. */
export const legend = entries =>
  h(
    'div.legend',
    {},
    Object.entries(entries).map(([kind, label]) => h('span', {}, h(`i.${kind}`), label)),
  );

/** @param {string} name */
export const objectLink = (name, text = titleFor(name)) =>
  h('a.name', { href: `#/library/${encodeURIComponent(name)}` }, text);

/**
 * A button that opens the browser's dialogue for files.
 * @param {string} label
 * @param {Props} options Of the input, such as what it accepts.
 * @param {(files: File[]) => unknown} chosen
 */
export const fileButton = (label, options, chosen, classes = '') =>
  h(
    `label.button${classes}`,
    {},
    label,
    h('input.unseen', {
      ...options,
      type: 'file',
      onchange(event) {
        const input = /** @type {HTMLInputElement} */ (event.target);
        const files = [...(input.files ?? [])];
        input.value = '';
        if (files.length > 0) chosen(files);
      },
    }),
  );

/**
 * @param {[heading: Child, classes?: string][]} columns Class `number` aligns right; a narrow screen drops `extra`.
 * @param {(Child | Child[])[][]} rows
 */
export const table = (columns, rows) =>
  h(
    'table',
    {},
    h(
      'thead',
      {},
      h(
        'tr',
        {},
        columns.map(([heading, classes]) => h('th', { scope: 'col', class: classes }, heading)),
      ),
    ),
    h(
      'tbody',
      {},
      rows.map(cells =>
        h(
          'tr',
          {},
          cells.map((cell, index) => h('td', { class: columns[index][1] }, cell)),
        ),
      ),
    ),
  );

/**
 * Has the browser save a file that was fetched with the token.
 * @param {Blob} content
 * @param {string} name
 */
export function save(content, name) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/** @type {(label: string, control: Markup) => Markup} */
export const field = (label, control) => h('div.field', {}, h('label', {}, h('span.note', {}, label), control));

/**
 * Makes a handler for a form's submit event.
 * @param {(text: (name: string) => string) => unknown} handle Is given the text of each field, without spaces around it.
 * @returns {(event: Event) => unknown}
 */
export const submitting = handle => event => {
  event.preventDefault();
  const form = new FormData(/** @type {HTMLFormElement} */ (event.target));
  return handle(name => String(form.get(name) ?? '').trim());
};
