import { h } from '../dom.js';

/**
 * Makes fields whose text is copied by a button. The one that was copied last says so.
 * @param {Page} page
 * @returns {(label: string, text: string) => Markup}
 */
export function copyableFields(page) {
  /** @type {string | undefined} */
  let copied;

  /** @type {(label: string, event: Event) => Promise<void>} */
  async function copy(label, event) {
    const input = /** @type {HTMLInputElement} */ (/** @type {HTMLElement} */ (event.target).parentElement?.querySelector('input'));
    input.select();
    // A page that is not secure has no clipboard object.
    await (navigator.clipboard?.writeText(input.value) ?? document.execCommand('copy'));
    copied = label;
    page.redraw();
  }

  return (label, text) =>
    h(
      'div.field',
      {},
      h('label', {}, h('span.note', {}, label), h('input', { type: 'text', readonly: true, value: text })),
      h('button', { 'aria-label': `Copy ${label}`, onclick: event => copy(label, event) }, copied === label ? 'Copied' : 'Copy'),
    );
}
