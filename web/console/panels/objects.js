// How an object is summed up, in lists and on its own page.
import { h } from '../dom.js';
import { counted } from '../format.js';
import { badge, empty, meter } from '../parts.js';

export const kindNames = { Video: 'Picture', Audio: 'Sound', Text: 'Subtitles' };

const tones = /** @type {const} */ ({ Pending: 'plain', Ingesting: 'plain', Ready: 'good', Degraded: 'warn', Failed: 'bad' });

/** @param {MediaObject} object */
export const phaseBadge = ({ status: { phase, progress } }) =>
  badge(phase === 'Ingesting' && progress !== undefined ? `${phase} ${progress}%` : phase, tones[phase]);

/**
 * What is being done to an object, or why it failed.
 * @param {MediaObject} object
 */
export function activity({ status: { phase, message, progress, failure } }) {
  const failed = phase === 'Failed' && failure;
  const text = failed ? `${failed.reason}: ${failed.message}` : message;
  return (
    (text !== undefined || progress !== undefined) &&
    h(
      phase === 'Failed' ? 'div.activity.bad' : 'div.activity',
      {},
      text,
      failed &&
        h(
          'div.note',
          {},
          `${counted(failed.attempts, 'attempt')}. `,
          failed.retrying ? 'It will be tried again.' : 'A change to the object tries again.',
        ),
      progress !== undefined && meter(progress / 100, 'Progress'),
    )
  );
}

/** @param {MediaObject} object */
export const layoutOf = ({ status: { placement } }) =>
  placement &&
  `Stripe ${placement.stripeFactor}, stagger ${placement.stagger}, ${placement.copies} ${placement.copies === 1 ? 'copy' : 'copies'}`;

export const noObjects = () => empty('No objects yet. Add one with ', h('code', {}, 'rondo add FILE'), '.');
