// The page at /embed/NAME. It reserves nothing until the viewer presses play.
import { mayStart } from './autoplay.js';
import { recall, remember } from './bookmark.js';
import { connect, tellFailure } from './bridge.js';
import * as cover from './cover.js';
import * as link from './link.js';
import { describe, fileUrl } from './server.js';
import { Viewing } from './viewing.js';

async function main() {
  if (typeof shaka === 'undefined') throw new Error('This build of Rondo has no player. Build it where npm is installed.');
  const video = /** @type {HTMLVideoElement} */ (document.querySelector('video'));
  let hasWaitedForAir = false;
  /** @type {import('./server.js').Waiting} */
  const waiting = (refusal, status) => {
    hasWaitedForAir ||= refusal.reason === 'NotBegun';
    cover.sayWaiting(refusal, status);
  };
  const info = await describe(waiting, denied => {
    cover.say(...cover.wordsFor(denied));
    tellFailure(denied);
  });
  cover.setTitle(info.title);
  if (info.hasPoster) video.poster = fileUrl('poster.jpg');
  video.muted = link.isOn('muted');

  const startAt = link.momentIn(info.durationSeconds) ?? (link.isWhole && !info.isLive ? await recall(info.durationSeconds) : 0);
  const viewing = new Viewing(video, info, startAt);

  // The cover shows whatever goes wrong.
  cover.onPlay(() => viewing.play().catch(() => undefined));
  video.addEventListener('timeupdate', () => link.isWhole && viewing.isOpen && !viewing.isLive && remember(video.currentTime));
  addEventListener('pagehide', () => viewing.stop());
  cover.offerPlay();
  connect(video, viewing, info);

  // The waiting page has promised to start. A browser that wants a click for sound lets it do so without.
  if (hasWaitedForAir && !(await mayStart(video))) video.muted = true;
  if (hasWaitedForAir || link.isOn('autoplay')) viewing.playIfAllowed().catch(() => undefined);
}

main().catch(error => {
  cover.say(...cover.wordsFor(error));
  tellFailure(error);
});
