// Tells the cluster which parts were really played, as opposed to buffered, and where the viewer is.
import * as server from './server.js';

const periodMs = 15_000;

/** More would not fit in a report. Only someone who scrubs has that many. */
const maxParts = 100;

export class Progress {
  /** @type {[number, number][]} Since the last report. */
  #played = [];
  #stalls = 0;
  #stallMs = 0;
  /** @type {number | undefined} The last time that was shown, unless a seek has come since. */
  #shown;
  /** @type {number | undefined} */
  #stalledAt;
  #video;
  #streamOf;

  /**
   * @param {HTMLVideoElement} video
   * @param {() => PreparedStream | undefined} streamOf Gives the stream that is playing.
   */
  constructor(video, streamOf) {
    this.#video = video;
    this.#streamOf = streamOf;
    video.addEventListener('timeupdate', () => this.#follow());
    for (const event of ['seeking', 'emptied']) video.addEventListener(event, () => (this.#shown = undefined));
    video.addEventListener('pause', () => this.report());
    document.addEventListener('visibilitychange', () => this.report());
    setInterval(() => video.paused || this.report(), periodMs);
  }

  /**
   * A wait at the start or after a seek is no stall.
   * @param {boolean} isBuffering
   */
  noteBuffering(isBuffering) {
    if (this.#stalledAt !== undefined) this.#stallMs += performance.now() - this.#stalledAt;
    const isStall = isBuffering && !this.#video.seeking && this.#played.at(-1)?.[1] === (this.#shown ?? NaN);
    this.#stalledAt = isStall ? performance.now() : undefined;
    if (isStall) this.#stalls++;
  }

  async report() {
    const stream = this.#streamOf();
    if (!stream) return;
    this.#follow();
    const played = this.#played.splice(0).slice(-maxParts);
    const [stalls, stallMs] = [this.#stalls, this.#stallMs];
    [this.#stalls, this.#stallMs] = [0, 0];

    // The part that is playing goes on, and shows that a wait from now on is a stall.
    if (played.length > 0 && this.#shown !== undefined) this.#played.push([this.#shown, this.#shown]);
    const report = { position: this.#video.currentTime, played, stalls, stallSeconds: stallMs / 1000 };
    if ((await server.report(stream, report)) || stream !== this.#streamOf()) return;
    this.#played.unshift(...played);
    this.#stalls += stalls;
    this.#stallMs += stallMs;
  }

  #follow() {
    const { currentTime, seeking } = this.#video;
    if (seeking || !this.#streamOf()) return;
    const now = Math.round(currentTime * 100) / 100;
    const last = this.#played.at(-1);
    if (this.#shown !== undefined && now > this.#shown) {
      if (last?.[1] === this.#shown) last[1] = now;
      else this.#played.push([this.#shown, now]);
    }
    this.#shown = now;
  }
}
