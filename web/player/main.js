// The page at /embed/NAME. It reserves nothing until the viewer presses play.
import { recall, remember } from './bookmark.js';
import { connect } from './bridge.js';
import * as cover from './cover.js';
import { describe, fileUrl } from './server.js';
import { Viewing } from './viewing.js';

const asked = new URLSearchParams(location.search);
const isOn = (/** @type {string} */ name) => ['1', 'true', ''].includes(asked.get(name) ?? 'no');

/** Thumbnails, chapters and bookmarks go by the time of the whole title. */
const isWhole = !['start', 'end', 'speed'].some(name => asked.has(name));

async function main() {
  if (typeof shaka === 'undefined') throw new Error('This build of Rondo has no player. Build it where npm is installed.');
  const video = /** @type {HTMLVideoElement} */ (document.querySelector('video'));
  const info = await describe(cover.sayWaiting);
  cover.setTitle(info.title);
  if (info.hasPoster) video.poster = fileUrl('poster.jpg');
  video.muted = isOn('muted');

  const startAt = asked.has('t') ? Number(asked.get('t')) || 0 : isWhole ? await recall(info.durationSeconds) : 0;
  const viewing = new Viewing(video, isWhole ? info : { ...info, hasThumbnails: false, hasChapters: false }, startAt);
  cover.startButton.addEventListener('click', () => viewing.play());
  video.addEventListener('timeupdate', () => isWhole && viewing.isOpen && remember(video.currentTime));
  addEventListener('pagehide', () => {
    viewing.leave();
    cover.offerPlay();
  });
  cover.offerPlay();
  connect(video, viewing);
  if (isOn('autoplay')) viewing.play();
}

main().catch(error => cover.say('This video cannot be played', error.message));
