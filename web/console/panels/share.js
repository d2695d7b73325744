import { h } from '../dom.js';
import { card } from '../parts.js';

/** @param {string} text */
const escaped = text => text.replace(/[&"<>]/g, letter => `&#${letter.charCodeAt(0)};`);

/** @param {Page} page */
export function sharePanel(page) {
  /** @type {string | undefined} */
  let copied;

  /** @type {(label: string, text: string) => Markup} */
  const field = (label, text) =>
    h(
      'div.field',
      {},
      h('label', {}, h('span.note', {}, label), h('input', { type: 'text', readonly: true, value: text })),
      h('button', { 'aria-label': `Copy ${label}`, onclick: event => copy(label, event) }, copied === label ? 'Copied' : 'Copy'),
    );

  /** @type {(label: string, event: Event) => Promise<void>} */
  async function copy(label, event) {
    const input = /** @type {HTMLInputElement} */ (/** @type {HTMLElement} */ (event.target).parentElement?.querySelector('input'));
    input.select();

    // A page that is not secure has no clipboard object.
    await (navigator.clipboard?.writeText(input.value) ?? document.execCommand('copy'));
    copied = label;
    page.redraw();
  }

  /**
   * @param {string} title
   * @param {Links} links
   */
  return (title, { embed, hls, expires }) => {
    const style = 'width: 100%; aspect-ratio: 16 / 9; border: 0';
    const code = `<iframe src="${embed}" title="${escaped(title)}" allow="autoplay; fullscreen; picture-in-picture" style="${style}"></iframe>`;
    return card(
      'Share',
      expires && `Signed until ${new Date(expires).toLocaleDateString()}`,
      field('Link', embed),
      field('Embed code', code),
      field('HLS address', hls),
      embed.startsWith('/') && h('p.note', {}, 'These lack the host. Set playback.publicUrl to where viewers reach the cluster.'),
    );
  };
}
