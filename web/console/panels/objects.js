// How an object is summed up, in lists and on its own page.
import { h } from '../dom.js';
import { clock, secondsIn } from '../format.js';
import { badge, empty, meter } from '../parts.js';
import { failureText } from './failures.js';

export const kindNames = { Video: 'Picture', Audio: 'Sound', Text: 'Subtitles' };

// The status rounds up a place beyond this.
const exactPlaces = 5;

const tones = /** @type {const} */ ({
  Pending: 'plain',
  Ingesting: 'plain',
  Waiting: 'plain',
  Live: 'good',
  Ready: 'good',
  Degraded: 'warn',
  Failed: 'bad',
});

/** @param {MediaObject} object */
export function phaseBadge({ status: { phase, progress, tier } }) {
  if (phase === 'Ready' && tier === 'Archive') return badge('Ready, in the archive', tones[phase]);
  return badge(phase === 'Ingesting' && progress !== undefined ? `${phase} ${progress}%` : phase, tones[phase]);
}

/**
 * What is being done to an object, or why it failed.
 * @param {MediaObject} object
 */
export function activity({ status }) {
  const { phase, message, progress, failure } = status;
  if (phase === 'Failed' && failure) return failureText(failure, status.version !== undefined);
  return (
    (message !== undefined || progress !== undefined) &&
    h('div.activity', {}, message, outlook(status), progress !== undefined && meter(progress / 100, 'Progress'))
  );
}

/** @param {MediaObject['status']} status */
function outlook({ queuePlace, timeLeft }) {
  if (queuePlace !== undefined) return queuePlace <= exactPlaces ? ` Number ${queuePlace} in line.` : ` Among the next ${queuePlace}.`;
  return timeLeft !== undefined && ` About ${clock(secondsIn(timeLeft))} left.`;
}

/** @param {MediaObject} object */
export const titleOf = object => object.status.title?.trim() || object.metadata.name;

/** @param {LibraryItem} item */
export function posterOf({ object: { metadata, spec, status }, query }) {
  const hasPoster = status.hasPreviews || (spec.poster && isUpToDate(status));
  return hasPoster ? `vod/${encodeURIComponent(metadata.name)}/poster.jpg?v=${status.version}&${query}` : undefined;
}

/** @param {MediaObject['status']} status */
const isUpToDate = ({ conditions }) => conditions.some(({ type, status }) => type === 'UpToDate' && status === 'True');

/** @param {MediaObject} object */
export const plays = object => object.status.conditions.some(condition => condition.type === 'Ready' && condition.status === 'True');

/** @param {MediaObject} object */
export const layoutOf = ({ status: { placement } }) =>
  placement &&
  `Stripe ${placement.stripeFactor}, stagger ${placement.stagger}, ${placement.copies} ${placement.copies === 1 ? 'copy' : 'copies'}`;

export const noObjects = () => empty('No videos yet. Drop a file on this page, or run ', h('code', {}, 'rondo add FILE'), '.');
