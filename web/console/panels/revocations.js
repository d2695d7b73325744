import { explain, getRevocations, reinstate, revoke } from '../api.js';
import { h } from '../dom.js';
import { count, counted } from '../format.js';
import { card, field, submitting, table } from '../parts.js';

const shown = 50;

/** @param {Page} page */
export function revocationsPanel(page) {
  /** @type {Revocations | undefined} */
  let known;
  /** @type {string | undefined} */
  let problem;

  /** @param {Promise<unknown>} order */
  async function follow(order) {
    problem = await order.then(() => undefined, explain);
    known = undefined;
    page.reload();
  }

  const submit = submitting(text => {
    const subject = text('subject');
    follow(revoke(/[?&]sig=/.test(subject) ? { link: subject } : { viewer: subject }));
  });

  return {
    async refresh() {
      known ??= await getRevocations().catch(() => undefined);
    },

    /** @param {Cluster} cluster */
    draw: ({ mayChange }) =>
      card(
        'Revoked',
        known && `${counted(known.items.length, 'viewer')} and ${counted(known.links, 'link')}`,
        mayChange &&
          h(
            'form.stack',
            { onsubmit: submit },
            field('A viewer, or a whole link', h('input', { type: 'text', name: 'subject', required: true })),
            h('div.toolbar', {}, h('button', {}, 'Revoke')),
          ),
        h('div.activity.bad', { role: 'alert' }, problem),
        known?.items.length
          ? table(
              [['Viewer'], ['Since']],
              known.items.slice(0, shown).map(({ viewer, at }) => [
                h('span.name', {}, viewer),
                [
                  `${new Date(at).toLocaleDateString()} `,
                  mayChange && h('button', { 'aria-label': `Let in again: ${viewer}`, onclick: () => follow(reinstate(viewer)) }, 'Let in again'),
                ],
              ]),
            )
          : undefined,
        known && known.items.length > shown && h('p.note', {}, `And ${count(known.items.length - shown)} more.`),
      ),
  };
}
