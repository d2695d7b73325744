// What lies over the picture until it plays: the title, the play button, and why the viewer is waiting.
import { Denied } from './server.js';

const byId = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));

export const screen = byId('screen');
export const startButton = byId('start');

/** @param {string} title */
export function setTitle(title) {
  document.title = title;
  byId('title').textContent = title;
  startButton.ariaLabel = `Play ${title}`;
}

/** The detail is outside the live region, so that a screen reader is not read each new estimate. */
export function say(headline = '', why = '', detail = '') {
  byId('cover').hidden = false;
  startButton.hidden = true;
  for (const [id, text] of Object.entries({ headline, why, detail })) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }
}

/** The controls go, so the full screen goes too, and the button takes their focus. */
export function offerPlay(headline = '', why = '', detail = '') {
  const hadFocus = document.hasFocus() && screen.contains(document.activeElement);
  say(headline, why, detail);
  screen.inert = true;
  startButton.hidden = false;
  if (hadFocus) startButton.focus({ preventScroll: true });
  if (document.fullscreenElement) document.exitFullscreen().catch(() => undefined);
}

/**
 * While the controls are gone, their keys must not reach the closed stream.
 * @param {() => void} play
 */
export function onPlay(play) {
  startButton.addEventListener('click', play);
  addEventListener(
    'keydown',
    event => {
      if (!screen.inert) return;
      event.stopPropagation();
      if (![' ', 'k'].includes(event.key) || event.ctrlKey || event.metaKey || startButton.hidden) return;
      event.preventDefault();
      play();
    },
    { capture: true },
  );
}

export function uncover() {
  say();
  byId('cover').hidden = true;
  screen.inert = false;
}

/**
 * A headline, what the viewer can do, and the server's own words where they add something.
 * @param {Error} error
 * @returns {[string, string, string?]}
 */
export function wordsFor(error) {
  const { reason, status } = error instanceof Denied ? error : {};
  if (reason === 'Missing') return ['There is no video at this address', 'It has been removed, or its name is mistyped.'];
  if (reason === 'Failed') return ['This video could not be prepared', 'Tell whoever published it. They can see why.'];
  if (status === 403) return ['This link does not work', 'Reload the page that it is on, or ask for a new link.', error.message];
  if (status === 400) return ['This link has a mistake', 'Check that it was copied whole, or tell whoever sent it.', error.message];
  return ['This video cannot be played', error.message];
}

/** @type {import('./server.js').Waiting} */
export function sayWaiting({ resource, position, waitSeconds = 0, reason, title, startsAt }, status) {
  if (title) setTitle(title);
  const estimate = waitSeconds < 90 ? `About ${waitSeconds} s.` : `About ${Math.round(waitSeconds / 60)} minutes.`;
  const start = startsAt && `It begins on ${new Date(startsAt).toLocaleString([], { dateStyle: 'full', timeStyle: 'short' })}.`;
  if (reason === 'NotBegun') say('This broadcast has not begun', 'It will start by itself.', start);
  else if (resource === 'Archive') say('Fetching this video from the archive', 'It will start by itself.', estimate);
  else if (resource === 'Viewer') say('You are already watching somewhere else', 'This video will start when that one stops.');
  else if (position) say(`You are number ${position} in line`, 'Every place is taken. The video will start by itself.', estimate);
  else if (resource === 'Client') say('Too many videos are playing on your network', 'This one will start when another ends.');
  else if (status === 404) say('This video is not available yet', 'It will appear here when it is ready.');
  else say('Connecting…', 'The server does not answer at the moment.');
}
