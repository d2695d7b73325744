// What lies over the picture until it plays: the title, the play button, and why the viewer is waiting.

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

export function offerPlay(headline = '', why = '') {
  say(headline, why);
  screen.inert = true;
  startButton.hidden = false;
}

export function uncover() {
  say();
  byId('cover').hidden = true;
  screen.inert = false;
}

/** @type {import('./server.js').Waiting} */
export function sayWaiting({ resource, position, waitSeconds = 0 }, status) {
  const estimate = waitSeconds < 90 ? `About ${waitSeconds} s.` : `About ${Math.round(waitSeconds / 60)} minutes.`;
  if (resource === 'Archive') say('Fetching this video from the archive', 'It will start by itself.', estimate);
  else if (resource === 'Viewer') say('You are already watching somewhere else', 'This video will start when that one stops.');
  else if (position) say(`You are number ${position} in line`, 'Every place is taken. The video will start by itself.', estimate);
  else if (resource === 'Client') say('Too many videos are playing on your network', 'This one will start when another ends.');
  else if (status === 404) say('This video is not available yet', 'It will appear here when it is ready.');
  else say('Connecting…', 'The server does not answer at the moment.');
}
